//! Pictures whose values are numbers and not tones: masks, label maps and scores.

use super::options::Foreground;
use super::outcome::Binarised;
use super::picture::Subject;
use super::survey::Probe;
use super::tuning::{
    CLASS_STEP, HIGHEST_LOGIT, INVISIBLE, LITTLE, NEAR_BLACK, OVERSHOOT, PAPER, SEVERAL, STRAY_PIXELS,
};
use super::values::{Value, take};
use super::warning::{Remedy, Warning, WarningCode};
use crate::foreground::planes::PlaneSample;
use crate::samples::{NumberKind, Result, Table};

/// The thresholds of probabilities and of logits, which must be exact however a picture's values are rounded to levels.
pub(in crate::foreground) const SCORE_CUTS: [f64; 2] = [0.5, 0.0];

/// Cuts at the caller's threshold.
pub(super) fn given<T: PlaneSample>(picture: &Subject<'_, T>, threshold: f64, foreground: Foreground) -> Binarised {
    // In a mask of 0, 1 and an "ignore" value, a share of white would select nothing but that value.
    let encoding = &picture.encoding;
    let tones = picture.histogram.levels().map(|level| picture.tone(level));
    let has_mark = encoding.is_share(threshold) && tones.eq([0.0, 1.0, encoding.depth.white]);
    let lightest = if has_mark { 1.0 } else { picture.range()[1] };
    let tone = encoding.threshold_tone(threshold, lightest);
    let chosen = if has_mark {
        picture.take(picture.reaching(tone).without(&picture.reaching(2.0)), foreground.or_tone(true))
    } else {
        picture.take(picture.reaching(tone), mask_tone(picture, foreground))
    };
    chosen.cut_at(tone).warned((tone != threshold && lightest < tone).then(|| {
        let cause =
            format!("threshold={threshold} was read as a share of white, which is {tone}, and no pixel is that light");
        Warning::new(WarningCode::AmbiguousThreshold, cause, Remedy::new("threshold", 1, "take every value above 0"))
    }))
}

/// The caller's tone or, if there is none, the one that the values settle: a mask holds 0 for its background, and 1 or
/// another number that looks black for its foreground. So does a palette that begins with black and a colour.
pub(super) fn mask_tone<T: PlaneSample>(picture: &Subject<'_, T>, foreground: Foreground) -> Foreground {
    let planes = &picture.planes;
    let encoding = &picture.encoding;
    // A few stray pixels change nothing.
    let strays = (STRAY_PIXELS as f64 / picture.histogram.total() as f64).min(LITTLE);
    let ends = [[0.0, 1.0], [strays, 1.0 - strays]].map(|ends| ends.map(|end| picture.histogram.quantile(end)));
    let is_mask = if planes.coloured {
        let all = picture.survey.area(|_| true);
        let is_common =
            |test: fn(&Probe) -> bool| picture.survey.area(test) > (STRAY_PIXELS as f32).min(LITTLE as f32 * all);
        let begins_with_black = |palette: &Table| palette.entries[0][..3] == [0; 3] && picture.histogram.0.len() == 2;
        is_common(|point| point.colour == [0; 3])
            && (!is_common(|point| point.colour.iter().any(|&channel| f64::from(channel) >= NEAR_BLACK))
                || picture.page.layout.palette().is_some_and(begins_with_black))
    } else {
        ends.into_iter().any(|ends| encoding.is_mask(ends.map(|level| picture.tone(level))))
    };
    if is_mask { foreground.or_tone(!encoding.white_is_zero) } else { foreground }
}

/// Warns if a picture was read as nearly blank, though it may be a mask that one class number fills.
pub(super) fn filled<T: PlaneSample>(picture: &Subject<'_, T>, chosen: &Binarised) -> Option<Warning> {
    let brightest = |point: &Probe| f64::from(point.colour.into_iter().fold(0, u8::max));
    let [lowest, highest] = match picture.planes.coloured {
        true => [brightest(&picture.survey.ground), picture.survey.points.iter().map(brightest).fold(0.0, f64::max)],
        false => picture.range(),
    };
    (lowest > 0.0 && highest < NEAR_BLACK && chosen.bitmap.count() < STRAY_PIXELS).then(|| {
        let cause = "one value that looks black fills the image, and was taken as the background";
        Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::new("mode", "classes", "keep it as a class"))
    })
}

/// Reads a picture by what its values mean, if they are class numbers or scores.
pub(super) fn read<T: PlaneSample>(
    picture: &Subject<'_, T>,
    values: &[Value],
    foreground: Foreground,
) -> Result<Option<Binarised>> {
    let encoding = &picture.encoding;
    let classes = values.len() + usize::from(picture.hidden.is_some() && encoding.no_data == Some(0.0));
    if classes >= 3 && is_label_map(picture, values) {
        return Ok(Some(label_map(picture, values, foreground)));
    }
    if values.is_empty() && picture.planes.coloured {
        return coloured_label_map(picture, foreground);
    }
    let is_float_gray =
        encoding.depth.number == NumberKind::Float && !picture.planes.coloured && !encoding.white_is_zero;
    let has_fractions = values.iter().any(|value| value.number.fract() != 0.0);
    // Two values on either side of the cut may be any mask.
    let are_many = values.len() > 2 || picture.range()[0] >= SCORE_CUTS[0];
    Ok((is_float_gray && has_fractions && are_many).then(|| scores(picture, foreground)).flatten())
}

