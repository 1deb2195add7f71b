//! A pyramid for a Cloud Optimized GeoTIFF. Its first level has the size that was asked for. The others are overviews,
//! each half as large as the one before, down to one that fits a tile.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::raster::{self, Rendered};
use crate::cores;
use crate::formats::{self, TILE_SIDE, TiffImage};
use crate::pipeline::draw::Drawable;
use crate::pipeline::options::{Format, RasterPlan, Shrinking, Sizing};
use crate::pipeline::output::Output;
use crate::pipeline::report::{PyramidLevel, PyramidReport, Reportable};
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::Source;
use crate::pipeline::{Context, Result};
use crate::raster::Size;

/// Beyond this many pixels in the first level, memory counts for more than time, and no two levels are made at once.
const MAX_PAIRED_PIXELS: usize = 1 << 26;

/// How one level is sized, and the canvas that this gives it.
struct LevelSize {
    sizing: Sizing,
    canvas: Size,
}

/// All that is kept of a level after the first, once it is compressed.
struct Overview {
    index: usize,
    image: TiffImage,
    report: PyramidLevel,
    cut_short: bool,
}

/// Makes the pyramid of a source. Each level is made from the source itself, so that one level's losses are not handed
/// down to the next. A level's pixels are dropped as soon as they are compressed.
pub(crate) fn make<K: Drawable + Reportable>(
    source: &Source<K>,
    plan: RasterPlan<K::Style>,
    context: &Context,
) -> Result<Output> {
    let Context { limits, budget, .. } = *context;
    let sizes = level_sizes(source, plan.shrinking.sizing, context)?;

    let next_step = AtomicUsize::new(1);
    let make_level = |index: usize, context: &Context| -> Result<_> {
        let LevelSize { sizing, canvas } = sizes[index];
        if let Some(tell) = budget.listener {
            let step = next_step.fetch_add(1, Ordering::Relaxed);
            tell(&format!("making level {step} of {}, which is {canvas}", sizes.len()));
        }
        let shrinking = Shrinking { sizing, ..plan.shrinking };
        let Rendered { outcome, artwork, .. } = raster::make(source, RasterPlan { shrinking, ..plan }, context)?;
        Ok((TiffImage::tiled(&artwork, budget)?, outcome))
    };
    let make_overview = |index: usize| -> Result<_> {
        // An overview needs no full report, and may be made on another thread, so it gets a context of its own.
        let (image, outcome) = Context::enter(limits, budget, false, |context| make_level(index, context))?;
        Ok(Overview { index, image, report: PyramidLevel::new(source, &outcome), cut_short: outcome.cut_short })
    };

    // The even levels and the odd ones can be made on two threads. Each thread begins with its smallest level.
    let every_other = |from: usize| (from..sizes.len()).step_by(2).rev().map(make_overview).collect::<Result<Vec<_>>>();
    let make_even = || {
        let overviews = every_other(2)?;
        context.lap("overviews");
        make_level(0, context).map(|first| (first, overviews))
    };
    let is_paired = sizes.len() > 1 && sizes[0].canvas.pixels() <= MAX_PAIRED_PIXELS;
    let (even, odd) = cores::join(budget, is_paired, make_even, || every_other(1));
    let ((image, outcome), mut overviews) = even?;
    overviews.extend(odd?);
    overviews.sort_by_key(|overview| overview.index);
    deliver(source, image, outcome, overviews, plan, context)
}

/// The sizes of all levels, largest first.
fn level_sizes<K: Drawable>(source: &Source<K>, sizing: Sizing, context: &Context) -> Result<Vec<LevelSize>> {
    let (_, first) = sizing.place(&source.frame, context.limits)?;
    let mut canvas = first.canvas;
    let mut sizes = vec![LevelSize { sizing, canvas }];
    while canvas.width().max(canvas.height()) > TILE_SIDE {
        canvas = Size::new(canvas.width().div_ceil(2), canvas.height().div_ceil(2)).expect("it is smaller than a size");
        sizes.push(LevelSize { sizing: Sizing::overview(first, canvas), canvas });
    }
    Ok(sizes)
}

/// Writes the file and the report. `image` and `outcome` are those of the first level. The answer's verdict is true
/// only if that of every level is. The report lists the changes of the first level alone, so a false verdict may come
/// with no changes. Its `levels` then tell which overview lost something.
fn deliver<K: Drawable + Reportable>(
    source: &Source<K>,
    image: TiffImage,
    mut outcome: Outcome<K>,
    overviews: Vec<Overview>,
    plan: RasterPlan<K::Style>,
    context: &Context,
) -> Result<Output> {
    let mut images = vec![image];
    let mut levels = vec![PyramidLevel::new(source, &outcome)];
    for overview in overviews {
        outcome.verdict.preserved &= overview.report.topology_preserved;
        outcome.cut_short |= overview.cut_short;
        images.push(overview.image);
        levels.push(overview.report);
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
