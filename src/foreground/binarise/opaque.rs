//! Reads the pixels that are not hidden: as the caller said, by what their values mean, or by a contest.

use super::binarised::Binarised;
use super::measured_picture::MeasuredPicture;
use super::options::{BinariseOptions, Threshold};
use super::values::visible_values;
use super::{contest, lighting, no_data, numbers};
use crate::foreground::planes::PlaneSample;
use crate::samples::Result;

pub(super) fn read<T: PlaneSample>(
    picture: &mut MeasuredPicture<'_, T>,
    options: &BinariseOptions,
) -> Result<Binarised> {
    let foreground = options.foreground;
    if let Threshold::At(threshold) = options.threshold {
        return Ok(numbers::cut_as_given(picture, threshold, foreground));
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
