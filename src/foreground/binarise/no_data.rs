//! Pixels without data: those that the file declares, and values that only look like a mark for them.

use super::numbers::{are_close, is_label_map};
use super::options::{BinariseOptions, Foreground, Threshold};
use super::outcome::Binarised;
use super::picture::Subject;
use super::tuning::{INVISIBLE, MUCH, PAPER, STRAY_PIXELS};
use super::values::{Value, pixels_of, values};
use super::warning::Warning;
use crate::foreground::planes::PlaneSample;
use crate::samples::{NumberKind, Result};

/// What programs write for "ignore" where no other value is negative. PyTorch's losses ignore -100.
const NEGATIVE_MARKS: [f64; 6] = [-1.0, -9.0, -99.0, -100.0, -127.0, -128.0];
/// What they write where all others are small: the largest that each integer type holds, and 9999.
const HIGH_MARKS: [f64; 6] = [255.0, 9999.0, 32767.0, 65535.0, i32::MAX as f64, u32::MAX as f64];
/// Other marks are -999 or lower and far below the data, or near the largest floating-point numbers.
const FAR_MARKS: [f64; 2] = [-999.0, 1e30];

/// Hides the values that look like marks for "no data", unless the caller asked for their tone. Warns if they draw shapes.
pub(super) fn hide_marks<T: PlaneSample>(
    picture: &mut Subject<'_, T>,
    values: &mut Vec<Value>,
    foreground: Foreground,
) -> Result<Option<Warning>> {
    // The first value at which more than stray pixels have been seen.
    let solid = |values: &mut dyn Iterator<Item = &Value>| {
        let mut seen = 0;
        values.copied().reduce(|found, next| {
            seen += found.pixels;
            if seen >= STRAY_PIXELS { found } else { next }
        })
    };
    let has_shapes = |rest: &[Value]| {
        let pixels = || rest.iter().map(|value| value.pixels);
        pixels().sum::<u64>() - pixels().max().unwrap_or(0) >= STRAY_PIXELS
    };
    let low = values.first().copied().into_iter().chain(solid(&mut values.iter())).find_map(|mark| {
        let next = solid(&mut values.iter().filter(|value| value.number > mark.number))?.number;
        let is_mark = (next >= 0.0 && NEGATIVE_MARKS.contains(&mark.number))
            || mark.number <= FAR_MARKS[0].min(-next.abs() / MUCH);
        let (marks, rest) = values.split_at(values.partition_point(|value| value.number < mark.number.midpoint(next)));
        (is_mark && (has_shapes(rest) || next == 0.0) && foreground != Foreground::Dark).then_some((mark, marks))
    });
    let high = values.split_last().filter(|(mark, rest)| {
        let Some(next) = solid(&mut rest.iter().rev()).filter(|_| has_shapes(rest)) else { return false };
        let is_on_mark = picture.tone(picture.survey.ground.level.into()) == mark.tone;
        let is_among_numbers = match picture.encoding.depth.number {
            NumberKind::Float if next.number <= 1.0 => true,
            _ if next.number <= INVISIBLE.into() && !picture.planes.coloured => picture.survey.is_crisp(),
            _ => {
                !is_on_mark
                    && next.number < PAPER / 255.0 * mark.number
                    && are_close::<T>(rest)
                    && is_label_map(picture, rest)
            }
        };
        let is_mark = (HIGH_MARKS.contains(&mark.number) && is_among_numbers)
            || (mark.number >= FAR_MARKS[1] && next.number < FAR_MARKS[1]);
        is_mark && (foreground != Foreground::Light || mark.number >= FAR_MARKS[1])
    });
    let Some((mark, marks)) = low.or(high.map(|(mark, _)| (*mark, std::slice::from_ref(mark)))) else {
        return Ok(None);
    };
    let before = picture.survey.inner_outline;
    picture.hide(Some(pixels_of(picture, marks, &[])))?;
    *values = self::values(picture)?;
    let draws_shapes = picture.survey.inner_outline > before || picture.histogram.0.len() < 2;
    Ok(draws_shapes.then(|| Warning::no_data(mark.label)).flatten())
}

/// The reading of a picture that has one value beside its pixels without data: all foreground, unless that value is 0.
pub(super) fn data_alone<T: PlaneSample>(
    picture: &Subject<'_, T>,
    options: &BinariseOptions,
) -> Result<Option<Binarised>> {
    let is_open = options.threshold == Threshold::Auto && options.foreground != Foreground::Dark;
    let Some(hidden) = picture.hidden.as_ref().filter(|_| is_open) else { return Ok(None) };
    let values = values(picture)?;
    let total = picture.histogram.total();
    let pixels = picture.histogram.0.iter().map(|&(_, pixels)| pixels).max().unwrap_or(0);
    if total == 0 || values.iter().any(|value| value.label == 0.0 && value.pixels == pixels) {
        let doubt = picture.encoding.no_data.and_then(Warning::no_data).filter(|_| total > 0);
        return Ok((total == pixels).then(|| Binarised::by_tone(hidden.without(hidden), true).warned(doubt)));
    }
    let chosen = Binarised::by_tone(hidden.of_colour(false), true).warned((total > pixels).then(Warning::detail_lost));
    Ok((total - pixels < STRAY_PIXELS.min(pixels)).then_some(chosen))
}
