//! Pixels without data: those that the file declares, and values that only look like a mark for them.

use super::binarised::Binarised;
use super::measured_picture::MeasuredPicture;
use super::numbers::{MAX_INVISIBLE_CLASS_NUMBER, has_close_pair, is_label_map};
use super::options::{BinariseOptions, Foreground, Threshold};
use super::values::{Value, pixels_of, visible_values};
use super::warning::Warning;
use crate::foreground::planes::PlaneSample;
use crate::raster::Bitmap;
use crate::samples::{NumberKind, Result};

/// The marks that programs write for "ignore" where no other value is negative. PyTorch's losses ignore -100.
const NEGATIVE_MARKS: [f64; 6] = [-1.0, -9.0, -99.0, -100.0, -127.0, -128.0];
/// The marks that they write where all other values are small: the largest that each integer type holds, and 9999.
const HIGH_MARKS: [f64; 6] = [255.0, 9999.0, 32767.0, 65535.0, i32::MAX as f64, u32::MAX as f64];
/// Any other low value is a mark only if it is at most this. A higher value takes more negative data for marks.
const MAX_FAR_LOW_MARK: f64 = -999.0;
/// The next value's magnitude must also be at most this share of that mark's. A higher value accepts marks that lie
/// nearer to the data.
const MAX_DATA_TO_LOW_MARK_SHARE: f64 = 0.3;
/// A value from this on is near the largest floating-point numbers, and is a mark if the data stay under it.
const MIN_FAR_HIGH_MARK: f64 = 1e30;
/// The classes of a label map must stay under this share of a high mark. A higher value takes the white of more
/// pictures for a mark.
const MAX_DATA_TO_HIGH_MARK_SHARE: f64 = 200.0 / 255.0;
/// Fewer pixels than this are strays, which do not count as data beside a mark or a no-data value. A higher value
/// overlooks larger shapes.
const MIN_DATA_PIXELS: u64 = 16;

/// A value that looks like a mark for "no data".
struct NoDataMark<'a> {
    /// The mark as the file stores it.
    label: f64,
    /// The values to hide: the mark, and any strays around it.
    values: &'a [Value],
}

/// Hides the values that look like marks for "no data", unless the caller asked for their tone. Warns if they draw
/// shapes.
pub(super) fn hide_marks<T: PlaneSample>(
    picture: &mut MeasuredPicture<'_, T>,
    values: &mut Vec<Value>,
    foreground: Foreground,
) -> Result<Option<Warning>> {
    let Some(mark) = low_mark(values, foreground).or_else(|| high_mark(picture, values, foreground)) else {
        return Ok(None);
    };
    let label = mark.label;
    let outline_before = picture.survey.inner_outline;
    picture.hide(pixels_of(picture, mark.values, &[]))?;
    *values = visible_values(picture)?;
    let draws_shapes = picture.survey.inner_outline > outline_before || picture.histogram.level_count() < 2;
    Ok(if draws_shapes { Warning::no_data(label) } else { None })
}

/// A mark below the data, such as -1 or -9999. It is the lowest value, or the lowest that is more than strays.
fn low_mark(values: &[Value], foreground: Foreground) -> Option<NoDataMark<'_>> {
    if foreground == Foreground::Dark {
        return None;
    }
    values.first().into_iter().chain(first_beyond_strays(values.iter())).find_map(|mark| {
        let next = first_beyond_strays(values.iter().filter(|value| value.number > mark.number))?.number;
        let is_usual = next >= 0.0 && NEGATIVE_MARKS.contains(&mark.number);
        let is_far = mark.number <= MAX_FAR_LOW_MARK.min(-next.abs() / MAX_DATA_TO_LOW_MARK_SHARE);
        let (marks, data) = values.split_at(values.partition_point(|value| value.number < mark.number.midpoint(next)));
        let is_mark = (is_usual || is_far) && (has_shapes(data) || next == 0.0);
        is_mark.then_some(NoDataMark { label: mark.label, values: marks })
    })
}

