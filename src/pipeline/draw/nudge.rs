//! Keeping the topology of a drawn mask when a receiver thresholds it.
//!
//! Lossy compression, or the colours of a natural picture, can put a pixel on the wrong side of the threshold. Most
//! such pixels only shift an edge, and are left alone. Those that change the topology are nudged: their tone is changed
//! just enough to cross back.

use super::read_back::{expected_mask, judge_read_mask, round_trip};
use super::renderer::DrawJob;
use crate::formats::Lossy;
use crate::pipeline::Result;
use crate::pipeline::shrink::{Judged, Outcome};
use crate::pipeline::source::Binary;
use crate::raster::{Bitmap, Rect, Size};
use crate::render::Cut;
use crate::samples::select;
use crate::topology::Connectivity;
use crate::topology::simple::{is_simple, neighbourhood};

/// For each round, how many levels beyond the threshold a wrong pixel is put. Compressing again disturbs its
/// neighbours, so a lossy file takes several rounds.
const OVERSHOOTS: [i32; 16] = [3, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 28, 32, 40, 48, 64];
/// All rounds together work on no more pixels than this, so a large picture gets fewer rounds.
const PIXELS_IN_ALL_ROUNDS: usize = 1 << 24;
/// A picture gets this many rounds however large it is.
const MIN_ROUNDS: usize = 3;
/// Two decoders of a file differ by up to so many levels, and the verdict should hold for both.
const DECODER_ERROR: i32 = 2;

/// How a drawing is thresholded into a mask.
#[derive(Clone, Copy)]
pub(super) struct Thresholding {
    pub(super) cut: Cut,
    /// Whether pixels may be nudged across the threshold to keep the topology.
    pub(super) may_nudge: bool,
}

/// The pixels of a drawing that is ready to be delivered.
pub(super) struct JudgedPixels {
    pub(super) pixels: Vec<[u8; 4]>,
    /// The mask that a receiver gets by thresholding the pixels, with the verdict on it.
    pub(super) judged: Judged<Binary>,
}

/// Judges a drawing as its receiver will threshold it. With `lossy`, the receiver sees it after that compression.
///
/// The `drawn` pixels come back unchanged unless nudging them keeps the topology.
pub(super) fn nudge_and_judge(
    outcome: &Outcome<Binary>,
    size: Size,
    drawn: Vec<[u8; 4]>,
    Thresholding { cut, may_nudge }: Thresholding,
    lossy: Option<Lossy>,
    job: &DrawJob<Binary>,
) -> Result<JudgedPixels> {
    let nudger = Nudger { outcome, size, cut, lossy, job };
    let received = nudger.receive(&drawn)?;
    let untouched = received.mask.clone();
    if may_nudge
        && outcome.verdict.preserved
        && let Some(nudged) = nudger.nudge(drawn.clone(), received)?
    {
        return Ok(nudged);
    }
    Ok(JudgedPixels { pixels: drawn, judged: judge_read_mask(outcome, untouched, job)? })
}

/// What stays the same in all rounds of nudging one drawing.
struct Nudger<'a> {
    outcome: &'a Outcome<Binary>,
    size: Size,
    cut: Cut,
    lossy: Option<Lossy>,
    job: &'a DrawJob<'a, Binary>,
}

/// A drawing as its receiver sees it, and the mask that the threshold makes of that.
struct ReceivedDrawing {
    pixels: Vec<[u8; 4]>,
    mask: Bitmap,
}

