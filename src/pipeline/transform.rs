//! Magnifying and rotating, verified like a thumbnail.

use super::choices::{MagnifyMethod, OnLoss};
use super::context::Context;
use super::error::Error;
use super::outcome::{Geometry, Outcome};
use super::parameters::MAGNIFY_METHOD;
use super::plan::Plan;
use super::report::Similarity;
use super::sizing::whole;
use super::source::SourcePicture;
use crate::budget::Interrupted;
use crate::measure::similarity::Overlap;
use crate::methods::rotate::{Canvas, Rotation};
use crate::methods::{baseline, magnify, mask};
use crate::raster::Size;
use crate::topology::{Nearness, Picture, verify, verify_mapped};

#[derive(Clone, Copy, Debug)]
pub(super) enum Transform {
    Magnify { scale: (f64, f64), method: MagnifyMethod },
    Rotate { degrees: f64, canvas: Canvas },
}

impl Transform {
    /// The width and height of the result, of any magnitude.
    pub(super) fn sides(self, source: Size) -> (f64, f64) {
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

pub(super) fn apply(
    source: &SourcePicture,
    transform: Transform,
    plan: &Plan,
    context: &Context,
) -> Result<Outcome, Error> {
    let (before, budget) = (&source.picture, context.budget);
    let (width, height) = transform.sides(before.size());
    let size = context.limits.output(width, height)?;
    plan.drawing.image_size(before.size(), size, context.limits)?;
    let labelled = |bitmap| {
        context.lap("method");
        Picture::new(bitmap, before.connectivity(), budget)
    };
    let (outcome, lead) = match transform {
        Transform::Magnify { method, .. } => {
            let after = labelled(match method {
                MagnifyMethod::Area => magnify::by_area(before.bitmap(), size, budget)?,
                MagnifyMethod::Mask => mask::magnify(before.bitmap(), size, budget)?,
            })?;
            let verdict = verify(before, &after, Nearness::between(before.size(), size), budget)?;
            let similarity = similarity_of_enlarged(before, &after, context)?;
            (Outcome::new(MAGNIFY_METHOD.name_of(method), after, verdict, similarity), "magnifying changes")
        }
        Transform::Rotate { degrees, canvas } => {
            let rotation = Rotation::new(before.size(), degrees, canvas).expect("its size is within the limits");
            let after = labelled(rotation.apply(before.bitmap(), budget)?)?;
            let verdict = verify_mapped(before, &after, |x, y| rotation.source_of(x, y), budget)?;
            let turned_back = context.wants_report.then(|| rotation.undo(after.bitmap(), budget)).transpose()?;
            let similarity =
                turned_back.map(|back| Similarity::new(Overlap::between(before.bitmap(), &back), None, None));
            let outcome = Outcome::new("rotate", after, verdict, similarity);
            (Outcome { geometry: Geometry::Turned(rotation), ..outcome }, "rotating changes")
        }
    };
    context.lap("verify");
    if plan.shrinking.on_loss == OnLoss::Fail && !outcome.verdict.preserved {
        return Err(outcome.refusal(lead, vec!["on_loss=allow".into()], source, context));
    }
    Ok(Outcome { warnings: source.advice(), ..outcome })
}

/// How alike a larger picture is to the source with its pixels repeated, if a report is wanted.
pub(super) fn similarity_of_enlarged(
    source: &Picture,
    result: &Picture,
    context: &Context,
) -> Result<Option<Similarity>, Interrupted> {
    let repeated = context.wants_report.then(|| baseline::nearest(source.bitmap(), result.size(), context.budget));
    Ok(repeated.transpose()?.map(|repeated| Similarity::new(Overlap::between(&repeated, result.bitmap()), None, None)))
}