/// A mark above the data, such as 255 among small class numbers. It can only be the highest value.
fn high_mark<'a, T: PlaneSample>(
    picture: &MeasuredPicture<'_, T>,
    values: &'a [Value],
    foreground: Foreground,
) -> Option<NoDataMark<'a>> {
    let (mark, data) = values.split_last()?;
    let next = first_beyond_strays(data.iter().rev()).filter(|_| has_shapes(data))?.number;
    let is_usual = HIGH_MARKS.contains(&mark.number)
        && foreground != Foreground::Light
        && are_numbers_under(picture, data, next, mark);
    let is_far = mark.number >= MIN_FAR_HIGH_MARK && next < MIN_FAR_HIGH_MARK;
    (is_usual || is_far).then_some(NoDataMark { label: mark.label, values: std::slice::from_ref(mark) })
}

/// Whether the `data`, which reach up to `highest`, are probabilities or class numbers. If they were tones, `mark`
/// would merely be their white.
fn are_numbers_under<T: PlaneSample>(
    picture: &MeasuredPicture<'_, T>,
    data: &[Value],
    highest: f64,
    mark: &Value,
) -> bool {
    if picture.encoding.depth.number == NumberKind::Float && highest <= 1.0 {
        return true;
    }
    if highest <= MAX_INVISIBLE_CLASS_NUMBER && !picture.planes.coloured {
        return picture.survey.is_crisp();
    }
    let mark_is_ground = picture.tone(picture.survey.ground.level.into()) == mark.tone;
    !mark_is_ground
        && highest < MAX_DATA_TO_HIGH_MARK_SHARE * mark.number
        && has_close_pair::<T>(data)
        && is_label_map(picture, data)
}

/// The first value with which the pixels seen so far are more than strays, or the last value if they never are.
fn first_beyond_strays<'a>(values: impl Iterator<Item = &'a Value>) -> Option<&'a Value> {
    let mut seen = 0;
    let mut last = None;
    for value in values {
        last = Some(value);
        seen += value.pixels;
        if seen >= MIN_DATA_PIXELS {
            break;
        }
    }
    last
}

/// Whether more than stray pixels differ from the commonest of these values.
fn has_shapes(values: &[Value]) -> bool {
    let pixels = || values.iter().map(|value| value.pixels);
    pixels().sum::<u64>() - pixels().max().unwrap_or(0) >= MIN_DATA_PIXELS
}

/// Reads a picture that has only one value beside its pixels without data: all of that value is foreground, unless it
/// is 0. Gives `None` for any other picture.
pub(super) fn read_single_value<T: PlaneSample>(
    picture: &MeasuredPicture<'_, T>,
    options: &BinariseOptions,
) -> Result<Option<Binarised>> {
    let is_open = options.threshold == Threshold::Auto && options.foreground != Foreground::Dark;
    let Some(hidden) = picture.hidden.as_ref().filter(|_| is_open) else { return Ok(None) };
    let values = visible_values(picture)?;
    let total = picture.histogram.total();
    let commonest = picture.histogram.bins.iter().map(|bin| bin.pixels).max().unwrap_or(0);
    let others = total - commonest;
    let blank = || Binarised::by_tone(Bitmap::new(hidden.size()), true);
    if total == 0 {
        return Ok(Some(blank()));
    }
    let is_mostly_zero = values.iter().any(|value| value.label == 0.0 && value.pixels == commonest);
    if is_mostly_zero && others == 0 {
        return Ok(Some(blank().warned(picture.encoding.no_data.and_then(Warning::no_data))));
    }
    // On a background of 0 even a few other pixels are shapes. Beside any other value they are strays.
    if is_mostly_zero || others >= MIN_DATA_PIXELS.min(commonest) {
        return Ok(None);
    }
    Ok(Some(Binarised::by_tone(hidden.of_colour(false), true).warned((others > 0).then(Warning::detail_lost))))
}
