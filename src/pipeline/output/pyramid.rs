//! Answering with a pyramid: the size that was asked for, and then its halvings down to one tile.

use super::answer::Output;
use super::delivery::{Drawn, draw, thumbnail};
use crate::formats::{self, TILE_SIDE, TiffImage};
use crate::pipeline::options::{Format, Plan, Shrinking};
use crate::pipeline::report::Level;
use crate::pipeline::source::Source;
use crate::pipeline::{Context, Result};

/// Each level is made from the source, so that no loss is handed down. The smallest comes first, and each is let go
/// once it is compressed.
pub(crate) fn pyramid<K: Drawn>(source: &Source<K>, context: &Context) -> Result<Output> {
    let (plan, mut sizing, mut pending) = (context.plan, context.plan.shrinking.sizing, Vec::new());
    loop {
        let canvas = sizing.place(&source.frame, context.limits)?.1.canvas;
        pending.push((sizing, canvas));
        if canvas.width().max(canvas.height()) <= TILE_SIDE {
            break;
        }
        sizing = sizing.halved(canvas);
    }

    let (count, mut images, mut levels, mut cut_short) = (pending.len(), Vec::new(), Vec::new(), false);
    let mut outcome = loop {
        let (sizing, canvas) = pending.pop().expect("the loop ends with the last level");
        if let Some(tell) = context.budget.listener {
            tell(&format!("making level {} of {count}, which is {canvas}", count - pending.len()));
        }
        let own_plan = Plan { shrinking: Shrinking { sizing, ..plan.shrinking }, ..plan.clone() };
        let outcome =
            context.with_plan(&own_plan, context.wants_report && pending.is_empty(), |context| -> Result<_> {
                let mut outcome = thumbnail(source, context)?;
                images.insert(0, TiffImage::tiled(&draw(source, &mut outcome, context)?, context.budget)?);
                context.lap("encode");
                Ok(outcome)
            })?;
        levels.insert(0, Level::new(source, &outcome));
        cut_short |= outcome.cut_short;
        if pending.is_empty() {
            break outcome;
        }
    };

    let verdicts = Vec::from_iter(levels.iter().map(|level| level.topology_preserved));
    (outcome.verdict.preserved, outcome.cut_short) = (!verdicts.contains(&false), cut_short);
    let mut report = context.wants_report.then(|| K::report(source, &outcome, context)).transpose()?;
    if let Some(report) = &mut report {
        K::add_levels(report, levels);
    }
    let body = formats::encode_cog(images, outcome.georeference(source, plan.drawing).as_ref())?;
    let mut output = Output::of_picture(body, Format::Cog, outcome.placement.canvas, report.as_ref());
    output.levels = verdicts;
    context.lap("encode");
    Ok(output.marked(source, outcome))
}
