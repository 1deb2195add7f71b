//! What the ways to draw an outcome have in common.

use crate::pipeline::options::{Drawing, OnLoss, Style};
use crate::pipeline::shrink::{Engine, Outcome};
use crate::pipeline::source::Source;
use crate::pipeline::{Context, Result};
use crate::raster::Size;
use crate::render::Artwork;
use crate::topology::Verdict;

/// A way to draw the outcomes of one kind of picture.
pub(crate) trait Medium<K: Engine> {
    /// A drawing that has not been judged.
    type Draft;
    /// The drawing that is delivered.
    type Finished;

    fn draw(&self, outcome: &Outcome<K>, setting: &Setting<K>) -> Result<Self::Draft>;

    /// The outcome with the verdict on its drawing as a receiver will see it, and that drawing.
    fn judge(
        &self,
        outcome: Outcome<K>,
        draft: Self::Draft,
        setting: &Setting<K>,
    ) -> Result<(Outcome<K>, Self::Finished)>;
}

/// What stays the same for all drawings of a request.
pub(crate) struct Setting<'a, K: Engine> {
    pub(crate) source: &'a Source<K>,
    pub(crate) drawing: Drawing,
    pub(crate) on_loss: OnLoss,
    pub(crate) context: &'a Context<'a>,
}

impl<K: Engine> Setting<'_, K> {
    /// The size of the image that shows an outcome, if the limits allow it.
    pub(super) fn image_size(&self, outcome: &Outcome<K>) -> Result<Size> {
        self.drawing.image_size(self.source.frame.size(), outcome.placement.canvas, self.context.limits)
    }

    /// The verdict on a picture of this size that was read from the drawing of an outcome. It lists no changes if
    /// nothing will read them.
    pub(super) fn verify(&self, shown: &K::Picture, size: Size, outcome: &Outcome<K>) -> Result<Verdict> {
        let source = &self.source.picture;
        let is_listed = self.context.wants_report || self.on_loss != OnLoss::Allow;
        if !is_listed && !K::has_equal_counts(source, shown) {
            return Ok(Verdict::default());
        }
        let is_reduced = size == size.clamped(self.source.frame.size());
        Ok(K::verify(source, shown, outcome.tuning.filter(|_| is_reduced), self.context.budget)?)
    }
}

/// A kind of picture, with the styles in which it is drawn.
pub(crate) trait Drawn: Engine {
    type Style: Style + Medium<Self, Finished = Artwork>;

    /// The colour of each class, and that of the ground around them.
    fn colours(
        source: &Source<Self>,
        outcome: &Outcome<Self>,
        chosen: <Self::Style as Style>::Colours,
    ) -> (Vec<[u8; 4]>, [u8; 4]);
}

/// For an outcome that is only measured, or handed over as it is.
pub(crate) struct Undrawn;

impl<K: Engine> Medium<K> for Undrawn {
    type Draft = ();
    type Finished = ();

    fn draw(&self, _: &Outcome<K>, _: &Setting<K>) -> Result<()> {
        Ok(())
    }

    fn judge(&self, outcome: Outcome<K>, (): (), _: &Setting<K>) -> Result<(Outcome<K>, ())> {
        Ok((outcome, ()))
    }
}
