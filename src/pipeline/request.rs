//! The core behind parameters as text and images as files, which is how the service and the command use it.

use std::time::Duration;

use super::choices::{Format, Mode};
use super::context::Context;
use super::error::{Error, ErrorCode};
use super::limits::Limits;
use super::operation::Operation;
use super::options::Options;
use super::output::Output;
use super::parameters::{OPERATOR, VERSION};
use super::plan::Plan;
use super::reading::Reading;
use super::task::Task;
use super::values::Values;
use super::{analyze, classes, compare, deliver, gray, paths, read, source, thumbnail, transform};
use crate::budget::Budget;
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
    time_limit: Duration,
    keeps_report: bool,
}

impl Request {
    /// Checks parameters, which have the names and values of the HTTP interface.
    ///
    /// ```
    /// use topothumb::{Operation, Request};
    ///
    /// let request = Request::new(Operation::Analyze, [("include", "persistence"), ("factor", "4")])?;
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorCode::BadParameter`] for an unknown name, a bad value, or options that do not go together.
    pub fn new(
        operation: Operation,
        parameters: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self, Error> {
        Self::of_values(operation, Values::of(&operation.parameters(), parameters)?)
    }

    pub(super) fn of_values(operation: Operation, mut values: Values) -> Result<Self, Error> {
        values.0.remove(VERSION.name);
        let (reading, mut options) = (Reading::parse(operation, &values)?, Options::parse(&values)?);
        if !operation.draws() {
            options.format = Format::Json;
        }
        let plan = options.plan(options.mode.unwrap_or(Mode::Binary))?;
        Ok(Self {
            operation,
            task: Task::parse(operation, &values, &reading, &plan)?,
            reading,
            plan,
            time_limit: options.time_limit,
            keeps_report: true,
            #[cfg(feature = "server")]
            values,
        })
    }

    /// The value of `time_limit_ms`, for making a [`Budget`].
    ///
    /// ```
    /// use topothumb::{Budget, Operation, Request};
    ///
    /// let request = Request::new(Operation::Thumbnail, [("time_limit_ms", "500")])?;
    /// let budget = Budget::within(request.time_limit());
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn time_limit(&self) -> Duration {
        self.time_limit
    }

    /// Runs on the bytes of an image file, followed by those of the other image for [`Operation::Compare`], or of the
    /// marker for the gray operator `reconstruct`.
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
        let (image, second) = self.images(images)?;
        Context::enter(limits, budget, self.keeps_report || self.answers_json(), |context| {
            let output = match self.plan.mode {
                Mode::Binary => self.run_binary(image, second, context),
                Mode::Classes => classes::run(&self.task, (image, self.reading.page), second, &self.plan, context),
            };
            Ok(Output { timings: context.take_timings(), ..output? })
        })
    }

    fn run_binary(&self, image: &[u8], second: Option<&[u8]>, context: &Context) -> Result<Output, Error> {
        let plan = &self.plan;
        let read = || {
            let mut decoded = read::decode(image, &self.reading, plan.connectivity, context)?;
            if !self.operation.takes_label_maps() {
                let warnings = std::mem::take(&mut decoded.binarised.warnings);
                decoded.binarised.warnings = warnings.into_iter().map(|warning| warning.without_class_mode()).collect();
            }
            source::prepare(decoded, plan, context)
        };
        match &self.task {
            Task::Thumbnail => {
                let source = read()?;
                deliver::picture(&thumbnail::shrink(&source, plan, context)?, &source, plan.drawing, context)
            }
            Task::Transform(transform) => {
                let source = read()?;
                deliver::picture(&transform::apply(&source, *transform, plan, context)?, &source, plan.drawing, context)
            }
            Task::Analyze(measures) => analyze::run(&read()?, *measures, plan, context),
            Task::Compare { other, persistence } => {
                let first = read()?;
                let second = compare::read_other(second.unwrap_or_default(), &first, other, plan, context)
                    .map_err(|error| error.in_field("other"))?;
                Ok(compare::measure(&first, &second, *persistence, context)?.into_output())
            }
            Task::Gray(filter) => gray::run(image, second, self.reading.page, *filter, plan.drawing.format, context),
            Task::Paths(pairs) => paths::run(&read()?, pairs, plan, context),
        }
    }

    /// The first image, and the second if this request takes one.
    pub(super) fn images<'a>(&self, images: &[&'a [u8]]) -> Result<(&'a [u8], Option<&'a [u8]>), Error> {
        let (who, needs_second) = match &self.task {
            Task::Gray(filter) => (OPERATOR.name_of(filter.operator), filter.operator == Operator::Reconstruct),
            task => (self.operation.name(), matches!(task, Task::Compare { .. })),
        };
        let field = self.operation.second_image().unwrap_or("image");
        match (images, needs_second) {
            (&[image], false) => Ok((image, None)),
            (&[image, second], true) => Ok((image, Some(second))),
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
        use super::parameters::{MAGNIFY_METHOD, METHOD};
        match &self.task {
            Task::Thumbnail | Task::Paths(_) => METHOD.name_of(self.plan.shrinking.method),
            Task::Transform(transform::Transform::Magnify { method, .. }) => MAGNIFY_METHOD.name_of(*method),
            Task::Gray(filter) => OPERATOR.name_of(filter.operator),
            _ => self.operation.name(),
        }
    }

    /// The operation and parameters in one spelling and order. Equal requests give equal lists.
    pub(crate) fn canonical(&self) -> impl Iterator<Item = &str> {
        let parameters = self.values.0.iter().flat_map(|(name, value)| [*name, value.as_str()]);
        [self.operation.name()].into_iter().chain(parameters)
    }
}
