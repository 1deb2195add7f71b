//! The foreground of a picture held as planes of tone and alpha.

use super::alpha::{self, Transparency};
use super::histogram::Histogram;
use super::{BinariseOptions, Binarised, Foreground, Source, labels};
use crate::budget::Budget;
use crate::codec::error::Result;
use crate::codec::layout::{Depth, LUMA, Weights};
use crate::codec::pack::select;
use crate::codec::planes::{Level, Planes, Scale};
use crate::raster::{Bitmap, Size};

/// Classes whose 8-bit means are closer than this may be the two halves of one noisy tone.
const NOISE: f64 = 8.0;
/// Under this contrast in 8-bit luma, a colour picture may hold its shape in hue alone.
const FAINT: f64 = 24.0;

/// Decodes the picture again with other weights of red, green and blue.
type Reread<'a, T> = dyn Fn(Weights) -> Result<Planes<'static, T>> + 'a;

pub(in crate::codec) fn many_tones<T: Level>(
    mut planes: Planes<'_, T>,
    source: &Source,
    options: &BinariseOptions,
    budget: &Budget,
    reread: Option<&Reread<'_, T>>,
) -> Result<Binarised> {
    if !options.labels.is_empty() {
        return labels::given(&planes, source, options, budget);
    }
    let backdrop = match options.foreground {
        Foreground::Dark => Some(planes.scale.top()),
        Foreground::Light => Some(0),
        Foreground::Alpha => None,
        Foreground::Auto => match alpha::interpret(&planes, budget)? {
            Transparency::Shape => None,
            Transparency::Card { tone } => Some(tone),
            Transparency::Incidental => {
                planes.alpha = Vec::new();
                Some(0)
            }
        },
    };
    let Some(backdrop) = backdrop else { return Ok(alpha::shape(&planes, options.threshold, budget)?) };
    let opaque = planes.alpha.is_empty();
    planes.flatten(backdrop);

    if let Some(threshold) = options.threshold {
        let light = at_least(planes.size, &planes.tones, planes.scale.cut(threshold));
        return Ok(Binarised::by_tone(light, threshold, options.foreground));
    }
    let mut histogram = Histogram::of(&planes.tones, budget)?;
    let may_be_labelled = opaque && !source.lossy;
    if may_be_labelled && let Some(found) = labels::recognise(&planes, &histogram, source, options.foreground, budget)?
    {
        return Ok(found);
    }

    let contrast = |histogram: &Histogram, scale: &Scale| histogram.split(scale).map_or(0.0, |split| split.contrast);
    let luma_contrast = contrast(&histogram, &planes.scale);
    let has_colour = planes.coloured || labels::has_coloured_palette(&planes);
    if let Some(reread) = reread.filter(|_| has_colour && luma_contrast < FAINT / 255.0 * source.depth.white) {
        drop(planes);
        let read = |weights| -> Result<_> {
            let mut planes = reread(weights)?;
            if !opaque {
                planes.flatten(backdrop);
            }
            let histogram = Histogram::of(&planes.tones, budget)?;
            Ok((planes, histogram))
        };
        // One picture is held at a time, at the price of decoding the winner twice.
        let mut best = (2.0 * luma_contrast, LUMA);
        for weights in [[65536, 0, 0], [0, 65536, 0], [0, 0, 65536]] {
            let (planes, histogram) = read(weights)?;
            let contrast = contrast(&histogram, &planes.scale);
            if contrast > best.0 {
                best = (contrast, weights);
            }
        }
        (planes, histogram) = read(best.1)?;
        // Some renderers write class numbers into one channel.
        if best.1 != LUMA && may_be_labelled && planes.coloured {
            planes.coloured = false;
            if let Some(found) = labels::recognise(&planes, &histogram, source, options.foreground, budget)? {
                return Ok(found);
            }
        }
    }

    let threshold = automatic_threshold(&histogram, &planes.scale, source, !has_colour);
    budget.check()?;
    let light = at_least(planes.size, &planes.tones, planes.scale.cut(threshold));
    Ok(Binarised::by_tone(light, threshold, options.foreground))
}

/// Otsu's threshold, unless that would only cut through the noise of a blank picture.
fn automatic_threshold(histogram: &Histogram, scale: &Scale, source: &Source, gray: bool) -> f64 {
    let (lowest, highest) = (scale.tone(histogram.lowest()), scale.tone(histogram.highest()));
    let Some(split) = histogram.split(scale) else { return source.uniform_threshold(lowest, gray) };
    let noise = scale.depth == Depth::BYTE && split.contrast < NOISE && (source.lossy || split.separation < 0.8);
    if !noise {
        scale.tone(split.cut)
    } else if highest - lowest >= 8.0 * NOISE {
        // A mark too small to outweigh the noise around it.
        lowest.midpoint(highest).ceil()
    } else if lowest.midpoint(highest) >= 128.0 {
        lowest.min(128.0)
    } else {
        (highest + 1.0).max(128.0)
    }
}

/// The pixels whose level reaches `cut`.
pub(super) fn at_least<T: Level>(size: Size, plane: &[T], cut: usize) -> Bitmap {
    if cut > T::MAX {
        return Bitmap::new(size);
    }
    let cut = T::new(cut);
    select(size, plane, |level| level >= cut)
}
