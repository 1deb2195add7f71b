//! Drawing a mask in the colours of its source.

use super::mask::judge_jpeg;
use super::medium::{Medium, Setting};
use super::settle::{Legibility, judge_reading, settle};
use crate::pipeline::options::OnLoss;
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::Binary;
use crate::pipeline::{Placement, Result};
use crate::raster::{Bitmap, Rect};
use crate::render::natural::{Correction, Original};
use crate::render::{Artwork, Mount, WHITE, over};

pub(crate) struct OwnColours<'a> {
    pub(crate) original: &'a Original,
    /// The part of the original that the source shows.
    pub(crate) window: Rect,
    pub(crate) background: Option<[u8; 4]>,
}

/// The picture on its canvas, before any zoom.
pub(crate) struct Draft {
    pixels: Vec<[u8; 4]>,
    /// `None` if no one threshold gives the foreground of these pixels.
    legibility: Option<Legibility>,
    /// What the picture shows of the result, if crowds were left alone.
    partial: Option<Bitmap>,
}

impl Medium<Binary> for OwnColours<'_> {
    type Draft = Draft;
    type Finished = Artwork;

    fn draw(&self, outcome: &Outcome<Binary>, setting: &Setting<Binary>) -> Result<Draft> {
        let Self { original, window, .. } = *self;
        let budget = setting.context.budget;

        // An exact result is shown whole, unless it is a crowd and the caller can do without it.
        let must_be_exact = setting.on_loss != OnLoss::Allow;
        let wants_whole = |is_crowd: bool| outcome.verdict.preserved && (must_be_exact || !is_crowd);
        let correction = Correction::new(&setting.source.picture, outcome.picture.bitmap(), wants_whole, budget)?;
        let pixels = original.draw(window, outcome.size, correction.as_ref(), budget)?;
        let partial = correction.and_then(|correction| correction.partial);

        let background = self.background.or(setting.drawing.encoding.is_lossy().then_some(WHITE));
        let padding = self.background.unwrap_or_else(|| over(original.paper(), background.unwrap_or_default()));
        let is_translucent = pixels.iter().any(|pixel| pixel[3] < u8::MAX);
        let pixels = match background {
            Some(background) if is_translucent => pixels.into_iter().map(|pixel| over(pixel, background)).collect(),
            _ => pixels,
        };
        let Placement { canvas, placed } = outcome.placement;
        let mount = Mount { canvas, placed, zoom: 1 };

        // On a background, transparency is no longer there to be read. And a background that reads as foreground is the
        // caller's choice, which is not painted over.
        let cut = original.cut.filter(|cut| !(cut.is_by_alpha() && background.is_some_and(|colour| colour[3] > 0)));
        let shows_padding = outcome.placement.is_padded() || (is_translucent && background.is_some());
        let legibility = cut.map(|cut| {
            let has_inked_padding = shows_padding && cut.depth(padding, true) >= 0;
            Legibility { cut, may_move: partial.is_none() && !has_inked_padding }
        });
        let partial = partial.map(|shown| mount.bitmap(&shown, budget)).transpose()?;
        Ok(Draft { pixels: mount.values(pixels, padding, budget)?, legibility, partial })
    }

    /// Where one threshold gives the foreground, the verdict is on the pixels. Otherwise it is on the mask, resized and
    /// corrected as the colours were.
    fn judge(
        &self,
        outcome: Outcome<Binary>,
        draft: Draft,
        setting: &Setting<Binary>,
    ) -> Result<(Outcome<Binary>, Artwork)> {
        let Draft { pixels, legibility, partial } = draft;
        let canvas = outcome.placement.canvas;
        let outcome = Outcome { keeps_threshold: self.original.cut.is_some(), ..outcome };
        let (outcome, pixels) = match (legibility, partial) {
            (Some(legibility), _) => {
                let (pixels, judged) = settle(&outcome, canvas, pixels, legibility, None, setting)?;
                (outcome.read_as(judged), pixels)
            }
            (None, Some(shown)) => {
                let judged = judge_reading(&outcome, shown, setting)?;
                (outcome.read_as(judged), pixels)
            }
            (None, None) => (outcome, pixels),
        };

        let size = setting.image_size(&outcome)?;
        let zoomed = Mount { canvas, placed: Rect::whole(canvas), zoom: setting.drawing.zoom };
        let artwork = Artwork::Colours { size, pixels: zoomed.values(pixels, [0; 4], setting.context.budget)? };
        match setting.drawing.judged_quality() {
            Some(quality) => judge_jpeg(outcome, artwork, legibility, quality, setting),
            None => Ok((outcome, artwork)),
        }
    }
}
