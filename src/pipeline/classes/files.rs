//! The operations on label maps that come as files.

use super::source::{self, DecodedMap, SourceMap};
use super::{analyze, compare, deliver, thumbnail};
use crate::classes::{LabelMap, plausibility};
use crate::codec;
use crate::pipeline::context::Context;
use crate::pipeline::error::Error;
use crate::pipeline::output::Output;
use crate::pipeline::plan::Plan;
use crate::pipeline::task::Task;

/// Runs a task on a page of `image`. `second` is the other image of a comparison.
pub(in crate::pipeline) fn run(
    task: &Task,
    (image, page): (&[u8], u32),
    second: Option<&[u8]>,
    plan: &Plan,
    context: &Context,
) -> Result<Output, Error> {
    let first = decode(image, page, context)?;
    if plausibility::is_restless(&first.map) {
        return Err(photograph(&first.map));
    }
    match task {
        Task::Analyze(_) => analyze::run(&prepare(first, plan, context)?, plan, context),
        Task::Compare { other, .. } => {
            let second =
                decode(second.unwrap_or_default(), other.page, context).map_err(|error| error.in_field("other"))?;
            Ok(compare::measure(first, second, plan, context)?.into_output())
        }
        _ => {
            let source = prepare(first, plan, context)?;
            deliver::picture(&thumbnail::shrink(&source, plan, context)?, &source, plan.drawing, context)
        }
    }
}

fn decode(bytes: &[u8], page: u32, context: &Context) -> Result<DecodedMap, Error> {
    let read = |options: &_| codec::read_labels(bytes, options, context.limits.max_runs, context.budget);
    let (map, storage, metadata) = context.decode(bytes, page, read)?;
    context.lap("decode");
    Ok(DecodedMap { map, storage, metadata })
}

fn prepare(decoded: DecodedMap, plan: &Plan, context: &Context) -> Result<SourceMap, Error> {
    let source = source::prepare(decoded, plan, context)?;
    if plausibility::is_grainy(&source.picture) { Err(photograph(source.picture.map())) } else { Ok(source) }
}

fn photograph(map: &LabelMap) -> Error {
    let detail = format!(
        "mode=classes needs a label map, but the image looks like a photograph: its {} values change from pixel to \
         pixel; send the class of each pixel, or use mode=binary",
        map.values().len()
    );
    Error::parameter("mode", detail)
}
