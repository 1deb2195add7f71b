//! The traits by which any kind of picture is drawn and its drawing is judged.

use crate::pipeline::options::{DrawingPlan, OnLoss, Style};
use crate::pipeline::shrink::{Engine, Outcome};
use crate::pipeline::source::Source;
use crate::pipeline::{Context, Result};
use crate::raster::Size;
use crate::render::Artwork;
use crate::topology::Verdict;

/// A way to draw the outcomes of one kind of picture. Drawing and judging are two steps, since judging may still change
/// pixels.
pub(crate) trait Renderer<K: Engine> {
    /// The drawing before it is judged.
    type Unjudged;
    /// The drawing that is delivered.
    type Delivered;

    fn draw(&self, outcome: &Outcome<K>, job: &DrawJob<K>) -> Result<Self::Unjudged>;

    /// Gives the outcome with the verdict on its drawing as a receiver will see it, and the drawing to deliver.
    fn judge(
        &self,
        outcome: Outcome<K>,
        drawn: Self::Unjudged,
        job: &DrawJob<K>,
    ) -> Result<(Outcome<K>, Self::Delivered)>;
}

/// The source and the settings that all drawings of one request share.
pub(crate) struct DrawJob<'a, K: Engine> {
    pub(crate) source: &'a Source<K>,
    pub(crate) drawing: DrawingPlan,
    pub(crate) on_loss: OnLoss,
    pub(crate) context: &'a Context<'a>,
}

impl<K: Engine> DrawJob<'_, K> {
    /// The size of the image that shows an outcome, if the limits allow it.
    pub(super) fn image_size(&self, outcome: &Outcome<K>) -> Result<Size> {
        self.drawing.image_size(self.source.frame.size(), outcome.placement.canvas, self.context.limits)
    }

    /// Verifies a picture of this size that was read back from the drawing of an outcome. Where the counts of regions
    /// already show a loss and nothing will read the changes, the verdict is false and lists none.
    pub(super) fn verify(&self, shown: &K::Picture, size: Size, outcome: &Outcome<K>) -> Result<Verdict> {
        let source = &self.source.picture;
        let is_listed = self.context.wants_report || self.on_loss != OnLoss::Allow;
        if !is_listed && !K::has_equal_counts(source, shown) {
            return Ok(Verdict::default());
        }
        // The verifier allows for how far the method could move a region, but only in a picture no larger than the
        // source.
        let is_reduced = size == size.clamped(self.source.frame.size());
        Ok(K::verify(source, shown, outcome.tuning.filter(|_| is_reduced), self.context.budget)?)
    }
}

/// The colours that the areas of a picture are filled with.
pub(crate) struct FillColours {
    /// The colour of each class, by index. A mask has the background first and the foreground second.
    pub(crate) classes: Vec<[u8; 4]>,
    /// The colour of the canvas, which shows in the margins and wherever no class is drawn.
    pub(crate) canvas_colour: [u8; 4],
}

/// A kind of picture that can be drawn, with the styles that it has.
pub(crate) trait Drawable: Engine {
    type Style: Style + Renderer<Self, Delivered = Artwork>;

    /// The colours in which an outcome is drawn, given those that the caller has `chosen`.
    fn colours(source: &Source<Self>, outcome: &Outcome<Self>, chosen: <Self::Style as Style>::Colours) -> FillColours;
}

/// The renderer that draws nothing, for an outcome that is only measured or is handed over as a mask or a label map.
pub(crate) struct NoRenderer;

impl<K: Engine> Renderer<K> for NoRenderer {
    type Unjudged = ();
    type Delivered = ();

    fn draw(&self, _: &Outcome<K>, _: &DrawJob<K>) -> Result<()> {
        Ok(())
    }

    fn judge(&self, outcome: Outcome<K>, (): (), _: &DrawJob<K>) -> Result<(Outcome<K>, ())> {
        Ok((outcome, ()))
    }
}
