//! A mask that is enlarged or turned.

use super::raster::Rendered;
use crate::pipeline::attempt::{show, topology_lost};
use crate::pipeline::draw::Setting;
use crate::pipeline::options::{Motion, OnLoss, TransformPlan};
use crate::pipeline::shrink::{Outcome, transform};
use crate::pipeline::source::{Binary, PictureKind, Source};
use crate::pipeline::{Context, Result};

pub(crate) fn make(source: &Source<Binary>, plan: TransformPlan, context: &Context) -> Result<Rendered<Binary>> {
    let TransformPlan { motion, on_loss, style, drawing } = plan;
    let (width, height) = motion.sides(source.frame.size());
    let size = context.limits.output(width, height)?;
    // An image that would be too large is refused before the work, not after it.
    drawing.image_size(source.frame.size(), size, context.limits)?;

    let moved = transform(source, motion, size, context)?;
    let (outcome, artwork) = show(moved, &style, &Setting { source, drawing, on_loss, context })?;
    if on_loss == OnLoss::Fail && !outcome.verdict.preserved {
        let lead = if matches!(motion, Motion::Rotate { .. }) { "rotating changes" } else { "magnifying changes" };
        return Err(topology_lost(source, &outcome, lead, vec!["on_loss=allow".into()], context.limits));
    }
    Ok(Rendered::new(Outcome { warnings: Binary::warnings(source), ..outcome }, artwork))
}
