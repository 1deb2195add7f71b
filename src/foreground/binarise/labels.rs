//! Label maps: pictures whose values are class numbers, which no threshold should cut through.

use super::bitmaps::subtract;
use super::classes::{Background, Classes};
use super::encoding::Encoding;
use super::histogram::Histogram;
use super::options::{BinariseOptions, Foreground, labels_on_true_colour};
use super::outcome::Binarised;
use super::tones::Tones;
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::Budget;
use crate::foreground::planes::{Level, Planes};
use crate::raster::Bitmap;
use crate::samples::{Depth, Result};

/// A warning lists at most so many labels.
const LISTED: usize = 8;
/// Other colours that make up less than this share of the ink on a page are stray pixels, and no classes.
const STRAY_INK: f64 = 0.005;

/// Takes the labels that the caller named. Pixels without data are background, unless their value is among them.
pub(super) fn named<T: Level>(
    planes: &Planes<'_, T>,
    missing: Option<&Bitmap>,
    encoding: &Encoding,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<Binarised> {
    if planes.coloured {
        return Err(labels_on_true_colour());
    }
    let mut chosen = if planes.indices.is_empty() {
        let classes = Classes::gray(planes, Histogram::of(&planes.tones, budget)?);
        let tone = |level| planes.scale.tone(level);
        take_named(
            &classes,
            |label, level| encoding.names(label, tone(level)),
            |level| encoding.label(tone(level)),
            options,
        )
    } else {
        take_named(
            &Classes::palette(planes, budget)?,
            |label, index| label == index as i64,
            |index| index as f64,
            options,
        )
    };
    if !options.labels.iter().any(|&label| Some(label as f64) == encoding.no_data) {
        missing.inspect(|missing| subtract(&mut chosen.bitmap, missing));
    }
    Ok(chosen)
}

/// `names` tells whether a label means a class, and `value` gives the number that the file stores for a class.
fn take_named<C: Level>(
    classes: &Classes<'_, C>,
    names: impl Fn(i64, usize) -> bool,
    value: impl Fn(usize) -> f64,
    options: &BinariseOptions,
) -> Binarised {
    let is_named = |class| options.labels.iter().any(|&label| names(label, class));
    let (bitmap, darkest) = classes.choose(is_named, |class| !is_named(class));
    let occurs = |label| classes.counts.levels().any(|class| names(label, class));
    let doubt = absent(&options.labels, occurs, classes.counts.levels().map(value));
    Binarised::by_labels(bitmap, options.labels.clone(), darkest, options.foreground).warned(doubt)
}

/// Warns of the `labels` that do not occur, given the `values` that do.
pub(super) fn absent(
    labels: &[i64],
    occurs: impl Fn(i64) -> bool,
    values: impl Iterator<Item = f64>,
) -> Option<Warning> {
    let (found, absent): (Vec<i64>, Vec<i64>) = labels.iter().partition(|&&label| occurs(label));
    if absent.is_empty() {
        return None;
    }
    let mut present: Vec<_> = values.filter(|value| value.fract() == 0.0).map(|value| value as i64).collect();
    present.sort_unstable();
    present.dedup();
    let list = |labels: &[i64]| {
        let listed: Vec<_> = labels.iter().take(LISTED).map(i64::to_string).collect();
        listed.join(", ") + if labels.len() > LISTED { " and more" } else { "" }
    };
    let holds = if present.is_empty() { "no whole numbers".to_owned() } else { list(&present) };
    let cause = format!("no pixel has the label {}; the image holds {holds}", list(&absent));
    let remedy = if found.is_empty() {
        let other = present.iter().find(|&&value| value > 0).or(present.first()).unwrap_or(&0);
        Remedy::new("label", other, "take one that occurs")
    } else {
        Remedy::new(
            "label",
            found.iter().map(i64::to_string).collect::<Vec<_>>().join(","),
            "name only those that occur",
        )
    };
    Some(Warning::new(WarningCode::LabelAbsent, cause, remedy))
}

/// Takes every class but the background, if the picture is a label map. `has_gaps` tells that some pixels have no data.
pub(super) fn recognise<T: Level>(
    tones: &Tones<'_, T>,
    has_gaps: bool,
    encoding: &Encoding,
    foreground: Foreground,
    budget: &Budget,
) -> Result<Option<Binarised>> {
    if encoding.lossy || !tones.is_as_stored() {
        return Ok(None);
    }
    let (planes, index_label) = (&tones.planes, |index| Some(index as i64));
    let colour = |class: usize| planes.colours[class];
    if tones.has_coloured_palette() {
        let classes = Classes::palette(planes, budget)?;
        let background = classes.coloured_background(&planes.colours, true, has_gaps, encoding, budget)?;
        let same = |index, class| colour(index) == colour(class);
        return Ok(background.map(|background| fuse(&classes, background, same, index_label, foreground)));
    }
    let classes = Classes::gray(planes, tones.histogram.clone());
    let background = match planes.coloured {
        true if encoding.depth == Depth::BYTE => {
            classes.coloured_background(&planes.colours, false, has_gaps, encoding, budget)?
        }
        true => None,
        false => classes.gray_background(has_gaps, encoding, budget)?,
    };
    let Some(background) = background else { return Ok(None) };
    Ok(Some(if planes.indices.is_empty() {
        let label = |level| (!planes.coloured).then(|| encoding.label(tones.tone(level)) as i64);
        fuse(&classes, background, |level, class| level == class, label, foreground)
    } else {
        let has_tone = |index, level| usize::from(colour(index)[0]) == level;
        fuse(&Classes::palette(planes, budget)?, background, has_tone, index_label, foreground)
    }))
}

/// Takes every class but the background, or the background where the caller asked for its tone. `same` tells whether
/// one of `classes` is a class that `background` names, and `label` gives its number if it has one.
fn fuse<C: Level>(
    classes: &Classes<'_, C>,
    background: Background,
    same: impl Fn(usize, usize) -> bool,
    label: impl Fn(usize) -> Option<i64>,
    foreground: Foreground,
) -> Binarised {
    let is_background = |own| background.class.is_some_and(|class| same(own, class));
    let is_object = |own| !is_background(own) && !background.ignored.is_some_and(|class| same(own, class));
    let labels =
        |test: &dyn Fn(usize) -> bool| classes.counts.levels().filter(|&own| test(own)).filter_map(&label).collect();
    let (bitmap, darkest) = classes.choose(is_object, is_background);
    if background.class.is_some() && foreground == if darkest { Foreground::Light } else { Foreground::Dark } {
        let (bitmap, _) = classes.choose(is_background, is_object);
        return Binarised::by_labels(bitmap, labels(&is_background), darkest, foreground);
    }
    let count = classes.counts.levels().filter(|&own| is_object(own)).count();
    let largest = classes.counts.commonest(is_object);
    let others = classes.counts.share(|own| is_object(own) && Some(own) != largest);
    let is_one_ink = darkest && others < STRAY_INK * classes.counts.share(is_object);
    let doubt = (count > 1 && !is_one_ink).then(|| {
        let single = match largest.and_then(&label) {
            Some(largest) => Remedy::new("label", largest, "take only the largest"),
            None => Remedy::new("threshold", 128, "part the light colours from the dark ones instead"),
        };
        Warning::classes_fused(count, single)
    });
    Binarised::by_labels(bitmap, labels(&is_object), darkest, foreground).warned(doubt)
}
