//! Decides what transparency does in a picture. Either it draws the shape, or it only trims a *plate*: an opaque
//! backing, such as the rounded square of an icon, on which the real drawing lies.

use super::binarised::{Binarised, Polarity};
use super::bitmaps::{at_least, inverted};
use super::histogram::{Bin, Histogram};
use super::measured_picture::MeasuredPicture;
use super::numbers::MAX_INVISIBLE_CLASS_NUMBER;
use super::opaque;
use super::options::{BinariseOptions, Foreground, Threshold};
use super::survey_point::run_at;
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::Budget;
use crate::foreground::planes::{PlaneSample, Planes, Scale};
use crate::samples::{Depth, NumberKind, Result, luma};

/// A pixel is solid from this share of the fullest opacity on. The colour of fainter ones is often rubbish. A higher
/// value looks for a drawing among fewer pixels.
const MIN_SOLID_OPACITY_SHARE: f64 = 0.875;
/// The solid pixels hold no drawing if their contrast is at most this share of white. A higher value takes the outline
/// more often.
const MAX_BLANK_CONTRAST_SHARE: f32 = 0.15;
/// Where the solid pixels have grain, as a cut-out photograph does, a drawing keeps this share of its score. A higher
/// value takes the outline of fewer cut-outs.
const GRAINY_SCORE_SHARE: f32 = 0.3;
/// Transparency draws no shape if more than this share of the picture is solid, and most edges lie inside that. A
/// higher value takes the outline more often.
const MIN_FULL_SOLID_SHARE: f64 = 0.92;
/// A drawing is taken from this score on. It need not beat its plate's outline, which says little. A higher value takes
/// the outline more often.
const MIN_PLATE_DRAWING_SCORE: f32 = 0.8;
/// A drawing with a lower score is still taken if it leads the outline by this much. A higher value favours the
/// outline.
const MIN_LEAD_OVER_OUTLINE: f32 = 0.08;
/// An outline loses detail if it has less than this share of all edges. A higher value warns more.
const MIN_OUTLINE_RECALL: f32 = 0.85;
/// An outline also loses detail if it leaves out a drawing that has both this share of white as its contrast, and this
/// score. Higher values warn less.
const MIN_LOST_DRAWING_CONTRAST_SHARE: f32 = 0.45;
const MIN_LOST_DRAWING_SCORE: f32 = 0.8;
/// A drawing is in doubt if the outline has more than this share of all edges. A higher value warns less.
const MAX_IGNORED_OUTLINE_SHARE: f64 = 0.7;
/// A drawing is also in doubt if it covers more than this share of its plate, since it may be no more than the fill of
/// an outlined shape. A higher value warns less.
const MAX_PLATE_COVER_SHARE: f64 = 0.3;
/// The middle one of three opacities is a translucent overlay, and so foreground, if it lies this share of the scale
/// above the lowest. A higher value leaves more of them to Otsu's threshold.
const MIN_OVERLAY_OPACITY_SHARE: f64 = 0.125;
/// A picture is laid over its own median tone if less than this share of it is transparent. A higher value lays fewer
/// pictures over black or white.
const MAX_FILLED_GAP_SHARE: f64 = 0.08;

/// Which of two masks explains a picture on transparency, each with the warning that the other is cause for.
enum Winner {
    /// The best mask among the solid pixels.
    Drawing(Binarised),
    /// The outline of the opaque pixels.
    Outline(Option<Warning>),
}

/// Reads a picture by its transparency, or gives `None` if that is too even to draw anything.
pub(super) fn read<T: PlaneSample>(
    picture: &mut MeasuredPicture<'_, T>,
    options: &BinariseOptions,
) -> Result<Option<Binarised>> {
    let planes = &picture.planes;
    let foreground = options.foreground;
    let threshold = options.threshold;
    let opacities = Histogram::of(&planes.alpha, None, picture.budget)?;
    let faintest = opacities.levels().next().unwrap_or(T::MAX);
    let fullest = opacities.levels().next_back().unwrap_or(T::MAX);
    let is_one_tone = || planes.tones.iter().all(|&tone| tone == planes.tones[0]);
    let draws_something = 2 * faintest <= fullest || (faintest < fullest && is_one_tone());
    let names_tone = matches!(foreground, Foreground::Dark | Foreground::Light) && faintest < T::MAX;
    if !(names_tone || foreground == Foreground::Alpha || draws_something) {
        return Ok(None);
    }

    let missing = picture.hidden.clone();
    hide_faint_pixels(picture, faintest, fullest)?;
    let is_open = foreground == Foreground::Auto || (names_tone && threshold == Threshold::Auto);
    let winner = if is_open {
        drawing_or_outline(picture, foreground, opacities.level_count() == 2)?
    } else {
        Winner::Outline(None)
    };
    let warning = match winner {
        Winner::Drawing(drawing) if *options == BinariseOptions::default() => return Ok(Some(drawing)),
        Winner::Drawing(drawing) => {
            // The trial reading had default options, so it may have hidden a value that looks like a mark for "no
            // data". A caller who names a tone or a threshold may want that value, so the trial is undone then.
            if names_tone || threshold.value().is_some() {
                picture.hidden = missing;
                hide_faint_pixels(picture, faintest, fullest)?;
            }
            let foreground = foreground.or_tone(drawing.polarity.is_light());
            return opaque::read(picture, &BinariseOptions { foreground, ..options.clone() }).map(Some);
        }
        Winner::Outline(warning) => warning.filter(|_| threshold == Threshold::Auto),
    };
    // From here on, faint pixels have a say again. `read_flattened` measures the picture anew. `take_opaque` wants the
    // survey as it stands, since it takes the shape's colour from the solid pixels.
    picture.hidden = missing;
    if names_tone || threshold == Threshold::Local {
        return read_flattened(picture, options).map(Some);
    }
    Ok(Some(picture.without_hidden(take_opaque(picture, &opacities, threshold.value())).warned(warning)))
}

