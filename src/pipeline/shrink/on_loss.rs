//! Shrinking to the size asked for, and acting on a loss of topology as `on_loss` says.

use super::engine::Engine;
use super::grow;
use super::job::{Job, is_final, was_cut_short};
use super::outcome::{Outcome, ReadBack};
use crate::budget::Interrupted;
use crate::methods::MethodError;
use crate::pipeline::options::{Named, OnLoss};
use crate::pipeline::source::Source;
use crate::pipeline::{Advice, Context, Result};

/// Under `on_loss=grow`, the share of the time for the size that was asked for.
const SHARE_BEFORE_GROWING: f64 = 0.3;

pub(crate) fn shrink<K: Engine>(source: &Source<K>, read_back: ReadBack<K>, context: &Context) -> Result<Outcome<K>> {
    let (plan, options, limits) = (context.plan, context.plan.shrinking, context.limits);
    let (size, placement) = options.sizing.place(&source.frame, limits)?;
    // An image that would be too large is refused before the work, not after it.
    plan.drawing.image_size(source.frame.size(), placement.canvas, limits)?;

    let job = Job { source, options, read_back, context };
    let share = if options.on_loss == OnLoss::Grow { SHARE_BEFORE_GROWING } else { 1.0 };
    let first = match job.attempt(size, &context.budget.portion(share)) {
        Ok(outcome) => Ok(job.finish(outcome)?),
        failure => failure,
    };
    let mut outcome = match (first, options.on_loss) {
        (Ok(outcome), on_loss) if outcome.verdict.preserved || on_loss == OnLoss::Allow => outcome,
        (Err(error), _) if is_final(error) || error == MethodError::TooLarge => return Err(job.explain(error, size)),
        (first, OnLoss::Grow) => {
            let mut grown = grow::until_exact(&job)?;
            grown.cut_short |= was_cut_short(&first);
            grown.hints.push(Advice::new("grown", format!("grown from {size} to keep the topology"), Vec::new()));
            grown
        }
        (Ok(outcome), _) if outcome.cut_short => return Err(Interrupted::Deadline.into()),
        (Ok(outcome), _) => return Err(job.refusal(outcome, &format!("method={} changes", options.method.name()))),
        (Err(error), _) => return Err(job.explain(error, size)),
    };
    if context.wants_report {
        job.list_changes(&mut outcome)?;
    }
    outcome.warnings = K::warnings(source);
    outcome.warnings.extend(source.stretching(plan));
    K::advise(source, &mut outcome, context)?;
    Ok(outcome)
}