impl Nudger<'_> {
    /// Nudges pixels round by round until their mask keeps the topology. Gives `None` if no round achieves that.
    fn nudge(&self, mut pixels: Vec<[u8; 4]>, mut received: ReceivedDrawing) -> Result<Option<JudgedPixels>> {
        let Self { outcome, size, cut, job, .. } = *self;
        let expected = expected_mask(outcome, size, job.context.budget)?;
        let rounds = (PIXELS_IN_ALL_ROUNDS / size.pixels()).max(MIN_ROUNDS);
        let mut allows_shifted_edges = true;
        // Each round checks the pixels before it nudges them, so one more round only checks the last nudge.
        for overshoot in OVERSHOOTS.into_iter().take(rounds).map(Some).chain([None]) {
            let goal = if allows_shifted_edges {
                deform_towards(&expected, &received.mask, self.connectivity())
            } else {
                expected.clone()
            };
            let wrong = self.pixels_to_nudge(&goal, &received);
            if wrong.is_empty() {
                let judged = judge_read_mask(outcome, goal, job)?;
                if judged.verdict.preserved {
                    return Ok(Some(JudgedPixels { pixels, judged }));
                }
                // All regions are there, but one has strayed too far from its original. The later rounds therefore aim
                // at the very mask that was verified.
                allows_shifted_edges = false;
                continue;
            }
            let Some(overshoot) = overshoot else { break };
            let mut has_changed = false;
            for (x, y) in wrong {
                let at = y as usize * size.width() as usize + x as usize;
                let is_foreground = goal.get(x, y);
                let levels = overshoot - cut.depth(received.pixels[at], is_foreground);
                let nudged = cut.pushed(pixels[at], is_foreground, levels);
                has_changed |= nudged != pixels[at];
                pixels[at] = nudged;
            }
            if !has_changed {
                break;
            }
            received = self.receive(&pixels)?;
        }
        Ok(None)
    }

    fn receive(&self, pixels: &[[u8; 4]]) -> Result<ReceivedDrawing> {
        let pixels = match self.lossy {
            Some(lossy) => round_trip(self.size, pixels, lossy, self.job.context.budget)?,
            None => pixels.to_vec(),
        };
        Ok(ReceivedDrawing { mask: self.cut.read(self.size, &pixels), pixels })
    }

    /// The pixels that are received otherwise than `goal` has them. In a lossy file, a pixel also counts if it lies so
    /// near the threshold that another decoder could flip it and thereby change the topology.
    fn pixels_to_nudge(&self, goal: &Bitmap, received: &ReceivedDrawing) -> Vec<(u32, u32)> {
        let mut wrong = differences(goal, &received.mask);
        if self.lossy.is_some() {
            let is_near_threshold = |pixel| (-DECODER_ERROR..DECODER_ERROR).contains(&self.cut.depth(pixel, true));
            let doubtful = select(self.size, &received.pixels, is_near_threshold);
            let fragile = fragile_pixels(goal, &doubtful, self.connectivity());
            wrong.extend(fragile.filter(|&(x, y)| goal.get(x, y) == received.mask.get(x, y)));
        }
        wrong
    }

    fn connectivity(&self) -> Connectivity {
        self.job.source.picture.connectivity()
    }
}

/// Makes `from` as like `to` as flipping simple points can, so that the result still has the topology of `from`.
fn deform_towards(from: &Bitmap, to: &Bitmap, connectivity: Connectivity) -> Bitmap {
    let mut picture = from.clone();
    let mut waiting = differences(from, to);
    while let Some((x, y)) = waiting.pop() {
        if picture.get(x, y) != to.get(x, y) && is_simple(neighbourhood(&picture, x, y), connectivity) {
            picture.set(x, y, to.get(x, y));
            let around = Rect::pixel(x, y).grown(1, from.size()).pixels();
            waiting.extend(around.filter(|&(x, y)| picture.get(x, y) != to.get(x, y)));
        }
    }
    picture
}

/// The `doubtful` pixels whose flip could change the topology of a picture, alone or after any of their doubtful
/// neighbours have flipped.
fn fragile_pixels(picture: &Bitmap, doubtful: &Bitmap, connectivity: Connectivity) -> impl Iterator<Item = (u32, u32)> {
    doubtful.set_pixels().filter(move |&(x, y)| {
        let around = neighbourhood(picture, x, y);
        let doubtful_around = neighbourhood(doubtful, x, y);
        let mut subsets = (0..=doubtful_around).filter(|flipped| flipped & !doubtful_around == 0);
        subsets.any(|flipped| !is_simple(around ^ flipped, connectivity))
    })
}

fn differences(a: &Bitmap, b: &Bitmap) -> Vec<(u32, u32)> {
    a.without(b).set_pixels().chain(b.without(a).set_pixels()).collect()
}