/// Hides the pixels that are not solid, and measures the others. `faintest` and `fullest` are the extreme opacities.
fn hide_faint_pixels<T: PlaneSample>(
    picture: &mut MeasuredPicture<'_, T>,
    faintest: usize,
    fullest: usize,
) -> Result<()> {
    if faintest == T::MAX {
        return picture.measure();
    }
    let solid = ((MIN_SOLID_OPACITY_SHARE * fullest as f64) as usize).max(1);
    picture.hide(inverted(at_least(picture.planes.size, &picture.planes.alpha, solid)))
}

/// Lays the picture over a backdrop, and reads it as an opaque one. The backdrop has the opposite of the tone that the
/// caller named, and fully transparent pixels are background in any case.
fn read_flattened<T: PlaneSample>(
    picture: &mut MeasuredPicture<'_, T>,
    options: &BinariseOptions,
) -> Result<Binarised> {
    let invisible = inverted(at_least(picture.planes.size, &picture.planes.alpha, 1));
    let level = match options.foreground {
        Foreground::Light => 0,
        Foreground::Dark => picture.planes.scale.top(),
        _ => backdrop(&picture.planes, picture.budget)?,
    };
    picture.planes.flatten(level);
    picture.measure()?;
    let chosen = opaque::read(picture, options)?;
    picture.hidden = Some(invisible);
    Ok(picture.without_hidden(chosen))
}

/// Compares the outline of the solid pixels, which are the visible ones, with the best mask among them.
///
/// That mask comes from a trial reading with default options, which may hide further pixels of the picture.
fn drawing_or_outline<T: PlaneSample>(
    picture: &mut MeasuredPicture<'_, T>,
    foreground: Foreground,
    has_two_opacities: bool,
) -> Result<Winner> {
    let contrast = picture.survey.contrast;
    let white = full_contrast(picture);
    // A GIS marks missing data by an alpha band, beside class numbers that show nothing to the eye.
    let holds_classes = has_two_opacities && has_invisible_classes(picture);
    if contrast <= MAX_BLANK_CONTRAST_SHARE * white && !holds_classes {
        return Ok(Winner::Outline(None));
    }
    // The outline is as clear as an edge can be, so beside it the others are weighed on the whole scale of tones.
    picture.survey.contrast = white;
    let outline = (picture.survey.inner_outline + picture.survey.outer_outline) as f32;
    let inside = picture.survey.fit(|_| false).all;
    let outline_recall = outline / (outline + inside).max(f32::MIN_POSITIVE);
    let grain_factor = if picture.survey.has_grain() { GRAINY_SCORE_SHARE } else { 1.0 };
    picture.survey.contrast = contrast;

    let drawing = opaque::read(picture, &BinariseOptions::default())?;
    let is_light = drawing.polarity.is_light();
    let solid = picture.histogram.total() as f64;
    let is_nearly_full = solid > MIN_FULL_SOLID_SHARE * picture.planes.size.pixels() as f64;
    if holds_classes || (outline_recall < 0.5 && is_nearly_full) {
        return Ok(Winner::Drawing(drawing));
    }
    let drawing_score = grain_factor * drawing.score;
    let score_on_plate = drawing_score * picture.survey.plate_likeness(&drawing.bitmap);
    let has_wrong_tone = foreground.or_tone(is_light).is_light() != is_light;
    if has_wrong_tone || score_on_plate < MIN_PLATE_DRAWING_SCORE.min(outline_recall + MIN_LEAD_OVER_OUTLINE) {
        let is_clear = contrast >= MIN_LOST_DRAWING_CONTRAST_SHARE * white && drawing_score >= MIN_LOST_DRAWING_SCORE;
        let is_lost = outline_recall < MIN_OUTLINE_RECALL || is_clear;
        return Ok(Winner::Outline(is_lost.then(|| Warning::detail_lost().or(Remedy::foreground(is_light)))));
    }
    let is_in_doubt = f64::from(outline_recall) > MAX_IGNORED_OUTLINE_SHARE
        || drawing.bitmap.count() as f64 > MAX_PLATE_COVER_SHARE * solid;
    Ok(Winner::Drawing(drawing.warned(is_in_doubt.then(|| {
        let cause = "the drawing on the opaque pixels was taken as the foreground, and their outline was left out";
        Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::new("foreground", "alpha", "take that instead"))
    }))))
}

