//! Reads the pixels that are not hidden: as the caller said, by what their values mean, or by a contest.

use super::binarised::Binarised;
use super::measured_picture::MeasuredPicture;
use super::options::{BinariseOptions, Foreground, Threshold};
use super::values::visible_values;
use super::warning::{Remedy, Warning, WarningCode};
use super::{contest, lighting, no_data, numbers};
use crate::foreground::planes::PlaneSample;
use crate::samples::Result;

pub(super) fn read<T: PlaneSample>(
    picture: &mut MeasuredPicture<'_, T>,
    options: &BinariseOptions,
) -> Result<Binarised> {
    let foreground = options.foreground;
    if let Threshold::At(threshold) = options.threshold {
        return Ok(cut_as_given(picture, threshold, foreground));
    }
    let mut values = visible_values(picture)?;
    let mark_warning = no_data::hide_marks(picture, &mut values, foreground)?;
    let chosen = if options.threshold == Threshold::Local {
        lighting::InkOnPaper::new(picture, foreground)?.read(foreground)?
    } else if let Some(chosen) = numbers::read(picture, &values, foreground)? {
        chosen
    } else {
        contest::best_mask(picture, numbers::mask_tone(picture, foreground))?
    };
    Ok(chosen.warned(mark_warning))
}

/// Cuts at the caller's threshold.
fn cut_as_given<T: PlaneSample>(picture: &MeasuredPicture<'_, T>, threshold: f64, foreground: Foreground) -> Binarised {
    let encoding = &picture.encoding;
    let tones = picture.histogram.levels().map(|level| picture.tone(level));
    // In a mask of 0, 1 and white for "ignore", a share of white would select nothing but the ignored pixels.
    let has_mark = encoding.is_share(threshold) && tones.eq([0.0, 1.0, encoding.depth.white]);
    let lightest = if has_mark { 1.0 } else { picture.tone_range()[1] };
    let tone = encoding.threshold_tone(threshold, lightest);
    let chosen = if has_mark {
        picture
            .take_tone(picture.pixels_at_least(tone).without(&picture.pixels_at_least(2.0)), foreground.or_tone(true))
    } else {
        picture.take_tone(picture.pixels_at_least(tone), numbers::mask_tone(picture, foreground))
    };
    chosen.cut_at(tone).warned((tone != threshold && lightest < tone).then(|| {
        let cause =
            format!("threshold={threshold} was read as a share of white, which is {tone}, and no pixel is that light");
        Warning::new(WarningCode::AmbiguousThreshold, cause, Remedy::new("threshold", 1, "take every value above 0"))
    }))
}
