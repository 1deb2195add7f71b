//! Magnifying and rotating a mask, verified like a thumbnail.

use super::outcome::{Geometry, Outcome, ReadBack, Similarity};
use crate::budget::Interrupted;
use crate::measure::similarity::Overlap;
use crate::methods::rotate::Rotation;
use crate::methods::{baseline, magnify, mask};
use crate::pipeline::options::{Method, Named, OnLoss, Transform};
use crate::pipeline::source::{Binary, PictureKind, Source};
use crate::pipeline::{Context, Result};
use crate::topology::{Nearness, Picture, verify, verify_mapped};

pub(crate) fn transform(
    source: &Source<Binary>,
    transform: Transform,
    read_back: ReadBack<Binary>,
    context: &Context,
) -> Result<Outcome<Binary>> {
    let (before, plan, budget) = (&source.picture, context.plan, context.budget);
    let (width, height) = transform.sides(before.size());
    let size = context.limits.output(width, height)?;
    plan.drawing.image_size(before.size(), size, context.limits)?;
    let labelled = |bitmap| {
        context.lap("method");
        Picture::new(bitmap, before.connectivity(), budget)
    };
    let (mut outcome, lead) = match transform {
        Transform::Magnify { method, .. } => {
            let after = labelled(match method {
                Method::Mask => mask::magnify(before.bitmap(), size, budget)?,
                _ => magnify::by_area(before.bitmap(), size, budget)?,
            })?;
            let verdict = verify(before, &after, Nearness::between(before.size(), size), budget)?;
            let similarity = similarity_of_enlarged(before, &after, context)?;
            (Outcome { verdict, similarity, ..Outcome::new(method.name(), size, after) }, "magnifying changes")
        }
        Transform::Rotate { degrees, canvas } => {
            let rotation = Rotation::new(before.size(), degrees, canvas).expect("its size is within the limits");
            let after = labelled(rotation.apply(before.bitmap(), budget)?)?;
            let verdict = verify_mapped(before, &after, |x, y| rotation.source_of(x, y), budget)?;
            let turned_back = context.wants_report.then(|| rotation.undo(after.bitmap(), budget)).transpose()?;
            let similarity =
                turned_back.map(|back| Similarity::new(Overlap::between(before.bitmap(), &back), None, None));
            let outcome = Outcome::new("rotate", size, after);
            (Outcome { geometry: Geometry::Turned(rotation), verdict, similarity, ..outcome }, "rotating changes")
        }
    };
    context.lap("verify");
    read_back(&mut outcome)?;
    if plan.shrinking.on_loss == OnLoss::Fail && !outcome.verdict.preserved {
        return Err(outcome.refusal(lead, vec!["on_loss=allow".into()], source, context.limits));
    }
    Ok(Outcome { warnings: Binary::warnings(source), ..outcome })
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
