//! Enlarging or turning a mask.

use super::raster::Rendered;
use crate::pipeline::attempt::{draw_and_judge, topology_lost};
use crate::pipeline::draw::DrawJob;
use crate::pipeline::options::{Motion, OnLoss, TransformPlan};
use crate::pipeline::shrink::{Outcome, transform};
use crate::pipeline::source::{Binary, PictureKind, Source};
use crate::pipeline::{Context, Result};

/// Enlarges or turns a source, draws the result, and fails on a changed topology if `on_loss` says so.
pub(crate) fn make(source: &Source<Binary>, plan: TransformPlan, context: &Context) -> Result<Rendered<Binary>> {
    let TransformPlan { motion, on_loss, style, drawing } = plan;
    let (width, height) = motion.sides(source.frame.size());
    let size = context.limits.output(width, height)?;
    // An image that would be too large is refused before the work, not after it.
    drawing.image_size(source.frame.size(), size, context.limits)?;

    let moved = transform(source, motion, size, context)?;
    let (outcome, artwork) = draw_and_judge(moved, &style, &DrawJob { source, drawing, on_loss, context })?;
    if on_loss == OnLoss::Fail && !outcome.verdict.preserved {
        let lead = if matches!(motion, Motion::Rotate { .. }) { "rotating changes" } else { "magnifying changes" };
        return Err(topology_lost(source, &outcome, lead, vec!["on_loss=allow".into()], context.limits));
    }
    Ok(Rendered::new(Outcome { warnings: Binary::warnings(source), ..outcome }, artwork))
}
