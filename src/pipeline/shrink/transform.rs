//! Magnifying and rotating a mask, verified like a thumbnail.

use super::outcome::{Geometry, Outcome, Similarity};
use crate::budget::Interrupted;
use crate::measure::similarity::Overlap;
use crate::methods::rotate::Rotation;
use crate::methods::{baseline, magnify, mask};
use crate::pipeline::options::{Method, Motion, Named};
use crate::pipeline::source::{Binary, Source};
use crate::pipeline::{Context, Result};
use crate::raster::Size;
use crate::topology::{Nearness, Picture, verify, verify_mapped};

/// Magnifies or rotates a mask, and verifies the result. `size` is that of the result, as [`Motion::sides`]
/// gives it.
pub(crate) fn transform(
    source: &Source<Binary>,
    motion: Motion,
    size: Size,
    context: &Context,
) -> Result<Outcome<Binary>> {
    let before = &source.picture;
    let budget = context.budget;
    let labelled = |bitmap| {
        context.lap("method");
        Picture::new(bitmap, before.connectivity(), budget)
    };
    let outcome = match motion {
        Motion::Magnify { method, .. } => {
            let after = labelled(match method {
                Method::Mask => mask::magnify(before.bitmap(), size, budget)?,
                _ => magnify::by_area(before.bitmap(), size, budget)?,
            })?;
            let verdict = verify(before, &after, Nearness::between(before.size(), size), budget)?;
            let similarity = similarity_of_enlarged(before, &after, context)?;
            Outcome { verdict, similarity, ..Outcome::new(method.name(), size, after) }
        }
        Motion::Rotate { degrees, canvas } => {
            let rotation = Rotation::new(before.size(), degrees, canvas).expect("its size is within the limits");
            let after = labelled(rotation.apply(before.bitmap(), budget)?)?;
            let verdict = verify_mapped(before, &after, |x, y| rotation.source_of(x, y), budget)?;
            let turned_back = context.wants_report.then(|| rotation.undo(after.bitmap(), budget)).transpose()?;
            let similarity =
                turned_back.map(|back| Similarity::new(Overlap::between(before.bitmap(), &back), None, None));
            let outcome = Outcome::new("rotate", size, after);
            Outcome { geometry: Geometry::Turned(rotation), verdict, similarity, ..outcome }
        }
    };
    context.lap("verify");
    Ok(outcome)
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
