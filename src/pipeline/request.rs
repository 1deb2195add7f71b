//! A request with its parameters as text and its images as files, which is how the service and the command use the
//! pipeline.

use std::time::Duration;

use super::context::Context;
use super::error::{Error, ErrorCode};
use super::limits::Limits;
use super::options::{Accepted, Format, Named, Operation, Plan, Resolved, Values};
#[cfg(feature = "server")]
use super::options::{Method, Motion, NaturalPlan, Product, RasterPlan, Render, TransformPlan};
use super::output::Output;
use super::predecode::{predecode, turned_off};
use super::steps::{self, Images};
use crate::budget::Budget;
use crate::formats::{ChildTask, Input};

/// An operation with checked parameters, ready to run on any number of image files.
///
/// ```
/// use topothumb::{Budget, Limits, Operation, Request};
///
/// let request = Request::new(Operation::Rotate, [("degrees", "90")])?;
/// let file = b"P1 3 2  0 1 0  0 0 0";
/// let output = request.run(&[file], &Limits::default(), &Budget::within(request.time_limit()))?;
/// assert_eq!(output.image_size(), Some((2, 3)));
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Request {
    pub(super) operation: Operation,
    #[cfg(feature = "server")]
    values: Values,
    #[cfg(feature = "server")]
    accepted: Accepted,
    pub(super) resolved: Resolved,
    /// Whether the caller reads the report beside the thumbnail of a mask or a label map.
    keeps_report: bool,
    /// Whether the caller reads the report beside a natural picture, which then has to be verified.
    keeps_report_on_pictures: bool,
}

impl Request {
    /// Checks parameters, which have the names and values of the HTTP interface.
    ///
    /// # Errors
    ///
    /// [`ErrorCode::BadParameter`] for an unknown name, a bad value, or options that do not go together.
    pub fn new(
        operation: Operation,
        parameters: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self, Error> {
        Self::of_values(operation, Values::of(&operation.parameters(), parameters)?, false, Accepted::default())
    }

    /// Like [`Request::new`], for a thumbnail that is drawn on a second image, such as a mask on its photograph.
    ///
    /// # Errors
    ///
    /// As for [`Request::new`].
    pub fn on_base(parameters: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>) -> Result<Self, Error> {
        Self::of_values(
            Operation::Thumbnail,
            Values::of(&Operation::Thumbnail.parameters(), parameters)?,
            true,
            Accepted::default(),
        )
    }

    /// Resolves parameters whose names have been checked. `has_base` says that a second image was sent to draw on.
    pub(super) fn of_values(
        operation: Operation,
        mut values: Values,
        has_base: bool,
        accepted: Accepted,
    ) -> Result<Self, Error> {
        // This parameter is there only to make a new URL, so it must not make a new request.
        values.0.remove("v");
        Ok(Self {
            operation,
            resolved: Resolved::new(operation, &values, has_base, accepted)?,
            keeps_report: true,
            keeps_report_on_pictures: true,
            #[cfg(feature = "server")]
            values,
            #[cfg(feature = "server")]
            accepted,
        })
    }

    /// The value of `time_limit_ms`, for making a [`Budget`].
    pub fn time_limit(&self) -> Duration {
        self.resolved.time_limit
    }

    /// Runs on the bytes of an image file, followed by those of the other image for [`Operation::Compare`], of the
    /// marker for the gray operator `reconstruct`, or of the base for [`Request::on_base`].
    ///
    /// PDF, SVG, HEIC and AVIF are read in this process, and the budget cannot stop that; see [`Limits::documents`].
    ///
    /// ```
    /// use topothumb::{Budget, Limits, Operation, Request};
    ///
    /// let (apart, joined) = (b"P1 5 1  0 1 0 1 0", b"P1 5 1  0 1 1 1 0");
    /// let request = Request::new(Operation::Compare, [("foreground", "dark")])?;
    /// let output = request.run(&[apart, joined], &Limits::default(), &Budget::unlimited())?;
    /// assert_eq!(output.topology_preserved(), Some(false));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Any [`ErrorCode`].
    pub fn run(&self, images: &[&[u8]], limits: &Limits, budget: &Budget) -> Result<Output, Error> {
        let inputs = self.unpack(images.iter().copied(), limits, budget)?;
        let run_in_this_process = |task: &ChildTask, file: &[u8]| {
            // With no child process, HEIC and AVIF are as unbounded as documents are, so the same limit forbids them.
            if !limits.documents {
                return Err(turned_off("a HEIC or an AVIF"));
            }
            let mut output = Vec::new();
            task.run(file, |parts| {
                output = parts.concat();
                Ok(())
            })?;
            Ok(output)
        };
        let inputs = predecode(self, &inputs, limits, ChildTask::run_here, run_in_this_process)?;
        self.run_on_pixels(&inputs, limits, budget)
    }

    /// Undoes any base64 or JSON of the bodies of this request's images.
    pub(crate) fn unpack<'a>(
        &self,
        bodies: impl Iterator<Item = impl AsRef<[u8]> + Send + Sync + 'a>,
        limits: &Limits,
        budget: &Budget,
    ) -> Result<Vec<Input<'a>>, Error> {
        let unpack = |(index, body)| {
            let input = limits.unpack(body, budget);
            if index == 0 { input } else { input.map_err(|error| error.in_field(self.second_field())) }
        };
        bodies.enumerate().map(unpack).collect()
    }

    /// Like [`Request::run`], for images that have been unpacked and have been through [`predecode`].
    pub(crate) fn run_on_pixels(&self, inputs: &[Input], limits: &Limits, budget: &Budget) -> Result<Output, Error> {
        let images = self.images(inputs)?;
        Context::enter(limits, budget, self.wants_report(self.keeps_report), |context| {
            let mut output = steps::answer(self, images, context)?;
            output.timings = context.take_timings();
            Ok(output)
        })
    }

    /// Sorts the inputs into the first image and the second. Fails unless they are as many as this request takes.
    pub(super) fn images<'a>(&self, inputs: &'a [Input<'a>]) -> Result<Images<'a>, Error> {
        let who = match &self.resolved.plan {
            Plan::Gray { filter, .. } => filter.operator.name(),
            _ => self.operation.name(),
        };
        let field = self.second_field();
        match (inputs, self.resolved.second_image().is_some()) {
            ([first], false) => Ok(Images { first, second: None }),
            ([first, second], true) => Ok(Images { first, second: Some(second) }),
            ([], _) => Err(Error::new(ErrorCode::BadImage, "there is no image")),
            (_, true) => Err(Error::parameter(field, format!("{who} needs two images, `image` and `{field}`"))),
            (_, false) => Err(Error::parameter(field, format!("{who} takes just one image"))),
        }
    }

    /// The name by which errors refer to the second image.
    pub(super) fn second_field(&self) -> &'static str {
        self.operation.second_image().unwrap_or("image")
    }

    /// Whether the first image is only resized, with no verdict, unless it turns out to be a mask.
    pub(super) fn is_unchecked_picture(&self) -> bool {
        let wants_report = self.wants_report(self.keeps_report_on_pictures);
        self.resolved.plan.picture().is_some_and(|plan| !plan.needs_verdict(wants_report))
    }

    /// Whether the report on a result is worked out. `info` makes a thumbnail only for its placeholder, and never needs
    /// the report on it.
    fn wants_report(&self, is_kept: bool) -> bool {
        self.operation != Operation::Info && (is_kept || self.answers_json())
    }

    /// Whether the body of the answer is a report rather than a picture.
    pub(crate) fn answers_json(&self) -> bool {
        self.resolved.format == Format::Json
    }
}

