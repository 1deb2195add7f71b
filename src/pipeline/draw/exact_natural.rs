//! Drawing a natural picture that must keep the topology. The source's colours are resized, and then corrected to agree
//! with a verified mask.

use super::mask::judge_lossy;
use super::natural::Backgrounds;
use super::nudge::{JudgedPixels, Thresholding, nudge_and_judge};
use super::renderer::{DrawJob, Renderer};
use crate::pipeline::options::NaturalPlan;
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::Binary;
use crate::pipeline::{Placement, Result};
use crate::raster::Rect;
use crate::render::natural::{Correction, Original};
use crate::render::{Artwork, Mount};

/// Draws the outcome of a mask in the colours of the page that the mask was read from.
pub(crate) struct ExactNaturalRenderer<'a> {
    pub(crate) original: &'a Original<'a>,
    pub(crate) plan: NaturalPlan,
}

/// The picture on its canvas, before any zoom.
pub(crate) struct UnzoomedPicture {
    pixels: Vec<[u8; 4]>,
    /// This is `None` if no one threshold gives the foreground of these pixels.
    thresholding: Option<Thresholding>,
}

impl Renderer<Binary> for ExactNaturalRenderer<'_> {
    type Unjudged = UnzoomedPicture;
    type Delivered = Artwork;

    fn draw(&self, outcome: &Outcome<Binary>, job: &DrawJob<Binary>) -> Result<UnzoomedPicture> {
        let original = self.original;
        let budget = job.context.budget;
        let correction = Correction::new(&job.source.picture, outcome.picture.bitmap(), budget)?;
        let pixels = original.draw(outcome.size, correction.as_ref(), budget)?;
        let backgrounds = Backgrounds::new(self.plan, &pixels, outcome.size, original.paper());

        // The caller may have chosen a background that thresholds as foreground. Nudging would paint over that choice,
        // so it is not allowed then.
        let shows_background = backgrounds.behind.is_some() && pixels.iter().any(|pixel| pixel[3] < u8::MAX);
        let shows_padding = outcome.placement.is_padded() || shows_background;
        let thresholding = original.cut.filter(|&cut| backgrounds.leave_readable(cut)).map(|cut| {
            let is_padding_foreground = shows_padding && cut.depth(backgrounds.margins, true) >= 0;
            Thresholding { cut, may_nudge: !is_padding_foreground }
        });
        let Placement { canvas, placed } = outcome.placement;
        let pixels = backgrounds.mount(pixels, Mount { canvas, placed, zoom: 1 }, budget)?;
        Ok(UnzoomedPicture { pixels, thresholding })
    }

    /// Where one threshold gives the foreground, the verdict is taken from the pixels, after any nudging. Otherwise it
    /// stays that on the outcome's mask. A lossy file is then judged once more.
    fn judge(
        &self,
        outcome: Outcome<Binary>,
        unzoomed: UnzoomedPicture,
        job: &DrawJob<Binary>,
    ) -> Result<(Outcome<Binary>, Artwork)> {
        let UnzoomedPicture { pixels, thresholding } = unzoomed;
        let canvas = outcome.placement.canvas;
        let outcome = Outcome { keeps_threshold: self.original.cut.is_some(), ..outcome };
        let (outcome, pixels) = match thresholding {
            Some(thresholding) => {
                let JudgedPixels { pixels, judged } =
                    nudge_and_judge(&outcome, canvas, pixels, thresholding, None, job)?;
                (outcome.read_as(judged), pixels)
            }
            None => (outcome, pixels),
        };

        let size = job.image_size(&outcome)?;
        let zoomed = Mount { canvas, placed: Rect::whole(canvas), zoom: job.drawing.zoom };
        let artwork = Artwork::Colours { size, pixels: zoomed.values(pixels, [0; 4], job.context.budget)? };
        match job.drawing.judged_file() {
            Some(lossy) => judge_lossy(outcome, artwork, thresholding, lossy, job),
            None => Ok((outcome, artwork)),
        }
    }
}
