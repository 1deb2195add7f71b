//! Values that mean "no data" or "ignore", whether the file declares them or they only stand out from the rest.

use super::bitmaps::{at_least, inverted};
use super::encoding::{Encoding, NEAR_BLACK};
use super::options::{BinariseOptions, Foreground, Threshold};
use super::outcome::Binarised;
use super::tones::Tones;
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::Level;
use crate::raster::Bitmap;
use crate::samples::Number;

/// Negative values that mean "ignore" where no other value is negative. PyTorch's losses ignore -100.
const NEGATIVE_MARKS: [f64; 6] = [-1.0, -9.0, -99.0, -100.0, -127.0, -128.0];
/// A value at or under this, such as -9999, is a mark if it lies `FAR` times as far from zero as the next.
const FAR_NEGATIVE: f64 = -999.0;
const FAR: f64 = 4.0;
/// Values that mean "ignore" where all others are small: the largest that each integer type holds, and 9999.
const HIGH_MARKS: [f64; 6] = [255.0, 9999.0, 32767.0, 65535.0, i32::MAX as f64, u32::MAX as f64];
/// No measurement is this large, but the largest floating-point numbers are used as marks.
const HUGE: f64 = 1e30;

/// Whether the lowest value of a picture is a mark, given the next one.
pub(super) fn is_low_mark(lowest: f64, next: f64) -> bool {
    (next >= 0.0 && NEGATIVE_MARKS.contains(&lowest)) || (lowest <= FAR_NEGATIVE && lowest <= FAR * -next.abs())
}

/// Whether the highest value of a picture is a mark if the others are class numbers.
pub(super) fn is_high_mark(highest: f64) -> bool {
    HIGH_MARKS.contains(&highest) || highest >= HUGE
}

/// Leaves out the pixels that the file declares `missing`, and undeclared marks. Gives the foreground to go on with.
pub(super) fn leave_out<T: Level>(
    tones: &mut Tones<'_, T>,
    missing: Option<&Bitmap>,
    encoding: &Encoding,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<Foreground, Interrupted> {
    let is_gray = tones.planes.indices.is_empty() && !tones.planes.coloured;
    if let Some(missing) = missing {
        // Where the values fade down to a no-data value of 0, that is the plain background of a soft mask.
        let next = tones.histogram.levels().nth(1).map(|level| tones.tone(level) / encoding.depth.white * 255.0);
        let fades = tones.darkest() == 0.0 && next.is_some_and(|next| next < NEAR_BLACK);
        if encoding.no_data == Some(0.0) && encoding.depth.white <= 255.0 && is_gray && fades {
            return Ok(options.foreground.or_tone(true));
        }
        tones.leave_out(missing.clone(), budget)?;
    }
    // With a threshold of the caller's own, every value is taken as it stands.
    if is_gray && !matches!(options.threshold, Threshold::At(_)) {
        undeclared(tones, encoding).map(|marks| tones.leave_out(marks, budget)).transpose()?;
    }
    Ok(options.foreground)
}

/// The pixels of a negative mark, or of a high mark among floating-point scores. The rule for label maps finds the
/// high marks among class numbers, since it takes the look of the classes to tell those from white.
fn undeclared<T: Level>(tones: &Tones<'_, T>, encoding: &Encoding) -> Option<Bitmap> {
    let [(lowest, _), (second, _), .., (highest, _)] = tones.histogram.0[..] else { return None };
    let next_highest = tones.tone(tones.histogram.levels().nth_back(1)?);
    let (size, plane) = (tones.planes.size, &tones.planes.tones);
    if is_low_mark(tones.tone(lowest), tones.tone(second)) {
        return Some(inverted(at_least(size, plane, lowest + 1)));
    }
    let among_scores = next_highest <= 1.0 || (tones.tone(highest) >= HUGE && next_highest < HUGE);
    let is_mark = encoding.depth.number == Number::Float && is_high_mark(tones.tone(highest)) && among_scores;
    is_mark.then(|| at_least(size, plane, highest))
}

/// The reading of a picture that has one value beside its pixels without data: all foreground, unless that value is 0.
pub(super) fn single_value<T: Level>(
    tones: &Tones<'_, T>,
    encoding: &Encoding,
    foreground: Foreground,
) -> Option<Binarised> {
    let left_out = tones.left_out().filter(|_| tones.histogram.0.len() <= 1 && foreground == Foreground::Auto)?;
    let value = tones.planes.indices.first().map_or(encoding.value(tones.darkest()), |&index| index.into());
    Some(if value == 0.0 {
        Binarised::by_tone(Bitmap::new(left_out.size()), true).warned(encoding.no_data.and_then(nothing_but_marks))
    } else {
        Binarised::by_tone(inverted(left_out.clone()), true)
    })
}

/// The warning for a picture that is blank because all but its zeros have the no-data value `mark`.
pub(super) fn nothing_but_marks(mark: f64) -> Option<Warning> {
    (mark.fract() == 0.0 && mark != 0.0 && mark.abs() < HUGE).then(|| {
        let cause = format!("the image holds only 0 and the no-data value {mark}, so it has no foreground");
        Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::new("label", mark, "take those pixels"))
    })
}
