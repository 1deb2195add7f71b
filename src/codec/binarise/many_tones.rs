//! The foreground of a picture held as planes of tone and alpha.

use super::alpha::{self, Transparency};
use super::encoding::Encoding;
use super::histogram::Histogram;
use super::options::{BinariseOptions, Foreground};
use super::outcome::Binarised;
use super::{colour, labels};
use crate::budget::Budget;
use crate::codec::error::Result;
use crate::codec::layout::{Depth, View};
use crate::codec::pack::select;
use crate::codec::planes::{Level, Planes};
use crate::raster::{Bitmap, Size};

/// Classes whose 8-bit means are closer than this may be the two halves of one noisy tone.
const NOISE: f64 = 8.0;
/// Under this contrast in 8-bit luma, a colour picture may hold its shape in hue alone.
const FAINT: f64 = 24.0;

/// Ink is darker than the threshold by this much, which the noise in a flat colour is not.
const INK_MARGIN: f64 = 24.0;

/// Decodes the picture again in another view.
type Reread<'a, T> = dyn Fn(View) -> Result<Planes<'static, T>> + 'a;

pub(in crate::codec) fn many_tones<T: Level>(
    mut planes: Planes<'_, T>,
    encoding: &Encoding,
    options: &BinariseOptions,
    budget: &Budget,
    reread: Option<&Reread<'_, T>>,
) -> Result<Binarised> {
    if !options.labels.is_empty() {
        return labels::given(&planes, encoding, options, budget);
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
    let Some(backdrop) = backdrop else { return Ok(alpha::shape(&planes, options.threshold.value(), budget)?) };
    let opaque = planes.alpha.is_empty();
    planes.flatten(backdrop);

    if let Some(threshold) = options.threshold.value() {
        let light = at_least(planes.size, &planes.tones, planes.scale.cut(threshold));
        return Ok(Binarised::by_tone(light, threshold, options.foreground));
    }
    let mut toned = Toned::new(planes, budget)?;
    let may_be_labelled = opaque && !encoding.lossy;
    let as_labels =
        |toned: &Toned<'_, T>| labels::recognise(&toned.planes, &toned.histogram, encoding, options.foreground, budget);
    if may_be_labelled && let Some(found) = as_labels(&toned)? {
        return Ok(found);
    }

    let has_colour = toned.planes.coloured || labels::has_coloured_palette(&toned.planes);
    let by_tone = |light, threshold| Ok(Binarised::by_tone(light, threshold, options.foreground));
    if let Some(reread) = reread.filter(|_| has_colour) {
        // One picture is held at a time, at the price of decoding again.
        let read = |view| {
            let mut planes = reread(view)?;
            if !opaque {
                planes.flatten(backdrop);
            }
            Toned::new(planes, budget)
        };
        let (contrast, against_background) = (toned.contrast(), colour::view_against_background(&toned.planes));
        if contrast < FAINT / 255.0 * encoding.depth.white {
            drop(toned);
            let view = clearest_view(contrast, against_background, read)?;
            toned = read(view)?;
            // Some renderers write class numbers into one channel.
            if view != View::Luma && may_be_labelled && toned.planes.coloured {
                toned.planes.coloured = false;
                if let Some(found) = as_labels(&toned)? {
                    return Ok(found);
                }
            }
        } else if let Some(view) = against_background {
            let threshold = toned.threshold(encoding, false);
            let (mut dark, ink) = (toned.below(threshold), toned.below(threshold - INK_MARGIN));
            drop(toned);
            toned = read(view)?;
            // On white, colour may be a fill behind ink, so luma decides unless the whole picture is pale.
            if view == View::Darkest && toned.contrast() <= 2.0 * contrast {
                let coloured = toned.below(toned.threshold(encoding, false));
                drop(toned);
                dark.add(&colour::shapes_without_ink(&coloured, &ink, budget)?);
                dark.invert();
                return by_tone(dark, threshold);
            }
        }
    }
    budget.check()?;
    let threshold = toned.threshold(encoding, !has_colour);
    by_tone(toned.reaching(threshold), threshold)
}

/// The view with the most contrast, if that is twice what luma has.
fn clearest_view<'a, T: Level>(
    luma_contrast: f64,
    against_background: Option<View>,
    read: impl Fn(View) -> Result<Toned<'a, T>>,
) -> Result<View> {
    let mut best = (2.0 * luma_contrast, View::Luma);
    for view in against_background.map_or_else(|| (0..3).map(View::Channel).collect(), |view| vec![view]) {
        let contrast = read(view)?.contrast();
        if contrast > best.0 {
            best = (contrast, view);
        }
    }
    Ok(best.1)
}

/// An opaque picture with the histogram of its tones.
struct Toned<'a, T: Level> {
    planes: Planes<'a, T>,
    histogram: Histogram,
}

impl<'a, T: Level> Toned<'a, T> {
    fn new(planes: Planes<'a, T>, budget: &Budget) -> Result<Self> {
        Ok(Self { histogram: Histogram::of(&planes.tones, budget)?, planes })
    }

    fn contrast(&self) -> f64 {
        self.histogram.split(&self.planes.scale).map_or(0.0, |split| split.contrast)
    }

    fn reaching(&self, threshold: f64) -> Bitmap {
        at_least(self.planes.size, &self.planes.tones, self.planes.scale.cut(threshold))
    }

    fn below(&self, threshold: f64) -> Bitmap {
        let mut bitmap = self.reaching(threshold);
        bitmap.invert();
        bitmap
    }

    /// Otsu's threshold, unless that would only cut through the noise of a blank picture.
    fn threshold(&self, encoding: &Encoding, gray: bool) -> f64 {
        let (histogram, scale) = (&self.histogram, &self.planes.scale);
        let (lowest, highest) = (scale.tone(histogram.lowest()), scale.tone(histogram.highest()));
        let Some(split) = histogram.split(scale) else { return encoding.uniform_threshold(lowest, gray) };
        // Compression can turn noise into blocks of two tones, but it leaves pure black alone: that is a 0/1 mask.
        let blocky = encoding.lossy && lowest > 0.0;
        let noise = scale.depth == Depth::BYTE && split.contrast < NOISE && (blocky || split.separation < 0.8);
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
}

/// The pixels whose level reaches `cut`.
pub(super) fn at_least<T: Level>(size: Size, plane: &[T], cut: usize) -> Bitmap {
    if cut > T::MAX {
        return Bitmap::new(size);
    }
    let cut = T::new(cut);
    select(size, plane, |level| level >= cut)
}
