//! The errors for a thumbnail that cannot be delivered, with the parameters that might help.

use super::job::ShrinkJob;
use crate::budget::Interrupted;
use crate::methods::MethodError;
use crate::pipeline::options::{MAX_REACH, Method, Named, OnLoss, Shrinking};
use crate::pipeline::shrink::{Engine, Outcome, Specks, reduce};
use crate::pipeline::source::Source;
use crate::pipeline::{Error, ErrorCode, Facts, Limits};
use crate::raster::Size;

/// The `topology_lost` error for an outcome whose changes are listed. Its message begins with `lead`, such as "rotating
/// changes", and goes on with the number of changed regions.
pub(crate) fn topology_lost<K: Engine>(
    source: &Source<K>,
    outcome: &Outcome<K>,
    lead: &str,
    remedies: Vec<String>,
    limits: &Limits,
) -> Error {
    let verdict = outcome.public_verdict(source, limits);
    let count = verdict.change_count;
    let plural = if count == 1 { "" } else { "s" };
    let detail = format!("{lead} {count} region{plural} at {}; try {}", outcome.size, remedies.join(", or "));
    let facts = Facts {
        change_count: Some(count),
        changes: Some(verdict.changes),
        remedies: Some(remedies),
        ..Facts::default()
    };
    Error::new(ErrorCode::TopologyLost, detail).with(facts)
}

/// The error for an outcome that changes the topology although `on_loss` forbids it. `lead` is as for
/// [`topology_lost`].
pub(super) fn rejected<K: Engine>(job: &ShrinkJob<K>, outcome: Outcome<K>, lead: &str) -> Error {
    // More time might have kept the topology, so the error blames the time limit.
    if outcome.cut_short {
        return Interrupted::Deadline.into();
    }
    // An outcome gets its margins only after it has passed the verifier, so the margins may be what changed the
    // topology.
    let without_margins = outcome.placement.is_padded().then(|| "fit=inside".to_owned());
    let remedies = without_margins.into_iter().chain(remedies(job, outcome.size)).collect();
    match outcome.listed(job.source, job.context) {
        Ok(outcome) => topology_lost(job.source, &outcome, lead, remedies, job.context.limits),
        Err(interrupted) => interrupted.into(),
    }
}

/// The error for an attempt that gave no picture.
pub(super) fn method_failed<K: Engine>(job: &ShrinkJob<K>, error: MethodError, size: Size) -> Error {
    match error {
        MethodError::Interrupted(interrupted) => interrupted.into(),
        MethodError::TooLarge => Error::new(
            ErrorCode::TooLarge,
            format!(
                "{error} for the limit on window scores; lower reach, ask for a smaller size, or use method=auto with objective=iou"
            ),
        ),
        MethodError::Infeasible { place } => {
            let bbox @ [x, y, width, height] = job.source.frame.to_original(place).xywh();
            let remedies = remedies(job, size);
            let detail = format!(
                "no {size} picture keeps the topology at this reach: the regions in the {width}x{height} source pixels at x={x}, y={y} do not fit; try {}",
                remedies.join(", or ")
            );
            let facts = Facts { bbox: Some(bbox), remedies: Some(remedies), ..Facts::default() };
            Error::new(ErrorCode::Infeasible, detail).with(facts)
        }
        // The method left no picture whose changes could be listed, so those of a plain resize show where the trouble
        // lies.
        MethodError::NotFound => match reduce_by_area(job, size) {
            Ok(pooled) => {
                let name = job.shrinking.method.name();
                let lead = format!("method={name} found no picture that keeps the topology, and area pooling changes");
                rejected(job, pooled, &lead)
            }
            Err(MethodError::Interrupted(interrupted)) => interrupted.into(),
            Err(error) => Error::new(ErrorCode::TopologyLost, error.to_string()),
        },
    }
}

fn reduce_by_area<K: Engine>(job: &ShrinkJob<K>, size: Size) -> Result<Outcome<K>, MethodError> {
    let by_area = Shrinking { method: Method::Area, ..job.shrinking };
    reduce(job.source, by_area, size, job.context.budget, job.context)
}

/// The parameters that might keep the topology where this job could not, in the order in which they are suggested.
fn remedies<K: Engine>(job: &ShrinkJob<K>, size: Size) -> Vec<String> {
    let Shrinking { method, tuning, on_loss, may_grow, .. } = job.shrinking;
    let cell = job.source.frame.size().width().div_ceil(size.width());
    let reach = cell.min(MAX_REACH);
    // The default reach of `ip` is a quarter of a cell.
    let reaches_less = tuning.reach.unwrap_or(cell / 4) < reach;
    let remedies = [
        (method != Method::Auto).then(|| "method=auto".to_owned()),
        job.drawing.encoding.lossy().is_some().then(|| "format=png".to_owned()),
        (on_loss != OnLoss::Grow && may_grow).then(|| "on_loss=grow".to_owned()),
        (method == Method::Ip && reaches_less).then(|| format!("reach={reach}")),
        Specks::find(job.source, size).map(|specks| specks.remedy()),
        Some("on_loss=allow".to_owned()),
    ];
    remedies.into_iter().flatten().collect()
}
