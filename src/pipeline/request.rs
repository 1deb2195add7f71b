//! The core behind parameters as text and images as files, which is how the service and the command use it.

use std::time::Duration;

use super::context::Context;
use super::error::{Error, ErrorCode};
use super::limits::Limits;
use super::operations::analyze::{self, Analyzed};
use super::operations::compare::{self, Compared};
use super::operations::{gray, paths};
use super::options::{Format, Mode, Named, Operation, Plan, Reading, Task, Values};
use super::output::{Base, Drawn, Output, Traced, deliver, pyramid, thumbnail, trace};
use super::shrink::transform;
use super::source::{Binary, Classes, PictureKind};
use crate::budget::Budget;
use crate::formats::document;
use crate::gray::Operator;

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
    pub(super) reading: Reading,
    pub(super) plan: Plan,
    pub(super) task: Task,
    keeps_report: bool,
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
        Self::of_values(operation, Values::of(&operation.parameters(), parameters)?, false)
    }

    /// Like [`Request::new`], for a thumbnail that is drawn on a second image, such as a mask on its photograph.
    ///
    /// # Errors
    ///
    /// As for [`Request::new`].
    pub fn on_base(parameters: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>) -> Result<Self, Error> {
        Self::of_values(Operation::Thumbnail, Values::of(&Operation::Thumbnail.parameters(), parameters)?, true)
    }

    pub(super) fn of_values(operation: Operation, mut values: Values, has_base: bool) -> Result<Self, Error> {
        // This parameter is there only to make a new URL, so it must not make a new request.
        values.0.remove("v");
        let (task, reading, plan) = Task::parse(operation, &values, has_base)?;
        Ok(Self {
            operation,
            task,
            reading,
            plan,
            keeps_report: true,
            #[cfg(feature = "server")]
            values,
        })
    }

    /// The value of `time_limit_ms`, for making a [`Budget`].
    pub fn time_limit(&self) -> Duration {
        self.plan.time_limit
    }

    /// Runs on the bytes of an image file, followed by those of the other image for [`Operation::Compare`], of the
    /// marker for the gray operator `reconstruct`, or of the base for [`Request::on_base`].
    ///
    /// A PDF or an SVG is drawn in this process, and the budget cannot stop that; see [`Limits::documents`].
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
        let draw = |file: &[u8], order: &_| Ok::<_, Error>(document::draw(file, order).concat());
        self.run_on_pixels(&self.with_documents_drawn(images, limits, draw)?, limits, budget)
    }

    /// Like [`Request::run`], for images among which no document is left.
    pub(crate) fn run_on_pixels(
        &self,
        images: &[impl AsRef<[u8]>],
        limits: &Limits,
        budget: &Budget,
    ) -> Result<Output, Error> {
        let (image, second) = self.images(images)?;
        Context::enter(&self.plan, limits, budget, self.keeps_report || self.answers_json(), |context| {
            let mask = || Binary::open(image, &self.reading, context);
            let mut output = match (&self.task, self.plan.mode) {
                (Task::Gray(filter), _) => gray::run(image, second, self.reading.page, *filter, context),
                (Task::Paths(pairs), _) => paths::run(&*mask()?, pairs, context),
                (Task::Transform(how), _) => {
                    let mask = mask()?;
                    let read_back = |outcome: &mut _| Binary::read_back(&mask, outcome, context);
                    deliver(&mask, transform(&mask, *how, &read_back, context)?, None, context)
                }
                (_, Mode::Binary) => self.run_on::<Binary>(image, second.unwrap_or_default(), context),
                (_, Mode::Classes) => self.run_on::<Classes>(image, second.unwrap_or_default(), context),
            }?;
            output.timings = context.take_timings();
            Ok(output)
        })
    }

    /// The tasks that take either kind of picture.
    fn run_on<K: Traced + Analyzed + Compared>(
        &self,
        image: &[u8],
        other: &[u8],
        context: &Context,
    ) -> Result<Output, Error> {
        if let Task::Compare(reading) = &self.task {
            return compare::run::<K>([(image, &self.reading), (other, reading)], context);
        }
        let source = K::open(image, &self.reading, context)?;
        match self.task {
            Task::Analyze => analyze::run(&source, context),
            _ if self.plan.drawing.format.is_vector() => trace(&source, context),
            _ if self.plan.drawing.format == Format::Cog => pyramid(&source, context),
            _ => {
                let base = self.plan.drawing.has_base.then(|| Base::open(other, &source.frame, context)).transpose()?;
                deliver(&source, thumbnail(&source, context)?, base, context)
            }
        }
    }

    /// The first image, and the second if this request takes one.
    pub(super) fn images<'a>(&self, images: &'a [impl AsRef<[u8]>]) -> Result<(&'a [u8], Option<&'a [u8]>), Error> {
        let (who, needs_second) = match &self.task {
            Task::Gray(filter) => (filter.operator.name(), filter.operator == Operator::Reconstruct),
            task => (self.operation.name(), matches!(task, Task::Compare(_)) || self.plan.drawing.has_base),
        };
        let field = self.operation.second_image().unwrap_or("image");
        match (images, needs_second) {
            ([image], false) => Ok((image.as_ref(), None)),
            ([image, second], true) => Ok((image.as_ref(), Some(second.as_ref()))),
            ([], _) => Err(Error::new(ErrorCode::BadImage, "there is no image")),
            (_, true) => Err(Error::parameter(field, format!("{who} needs two images, `image` and `{field}`"))),
            (_, false) => Err(Error::parameter(field, format!("{who} takes just one image"))),
        }
    }

    /// Whether the body of the answer is a report rather than a picture.
    pub(crate) fn answers_json(&self) -> bool {
        self.plan.drawing.format == Format::Json
    }
}

#[cfg(feature = "cli")]
impl Request {
    /// For a caller that will not read [`Output::report`]: beside a picture, no report is worked out or kept.
    pub(crate) fn without_report(self) -> Self {
        Self { keeps_report: false, ..self }
    }

    /// How the name of the answer's file ends. [`Output::extension`] has the last word.
    pub(crate) fn extension(&self) -> &'static str {
        self.plan.drawing.format.extension()
    }
}

#[cfg(feature = "server")]
impl Request {
    /// The method, or else the operation: a label with few values.
    pub(crate) fn method_name(&self) -> &'static str {
        match &self.task {
            Task::Thumbnail | Task::Paths(_) => self.plan.shrinking.method.name(),
            Task::Transform(super::options::Transform::Magnify { method, .. }) => method.name(),
            Task::Gray(filter) => filter.operator.name(),
            _ => self.operation.name(),
        }
    }

    /// The operation and parameters in one spelling and order. Equal requests give equal lists.
    pub(crate) fn canonical(&self) -> impl Iterator<Item = &str> {
        let parameters = self.values.0.iter().flat_map(|(name, value)| [*name, value.as_str()]);
        [self.operation.name()].into_iter().chain(parameters)
    }
}
