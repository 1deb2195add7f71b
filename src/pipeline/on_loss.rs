//! Shrinking to the size asked for, and acting on a loss of topology as `on_loss` says.

use super::advice::Advice;
use super::choices::OnLoss;
use super::context::Context;
use super::error::Error;
use super::frame::Frame;
use super::grow;
use super::parameters::METHOD;
use super::plan::Plan;
pub(super) use super::reducer::{Attempt, Reducer, Workload};
use super::reducer::{is_final, was_cut_short};
use super::sizing::whole;
use crate::budget::Interrupted;
use crate::methods::MethodError;

/// Under `on_loss=grow`, the share of the time for the size that was asked for.
const SHARE_BEFORE_GROWING: f64 = 0.3;

/// The outcome to answer with.
pub(super) struct Settled<T> {
    pub(super) outcome: T,
    /// Whether the clock had a say in it.
    pub(super) cut_short: bool,
    pub(super) hints: Vec<Advice>,
}

pub(super) fn settle<R: Reducer>(
    reducer: &R,
    frame: &Frame,
    plan: &Plan,
    context: &Context,
) -> Result<Settled<R::Outcome>, Error> {
    let (shrinking, limits) = (plan.shrinking, context.limits);
    let (width, height) = shrinking.sizing.apply(frame);
    let size = limits.output(whole(width), whole(height))?;
    // An image that would be too large is refused before the work, not after it.
    plan.drawing.image_size(frame.size(), shrinking.sizing.layout(size, limits)?.canvas, limits)?;

    let share = if shrinking.on_loss == OnLoss::Grow { SHARE_BEFORE_GROWING } else { 1.0 };
    match (reducer.attempt(size, &context.budget.portion(share)), shrinking.on_loss) {
        (Ok(Attempt { outcome, preserved, cut_short }), on_loss) if preserved || on_loss == OnLoss::Allow => {
            Ok(Settled { outcome, cut_short, hints: Vec::new() })
        }
        (Err(error), _) if is_final(error) || error == MethodError::TooLarge => Err(reducer.explain(error, size)),
        (first, OnLoss::Grow) => {
            let grown = grow::until_exact(reducer, frame, shrinking, context)?;
            Ok(Settled {
                outcome: grown.outcome,
                cut_short: grown.cut_short || was_cut_short(&first),
                hints: vec![Advice::new("grown", format!("grown from {size} to keep the topology"), Vec::new())],
            })
        }
        (Ok(attempt), _) if attempt.cut_short => Err(Interrupted::Deadline.into()),
        (Ok(attempt), _) => {
            Err(reducer.refusal(&attempt.outcome, &format!("method={} changes", METHOD.name_of(shrinking.method))))
        }
        (Err(error), _) => Err(reducer.explain(error, size)),
    }
}
