//! Pictures whose values are numbers and not tones: masks, label maps and scores.

use super::binarised::Binarised;
use super::encoding::MIN_NON_BLACK_VALUE;
use super::measured_picture::MeasuredPicture;
use super::options::Foreground;
use super::survey_point::SurveyPoint;
use super::values::{Value, take_values};
use super::warning::{Remedy, Warning, WarningCode};
use crate::foreground::planes::PlaneSample;
use crate::samples::{NumberKind, Result, Table};

/// The threshold of probabilities. It must stay exact, however a picture's values are rounded to levels.
pub(in crate::foreground) const PROBABILITY_CUT: f64 = 0.5;
/// The threshold of logits, which must stay exact too.
pub(in crate::foreground) const LOGIT_CUT: f64 = 0.0;
/// Resampling may have pushed probabilities this far beyond 0 and 1. A higher value reads more pictures as
/// probabilities.
const MAX_PROBABILITY_OVERSHOOT: f64 = 0.25;
/// Values above this are measurements, such as heights. A higher value reads more pictures as logits.
const MAX_LOGIT: f64 = 100.0;
/// High scores are taken as the background if they cover more than this share of the rim. A higher value takes them as
/// the foreground more often.
const MAX_HIGH_SCORE_RIM_SHARE: f64 = 0.92;

/// A mask is still recognised with up to this many stray pixels of other values. A higher value overlooks more of them.
const MAX_MASK_STRAY_PIXELS: f64 = 16.0;
/// In a small picture, the strays may be no more than this share of the pixels. A higher value overlooks more there.
const MAX_MASK_STRAY_SHARE: f64 = 0.08;
/// A foreground with fewer pixels than this counts as blank. A higher value warns of more nearly black pictures.
const MIN_NON_BLANK_PIXELS: u64 = 16;

/// Values from 0 up to this all look the same, so they can only be meant as class numbers. A higher value reads more
/// dark pictures as label maps.
pub(super) const MAX_INVISIBLE_CLASS_NUMBER: f64 = 8.0;
/// Flat grays that are at most this far apart were meant for a program. A higher value reads more drawings as label
/// maps.
const MAX_CLASS_STEP: f64 = 20.0;
/// In 8 bits, tones from this on are shades of paper and not class numbers. A higher value reads more light drawings as
/// label maps.
const MIN_PAPER_TONE: f64 = 200.0;
/// Up to this many values may be classes that are nested in their numerical order. With more, that order makes them the
/// bands of a gradient. A higher value reads more gradients as label maps.
const MAX_NESTED_CLASSES: usize = 4;

/// The caller's tone or, if there is none, the tone of the high values in a picture that has the values of a mask.
pub(super) fn mask_tone<T: PlaneSample>(picture: &MeasuredPicture<'_, T>, foreground: Foreground) -> Foreground {
    let is_mask = if picture.planes.coloured { is_colour_mask(picture) } else { is_gray_mask(picture) };
    if is_mask { foreground.or_tone(!picture.encoding.white_is_zero) } else { foreground }
}

/// Whether the gray values are those of a mask, either all of them or all but a few strays at each end.
fn is_gray_mask<T: PlaneSample>(picture: &MeasuredPicture<'_, T>) -> bool {
    let tone_at = |share| picture.tone(picture.histogram.quantile(share));
    let is_mask_without = |strays: f64| picture.encoding.is_mask([tone_at(strays), tone_at(1.0 - strays)]);
    let strays = (MAX_MASK_STRAY_PIXELS / picture.histogram.total() as f64).min(MAX_MASK_STRAY_SHARE);
    is_mask_without(0.0) || is_mask_without(strays)
}

/// Whether a picture in colour is a mask on black: its other colours look black too, or it has two tones from a palette
/// that begins with black.
fn is_colour_mask<T: PlaneSample>(picture: &MeasuredPicture<'_, T>) -> bool {
    let survey = &picture.survey;
    let strays = (MAX_MASK_STRAY_PIXELS as f32).min(MAX_MASK_STRAY_SHARE as f32 * survey.area(|_| true));
    let has_black = survey.area(|point| point.colour == [0; 3]) > strays;
    let shows_colour = survey.area(|point| brightest_channel(point) >= MIN_NON_BLACK_VALUE) > strays;
    let is_mask_palette = |palette: &Table| palette.entries[0][..3] == [0; 3] && picture.histogram.level_count() == 2;
    has_black && (!shows_colour || picture.page.layout.palette().is_some_and(is_mask_palette))
}

