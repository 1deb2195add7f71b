//! Magnifying and rotating, verified like a thumbnail.

use super::Error;
use super::context::Context;
use super::options::{Drawing, MagnifyMethod, OnLoss, Transform};
use super::outcome::Outcome;
use super::parameters::MAGNIFY_METHOD;
use super::report::Similarity;
use super::sizing::whole;
use super::source::Source;
use crate::measure::similarity::Overlap;
use crate::methods::rotate::Rotation;
use crate::methods::{baseline, magnify, mask};
use crate::raster::Size;
use crate::topology::{Nearness, verify, verify_mapped};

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
    source: &Source,
    transform: Transform,
    on_loss: OnLoss,
    drawing: Drawing,
    context: &Context,
) -> Result<Outcome, Error> {
    let (source, budget) = (&source.picture, context.budget);
    let (width, height) = transform.sides(source.size());
    let size = context.limits.output(width, height)?;
    drawing.canvas(source.size(), size, context)?;
    let finish = |bitmap| {
        context.lap("method");
        context.label(bitmap, source.connectivity())
    };
    let (method, picture, verdict, overlap) = match transform {
        Transform::Magnify { method, .. } => {
            let picture = finish(match method {
                MagnifyMethod::Area => magnify::by_area(source.bitmap(), size, budget)?,
                MagnifyMethod::Mask => mask::magnify(source.bitmap(), size, budget)?,
            })?;
            let nearness = Nearness::between(source.size(), size);
            let verdict = verify(source, &picture, nearness, budget)?;
            let overlap = Overlap::between(&baseline::nearest(source.bitmap(), size, budget)?, picture.bitmap());
            (MAGNIFY_METHOD.name_of(method), picture, verdict, overlap)
        }
        Transform::Rotate { degrees, canvas } => {
            let rotation = Rotation::new(source.size(), degrees, canvas).expect("its size is within the limits");
            let picture = finish(rotation.apply(source.bitmap(), budget)?)?;
            let verdict = verify_mapped(source, &picture, |x, y| rotation.source_of(x, y), budget)?;
            let overlap = Overlap::between(source.bitmap(), &rotation.undo(picture.bitmap(), budget)?);
            ("rotate", picture, verdict, overlap)
        }
    };
    context.lap("verify");
    let (similarity, same_frame) = (Similarity::new(overlap, None), matches!(transform, Transform::Magnify { .. }));
    let outcome =
        Outcome { method, picture, verdict, similarity, solver: None, hints: Vec::new(), cut_short: false, same_frame };
    if on_loss == OnLoss::Fail && !outcome.verdict.preserved {
        return Err(outcome.refusal(
            if same_frame { "magnifying changes" } else { "rotating changes" },
            vec!["on_loss=allow".into()],
            context,
        ));
    }
    Ok(outcome)
}
