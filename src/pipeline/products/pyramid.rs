//! A pyramid: the size that was asked for, and then its halvings down to one tile.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::raster::{self, Rendered};
use crate::cores;
use crate::formats::{self, TILE_SIDE, TiffImage};
use crate::pipeline::draw::Drawn;
use crate::pipeline::options::{Format, RasterPlan, Shrinking, Sizing};
use crate::pipeline::output::Output;
use crate::pipeline::report::{Level, PyramidReport, Reported};
use crate::pipeline::source::Source;
use crate::pipeline::{Context, Result};
use crate::raster::Size;

/// Beyond this many pixels in the first level, memory counts for more than time, and no two levels are made at once.
const MAX_PAIRED_PIXELS: usize = 1 << 26;

/// Each level is made from the source, so that no loss is handed down, and is let go once it is compressed.
pub(crate) fn make<K: Drawn + Reported>(
    source: &Source<K>,
    plan: RasterPlan<K::Style>,
    context: &Context,
) -> Result<Output> {
    let Context { limits, budget, .. } = *context;
    let (_, first) = plan.shrinking.sizing.place(&source.frame, limits)?;
    let mut sizes = vec![(plan.shrinking.sizing, first.canvas)];
    let mut canvas = first.canvas;
    while canvas.width().max(canvas.height()) > TILE_SIDE {
        canvas = Size::new(canvas.width().div_ceil(2), canvas.height().div_ceil(2)).expect("it is smaller than a size");
        sizes.push((Sizing::overview(first, canvas), canvas));
    }

    let begun = AtomicUsize::new(1);
    let make = |level: usize, context: &Context| -> Result<_> {
        if let Some(tell) = budget.listener {
            let step = begun.fetch_add(1, Ordering::Relaxed);
            tell(&format!("making level {step} of {}, which is {}", sizes.len(), sizes[level].1));
        }
        let shrinking = Shrinking { sizing: sizes[level].0, ..plan.shrinking };
        let Rendered { outcome, artwork, .. } = raster::make(source, RasterPlan { shrinking, ..plan }, context)?;
        Ok((TiffImage::tiled(&artwork, budget)?, outcome))
    };
    let overview = |level: usize| -> Result<_> {
        let (image, outcome) = Context::enter(limits, budget, false, |context| make(level, context))?;
        Ok((level, image, Level::new(source, &outcome), outcome.cut_short))
    };
    let every_other = |from: usize| (from..sizes.len()).step_by(2).rev().map(overview).collect::<Result<Vec<_>>>();
    let is_paired = sizes.len() > 1 && sizes[0].1.pixels() <= MAX_PAIRED_PIXELS;
    let even = || {
        let overviews = every_other(2)?;
        context.lap("overviews");
        make(0, context).map(|first| (first, overviews))
    };
    let (even, odd) = cores::join(budget, is_paired, even, || every_other(1));
    let ((image, mut outcome), mut overviews) = even?;
    overviews.extend(odd?);
    overviews.sort_by_key(|overview| overview.0);

    let mut images = vec![image];
    let mut levels = vec![Level::new(source, &outcome)];
    for (_, image, level, cut_short) in overviews {
        outcome.verdict.preserved &= level.topology_preserved;
        outcome.cut_short |= cut_short;
        images.push(image);
        levels.push(level);
    }
    let body = formats::encode_cog(images, outcome.georeference(source, plan.drawing).as_ref())?;
    let verdicts = levels.iter().map(|level| level.topology_preserved).collect();
    let first = context.wants_report.then(|| K::report(source, &outcome, context)).transpose()?;
    let report = first.map(|first| PyramidReport { first, levels });
    let mut output = Output::of_picture(body, Format::Cog, outcome.placement.canvas, report.as_ref());
    output.levels = verdicts;
    context.lap("encode");
    Ok(output.with_outcome(source, outcome))
}