fn brightest_channel(point: &SurveyPoint) -> f64 {
    point.colour.into_iter().fold(0, u8::max).into()
}

/// Warns if a picture was read as nearly blank, though it may be a mask that one class number fills.
pub(super) fn filled_mask_warning<T: PlaneSample>(
    picture: &MeasuredPicture<'_, T>,
    chosen: &Binarised,
) -> Option<Warning> {
    let survey = &picture.survey;
    let [lowest, highest] = if picture.planes.coloured {
        [brightest_channel(&survey.ground), survey.points.iter().map(brightest_channel).fold(0.0, f64::max)]
    } else {
        picture.tone_range()
    };
    (lowest > 0.0 && highest < MIN_NON_BLACK_VALUE && chosen.bitmap.count() < MIN_NON_BLANK_PIXELS).then(|| {
        let cause = "one value that looks black fills the image, and was taken as the background";
        Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::new("mode", "classes", "keep it as a class"))
    })
}

/// Reads a picture by what its values mean, if they are class numbers or scores.
pub(super) fn read<T: PlaneSample>(
    picture: &MeasuredPicture<'_, T>,
    values: &[Value],
    foreground: Foreground,
) -> Result<Option<Binarised>> {
    let encoding = &picture.encoding;
    // Where 0 is the no-data value, the hidden pixels are the background class.
    let classes = values.len() + usize::from(picture.hidden.is_some() && encoding.no_data == Some(0.0));
    if classes >= 3 && is_label_map(picture, values) {
        return Ok(Some(read_label_map(picture, values, foreground)));
    }
    if values.is_empty() && picture.planes.coloured {
        return read_coloured_label_map(picture, foreground);
    }
    let is_float_gray =
        encoding.depth.number == NumberKind::Float && !picture.planes.coloured && !encoding.white_is_zero;
    let has_fractions = values.iter().any(|value| value.number.fract() != 0.0);
    // Two values are read as scores only if both are high. Otherwise they may be the two tones of any mask.
    let may_be_scores = values.len() > 2 || picture.tone_range()[0] >= PROBABILITY_CUT;
    Ok(if is_float_gray && has_fractions && may_be_scores { read_scores(picture, foreground) } else { None })
}

/// Whether the values are class numbers. Those lie in flat areas, and either have a black ground or are close together.
pub(super) fn is_label_map<T: PlaneSample>(picture: &MeasuredPicture<'_, T>, values: &[Value]) -> bool {
    let survey = &picture.survey;
    let Some(highest) = values.last().map(|value| value.number) else { return false };
    if picture.encoding.lossy || values.iter().any(|value| value.number.fract() != 0.0 || value.number < 0.0) {
        return false;
    }
    if picture.planes.coloured {
        let ground = survey.ground;
        let begins_with_black = values[0].number == 0.0 && values[0].tone == 0.0;
        let is_on_black = ground.colour == [0; 3] || (begins_with_black && f64::from(ground.level) < MIN_PAPER_TONE);
        // A palette with a no-data value comes from a GIS, where palettes are for classes.
        return picture.encoding.no_data.is_some() || (survey.is_crisp() && is_on_black);
    }
    let ground = picture.encoding.value(picture.tone(survey.ground.level.into()));
    let is_on_black = ground == values[0].number && ground < MIN_NON_BLACK_VALUE;
    let are_flat_classes =
        survey.is_crisp() && (is_on_black || (!is_paper::<T>(ground) && has_close_pair::<T>(values)));
    let is_gradient = values.len() > MAX_NESTED_CLASSES && survey.is_smooth();
    (are_flat_classes || highest <= MAX_INVISIBLE_CLASS_NUMBER) && !is_gradient
}

/// Whether some two values are too close together to have been meant for the eye, and are not shades of paper.
pub(super) fn has_close_pair<T: PlaneSample>(values: &[Value]) -> bool {
    values.windows(2).any(|pair| pair[1].number - pair[0].number <= MAX_CLASS_STEP && !is_paper::<T>(pair[1].number))
}

fn is_paper<T: PlaneSample>(number: f64) -> bool {
    T::MAX == 255 && number >= MIN_PAPER_TONE
}

