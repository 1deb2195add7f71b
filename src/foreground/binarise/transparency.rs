//! What transparency does in a picture: draw the shape, or trim a plate that a drawing is on.

use super::bitmaps::{at_least, inverted};
use super::histogram::Histogram;
use super::opaque;
use super::options::{BinariseOptions, Foreground, Threshold};
use super::outcome::{Binarised, Polarity};
use super::picture::Subject;
use super::survey::past;
use super::tuning::{CLEAR_EDGE, EXPLAINED, FAINT_EDGE, GRAINY_DRAWING, INVISIBLE, LITTLE, MARGIN, MUCH, PLATE, SOLID};
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::Budget;
use crate::foreground::planes::{PlaneSample, Planes, Scale};
use crate::samples::{Depth, NumberKind, Result, luma};

/// Which of two masks explains a picture on transparency, each with the doubt that the other leaves.
enum Winner {
    Drawing(Binarised),
    Outline(Option<Warning>),
}

/// Reads a picture by its transparency, or gives `None` if that is no more than an even veil.
pub(super) fn read<T: PlaneSample>(
    picture: &mut Subject<'_, T>,
    options: &BinariseOptions,
) -> Result<Option<Binarised>> {
    let planes = &picture.planes;
    let foreground = options.foreground;
    let threshold = options.threshold;
    let opacities = Histogram::of(&planes.alpha, None, picture.budget)?;
    let (faintest, fullest) = if opacities.0.is_empty() { (T::MAX, T::MAX) } else { opacities.ends() };
    let is_one_tone = || planes.tones.iter().all(|&tone| tone == planes.tones[0]);
    let is_named = matches!(foreground, Foreground::Dark | Foreground::Light) && faintest < T::MAX;
    if !(is_named
        || foreground == Foreground::Alpha
        || 2 * faintest <= fullest
        || (faintest < fullest && is_one_tone()))
    {
        return Ok(None);
    }

    let size = planes.size;
    let missing = picture.hidden.clone();
    let solid = ((SOLID * fullest as f64) as usize).max(1);
    picture.hide((faintest < T::MAX).then(|| inverted(at_least(size, &planes.alpha, solid))))?;
    let is_open = foreground == Foreground::Auto || (is_named && threshold == Threshold::Auto);
    let doubt = match if is_open { winner(picture, foreground, opacities.0.len() == 2)? } else { Winner::Outline(None) }
    {
        Winner::Drawing(drawing) if *options == BinariseOptions::default() => return Ok(Some(drawing)),
        Winner::Drawing(drawing) => {
            let foreground = foreground.or_tone(drawing.polarity.is_light());
            return opaque::read(picture, &BinariseOptions { foreground, ..options.clone() }).map(Some);
        }
        Winner::Outline(doubt) => doubt.filter(|_| threshold == Threshold::Auto),
    };
    picture.hidden = missing;
    if !is_named && threshold != Threshold::Local {
        return Ok(Some(picture.visible(shape(picture, &opacities, threshold.value())).warned(doubt)));
    }

    // What is transparent gets the opposite of the tone that the caller named.
    let invisible = inverted(at_least(size, &picture.planes.alpha, 1));
    let level = match foreground {
        Foreground::Light => 0,
        Foreground::Dark => picture.planes.scale.top(),
        _ => backdrop(&picture.planes, picture.budget)?,
    };
    picture.planes.flatten(level);
    picture.hide(None)?;
    let chosen = opaque::read(picture, options)?;
    picture.hidden = Some(invisible);
    Ok(Some(picture.visible(chosen)))
}

