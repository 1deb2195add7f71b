//! Drawing a page in its own colours, with no pixel forced, and judging that drawing afterwards.

use super::lossy::{classes_seen, decoded};
use super::medium::Setting;
use super::settle::{drawn_mask, judge_reading};
use crate::budget::Budget;
use crate::formats::Lossy;
use crate::pipeline::options::Natural;
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::Binary;
use crate::pipeline::{Context, Frame, Placement, Result};
use crate::raster::Size;
use crate::render::natural::{Resized, Resizer, View, backdrop, border_colour};
use crate::render::{Artwork, Cut, Mount, over, pixel_values};
use crate::samples::select;

pub(crate) struct NaturalPicture {
    pub(crate) artwork: Artwork,
    pub(crate) placement: Placement,
    is_stretched: bool,
    grounds: Grounds,
}

/// What lies behind a picture, and around it.
#[derive(Clone, Copy)]
pub(super) struct Grounds {
    pub(super) background: Option<[u8; 4]>,
    pub(super) padding: [u8; 4],
}

impl Grounds {
    /// `paper` is the picture's own background.
    pub(super) fn new(plan: Natural, pixels: &[[u8; 4]], size: Size, paper: [u8; 4]) -> Self {
        let is_opaque = plan.raster.drawing.encoding.lossy().is_some_and(|lossy| !lossy.holds_alpha());
        let background = plan.background.or_else(|| is_opaque.then(|| backdrop(pixels, size)));
        Self { background, padding: plan.background.unwrap_or_else(|| over(paper, background.unwrap_or_default())) }
    }

    pub(super) fn mount(self, mut pixels: Vec<[u8; 4]>, mount: Mount, budget: &Budget) -> Result<Vec<[u8; 4]>> {
        if let Some(background) = self.background {
            pixels.iter_mut().for_each(|pixel| *pixel = over(*pixel, background));
        }
        Ok(mount.values(pixels, self.padding, budget)?)
    }

    /// Whether a cut can still be read. On a background, transparency is gone.
    pub(super) fn show(self, cut: Cut) -> bool {
        !(cut.is_by_alpha() && self.background.is_some_and(|colour| colour[3] > 0))
    }
}

impl NaturalPicture {
    /// What to resize, if the limits allow the result.
    pub(crate) fn view(frame: &Frame, plan: Natural, context: &Context) -> Result<View> {
        let (size, placement) = plan.raster.shrinking.sizing.place(frame, context.limits)?;
        plan.raster.drawing.image_size(frame.size(), placement.canvas, context.limits)?;
        Ok(View { window: frame.window, whole: frame.original, size, strengthens_strokes: !plan.is_plain() })
    }

    /// `resizer` has taken all rows for the [`NaturalPicture::view`] of this frame.
    pub(crate) fn draw(resizer: Resizer<'_>, frame: &Frame, plan: Natural, context: &Context) -> Result<Self> {
        let drawing = plan.raster.drawing;
        let (size, placement) = plan.raster.shrinking.sizing.place(frame, context.limits)?;
        let image_size = drawing.image_size(frame.size(), placement.canvas, context.limits)?;
        let Resized { pixels, is_stretched } = resizer.finish(context.budget)?;

        let grounds = Grounds::new(plan, &pixels, size, border_colour(&pixels, size));
        let mount = Mount { canvas: placement.canvas, placed: placement.placed, zoom: drawing.zoom };
        let artwork = Artwork::Colours { size: image_size, pixels: grounds.mount(pixels, mount, context.budget)? };
        context.lap("resize");
        Ok(Self { artwork, placement, is_stretched, grounds })
    }

    /// The verdict on this picture, or on `file` if it is delivered as that. Where no one threshold gives the
    /// foreground, it is on `resized`, which is the outcome of an ordinary resize of the mask.
    pub(crate) fn judge(
        &self,
        resized: Outcome<Binary>,
        cut: Option<Cut>,
        file: Option<&(Lossy, Vec<u8>)>,
        setting: &Setting<Binary>,
    ) -> Result<Outcome<Binary>> {
        let size = self.artwork.size();
        let budget = setting.context.budget;
        let cut = cut.filter(|_| !self.is_stretched);
        let outcome = Outcome { keeps_threshold: cut.is_some(), ..resized };
        let seen = file.map(|(_, bytes)| decoded(bytes, budget)).transpose()?;
        let reading = match (cut.filter(|&cut| self.grounds.show(cut)), seen.zip(file)) {
            (Some(cut), Some((seen, _))) => cut.read(size, &seen),
            (Some(cut), None) => cut.read(size, &self.artwork.colours()?),
            (None, Some((seen, &(lossy, _)))) => {
                let drawn = pixel_values(&drawn_mask(&outcome, size, budget)?);
                select(size, &classes_seen(&self.artwork, &drawn, &seen, lossy, budget)?, |class| class == 1)
            }
            // No threshold reads this picture, so the verdict stays that on the resized mask.
            (None, None) => return Ok(outcome),
        };
        let judged = judge_reading(&outcome, reading, setting)?;
        Ok(outcome.read_as(judged))
    }
}
