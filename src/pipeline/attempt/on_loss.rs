//! Shrinking to the size asked for, and acting on a loss of topology as `on_loss` says.

use super::grow;
use super::job::{Attempt, Job, show};
use crate::budget::Interrupted;
use crate::methods::MethodError;
use crate::pipeline::draw::{Medium, Undrawn};
use crate::pipeline::options::{Named, OnLoss};
use crate::pipeline::shrink::{Engine, Outcome, is_final};
use crate::pipeline::{Advice, Result};

/// Under `on_loss=grow`, the share of the time for the size that was asked for.
const SHARE_BEFORE_GROWING: f64 = 0.3;

impl<K: Engine> Job<'_, K> {
    /// The thumbnail that is to be delivered, and its drawing.
    pub(crate) fn run<M: Medium<K>>(&self, medium: &M) -> Result<(Outcome<K>, M::Finished)> {
        let Self { source, shrinking, drawing, context } = *self;
        let (size, placement) = shrinking.sizing.place(&source.frame, context.limits)?;
        // An image that would be too large is refused before the work, not after it.
        drawing.image_size(source.frame.size(), placement.canvas, context.limits)?;

        let grows = shrinking.on_loss == OnLoss::Grow;
        let share = if grows { SHARE_BEFORE_GROWING } else { 1.0 };
        match self.attempt(size, medium, &context.budget.portion(share))? {
            Attempt::Accepted(outcome, finished) => Ok((outcome, finished)),
            Attempt::Failed(error) if !grows || is_final(error) || error == MethodError::TooLarge => {
                Err(self.explain(error, size))
            }
            Attempt::Rejected(outcome) if !grows && outcome.cut_short => Err(Interrupted::Deadline.into()),
            Attempt::Rejected(outcome) if !grows => {
                Err(self.refusal(outcome, &format!("method={} changes", shrinking.method.name())))
            }
            first => {
                let (mut grown, finished) = self.grown(medium)?;
                grown.cut_short |= first.was_cut_short();
                grown.hints.push(Advice::new("grown", format!("grown from {size} to keep the topology"), Vec::new()));
                Ok((grown, finished))
            }
        }
    }

    /// Unless the drawing decides the verdict, only the size that is found is drawn.
    fn grown<M: Medium<K>>(&self, medium: &M) -> Result<(Outcome<K>, M::Finished)> {
        if self.drawing.decides_verdict {
            return grow::until_exact(self, medium);
        }
        let (outcome, ()) = grow::until_exact(self, &Undrawn)?;
        show(outcome, medium, &self.setting())
    }
}
