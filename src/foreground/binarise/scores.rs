//! Probabilities and logits, whose threshold is fixed by what they mean and not by what the picture holds.

use super::bitmaps::coverage;
use super::encoding::Encoding;
use super::frame::outline_share;
use super::options::Foreground;
use super::outcome::Binarised;
use super::threshold;
use super::tones::Tones;
use super::warning::{Remedy, Warning, WarningCode};
use crate::foreground::planes::Level;
use crate::raster::Rect;
use crate::samples::Number;

const PROBABILITY_CUT: f64 = 0.5;
const LOGIT_CUT: f64 = 0.0;
/// The thresholds that must be exact, however finely a picture's values are rounded to levels.
pub(in crate::foreground) const SCORE_CUTS: [f64; 2] = [PROBABILITY_CUT, LOGIT_CUT];

/// How far resampling may have pushed probabilities beyond 0 and 1.
const OVERSHOOT: f64 = 0.25;
/// Larger values are measurements, such as heights.
const HIGHEST_LOGIT: f64 = 100.0;
/// Dark pixels are ink on paper if they cover no more than these shares of the frame and of the picture.
const INK_ON_FRAME: f64 = 0.02;
const INK_COVERAGE: f64 = 0.25;

/// Cuts the picture, if it holds scores. The high ones are the foreground, except in what is plainly a page.
pub(super) fn cut<T: Level>(tones: &Tones<'_, T>, encoding: &Encoding, foreground: Foreground) -> Option<Binarised> {
    let is_float_gray = encoding.depth.number == Number::Float && !tones.planes.coloured && !encoding.white_is_zero;
    if !is_float_gray || tones.histogram.0.len() <= 2 {
        return None;
    }
    let (lowest, highest) = (tones.darkest(), tones.lightest());
    let has_fractions = || tones.histogram.levels().any(|level| tones.tone(level).fract() != 0.0);
    let (cut, kind) = if lowest >= -OVERSHOOT && highest <= 1.0 + OVERSHOOT {
        (PROBABILITY_CUT, "probabilities")
    } else if lowest < -OVERSHOOT && highest <= HIGHEST_LOGIT && has_fractions() {
        (LOGIT_CUT, "logits")
    } else {
        return None;
    };

    let high = tones.reaching(cut);
    let is_page = lowest < cut
        && 1.0 - outline_share(&high, Rect::whole(high.size())) <= INK_ON_FRAME
        && 1.0 - coverage(&high) <= INK_COVERAGE;
    let doubt = if lowest >= cut || highest < cut {
        let side = if highest < cut { "under" } else { "at or above" };
        let cause = format!("the values were read as {kind}, and all of them are {side} {cut}");
        let remedy = Remedy::new("threshold", threshold::rounded(tones.tone(tones.split()?.cut)), "part them anyway");
        Some(Warning::new(WarningCode::AmbiguousThreshold, cause, remedy))
    } else if is_page && foreground == Foreground::Auto {
        let cause =
            format!("the values look like {kind}, but the high ones fill the frame and were taken as background");
        Some(Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::foreground(true)))
    } else {
        threshold::photograph(tones, cut).filter(|_| cut == PROBABILITY_CUT)
    };
    Some(Binarised::by_tone(high, foreground.or_tone(!is_page) == Foreground::Light).cut_at(cut).warned(doubt))
}
