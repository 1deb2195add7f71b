//! One threshold for the whole picture, and the doubts that it leaves.

use super::bitmaps::subtract;
use super::encoding::Encoding;
use super::options::Foreground;
use super::outcome::Binarised;
use super::polarity;
use super::tones::Tones;
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::Budget;
use crate::foreground::planes::Level;
use crate::samples::{Depth, Result};

/// Classes whose 8-bit means are closer than this may be the two halves of one noisy tone.
const NOISE: f64 = 8.0;
/// Noise that spans this many 8-bit tones holds a mark.
const MARK_CONTRAST: f64 = 64.0;
/// From this separation on, a histogram has two tones and is no single hump.
const TWO_TONES: f64 = 0.8;
const MID_GRAY: f64 = 128.0;

/// A tone is near the threshold within this share of the contrast.
const NEAR_THRESHOLD: f64 = 0.25;
/// In a photograph, at least this share of the pixels is near the threshold, not counting flat areas.
const PHOTOGRAPH_SHARE: f64 = 0.06;
/// A level that holds this share of all pixels is a flat area, such as the unexplored part of a map.
const FLAT_SHARE: f64 = 0.02;
/// In a faint picture with no clear shapes, the pixels near the threshold are this many for each one above it.
const FAINT_NEAR_RATIO: f64 = 0.6;

/// Cuts at the caller's threshold.
pub(super) fn given<T: Level>(
    tones: &Tones<'_, T>,
    threshold: f64,
    encoding: &Encoding,
    foreground: Foreground,
    budget: &Budget,
) -> Result<Binarised> {
    // In a mask of 0, 1 and an "ignore" value, a share of white would select nothing but that value.
    let values: Vec<_> = tones.histogram.levels().take(4).map(|level| tones.tone(level)).collect();
    let has_mark = encoding.is_share(threshold) && values == [0.0, 1.0, encoding.depth.white];
    let (darkest, lightest) = (tones.darkest(), if has_mark { 1.0 } else { tones.lightest() });
    let tone = encoding.threshold_tone(threshold, lightest);
    let mut light = tones.reaching(tone);
    if has_mark {
        subtract(&mut light, &tones.reaching(encoding.depth.white));
    }
    let known = (!tones.has_colour()).then(|| encoding.mask_polarity(darkest, lightest)).flatten();
    let chosen = polarity::choose(light, known.map_or(foreground, |light| foreground.or_tone(light)), budget)?;
    Ok(chosen.cut_at(tone).warned(unreached_share(threshold, tone, lightest)))
}

/// Warns if a threshold was taken as a share of white, the `tone`, and that left the picture blank.
pub(super) fn unreached_share(threshold: f64, tone: f64, lightest: f64) -> Option<Warning> {
    (tone != threshold && lightest < tone).then(|| {
        let cause =
            format!("threshold={threshold} was read as a share of white, which is {tone}, and no pixel is that light");
        Warning::new(WarningCode::AmbiguousThreshold, cause, Remedy::new("threshold", 1, "take every value above 0"))
    })
}

/// Cuts at the threshold that suits the histogram. `gray` tells that the tones are the file's own values.
pub(super) fn automatic<T: Level>(
    tones: &Tones<'_, T>,
    gray: bool,
    encoding: &Encoding,
    foreground: Foreground,
    budget: &Budget,
) -> Result<Binarised> {
    let threshold = find(tones, gray, encoding);
    let known = gray.then(|| encoding.mask_polarity(tones.darkest(), tones.lightest())).flatten();
    let foreground = known.map_or(foreground, |light| foreground.or_tone(light));
    let chosen = polarity::choose(tones.reaching(threshold), foreground, budget)?;
    let doubt = faint(tones, threshold, encoding).or_else(|| photograph(tones, threshold));
    Ok(chosen.cut_at(threshold).warned(doubt))
}

/// Otsu's threshold, unless that would only cut through the noise of a blank picture.
pub(super) fn find<T: Level>(tones: &Tones<'_, T>, gray: bool, encoding: &Encoding) -> f64 {
    let (lowest, highest) = (tones.darkest(), tones.lightest());
    let Some(split) = tones.split() else { return encoding.uniform_threshold(lowest, gray) };
    // Compression can turn noise into blocks of two tones, but it leaves pure black alone: that is a 0/1 mask.
    let blocky = encoding.lossy && lowest > 0.0;
    let is_noise = encoding.depth == Depth::BYTE && split.contrast < NOISE && (blocky || split.separation < TWO_TONES);
    if !is_noise {
        tones.tone(split.cut)
    } else if highest - lowest >= MARK_CONTRAST {
        // The mark is too small to outweigh the noise around it.
        lowest.midpoint(highest).ceil()
    } else if lowest.midpoint(highest) >= MID_GRAY {
        lowest.min(MID_GRAY)
    } else {
        (highest + 1.0).max(MID_GRAY)
    }
}

/// Warns of a dark picture without clear shapes, which may be a map of probabilities in which nothing was found.
fn faint<T: Level>(tones: &Tones<'_, T>, threshold: f64, encoding: &Encoding) -> Option<Warning> {
    let (half, lightest) = ((encoding.depth.white / 2.0).ceil(), tones.lightest());
    let split = tones.split()?;
    if !encoding.is_share(0.5) || lightest >= half || tones.darkest() > lightest / 8.0 {
        return None;
    }
    let warning = |cause: &str, remedy| Some(Warning::new(WarningCode::AmbiguousThreshold, cause, remedy));
    if threshold > lightest {
        let remedy = Remedy::new("threshold", tones.tone(split.cut), "take its lighter part anyway");
        return warning("the image was read as blank, since it holds only faint noise", remedy);
    }
    let near = tones.histogram.share(|level| (tones.tone(level) - threshold).abs() < NEAR_THRESHOLD * split.contrast);
    let above = tones.histogram.share(|level| tones.tone(level) >= threshold);
    // A threshold far above Otsu's has found a small mark, which here may be no more than the peak of the noise.
    let is_peak = threshold > tones.tone(split.cut);
    if tones.histogram.0.len() <= 2 || (near < FAINT_NEAR_RATIO * above && !is_peak) {
        return None;
    }
    let cause = format!("the image has no clear shapes and no value above {lightest}, so the foreground may be noise");
    warning(&cause, Remedy::new("threshold", half, "read it as probabilities"))
}

/// Warns if so many pixels lie near the threshold that a slightly different one would give other shapes.
pub(super) fn photograph<T: Level>(tones: &Tones<'_, T>, threshold: f64) -> Option<Warning> {
    let (reach, total) = (NEAR_THRESHOLD * tones.contrast(), tones.histogram.total() as f64);
    if threshold <= tones.darkest() || threshold > tones.lightest() {
        return None;
    }
    let near = tones.histogram.0.iter().filter(|&&(level, _)| (tones.tone(level) - threshold).abs() < reach);
    let share: f64 = near.map(|&(_, count)| (count as f64 / total).min(FLAT_SHARE)).sum();
    (share >= PHOTOGRAPH_SHARE).then(|| {
        let cause = "the image has continuous tones, like a photograph, so its shapes depend on the threshold";
        let remedy = Remedy::new("threshold", "local", "follow uneven light, or give a number");
        Warning::new(WarningCode::Photograph, cause, remedy)
    })
}

/// A threshold with few enough digits to suggest.
pub(super) fn rounded(threshold: f64) -> f64 {
    if threshold.fract() == 0.0 { threshold } else { format!("{threshold:.3e}").parse().unwrap_or(threshold) }
}
