//! A request from start to finish: typed options, decode, binarise, method, verify, report, encode.

mod analyze;
mod compare;
mod context;
#[cfg(feature = "server")]
mod cost;
mod error;
mod gray;
mod limits;
mod operation;
mod options;
mod outcome;
mod output;
mod parameters;
mod paths;
mod report;
mod sizing;
mod source;
mod thumbnail;
mod transform;
mod values;

use std::time::Duration;

pub use error::{Error, ErrorCode};
pub use limits::Limits;
pub use operation::Operation;
pub use output::Output;
pub use report::Topology;
#[cfg(feature = "server")]
pub(crate) use {
    analyze::AnalyzeReport, compare::CompareReport, cost::Cost, error::Facts, gray::GrayReport, outcome::PictureReport,
    paths::PathsReport,
};
#[cfg(feature = "cli")]
pub(crate) use {
    error::{quoted, suggestion},
    parameters::{Kind, Parameter},
};

use crate::budget::Budget;
use crate::cores;
use crate::gray::Operator;
use context::Context;
use options::{Drawing, Reading, Task};
use values::Values;

/// Rises whenever some request gives other bytes than before, so that entity tags change with it.
#[cfg(feature = "server")]
pub(crate) const ENGINE_REVISION: u32 = 1;

const DEFAULT_TIME_LIMIT_MS: u32 = 10_000;

/// An operation with checked parameters, ready to run on any number of images.
#[derive(Clone, Debug)]
pub struct Request {
    operation: Operation,
    #[cfg(feature = "server")]
    values: Values,
    reading: Reading,
    task: Task,
    drawing: Drawing,
    time_limit: Duration,
}

impl Request {
    /// Checks parameters, which have the names and values of the HTTP interface, such as `("factor", "4")`.
    ///
    /// # Errors
    ///
    /// [`ErrorCode::BadParameter`] for an unknown name, a bad value, or options that do not go together.
    pub fn new(
        operation: Operation,
        parameters: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self, Error> {
        let (known, mut values) = (operation.parameters(), Values::default());
        for (name, value) in parameters {
            values.insert(&known, name.as_ref(), value.as_ref())?;
        }
        let reading = Reading::parse(operation, &values)?;
        Ok(Self {
            operation,
            task: Task::parse(operation, &values, &reading)?,
            reading,
            drawing: Drawing::parse(operation, &values)?,
            time_limit: Duration::from_millis(
                values.integer(&parameters::TIME_LIMIT)?.unwrap_or(DEFAULT_TIME_LIMIT_MS).into(),
            ),
            #[cfg(feature = "server")]
            values,
        })
    }

    /// The value of `time_limit_ms`, for making a [`Budget`].
    pub fn time_limit(&self) -> Duration {
        self.time_limit
    }

    /// Runs on the bytes of an image file, followed by those of the other image for [`Operation::Compare`], or of the
    /// marker for the gray operator `reconstruct`.
    ///
    /// # Errors
    ///
    /// Any [`ErrorCode`].
    pub fn run(&self, images: &[&[u8]], limits: &Limits, budget: &Budget) -> Result<Output, Error> {
        let budget = &budget.with_max_runs(limits.max_runs);
        let (context, _core) = (Context::new(limits, budget), cores::Claim::new());
        let (image, second) = self.images(images)?;
        let read = || source::read(image, &self.reading, &context);
        let output = match &self.task {
            Task::Thumbnail(options) => {
                let source = read()?;
                self.drawing.canvas(
                    source.picture.size(),
                    thumbnail::target(&source, *options, &context)?,
                    &context,
                )?;
                thumbnail::shrink(&source, *options, &context)?.deliver(&source, self.drawing, &context)
            }
            Task::Transform(transform, on_loss) => {
                let source = read()?;
                transform::apply(&source, *transform, *on_loss, self.drawing, &context)?.deliver(
                    &source,
                    self.drawing,
                    &context,
                )
            }
            Task::Analyze { persistence, thinness } => analyze::run(&read()?, *persistence, *thinness, &context),
            Task::Compare { other, persistence } => {
                let first = read()?;
                let second = compare::read_other(second.unwrap_or_default(), &first, other, &context)
                    .map_err(|error| error.in_field("other"))?;
                compare::run(&first, &second, *persistence, &context)
            }
            Task::Gray(filter) => gray::run(image, second, self.reading.page, *filter, self.drawing.format, &context),
            Task::Paths(options, pairs) => paths::run(&read()?, *options, pairs, &context),
        }?;
        Ok(Output { timings: context.into_timings(), ..output })
    }

    /// The first image, and the second if this request takes one.
    fn images<'a>(&self, images: &[&'a [u8]]) -> Result<(&'a [u8], Option<&'a [u8]>), Error> {
        let (who, needs_second) = match &self.task {
            Task::Gray(filter) => {
                (parameters::OPERATOR.name_of(filter.operator), filter.operator == Operator::Reconstruct)
            }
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

    /// Whether the body of the answer is a report rather than a PNG.
    #[cfg(feature = "cli")]
    pub(crate) fn answers_json(&self) -> bool {
        self.drawing.format == options::Format::Json
    }

    /// The method, or else the operation: a label with few values.
    #[cfg(feature = "server")]
    pub(crate) fn method_name(&self) -> &'static str {
        match &self.task {
            Task::Thumbnail(options) | Task::Paths(options, _) => parameters::METHOD.name_of(options.method),
            Task::Transform(options::Transform::Magnify { method, .. }, _) => {
                parameters::MAGNIFY_METHOD.name_of(*method)
            }
            Task::Gray(filter) => parameters::OPERATOR.name_of(filter.operator),
            _ => self.operation.name(),
        }
    }

    /// The operation and parameters in one spelling and order. Equal requests give equal lists.
    #[cfg(feature = "server")]
    pub(crate) fn canonical(&self) -> impl Iterator<Item = &str> {
        [self.operation.name()].into_iter().chain(self.values.iter().flat_map(<[&str; 2]>::from))
    }
}