#[cfg(feature = "cli")]
impl Request {
    /// Skips the report beside a picture, for a caller that will not read [`Output::report`].
    pub(crate) fn without_report(self) -> Self {
        Self { keeps_report: false, ..self.without_report_on_pictures() }
    }

    /// Like [`Request::without_report`], but only for an image that turns out to be a picture.
    pub(crate) fn without_report_on_pictures(self) -> Self {
        Self { keeps_report_on_pictures: false, ..self }
    }

    pub(crate) fn is_format_auto(&self) -> bool {
        self.resolved.format == Format::Auto
    }

    /// The file extension that the answer is expected to need. The image can change it, so [`Output::extension`]
    /// decides.
    pub(crate) fn extension(&self) -> &'static str {
        self.resolved.format.extension()
    }
}

#[cfg(feature = "server")]
impl Request {
    /// The name of the method, or else of the operation. It has few values, and so suits a label of a metric.
    pub(crate) fn method_name(&self) -> &'static str {
        match &self.resolved.plan {
            Plan::Natural(plan) if !plan.is_exact() => Render::Natural.name(),
            Plan::Mask(
                Product::Raster(RasterPlan { shrinking, .. }) | Product::Pyramid(RasterPlan { shrinking, .. }),
            )
            | Plan::LabelMap(
                Product::Raster(RasterPlan { shrinking, .. }) | Product::Pyramid(RasterPlan { shrinking, .. }),
            )
            | Plan::Natural(NaturalPlan { raster: RasterPlan { shrinking, .. }, .. })
            | Plan::Paths { shrinking, .. } => shrinking.method.name(),
            Plan::ByKind(_) | Plan::Mask(Product::Vector(_)) | Plan::LabelMap(Product::Vector(_)) => {
                Method::default().name()
            }
            Plan::Transform(TransformPlan { motion: Motion::Magnify { method, .. }, .. }) => method.name(),
            Plan::Gray { filter, .. } => filter.operator.name(),
            _ => self.operation.name(),
        }
    }

    /// The operation and parameters in one spelling and order. Equal requests give equal lists.
    pub(crate) fn canonical(&self) -> impl Iterator<Item = &str> {
        let parameters = self.values.0.iter().flat_map(|(name, value)| [*name, value.as_str()]);
        let accepted = self.is_format_auto().then_some(match self.accepted {
            Accepted::Webp => "webp",
            Accepted::Jpeg => "jpeg",
            Accepted::Png => "png",
        });
        [self.operation.name()].into_iter().chain(parameters).chain(accepted)
    }
}
