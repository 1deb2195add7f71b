//! The steps of one attempt at a thumbnail, and what `on_loss` does when an attempt changes the topology.

use super::{grow, refusal};
use crate::budget::{Budget, Interrupted};
use crate::methods::MethodError;
use crate::pipeline::draw::{DrawJob, NoRenderer, Renderer};
use crate::pipeline::options::{DrawingPlan, Named, OnLoss, Shrinking};
use crate::pipeline::shrink::{Engine, Outcome, is_final, reduce};
use crate::pipeline::source::Source;
use crate::pipeline::{Advice, Context, Result};
use crate::raster::Size;

/// Under `on_loss=grow`, the size that was asked for gets this share of the time. The rest is for larger sizes.
const SHARE_BEFORE_GROWING: f64 = 0.3;

/// A source and the way to shrink it, which can be tried at any size.
pub(crate) struct ShrinkJob<'a, K: Engine> {
    pub(crate) source: &'a Source<K>,
    pub(crate) shrinking: Shrinking,
    pub(crate) drawing: DrawingPlan,
    pub(crate) context: &'a Context<'a>,
}

impl<K: Engine> ShrinkJob<'_, K> {
    /// Makes the thumbnail that is to be delivered, and its drawing. If the size that was asked for changes the
    /// topology, `on_loss` decides whether that is allowed, is an error, or starts a search for a larger size.
    pub(crate) fn run<R: Renderer<K>>(&self, renderer: &R) -> Result<(Outcome<K>, R::Delivered)> {
        let Self { source, shrinking, drawing, context } = *self;
        let (size, placement) = shrinking.sizing.place(&source.frame, context.limits)?;
        // An image that would be too large is refused before the work, not after it.
        drawing.image_size(source.frame.size(), placement.canvas, context.limits)?;

        let grows = shrinking.on_loss == OnLoss::Grow;
        let share = if grows { SHARE_BEFORE_GROWING } else { 1.0 };
        match self.attempt(size, renderer, &context.budget.portion(share))? {
            Attempt::Accepted(outcome, drawn) => Ok((outcome, drawn)),
            Attempt::Failed(error) if !grows || is_final(error) || error == MethodError::TooLarge => {
                Err(refusal::method_failed(self, error, size))
            }
            Attempt::Rejected(outcome) if !grows => {
                Err(refusal::rejected(self, outcome, &format!("method={} changes", shrinking.method.name())))
            }
            first => {
                let (mut grown, drawn) = self.grow(renderer)?;
                grown.cut_short |= first.was_cut_short();
                grown.hints.push(Advice::new("grown", format!("grown from {size} to keep the topology"), Vec::new()));
                Ok((grown, drawn))
            }
        }
    }

    /// Searches for a larger size that keeps the topology. Only the size that is found is drawn, unless the verdict on
    /// each size depends on its drawing.
    fn grow<R: Renderer<K>>(&self, renderer: &R) -> Result<(Outcome<K>, R::Delivered)> {
        if self.drawing.decides_verdict {
            return grow::until_exact(self, renderer);
        }
        let (outcome, ()) = grow::until_exact(self, &NoRenderer)?;
        draw_and_judge(outcome, renderer, &self.draw_job())
    }

    /// Reduces the source to this size within `budget`, draws the result, and judges it as it will be delivered.
    pub(super) fn attempt<R: Renderer<K>>(
        &self,
        size: Size,
        renderer: &R,
        budget: &Budget,
    ) -> Result<Attempt<K, R::Delivered>> {
        let Self { source, shrinking, context, .. } = *self;
        let is_acceptable = |outcome: &Outcome<K>| outcome.verdict.preserved || shrinking.on_loss == OnLoss::Allow;

        let reduced = match reduce(source, shrinking, size, budget, context) {
            Ok(reduced) if is_acceptable(&reduced) => reduced,
            Ok(reduced) => return Ok(Attempt::Rejected(reduced)),
            Err(error) => return Ok(Attempt::Failed(error)),
        };
        let placed = K::place(source, reduced, shrinking.sizing.layout(size, context.limits)?, shrinking.margins);
        let (judged, drawn) = draw_and_judge(placed, renderer, &self.draw_job())?;
        let whole = K::judge_whole(source, judged, shrinking.margins, context.budget)?;

        Ok(if is_acceptable(&whole) { Attempt::Accepted(whole, drawn) } else { Attempt::Rejected(whole) })
    }

    pub(crate) fn draw_job(&self) -> DrawJob<'_, K> {
        DrawJob { source: self.source, drawing: self.drawing, on_loss: self.shrinking.on_loss, context: self.context }
    }

    /// Adds to an outcome the warnings on how its source was read, and the hints if a report will show them.
    pub(crate) fn add_advice(&self, mut outcome: Outcome<K>) -> Result<Outcome<K>> {
        let Self { source, shrinking, context, .. } = *self;
        let stretching = Vec::<Advice>::from_iter(source.stretch_warning(shrinking.sizing));
        outcome.warnings =
            [K::warnings(source), stretching, K::result_warnings(source, &outcome, context.budget)?].concat();
        if context.wants_report {
            outcome.hints.extend(K::hints(source, &outcome, shrinking));
        }
        Ok(outcome)
    }
}

/// How an attempt at one size ended. `D` is the drawing of an accepted outcome.
pub(super) enum Attempt<K: Engine, D> {
    Accepted(Outcome<K>, D),
    /// The picture changes the topology, which `on_loss` does not allow.
    Rejected(Outcome<K>),
    /// The method gave no picture.
    Failed(MethodError),
}

impl<K: Engine, D> Attempt<K, D> {
    /// Whether more time might have given another result.
    pub(super) fn was_cut_short(&self) -> bool {
        match self {
            Self::Accepted(outcome, _) | Self::Rejected(outcome) => outcome.cut_short,
            Self::Failed(error) => *error == Interrupted::Deadline.into(),
        }
    }
}

/// Draws an outcome, and judges the drawing. The verdict's changes are listed only if the drawing or a report shows
/// them.
pub(crate) fn draw_and_judge<K: Engine, R: Renderer<K>>(
    outcome: Outcome<K>,
    renderer: &R,
    job: &DrawJob<K>,
) -> Result<(Outcome<K>, R::Delivered)> {
    let DrawJob { source, drawing, context, .. } = *job;
    let outcome = if drawing.shows_changes { outcome.listed(source, context)? } else { outcome };
    let unjudged = renderer.draw(&outcome, job)?;
    context.lap("render");
    let (outcome, drawn) = renderer.judge(outcome, unjudged, job)?;
    context.lap("verify");
    let outcome = if context.wants_report { outcome.listed(source, context)? } else { outcome };
    Ok((outcome, drawn))
}
