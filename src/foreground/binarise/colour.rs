//! The threshold of a picture in colour, where luma may hide shapes: navy on black, or amber beside black on white.

use super::bitmaps::{chosen_regions, inverted, marked_regions, regions_unless_noise};
use super::encoding::{Encoding, NEAR_BLACK};
use super::frame::{PLAIN_FRAME, frame_values};
use super::histogram::Histogram;
use super::options::Foreground;
use super::outcome::Binarised;
use super::palette::{LEAST_SHAPE, VIVID, chroma};
use super::tones::Tones;
use super::{labels, polarity, threshold};
use crate::budget::Budget;
use crate::foreground::planes::{Level, Measure, Planes};
use crate::raster::Bitmap;
use crate::samples::{Depth, Result, View};

/// Under this contrast in 8-bit luma, a picture may hold its shape in hue alone.
const FAINT: f64 = 24.0;
/// Another view takes the place of luma if it has this many times the contrast.
const CLEARER: f64 = 2.0;
/// Ink is darker than the threshold by this much, which the noise in a flat colour is not.
const INK_MARGIN: f64 = 24.0;

/// Cuts luma, or the view of the colours that shows the shapes better.
pub(super) fn cut<T: Level>(
    luma: &Tones<'_, T>,
    encoding: &Encoding,
    foreground: Foreground,
    budget: &Budget,
) -> Result<Binarised> {
    let by_tone = |tones: &Tones<'_, T>| threshold::automatic(tones, false, encoding, foreground, budget);
    let (contrast, against_background) = (luma.contrast(), view_against_background(&luma.planes));
    if contrast < FAINT / 255.0 * encoding.depth.white {
        let Some(mut clearest) = clearest_view(luma, against_background, budget)? else { return by_tone(luma) };
        // Some renderers write class numbers into one channel.
        if clearest.planes.coloured {
            clearest.planes.coloured = false;
            if let Some(classes) = labels::recognise(&clearest, false, encoding, foreground, budget)? {
                return Ok(classes);
            }
        }
        return by_tone(&clearest);
    }
    let Some(view) = against_background else { return by_tone(luma) };
    let Some(coloured) = luma.measured(Measure::View(view), budget)? else { return by_tone(luma) };
    if view == View::Lightest || coloured.contrast() > CLEARER * contrast {
        return by_tone(&coloured);
    }

    // On white, a pale colour may be a fill behind ink, so luma decides, and only pale shapes without ink are added.
    let cut = threshold::find(luma, false, encoding);
    let pale = coloured.below(threshold::find(&coloured, false, encoding));
    drop(coloured);
    let mut dark = luma.below(cut);
    dark.add(&shapes_without_ink(&pale, &luma.below(cut - INK_MARGIN), budget)?);
    Ok(polarity::choose(inverted(dark), foreground, budget)?.cut_at(cut).warned(threshold::photograph(luma, cut)))
}

/// The view that sets every colour apart from the background, if vivid colours lie on plain black or white.
fn view_against_background<T: Level>(planes: &Planes<'_, T>) -> Option<View> {
    if planes.scale.depth != Depth::BYTE || planes.colours.iter().all(|&colour| chroma(colour) < VIVID) {
        return None;
    }
    let frame = Histogram::of_levels(frame_values(planes.size, &planes.tones));
    // Luma near black may still be a strong blue, and near white a strong yellow.
    let is_neutral = |level: usize| !planes.coloured || chroma(planes.colours[level]) < VIVID;
    let commonest = frame.commonest(|_| true).filter(|&level| is_neutral(level))?;
    let (view, end) = if 2 * commonest < 255 { (View::Lightest, 0.0) } else { (View::Darkest, 255.0) };
    (frame.share(|level| (level as f64 - end).abs() < NEAR_BLACK) >= PLAIN_FRAME).then_some(view)
}

/// The picture in the view with the most contrast, if that is clearer than luma.
fn clearest_view<'a, T: Level>(
    luma: &Tones<'a, T>,
    against_background: Option<View>,
    budget: &Budget,
) -> Result<Option<Tones<'a, T>>> {
    let least = CLEARER * luma.contrast();
    let mut best = (least, against_background);
    if against_background.is_none() {
        // One view is held at a time, at the price of decoding the best one twice.
        for view in (0..3).map(View::Channel) {
            let contrast = luma.measured(Measure::View(view), budget)?.map_or(0.0, |tones| tones.contrast());
            if contrast > best.0 {
                best = (contrast, Some(view));
            }
        }
    }
    let Some(view) = best.1 else { return Ok(None) };
    Ok(luma.measured(Measure::View(view), budget)?.filter(|tones| tones.contrast() > least))
}

/// The components of `coloured` that hold no `ink`. The others are fills and highlights behind a drawing.
fn shapes_without_ink(coloured: &Bitmap, ink: &Bitmap, budget: &Budget) -> Result<Bitmap> {
    let Some(regions) = regions_unless_noise(coloured, budget)? else { return Ok(Bitmap::new(coloured.size())) };
    let (all, inked) = (regions.all(), marked_regions(&regions, ink));
    Ok(chosen_regions(&regions, |id| all[id].foreground && all[id].area >= LEAST_SHAPE && !inked[id]))
}