/// Holds the outline of the solid pixels, which are the visible ones, against the best mask among them.
fn winner<T: PlaneSample>(picture: &mut Subject<'_, T>, foreground: Foreground, is_on_or_off: bool) -> Result<Winner> {
    let contrast = picture.survey.contrast;
    let [darkest, lightest] = picture.range();
    // A GIS marks missing data by an alpha band, beside class numbers that show nothing to the eye.
    let are_numbers =
        darkest == 0.0 && (1.0..=if T::MAX == 255 { INVISIBLE.into() } else { 255.0 }).contains(&lightest);
    let holds_classes = is_on_or_off && are_numbers && !picture.planes.coloured && picture.survey.is_crisp();
    // The outline is as clear as an edge can be, so beside it the others are weighed on the whole scale of tones.
    let white = match picture.planes.scale.ranks {
        _ if picture.planes.coloured => 255.0,
        Some(_) => (lightest - darkest) as f32,
        None => picture.encoding.depth.white as f32,
    };
    if contrast <= FAINT_EDGE * white && !holds_classes {
        return Ok(Winner::Outline(None));
    }
    picture.survey.contrast = white;
    let outline = (picture.survey.inner_outline + picture.survey.outer_outline) as f32;
    let inside = picture.survey.fit(|_| false).all;
    let by_outline = outline / (outline + inside).max(f32::MIN_POSITIVE);
    let grain = if picture.survey.has_grain() { GRAINY_DRAWING } else { 1.0 };
    picture.survey.contrast = contrast;

    let drawing = opaque::read(picture, &BinariseOptions::default())?;
    let is_light = drawing.polarity.is_light();
    let solid = picture.histogram.total() as f64;
    // A few transparent pixels in a full picture are no shape.
    if holds_classes || (by_outline < 0.5 && solid > (1.0 - LITTLE) * picture.planes.size.pixels() as f64) {
        return Ok(Winner::Drawing(drawing));
    }
    let score = grain * drawing.score * picture.survey.plainness(&drawing.bitmap);
    if foreground.or_tone(is_light).is_light() != is_light || score < PLATE.min(by_outline + MARGIN) {
        let is_lost = by_outline < EXPLAINED || (contrast >= CLEAR_EDGE * white && grain * drawing.score >= PLATE);
        return Ok(Winner::Outline(is_lost.then(|| Warning::detail_lost().or(Remedy::foreground(is_light)))));
    }
    // What covers much of its plate may be no more than the fill of an outlined shape.
    let is_close = f64::from(by_outline) > 1.0 - MUCH || drawing.bitmap.count() as f64 > MUCH * solid;
    Ok(Winner::Drawing(drawing.warned(is_close.then(|| {
        let cause = "the drawing on the opaque pixels was taken as the foreground, and their outline was left out";
        Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::new("foreground", "alpha", "take that instead"))
    }))))
}

/// Takes the opaque pixels as the foreground.
fn shape<T: PlaneSample>(picture: &Subject<'_, T>, opacities: &Histogram, given: Option<f64>) -> Binarised {
    let planes = &picture.planes;
    let encoding = &picture.encoding;
    let levels_per_tone = T::MAX as f64 / encoding.depth.white;
    let fullest = if opacities.0.is_empty() { T::MAX } else { opacities.highest() };
    let given = given.map(|threshold| encoding.threshold_tone(threshold, fullest as f64 / levels_per_tone));
    let cut = match (given, &opacities.0[..]) {
        (Some(threshold), _) => (threshold * levels_per_tone).ceil() as usize,
        (_, [] | [(0, _)]) => T::MAX.div_ceil(2),
        (_, [(only, _)]) => only.div_ceil(2),
        // Three levels are too few for a soft edge, so this is a translucent overlay beside an opaque one.
        (_, [(low, _), (next, _), _]) if (next - low) as f64 >= (1.0 - SOLID) * T::MAX as f64 => {
            (low + next).div_ceil(2)
        }
        _ => {
            let scale = Scale::linear(Depth { number: NumberKind::Unsigned, white: T::MAX as f64 });
            opacities.split(&scale).map_or(1, |split| split.cut)
        }
    };
    let bitmap = at_least(planes.size, &planes.alpha, cut);
    let bitmap = if planes.alpha.is_empty() { inverted(bitmap) } else { bitmap };
    // The colour of median luma stands for the shape. The first would not do, since a cut-out begins with its fringe.
    let mut points: Vec<_> = picture.survey.points.iter().collect();
    points.sort_unstable_by_key(|point| (luma(point.colour), point.colour));
    let colour = past(points.into_iter(), (picture.survey.area(|_| true) / 2.0) as u32).unwrap_or_default().colour;
    Binarised::new(bitmap, Polarity::Alpha { colour }).cut_at(given.unwrap_or(cut as f64 / levels_per_tone))
}

/// The level to lay a picture over so that what it shows stays visible: its own if it is nearly all opaque.
pub(in crate::foreground) fn backdrop<T: PlaneSample>(planes: &Planes<T>, budget: &Budget) -> Result<usize> {
    let top = planes.scale.top();
    let opacities = Histogram::of(&planes.alpha, None, budget)?;
    let (faintest, fullest) = opacities.ends();
    if 2 * faintest > fullest || fullest == 0 {
        return Ok(top);
    }
    let faint = inverted(at_least(planes.size, &planes.alpha, fullest.div_ceil(2)));
    let tones = Histogram::of(&planes.tones, Some(&faint), budget)?;
    let is_full = tones.0.len() > 1 && (faint.count() as f64) < LITTLE * planes.size.pixels() as f64;
    let median = tones.quantile(0.5);
    let opposite = if 2 * median > top { 0 } else { top };
    Ok(if is_full { median } else { opposite })
}
