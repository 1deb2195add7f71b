//! Drawing an exact result in the colours of its source, so that the picture has the source's topology.

use super::mask::judge_lossy;
use super::medium::{Medium, Setting};
use super::picture::Grounds;
use super::settle::{Legibility, settle};
use crate::pipeline::options::Natural;
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::Binary;
use crate::pipeline::{Placement, Result};
use crate::raster::Rect;
use crate::render::natural::{Correction, Original};
use crate::render::{Artwork, Mount};

pub(crate) struct ExactColours<'a> {
    pub(crate) original: &'a Original<'a>,
    pub(crate) plan: Natural,
}

/// The picture on its canvas, before any zoom.
pub(crate) struct Draft {
    pixels: Vec<[u8; 4]>,
    /// `None` if no one threshold gives the foreground of these pixels.
    legibility: Option<Legibility>,
}

impl Medium<Binary> for ExactColours<'_> {
    type Draft = Draft;
    type Finished = Artwork;

    fn draw(&self, outcome: &Outcome<Binary>, setting: &Setting<Binary>) -> Result<Draft> {
        let original = self.original;
        let budget = setting.context.budget;
        let correction = Correction::new(&setting.source.picture, outcome.picture.bitmap(), budget)?;
        let pixels = original.draw(outcome.size, correction.as_ref(), budget)?;
        let grounds = Grounds::new(self.plan, &pixels, outcome.size, original.paper());

        // A background that reads as foreground is the caller's choice, which is not painted over.
        let shows_background = grounds.background.is_some() && pixels.iter().any(|pixel| pixel[3] < u8::MAX);
        let shows_padding = outcome.placement.is_padded() || shows_background;
        let legibility = original.cut.filter(|&cut| grounds.show(cut)).map(|cut| {
            let has_inked_padding = shows_padding && cut.depth(grounds.padding, true) >= 0;
            Legibility { cut, may_move: !has_inked_padding }
        });
        let Placement { canvas, placed } = outcome.placement;
        Ok(Draft { pixels: grounds.mount(pixels, Mount { canvas, placed, zoom: 1 }, budget)?, legibility })
    }

    /// Where one threshold gives the foreground, the verdict is on the pixels. Otherwise it is on the mask, resized and
    /// corrected as the colours were.
    fn judge(
        &self,
        outcome: Outcome<Binary>,
        draft: Draft,
        setting: &Setting<Binary>,
    ) -> Result<(Outcome<Binary>, Artwork)> {
        let Draft { pixels, legibility } = draft;
        let canvas = outcome.placement.canvas;
        let outcome = Outcome { keeps_threshold: self.original.cut.is_some(), ..outcome };
        let (outcome, pixels) = match legibility {
            Some(legibility) => {
                let (pixels, judged) = settle(&outcome, canvas, pixels, legibility, None, setting)?;
                (outcome.read_as(judged), pixels)
            }
            None => (outcome, pixels),
        };

        let size = setting.image_size(&outcome)?;
        let zoomed = Mount { canvas, placed: Rect::whole(canvas), zoom: setting.drawing.zoom };
        let artwork = Artwork::Colours { size, pixels: zoomed.values(pixels, [0; 4], setting.context.budget)? };
        match setting.drawing.judged_file() {
            Some(lossy) => judge_lossy(outcome, artwork, legibility, lossy, setting),
            None => Ok((outcome, artwork)),
        }
    }
}