/// Class numbers lie in flat areas, and either stand on 0 or are close together.
pub(super) fn is_label_map<T: PlaneSample>(picture: &Subject<'_, T>, values: &[Value]) -> bool {
    let survey = &picture.survey;
    let ground = picture.survey.ground;
    let Some(highest) = values.last().map(|value| value.number) else { return false };
    if picture.encoding.lossy || values.iter().any(|value| value.number.fract() != 0.0 || value.number < 0.0) {
        return false;
    }
    if picture.planes.coloured {
        // A palette with a no-data value comes from a GIS, where palettes are for classes.
        let begins_with_black = (values[0].number, values[0].tone) == (0.0, 0.0) && f64::from(ground.level) < PAPER;
        return picture.encoding.no_data.is_some()
            || (survey.is_crisp() && (ground.colour == [0; 3] || begins_with_black));
    }
    let ground = picture.encoding.value(picture.tone(ground.level.into()));
    let are_flat = survey.is_crisp()
        && ((ground == values[0].number && ground < NEAR_BLACK)
            || ((ground < PAPER || T::MAX > 255) && are_close::<T>(values)));
    // A few classes may be nested in one another, but more are the bands of a slope.
    (are_flat || highest <= INVISIBLE.into()) && (values.len() <= SEVERAL + 1 || !survey.is_smooth())
}

/// Whether two values are too close together to have been meant for the eye, and are not shades of paper.
pub(super) fn are_close<T: PlaneSample>(values: &[Value]) -> bool {
    let is_close = |pair: &[Value]| pair[1].number - pair[0].number <= CLASS_STEP;
    values.windows(2).any(|pair| is_close(pair) && (pair[1].number < PAPER || T::MAX > 255))
}

/// Takes every class but the background, or the background where the caller asked for its tone.
fn label_map<T: PlaneSample>(picture: &Subject<'_, T>, values: &[Value], foreground: Foreground) -> Binarised {
    let ground = picture.survey.ground;
    let ground = (picture.tone(ground.level.into()), values[0].colour.and(Some(ground.colour)));
    let is_on_black = ground.0 == 0.0;
    let zero = values.first().filter(|value| value.number == 0.0 && !(is_on_black && picture.planes.coloured));
    let background =
        zero.map(|zero| (zero.tone, zero.colour)).or((picture.hidden.is_none() || is_on_black).then_some(ground));
    let (objects, others): (Vec<Value>, Vec<_>) =
        values.iter().partition(|own| Some((own.tone, own.colour)) != background);
    let chosen = take(picture, &objects, &others, Foreground::Auto);
    if !others.is_empty() && foreground.or_tone(chosen.polarity.is_light()).is_light() != chosen.polarity.is_light() {
        return take(picture, &others, &objects, foreground);
    }
    let largest = objects.iter().max_by_key(|value| value.pixels).filter(|_| objects.len() > 1);
    chosen.warned(largest.map(|largest| {
        Warning::classes_fused(objects.len(), Remedy::new("label", largest.label, "take only the largest"))
    }))
}

/// Takes all that is not black, if the picture is flat colours on black.
fn coloured_label_map<T: PlaneSample>(picture: &Subject<'_, T>, foreground: Foreground) -> Result<Option<Binarised>> {
    let survey = &picture.survey;
    let black = [0; 3];
    let is_on_black = !picture.encoding.lossy && survey.ground.colour == black;
    if !is_on_black || !survey.has_classes(|point| point.colour != black) {
        return Ok(None);
    }
    // Luma spares a second decoding, unless it rounds a class to black.
    let is_dim = survey.points.iter().any(|point| point.level == 0 && point.colour != black);
    let objects = if is_dim { picture.differing(black, 1)? } else { picture.reaching(f64::MIN_POSITIVE) };
    Ok(Some(
        picture
            .take(objects, foreground.or_tone(true))
            .warned((foreground != Foreground::Dark).then(Warning::colours_fused)),
    ))
}

/// Cuts probabilities at 0.5 and logits at 0. The high ones are the foreground, unless they fill the frame.
fn scores<T: PlaneSample>(picture: &Subject<'_, T>, foreground: Foreground) -> Option<Binarised> {
    let [lowest, highest] = picture.range();
    let (cut, kind) = match lowest < -OVERSHOOT {
        false if highest <= 1.0 + OVERSHOOT => (SCORE_CUTS[0], "probabilities"),
        true if highest <= HIGHEST_LOGIT => (SCORE_CUTS[1], "logits"),
        _ => return None,
    };
    let is_high = |point: &Probe| picture.tone(point.level.into()) >= cut;
    let is_page = lowest < cut && f64::from(picture.survey.rim_share(is_high)) > 1.0 - LITTLE;
    let chosen = picture.take(picture.reaching(cut), foreground.or_tone(!is_page)).cut_at(cut);
    Some(if lowest >= cut || highest < cut {
        let side = if highest < cut { "under" } else { "at or above" };
        let cause = format!("the values were read as {kind}, and all of them are {side} {cut}");
        let otsu = picture.tone(picture.histogram.split(&picture.planes.scale)?.cut);
        let remedy = Remedy::threshold(otsu, "part them anyway");
        chosen.warned(Some(Warning::new(WarningCode::AmbiguousThreshold, cause, remedy)))
    } else if is_page && foreground == Foreground::Auto {
        let cause =
            format!("the values look like {kind}, but the high ones fill the frame and were taken as background");
        chosen.warned(Some(Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::foreground(true))))
    } else if lowest >= -OVERSHOOT {
        picture.judged(chosen, picture.survey.fit(is_high))
    } else {
        chosen
    })
}