/// The height of an edge from black to white. Where the levels are ranks, the picture's own range stands for that.
fn full_contrast<T: PlaneSample>(picture: &MeasuredPicture<'_, T>) -> f32 {
    let [darkest, lightest] = picture.tone_range();
    match picture.planes.scale.ranks {
        _ if picture.planes.coloured => 255.0,
        Some(_) => (lightest - darkest) as f32,
        None => picture.encoding.depth.white as f32,
    }
}

/// Whether the visible pixels are flat grays from 0 up that all look black.
fn has_invisible_classes<T: PlaneSample>(picture: &MeasuredPicture<'_, T>) -> bool {
    let [darkest, lightest] = picture.tone_range();
    let highest_class = if T::MAX == 255 { MAX_INVISIBLE_CLASS_NUMBER } else { 255.0 };
    darkest == 0.0 && (1.0..=highest_class).contains(&lightest) && !picture.planes.coloured && picture.survey.is_crisp()
}

/// Takes the opaque pixels as the foreground. `given` is the caller's threshold of opacity.
fn take_opaque<T: PlaneSample>(
    picture: &MeasuredPicture<'_, T>,
    opacities: &Histogram,
    given: Option<f64>,
) -> Binarised {
    let planes = &picture.planes;
    let encoding = &picture.encoding;
    let levels_per_tone = T::MAX as f64 / encoding.depth.white;
    let fullest = opacities.levels().next_back().unwrap_or(T::MAX);
    let given = given.map(|threshold| encoding.threshold_tone(threshold, fullest as f64 / levels_per_tone));
    let cut = match given {
        Some(threshold) => (threshold * levels_per_tone).ceil() as usize,
        None => opacity_cut::<T>(opacities),
    };
    let bitmap = at_least(planes.size, &planes.alpha, cut);
    // A picture that is all opaque has no plane of opacities, so nothing was selected from it.
    let bitmap = if planes.alpha.is_empty() { inverted(bitmap) } else { bitmap };
    let polarity = Polarity::Alpha { colour: median_colour(picture) };
    Binarised::new(bitmap, polarity).cut_at(given.unwrap_or(cut as f64 / levels_per_tone))
}

/// The lowest opacity that is foreground, where the caller gave none.
fn opacity_cut<T: PlaneSample>(opacities: &Histogram) -> usize {
    match opacities.bins[..] {
        [] | [Bin { level: 0, .. }] => T::MAX.div_ceil(2),
        [only] => only.level.div_ceil(2),
        // Three levels are too few for a soft edge, so this is a translucent overlay beside an opaque one.
        [low, middle, _] if (middle.level - low.level) as f64 >= MIN_OVERLAY_OPACITY_SHARE * T::MAX as f64 => {
            (low.level + middle.level).div_ceil(2)
        }
        _ => {
            let scale = Scale::linear(Depth { number: NumberKind::Unsigned, white: T::MAX as f64 });
            opacities.split(&scale).map_or(1, |split| split.cut)
        }
    }
}

/// The visible colour of median luma. The first pixel's colour would not do, since a cut-out begins with its fringe.
fn median_colour<T>(picture: &MeasuredPicture<'_, T>) -> [u8; 3] {
    let mut points: Vec<_> = picture.survey.points.iter().collect();
    points.sort_unstable_by_key(|point| (luma(point.colour), point.colour));
    run_at(points.into_iter(), (picture.survey.area(|_| true) / 2.0) as u32).unwrap_or_default().colour
}

/// The level to lay a picture over so that what it shows stays visible: black under a light picture, and white under a
/// dark one. A picture that is nearly all opaque gets its own median level.
pub(in crate::foreground) fn backdrop<T: PlaneSample>(planes: &Planes<T>, budget: &Budget) -> Result<usize> {
    let top = planes.scale.top();
    let opacities = Histogram::of(&planes.alpha, None, budget)?;
    let fullest = opacities.highest();
    if 2 * opacities.lowest() > fullest || fullest == 0 {
        return Ok(top);
    }
    let faint = inverted(at_least(planes.size, &planes.alpha, fullest.div_ceil(2)));
    let tones = Histogram::of(&planes.tones, Some(&faint), budget)?;
    let is_full =
        tones.level_count() > 1 && (faint.count() as f64) < MAX_FILLED_GAP_SHARE * planes.size.pixels() as f64;
    let median = tones.quantile(0.5);
    let opposite = if 2 * median > top { 0 } else { top };
    Ok(if is_full { median } else { opposite })
}
