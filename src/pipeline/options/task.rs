//! An operation on files, together with the parameters that only it takes.

use super::choices::{Method, Mode};
use super::operation::Operation;
use super::parameter::Group;
use super::plan::Plan;
use super::reading::{Filter, Reading};
use super::sizing::whole;
use super::syntax::Pair;
use super::table::{Options, refuse};
use super::values::Values;
use crate::methods::rotate::{Canvas, Rotation};
use crate::pipeline::{Error, Result};
use crate::raster::Size;

#[derive(Clone, Debug)]
pub(crate) enum Task {
    Thumbnail,
    Transform(Transform),
    Analyze,
    /// With the way to read the other image.
    Compare(Reading),
    Gray(Filter),
    Paths(Vec<Pair>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Transform {
    Magnify { scale: (f64, f64), method: Method },
    Rotate { degrees: f64, canvas: Canvas },
}

impl Transform {
    /// The width and height of the result, of any magnitude.
    pub(crate) fn sides(self, source: Size) -> (f64, f64) {
        let (width, height) = (f64::from(source.width()), f64::from(source.height()));
        match self {
            Self::Magnify { scale, .. } => (whole(width * scale.0), whole(height * scale.1)),
            Self::Rotate { degrees, canvas } => match Rotation::new(source, degrees, canvas) {
                Some(rotation) => (rotation.size().width().into(), rotation.size().height().into()),
                None => (width + height, width + height),
            },
        }
    }
}

impl Task {
    /// Checks all the parameters of a request.
    pub(crate) fn parse(operation: Operation, values: &Values, has_base: bool) -> Result<(Self, Reading, Plan)> {
        let (mut options, known) = (Options::parse(values)?, || operation.parameters().into_iter());
        if let Some(prefilter) = &options.prefilter {
            let (mut values, of_filters) =
                (values.clone(), Vec::from_iter(known().filter(|known| known.group == Group::Gray)));
            prefilter.options.iter().try_for_each(|(name, value)| values.insert(&of_filters, name, value))?;
            options = Options::parse(&values)?;
        }
        options.has_base = has_base;
        let (reading, plan) =
            (options.reading(operation)?, options.plan(operation, options.mode.unwrap_or(Mode::Binary))?);
        let missing = || {
            let required = known().find(|known| Some(known.name) == operation.required()).expect("it is declared");
            Error::refusal(required.name, format_args!("is required; it takes {}", required.allowed()))
        };
        let task = match operation {
            Operation::Thumbnail => Self::Thumbnail,
            Operation::Paths => Self::Paths(options.pairs.ok_or_else(missing)?),
            Operation::Magnify => Self::Transform(Transform::Magnify {
                scale: options.scale.ok_or_else(missing)?,
                method: options.method.unwrap_or(Method::Area),
            }),
            Operation::Rotate => Self::Transform(Transform::Rotate {
                degrees: options.degrees.ok_or_else(missing)?,
                canvas: options.canvas.unwrap_or(Canvas::Tight),
            }),
            Operation::Analyze => {
                if !plan.is_sized {
                    let why = "applies only when a thumbnail is analysed; add factor, width or height";
                    refuse!(options, [fit, method, objective, reach, on_loss], why);
                }
                Self::Analyze
            }
            Operation::Compare => Self::Compare(options.other_reading(&reading)),
            Operation::Gray => Self::Gray(options.filter(options.operator.ok_or_else(missing)?)?),
        };
        Ok((task, reading, plan))
    }
}
