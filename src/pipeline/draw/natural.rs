//! Drawing a natural picture: a page that is resized in its own colours. No pixel is changed for the sake of the
//! topology, which is only judged afterwards, and only on request.

use super::read_back::{LossyFile, decode_colours, judge_read_mask, mask_by_nearest_colour};
use super::renderer::DrawJob;
use crate::budget::Budget;
use crate::pipeline::options::NaturalPlan;
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::Binary;
use crate::pipeline::{Context, Frame, Placement, Result};
use crate::raster::Size;
use crate::render::natural::{Resized, Resizer, View, backdrop, border_colour};
use crate::render::{Artwork, Cut, Mount, over};

/// Which part of a page a natural picture shows, how large, and where on its canvas. It is worked out before the page
/// is decoded.
#[derive(Clone, Copy)]
pub(crate) struct NaturalLayout {
    pub(crate) view: View,
    pub(crate) placement: Placement,
    /// The size of the delivered image, with margins and zoom.
    image_size: Size,
}

impl NaturalLayout {
    /// Fails if the result would be beyond the limits.
    pub(crate) fn new(frame: &Frame, plan: NaturalPlan, context: &Context) -> Result<Self> {
        let (size, placement) = plan.raster.shrinking.sizing.place(frame, context.limits)?;
        let image_size = plan.raster.drawing.image_size(frame.size(), placement.canvas, context.limits)?;
        let view = View { window: frame.window, whole: frame.original, size, strengthens_strokes: !plan.is_plain() };
        Ok(Self { view, placement, image_size })
    }
}

/// A page that has been resized in its own colours and put on its canvas.
pub(crate) struct NaturalPicture {
    pub(crate) artwork: Artwork,
    /// Whether its contrast was stretched, so that the source's threshold means nothing in it.
    is_contrast_stretched: bool,
    backgrounds: Backgrounds,
}

impl NaturalPicture {
    /// Finishes the picture of a `resizer` that has taken all rows of the page for the layout's view.
    pub(crate) fn draw(
        resizer: Resizer<'_>,
        layout: NaturalLayout,
        plan: NaturalPlan,
        context: &Context,
    ) -> Result<Self> {
        let Resized { pixels, is_stretched } = resizer.finish(context.budget)?;
        let size = layout.view.size;
        let backgrounds = Backgrounds::new(plan, &pixels, size, border_colour(&pixels, size));
        let Placement { canvas, placed } = layout.placement;
        let mount = Mount { canvas, placed, zoom: plan.raster.drawing.zoom };
        let pixels = backgrounds.mount(pixels, mount, context.budget)?;
        let artwork = Artwork::Colours { size: layout.image_size, pixels };
        context.lap("resize");
        Ok(Self { artwork, is_contrast_stretched: is_stretched, backgrounds })
    }

    /// Judges this picture, or its lossy `file` if that is what is delivered. `cut` is the source's threshold.
    ///
    /// `resized` is the outcome of an ordinary resize of the source's mask. It stands in for the picture where no one
    /// threshold gives the foreground.
    pub(crate) fn judge(
        &self,
        resized: Outcome<Binary>,
        cut: Option<Cut>,
        file: Option<&LossyFile>,
        job: &DrawJob<Binary>,
    ) -> Result<Outcome<Binary>> {
        let size = self.artwork.size();
        let budget = job.context.budget;
        let cut = cut.filter(|_| !self.is_contrast_stretched);
        let outcome = Outcome { keeps_threshold: cut.is_some(), ..resized };
        let read = match (cut.filter(|&cut| self.backgrounds.leave_readable(cut)), file) {
            (Some(cut), Some(file)) => cut.read(size, &decode_colours(&file.bytes, budget)?),
            (Some(cut), None) => cut.read(size, &self.artwork.colours()?),
            (None, Some(file)) => {
                let received = decode_colours(&file.bytes, budget)?;
                mask_by_nearest_colour(&outcome, &self.artwork, &received, file.lossy, budget)?
            }
            // Nothing can read these pixels as a mask, so the verdict stays that on the resized mask.
            (None, None) => return Ok(outcome),
        };
        let judged = judge_read_mask(&outcome, read, job)?;
        Ok(outcome.read_as(judged))
    }
}

/// The colours behind a natural picture and around it.
#[derive(Clone, Copy)]
pub(super) struct Backgrounds {
    /// The colour that shows through transparent pixels. With `None` they stay transparent.
    pub(super) behind: Option<[u8; 4]>,
    /// The colour of the margins that `fit=contain` adds.
    pub(super) margins: [u8; 4],
}

impl Backgrounds {
    /// The caller's `background` serves as both colours. Without one, the margins continue `paper`, which is the
    /// picture's own background, and only a format without transparency gets a colour behind the picture.
    pub(super) fn new(plan: NaturalPlan, pixels: &[[u8; 4]], size: Size, paper: [u8; 4]) -> Self {
        let is_opaque = plan.raster.drawing.encoding.lossy().is_some_and(|lossy| !lossy.holds_alpha());
        let behind = plan.background.or_else(|| is_opaque.then(|| backdrop(pixels, size)));
        let margins = plan.background.unwrap_or_else(|| over(paper, behind.unwrap_or_default()));
        Self { behind, margins }
    }

    /// Lays pixels on the colour behind them, and puts them on their canvas.
    pub(super) fn mount(self, mut pixels: Vec<[u8; 4]>, mount: Mount, budget: &Budget) -> Result<Vec<[u8; 4]>> {
        if let Some(behind) = self.behind {
            pixels.iter_mut().for_each(|pixel| *pixel = over(*pixel, behind));
        }
        Ok(mount.values(pixels, self.margins, budget)?)
    }

    /// Whether a threshold can still read the mounted picture. One on alpha cannot once a colour lies behind the
    /// picture.
    pub(super) fn leave_readable(self, cut: Cut) -> bool {
        !(cut.is_by_alpha() && self.behind.is_some_and(|colour| colour[3] > 0))
    }
}
