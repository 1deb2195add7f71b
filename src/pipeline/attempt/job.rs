//! The steps of one attempt at a thumbnail.

use crate::budget::{Budget, Interrupted};
use crate::methods::MethodError;
use crate::pipeline::draw::{Medium, Setting};
use crate::pipeline::options::{Drawing, OnLoss, Shrinking};
use crate::pipeline::shrink::{Engine, Outcome, reduce};
use crate::pipeline::source::Source;
use crate::pipeline::{Advice, Context, Result};
use crate::raster::Size;

/// A source and the way to shrink it, which can be tried at any size.
pub(crate) struct Job<'a, K: Engine> {
    pub(crate) source: &'a Source<K>,
    pub(crate) shrinking: Shrinking,
    pub(crate) drawing: Drawing,
    pub(crate) context: &'a Context<'a>,
}

/// How an attempt ended. `F` is a finished drawing.
pub(super) enum Attempt<K: Engine, F> {
    Accepted(Outcome<K>, F),
    /// Its picture changes the topology, which `on_loss` does not allow.
    Rejected(Outcome<K>),
    /// The method gave no picture.
    Failed(MethodError),
}

impl<K: Engine> Job<'_, K> {
    /// Reduces the source to this size within `budget`, draws the result, and judges it as it will be delivered.
    pub(super) fn attempt<M: Medium<K>>(
        &self,
        size: Size,
        medium: &M,
        budget: &Budget,
    ) -> Result<Attempt<K, M::Finished>> {
        let Self { source, shrinking, context, .. } = *self;
        let is_acceptable = |outcome: &Outcome<K>| outcome.verdict.preserved || shrinking.on_loss == OnLoss::Allow;

        let reduced = match reduce(source, shrinking, size, budget, context) {
            Ok(reduced) if is_acceptable(&reduced) => reduced,
            Ok(reduced) => return Ok(Attempt::Rejected(reduced)),
            Err(error) => return Ok(Attempt::Failed(error)),
        };
        let placed = K::place(source, reduced, shrinking.sizing.layout(size, context.limits)?, shrinking.margins);
        let (shown, finished) = show(placed, medium, &self.setting())?;
        let whole = K::judge_whole(source, shown, shrinking.margins, context.budget)?;

        Ok(if is_acceptable(&whole) { Attempt::Accepted(whole, finished) } else { Attempt::Rejected(whole) })
    }

    pub(crate) fn setting(&self) -> Setting<'_, K> {
        Setting { source: self.source, drawing: self.drawing, on_loss: self.shrinking.on_loss, context: self.context }
    }

    /// The outcome with the warnings on how its source was read, and with hints if a report will show them.
    pub(crate) fn advised(&self, mut outcome: Outcome<K>) -> Result<Outcome<K>> {
        let Self { source, shrinking, context, .. } = *self;
        let stretching = Vec::<Advice>::from_iter(source.stretching(shrinking.sizing));
        outcome.warnings =
            [K::warnings(source), stretching, K::result_warnings(source, &outcome, context.budget)?].concat();
        if context.wants_report {
            outcome.hints.extend(K::hints(source, &outcome, shrinking));
        }
        Ok(outcome)
    }
}

/// Draws an outcome, and judges the drawing. Its changes are listed if the drawing or a report shows them.
pub(crate) fn show<K: Engine, M: Medium<K>>(
    outcome: Outcome<K>,
    medium: &M,
    setting: &Setting<K>,
) -> Result<(Outcome<K>, M::Finished)> {
    let Setting { source, drawing, context, .. } = *setting;
    let outcome = if drawing.shows_changes { outcome.listed(source, context)? } else { outcome };
    let draft = medium.draw(&outcome, setting)?;
    context.lap("render");
    let (outcome, finished) = medium.judge(outcome, draft, setting)?;
    context.lap("verify");
    let outcome = if context.wants_report { outcome.listed(source, context)? } else { outcome };
    Ok((outcome, finished))
}

impl<K: Engine, F> Attempt<K, F> {
    /// Whether more time might have given another result.
    pub(super) fn was_cut_short(&self) -> bool {
        match self {
            Self::Accepted(outcome, _) | Self::Rejected(outcome) => outcome.cut_short,
            Self::Failed(error) => *error == Interrupted::Deadline.into(),
        }
    }
}
