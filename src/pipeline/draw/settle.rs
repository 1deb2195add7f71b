//! Making a drawn mask read as its result does, by moving few pixels and those only a little.

use super::lossy::received;
use super::medium::Setting;
use crate::budget::Budget;
use crate::formats::Lossy;
use crate::methods::baseline;
use crate::pipeline::Result;
use crate::pipeline::shrink::{Engine, Geometry, Judged, Outcome};
use crate::pipeline::source::Binary;
use crate::raster::{Bitmap, Rect, Size};
use crate::render::Cut;
use crate::samples::select;
use crate::topology::simple::{is_simple, neighbourhood};
use crate::topology::{Connectivity, Picture, verify_mapped};

/// For each round, how many levels beyond the cut a pixel is moved. Compressing again disturbs its neighbours, so a
/// lossy file takes several rounds.
const MARGINS: [i32; 16] = [3, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 28, 32, 40, 48, 64];
/// A large picture gets fewer rounds, though never fewer than three.
const PIXELS_IN_ALL_ROUNDS: usize = 1 << 24;
/// Two decoders of a file differ by up to so many levels, and the verdict should hold for both.
const DECODER_ERROR: i32 = 2;

/// How a drawing is read as two tones.
#[derive(Clone, Copy)]
pub(super) struct Legibility {
    pub(super) cut: Cut,
    /// Whether pixels may be moved across the cut to keep the verdict true.
    pub(super) may_move: bool,
}

/// The pixels to deliver, and what they read as after they have been through a `lossy` file, if there is one.
/// Pixels are moved only if that makes the verdict true.
pub(super) fn settle(
    outcome: &Outcome<Binary>,
    size: Size,
    drawn: Vec<[u8; 4]>,
    Legibility { cut, may_move }: Legibility,
    lossy: Option<Lossy>,
    setting: &Setting<Binary>,
) -> Result<(Vec<[u8; 4]>, Judged<Binary>)> {
    let budget = setting.context.budget;
    let receive = |pixels: &[[u8; 4]]| match lossy {
        Some(lossy) => received(size, pixels, lossy, budget),
        None => Ok(pixels.to_vec()),
    };
    let connectivity = setting.source.picture.connectivity();
    let mut seen = receive(&drawn)?;
    let untouched = cut.read(size, &seen);
    if may_move && outcome.verdict.preserved {
        let result = drawn_mask(outcome, size, budget)?;
        let mut pixels = drawn.clone();
        let mut reading = untouched.clone();
        let mut may_differ = true;
        for margin in MARGINS.into_iter().take((PIXELS_IN_ALL_ROUNDS / size.pixels()).max(3)) {
            let goal = if may_differ { towards(&result, &reading, connectivity) } else { result.clone() };
            let mut wrong = differences(&goal, &reading);
            if lossy.is_some() {
                let doubtful =
                    select(size, &seen, |pixel| (-DECODER_ERROR..DECODER_ERROR).contains(&cut.depth(pixel, true)));
                wrong.extend(
                    fragile(&goal, &doubtful, connectivity).filter(|&(x, y)| goal.get(x, y) == reading.get(x, y)),
                );
            }
            if wrong.is_empty() {
                let judged = judge_reading(outcome, goal, setting)?;
                if judged.verdict.preserved {
                    return Ok((pixels, judged));
                }
                // The regions are right, but one has strayed from its original.
                may_differ = false;
                continue;
            }
            let mut has_moved = false;
            for (x, y) in wrong {
                let at = y as usize * size.width() as usize + x as usize;
                let side = goal.get(x, y);
                let pushed = cut.pushed(pixels[at], side, margin - cut.depth(seen[at], side));
                has_moved |= std::mem::replace(&mut pixels[at], pushed) != pushed;
            }
            if !has_moved {
                break;
            }
            seen = receive(&pixels)?;
            reading = cut.read(size, &seen);
        }
    }
    Ok((drawn, judge_reading(outcome, untouched, setting)?))
}

/// The outcome's picture as a drawing of this size should show it.
pub(super) fn drawn_mask(outcome: &Outcome<Binary>, size: Size, budget: &Budget) -> Result<Bitmap> {
    Ok(baseline::nearest(&Binary::padded(outcome, budget)?, size, budget)?)
}

/// Judges the mask that the drawing of an outcome reads as. A margin that reads as foreground is a part of it.
pub(super) fn judge_reading(
    outcome: &Outcome<Binary>,
    reading: Bitmap,
    setting: &Setting<Binary>,
) -> Result<Judged<Binary>> {
    let before = &setting.source.picture;
    let budget = setting.context.budget;
    let inner = reading.cropped(outcome.placement.placed_in(reading.size()));
    let mut zoom = reading.width() / outcome.placement.canvas.width();
    let mut shown = if inner.count() == reading.count() { inner } else { reading };
    // Zoom changes no topology, so where it still repeats pixels exactly, the picture is judged without it.
    if zoom > 1 {
        let small = baseline::nearest(&shown, outcome.size, budget)?;
        if baseline::nearest(&small, shown.size(), budget)? == shown {
            shown = small;
            zoom = 1;
        }
    }
    let shown = Picture::new(shown, before.connectivity(), budget)?;
    let verdict = match outcome.geometry {
        Geometry::Turned(turn) => verify_mapped(before, &shown, |x, y| turn.source_of(x / zoom, y / zoom), budget)?,
        _ => setting.verify(&shown, shown.size(), outcome)?,
    };
    Ok(Judged { picture: shown, verdict })
}

/// The picture that keeps the topology of `from`, and takes over from `to` every pixel that it can.
fn towards(from: &Bitmap, to: &Bitmap, connectivity: Connectivity) -> Bitmap {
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

/// The `doubtful` pixels that could change the topology of a picture, were some of them to flip.
fn fragile(picture: &Bitmap, doubtful: &Bitmap, connectivity: Connectivity) -> impl Iterator<Item = (u32, u32)> {
    doubtful.set_pixels().filter(move |&(x, y)| {
        let around = neighbourhood(picture, x, y);
        let loose = neighbourhood(doubtful, x, y);
        (0..=loose).any(|flipped| flipped & !loose == 0 && !is_simple(around ^ flipped, connectivity))
    })
}

fn differences(a: &Bitmap, b: &Bitmap) -> Vec<(u32, u32)> {
    a.without(b).set_pixels().chain(b.without(a).set_pixels()).collect()
}
