//! Tells what transparency does in a picture: draw the shape, trim a plate that a drawing is on, or nothing.

use super::bitmaps::{at_least, inverted};
use super::classes::INVISIBLE;
use super::encoding::Encoding;
use super::frame::frame_values;
use super::histogram::{Histogram, POLL_PIXELS};
use super::objects::Objects;
use super::options::{BinariseOptions, Foreground, Threshold};
use super::outcome::Binarised;
use super::plate::{self, Finding, LEAST_CONTRAST, Plate};
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::{Level, Planes, Scale};
use crate::raster::Bitmap;
use crate::samples::{Depth, Number, View};

/// Pixels within this fraction of the fullest opacity are solid. The colour of fainter ones is often rubbish.
const SOLID_FRACTION: usize = 8;
/// Opaque pixels fill the picture if they cover this share of it and most of its frame.
const FILLED: f64 = 0.9;

pub(super) enum Transparency {
    /// The opaque pixels are the shape.
    Shape { doubt: Option<Warning> },
    /// The shape is drawn on an opaque plate.
    Plate(Plate),
    /// The picture is read by tone after laying it over this level.
    Over(usize),
    /// The transparent pixels have no data, and the others hold class numbers.
    NoData(Bitmap),
    /// The picture is opaque, or about evenly translucent.
    Incidental,
}

pub(super) fn interpret<T: Level>(
    planes: &Planes<'_, T>,
    lossy: bool,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<Transparency, Interrupted> {
    let light = match options.foreground {
        Foreground::Alpha => return Ok(Transparency::Shape { doubt: None }),
        _ if planes.alpha.is_empty() => return Ok(Transparency::Incidental),
        Foreground::Auto if options.threshold != Threshold::Local => return from_picture(planes, lossy, budget),
        tone => tone == Foreground::Light,
    };
    // The caller named a tone, so what is transparent gets the opposite one.
    Ok(match from_picture(planes, lossy, budget)? {
        Transparency::Plate(plate) if plate.light_drawing == Some(light) && options.threshold == Threshold::Auto => {
            Transparency::Plate(Plate { doubt: None, ..plate })
        }
        Transparency::NoData(hidden) => Transparency::NoData(hidden),
        _ if options.foreground == Foreground::Auto => Transparency::Over(backdrop(planes, budget)?),
        _ => Transparency::Over(if light { 0 } else { planes.scale.top() }),
    })
}

fn from_picture<T: Level>(planes: &Planes<'_, T>, lossy: bool, budget: &Budget) -> Result<Transparency, Interrupted> {
    const SHAPE: Transparency = Transparency::Shape { doubt: None };
    let opacities = Histogram::of(&planes.alpha, budget)?;
    let (faintest, fullest) = (opacities.lowest(), opacities.highest());
    if faintest == fullest {
        return Ok(if fullest == 0 { SHAPE } else { Transparency::Incidental });
    }
    if 2 * faintest > fullest {
        let tones = Histogram::of(&planes.tones, budget)?;
        return Ok(if tones.0.len() == 1 { SHAPE } else { Transparency::Incidental });
    }

    let solid = fullest - fullest / SOLID_FRACTION;
    let (tones, scale) = (visible_tones(planes, T::new(solid), budget)?, &planes.scale);
    if tones.0.len() == 1 && !planes.coloured {
        return Ok(SHAPE);
    }
    if opacities.0.len() == 2 && holds_classes(planes, &tones, budget)? {
        return Ok(Transparency::NoData(inverted(at_least(planes.size, &planes.alpha, solid))));
    }
    let white = if scale.ranks.is_some() { scale.tone(scale.top()) - scale.tone(0) } else { scale.depth.white };
    let finding = plate::find(planes, solid, white, lossy, budget)?;

    // A few transparent pixels in a full picture are no shape, unless they round off the corners of a photograph.
    let (right, bottom) = (planes.size.width() - 1, planes.size.height() - 1);
    let corners = [(0, 0), (right, 0), (0, bottom), (right, bottom)];
    let is_rounded = corners.into_iter().all(|(x, y)| planes.alpha[planes.position(x, y)].get() < solid);
    let frame = Histogram::of_levels(frame_values(planes.size, &planes.alpha));
    let fills_picture = frame.share(|level| level >= solid) > 0.5
        && tones.total() as f64 >= FILLED * planes.size.pixels() as f64
        && tones.split(scale).is_some_and(|split| split.contrast >= LEAST_CONTRAST * white);
    Ok(match finding {
        Finding::Plate(plate) => Transparency::Plate(plate),
        Finding::Photograph if fills_picture && is_rounded => {
            let cause = "the image is a photograph with rounded corners, and only its outline was taken";
            let remedy = Remedy::new("foreground", "dark", "take its dark parts instead");
            Transparency::Shape { doubt: Some(Warning::new(WarningCode::Photograph, cause, remedy)) }
        }
        _ if fills_picture => Transparency::Over(tones.commonest(|_| true).unwrap_or(0)),
        Finding::Decorated(light) => {
            let cause = "the opaque pixels were taken as the foreground, so the drawing on them does not show";
            let doubt = Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::foreground(light));
            Transparency::Shape { doubt: Some(doubt) }
        }
        Finding::Photograph | Finding::Plain => SHAPE,
    })
}