/// Takes every class but the background, or the background where the caller asked for its tone.
fn read_label_map<T: PlaneSample>(
    picture: &MeasuredPicture<'_, T>,
    values: &[Value],
    foreground: Foreground,
) -> Binarised {
    let (background, objects): (Vec<Value>, Vec<_>) =
        values.iter().partition(|own| is_background(picture, values, own));
    let chosen = take_values(picture, &objects, &background, Foreground::Auto);
    let is_light = chosen.polarity.is_light();
    if !background.is_empty() && foreground.or_tone(is_light).is_light() != is_light {
        return take_values(picture, &background, &objects, foreground);
    }
    let largest = objects.iter().max_by_key(|value| value.pixels).filter(|_| objects.len() > 1);
    chosen.warned(largest.map(|largest| {
        Warning::classes_fused(objects.len(), Remedy::new("label", largest.label, "take only the largest"))
    }))
}

/// Whether a value looks like the background of a label map. That is class 0 or, failing that, the ground. In a palette
/// of colours, a black ground comes before class 0.
fn is_background<T: PlaneSample>(picture: &MeasuredPicture<'_, T>, values: &[Value], value: &Value) -> bool {
    let ground = picture.survey.ground;
    let ground_tone = picture.tone(ground.level.into());
    let is_on_black = ground_tone == 0.0;
    if values[0].number == 0.0 && !(is_on_black && picture.planes.coloured) {
        return value.tone == values[0].tone && value.colour == values[0].colour;
    }
    // Hidden pixels are a background already, so beside them only a black ground is one too.
    let is_ground = value.tone == ground_tone && value.colour.is_none_or(|colour| colour == ground.colour);
    is_ground && (picture.hidden.is_none() || is_on_black)
}

/// Takes all that is not black, if the picture is flat colours on black.
fn read_coloured_label_map<T: PlaneSample>(
    picture: &MeasuredPicture<'_, T>,
    foreground: Foreground,
) -> Result<Option<Binarised>> {
    let survey = &picture.survey;
    let black = [0; 3];
    let is_on_black = !picture.encoding.lossy && survey.ground.colour == black;
    if !is_on_black || !survey.has_classes(|point| point.colour != black) {
        return Ok(None);
    }
    // Comparing colours needs a second decoding, so the plane of luma is used unless it rounds a class to black.
    let is_dim = survey.points.iter().any(|point| point.level == 0 && point.colour != black);
    let objects = if is_dim { picture.pixels_unlike(black, 1)? } else { picture.pixels_at_least(f64::MIN_POSITIVE) };
    let chosen = picture.take_tone(objects, foreground.or_tone(true));
    Ok(Some(chosen.warned((foreground != Foreground::Dark).then(Warning::colours_fused))))
}

/// Cuts probabilities at 0.5 and logits at 0. The high ones are the foreground, unless they fill the frame.
fn read_scores<T: PlaneSample>(picture: &MeasuredPicture<'_, T>, foreground: Foreground) -> Option<Binarised> {
    let [lowest, highest] = picture.tone_range();
    let are_logits = lowest < -MAX_PROBABILITY_OVERSHOOT;
    let (cut, kind) = match are_logits {
        false if highest <= 1.0 + MAX_PROBABILITY_OVERSHOOT => (PROBABILITY_CUT, "probabilities"),
        true if highest <= MAX_LOGIT => (LOGIT_CUT, "logits"),
        _ => return None,
    };
    let is_high = |point: &SurveyPoint| picture.tone(point.level.into()) >= cut;
    let high_is_ground = lowest < cut && f64::from(picture.survey.rim_share(is_high)) > MAX_HIGH_SCORE_RIM_SHARE;
    let chosen = picture.take_tone(picture.pixels_at_least(cut), foreground.or_tone(!high_is_ground)).cut_at(cut);
    Some(if lowest >= cut || highest < cut {
        let side = if highest < cut { "under" } else { "at or above" };
        let cause = format!("the values were read as {kind}, and all of them are {side} {cut}");
        let otsu = picture.tone(picture.histogram.split(&picture.planes.scale)?.cut);
        let remedy = Remedy::threshold(otsu, "part them anyway");
        chosen.warned(Some(Warning::new(WarningCode::AmbiguousThreshold, cause, remedy)))
    } else if high_is_ground && foreground == Foreground::Auto {
        let cause =
            format!("the values look like {kind}, but the high ones fill the frame and were taken as background");
        chosen.warned(Some(Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::foreground(true))))
    } else if !are_logits {
        picture.scored(chosen, picture.survey.fit(is_high))
    } else {
        chosen
    })
}
