//! Tells what transparency does in a picture: draw the shape, trim the card that a drawing is on, or nothing.

use super::frame::frame_values;
use super::histogram::Histogram;
use super::many_tones::at_least;
use super::outcome::Binarised;
use crate::budget::{Budget, Interrupted};
use crate::codec::layout::{Depth, Number};
use crate::codec::planes::{Level, Planes, Scale};
use crate::raster::Bitmap;

/// The least contrast of a drawing with its card, as a share of white.
const CARD_CONTRAST: f64 = 0.12;
/// The least share of its bounding box that a card fills. A disc fills 0.785.
const CARD_FILL: f64 = 0.75;

pub(super) enum Transparency {
    /// The opaque pixels are the shape.
    Shape,
    /// The shape is drawn on an opaque card of this level.
    Card { tone: usize },
    /// The picture is opaque, or about evenly translucent.
    Incidental,
}

pub(super) fn interpret<T: Level>(planes: &Planes<'_, T>, budget: &Budget) -> Result<Transparency, Interrupted> {
    if planes.alpha.is_empty() {
        return Ok(Transparency::Incidental);
    }
    let opacities = Histogram::of(&planes.alpha, budget)?;
    let (faintest, fullest) = (opacities.lowest(), opacities.highest());
    if faintest == fullest {
        return Ok(if fullest == 0 { Transparency::Shape } else { Transparency::Incidental });
    }
    if 2 * faintest > fullest {
        let tones = Histogram::of(&planes.tones, budget)?;
        return Ok(if tones.0.len() == 1 { Transparency::Shape } else { Transparency::Incidental });
    }

    // The colour of faint pixels is often rubbish, so only nearly opaque ones speak for the tones.
    let solid = T::new(fullest - fullest / 8);
    let tones = visible_tones(planes, solid, budget)?;
    let scale = &planes.scale;
    let white = if scale.ranks.is_some() { scale.tone(scale.top()) - scale.tone(0) } else { scale.depth.white };
    let Some(split) = tones.split(scale).filter(|split| split.contrast >= CARD_CONTRAST * white) else {
        return Ok(Transparency::Shape);
    };

    let outline = Outline::trace(planes, solid, budget)?;
    let light_rim = outline.rim.share(|level| level >= split.cut);
    let area = tones.total() as f64;
    let opaque_frame =
        Histogram::of_levels(frame_values(planes.size, &planes.alpha)).share(|level| level >= solid.get());
    let fills_picture = opaque_frame > 0.5 && area >= 0.9 * planes.size.pixels() as f64;
    let is_card = area >= CARD_FILL * outline.box_area as f64
        && area >= 0.98 * outline.spanned as f64
        && split.separation >= 0.8
        && !(0.2..=0.8).contains(&light_rim);
    let tone = tones.commonest(|level| (level >= split.cut) == (light_rim >= 0.5));
    Ok(tone.filter(|_| fills_picture || is_card).map_or(Transparency::Shape, |tone| Transparency::Card { tone }))
}

/// The level to lay a picture over so that what it shows stays visible.
pub(in crate::codec) fn backdrop<T: Level>(planes: &Planes<'_, T>, budget: &Budget) -> Result<usize, Interrupted> {
    let top = planes.scale.top();
    Ok(match interpret(planes, budget)? {
        Transparency::Card { tone } => tone,
        Transparency::Incidental => top,
        Transparency::Shape => {
            let tones = visible_tones(planes, T::new(planes.ink.0.get().div_ceil(2).max(1)), budget)?;
            if tones.share(|level| 2 * level > top) > 0.5 { 0 } else { top }
        }
    })
}

/// Takes the opaque pixels as the foreground.
pub(super) fn shape<T: Level>(
    planes: &Planes<'_, T>,
    threshold: Option<f64>,
    budget: &Budget,
) -> Result<Binarised, Interrupted> {
    let (depth, colour) = (planes.scale.depth, planes.ink.1);
    let levels_per_tone = T::MAX as f64 / depth.white;
    let cut = match threshold {
        Some(threshold) => (threshold * levels_per_tone).ceil() as usize,
        None => {
            let opacities = Histogram::of(&planes.alpha, budget)?;
            match opacities.0[..] {
                [] | [(0, _)] => T::MAX.div_ceil(2),
                [(only, _)] => only.div_ceil(2),
                // Too few levels for a soft edge: a translucent overlay beside an opaque one.
                [(faintest, _), (next, _), _] if next >= faintest + T::MAX / 8 => (faintest + next).div_ceil(2),
                _ => {
                    let scale = Scale::linear(Depth { number: Number::Unsigned, white: T::MAX as f64 });
                    opacities.split(&scale).map_or(1, |split| split.cut)
                }
            }
        }
    };
    let bitmap = if planes.alpha.is_empty() {
        let mut everything = Bitmap::new(planes.size);
        everything.invert();
        everything
    } else {
        at_least(planes.size, &planes.alpha, cut)
    };
    Ok(Binarised::by_alpha(bitmap, threshold.unwrap_or(cut as f64 / levels_per_tone), colour))
}

fn visible_tones<T: Level>(planes: &Planes<'_, T>, least: T, budget: &Budget) -> Result<Histogram, Interrupted> {
    let mut counts = vec![0; T::MAX + 1];
    for (tones, alphas) in planes.tones.chunks(1 << 18).zip(planes.alpha.chunks(1 << 18)) {
        budget.check()?;
        tones.iter().zip(alphas).filter(|&(_, &alpha)| alpha >= least).for_each(|(tone, _)| counts[tone.get()] += 1);
    }
    Ok(Histogram::from_counts(counts))
}

/// The extent of the opaque pixels.
struct Outline {
    box_area: usize,
    /// The pixels from the first opaque one of each row to the last.
    spanned: usize,
    /// The tones at the ends of those spans.
    rim: Histogram,
}

impl Outline {
    fn trace<T: Level>(planes: &Planes<'_, T>, solid: T, budget: &Budget) -> Result<Self, Interrupted> {
        let width = planes.size.width() as usize;
        let (mut left, mut right, mut top, mut bottom) = (usize::MAX, 0, usize::MAX, 0);
        let (mut spanned, mut rim) = (0, Vec::new());
        for (y, (alphas, tones)) in planes.alpha.chunks_exact(width).zip(planes.tones.chunks_exact(width)).enumerate() {
            budget.check_at(y)?;
            let is_solid = |&alpha: &T| alpha >= solid;
            if let (Some(first), Some(last)) = (alphas.iter().position(is_solid), alphas.iter().rposition(is_solid)) {
                (left, right, top, bottom) = (left.min(first), right.max(last + 1), top.min(y), y + 1);
                spanned += last + 1 - first;
                rim.extend([tones[first], tones[last]]);
            }
        }
        let box_area = right.saturating_sub(left) * bottom.saturating_sub(top);
        Ok(Self { box_area, spanned, rim: Histogram::of_levels(rim.into_iter()) })
    }
}