/// Whether the opaque pixels, whose tones are `visible`, are areas of class numbers, which show nothing to the eye.
fn holds_classes<T: Level>(planes: &Planes<'_, T>, visible: &Histogram, budget: &Budget) -> Result<bool, Interrupted> {
    let (scale, lowest) = (&planes.scale, visible.lowest());
    let largest_number = if scale.depth == Depth::BYTE { INVISIBLE } else { f64::from(u8::MAX) };
    let are_numbers = !planes.coloured
        && scale.tone(lowest) == 0.0
        && visible.levels().map(|level| scale.tone(level)).all(|tone| tone <= largest_number && tone.fract() == 0.0);
    Ok(are_numbers && Objects::measure(planes.size, &planes.tones, visible, |level| level != lowest, budget)?.cohesive)
}

/// The level to lay a picture over so that what it shows stays visible.
pub(in crate::foreground) fn backdrop<T: Level>(planes: &Planes<'_, T>, budget: &Budget) -> Result<usize, Interrupted> {
    let top = planes.scale.top();
    if planes.alpha.is_empty() {
        return Ok(top);
    }
    Ok(match from_picture(planes, false, budget)? {
        Transparency::Plate(Plate { level, .. }) | Transparency::Over(level) => level,
        Transparency::NoData(_) => 0,
        Transparency::Incidental => top,
        Transparency::Shape { .. } => {
            let tones = visible_tones(planes, T::new(planes.most_opaque.0.get().div_ceil(2).max(1)), budget)?;
            if tones.share(|level| 2 * level > top) > 0.5 { 0 } else { top }
        }
    })
}

/// Takes the opaque pixels as the foreground.
pub(super) fn shape<T: Level>(
    planes: &Planes<'_, T>,
    encoding: &Encoding,
    threshold: Option<f64>,
    budget: &Budget,
) -> Result<Binarised, Interrupted> {
    let levels_per_tone = T::MAX as f64 / encoding.depth.white;
    let fullest = planes.most_opaque.0.get() as f64 / levels_per_tone;
    let threshold = threshold.map(|threshold| encoding.threshold_tone(threshold, fullest));
    let cut = match threshold {
        Some(threshold) => (threshold * levels_per_tone).ceil() as usize,
        None => least_opaque::<T>(&Histogram::of(&planes.alpha, budget)?),
    };
    let bitmap = if planes.alpha.is_empty() {
        inverted(Bitmap::new(planes.size))
    } else {
        at_least(planes.size, &planes.alpha, cut)
    };
    Ok(Binarised::by_alpha(bitmap, threshold.unwrap_or(cut as f64 / levels_per_tone), typical_colour(planes)))
}

/// The pixels that are wholly transparent.
pub(super) fn invisible<T: Level>(planes: &Planes<'_, T>) -> Bitmap {
    inverted(at_least(planes.size, &planes.alpha, 1))
}

/// The lowest opacity that belongs to the shape.
fn least_opaque<T: Level>(opacities: &Histogram) -> usize {
    match opacities.0[..] {
        [] | [(0, _)] => T::MAX.div_ceil(2),
        [(only, _)] => only.div_ceil(2),
        // Three levels are too few for a soft edge, so this is a translucent overlay beside an opaque one.
        [(faintest, _), (next, _), _] if next >= faintest + T::MAX / SOLID_FRACTION => (faintest + next).div_ceil(2),
        _ => {
            let scale = Scale::linear(Depth { number: Number::Unsigned, white: T::MAX as f64 });
            opacities.split(&scale).map_or(1, |split| split.cut)
        }
    }
}

/// The solid colour of median luma. The first solid pixel would not do, since a cut-out begins with its fringe.
fn typical_colour<T: Level>(planes: &Planes<'_, T>) -> [u8; 3] {
    let (fullest, first) = (planes.most_opaque.0.get() * 255 / T::MAX, planes.most_opaque.1);
    let is_solid = |alpha: u8| alpha > 0 && usize::from(alpha) >= fullest - fullest / SOLID_FRACTION;
    let mut colours: Vec<_> = planes.grid.points().filter(|point| is_solid(point.3)).map(|point| point.2).collect();
    colours.sort_unstable_by_key(|&colour| (View::Luma.tone(colour), colour));
    colours.get(colours.len() / 2).copied().unwrap_or(first)
}

fn visible_tones<T: Level>(planes: &Planes<'_, T>, least: T, budget: &Budget) -> Result<Histogram, Interrupted> {
    let mut counts = vec![0; T::MAX + 1];
    for (tones, alphas) in planes.tones.chunks(POLL_PIXELS).zip(planes.alpha.chunks(POLL_PIXELS)) {
        budget.check()?;
        tones.iter().zip(alphas).filter(|&(_, &alpha)| alpha >= least).for_each(|(tone, _)| counts[tone.get()] += 1);
    }
    Ok(Histogram::from_counts(counts))
}
