//! The foreground of a picture of one or two pixel values, which is already packed into bits.

use super::encoding::Encoding;
use super::options::{BinariseOptions, Foreground, labels_on_true_colour};
use super::outcome::Binarised;
use crate::codec::error::Result;
use crate::codec::layout::{Depth, Layout, Number, Shade, View};
use crate::codec::two_tone::TwoTone;
use crate::raster::Bitmap;

pub(in crate::codec) fn two_tones(
    TwoTone { bitmap, pixels }: TwoTone,
    layout: &Layout,
    encoding: &Encoding,
    options: &BinariseOptions,
) -> Result<Binarised> {
    let depth = encoding.depth;
    let shades = [layout.shade(&pixels[0])?, layout.shade(&pixels[1])?];

    if !options.labels.is_empty() {
        let tones = shades.map(|shade| shade.tone(depth, View::Luma));
        let values = if layout.is_palette() {
            pixels.map(|pixel| f64::from(pixel[0]))
        } else if shades.iter().all(|shade| shade.is_gray() || shade.alpha == 0.0) {
            tones
        } else {
            return Err(labels_on_true_colour());
        };
        let chosen = values.map(|value| encoding.is_named(value, &options.labels));
        let darkest = chosen[0] != chosen[1] && chosen[0] == (tones[0] < tones[1]);
        return Ok(Binarised::by_labels(keep(bitmap, chosen), options.labels.clone(), darkest, options.foreground));
    }

    let [faint, solid] = if shades[0].alpha <= shades[1].alpha { shades } else { [shades[1], shades[0]] };
    let carries_shape =
        2.0 * faint.alpha <= solid.alpha || (faint.alpha < solid.alpha && faint.channels == solid.channels);
    if options.foreground == Foreground::Alpha || (options.foreground == Foreground::Auto && carries_shape) {
        let opacity = |shade: Shade| depth.round(shade.alpha * depth.white);
        let threshold = options.threshold.value().unwrap_or_else(|| match [faint, solid].map(opacity) {
            [_, 0.0] => between(0.0, depth.white, depth),
            [low, high] => between(if low < high { low } else { 0.0 }, high, depth),
        });
        let colour = if solid.alpha > 0.0 { solid.colour(depth) } else { [0; 3] };
        return Ok(Binarised::by_alpha(
            keep(bitmap, shades.map(|shade| opacity(shade) >= threshold)),
            threshold,
            colour,
        ));
    }

    let shades = shades.map(|shade| flatten(shade, options.foreground, depth));
    let tones = shades.map(|shade| shade.tone(depth, View::Luma));
    let at = |threshold: f64| (threshold, tones.map(|tone| tone >= threshold));
    let (threshold, light) = match options.threshold.value() {
        Some(threshold) => at(threshold),
        None if tones[0] != tones[1] => at(between(tones[0].min(tones[1]), tones[0].max(tones[1]), depth)),
        None if shades[0].channels == shades[1].channels => {
            at(encoding.uniform_threshold(tones[0], layout.bits() < 24 || depth != Depth::BYTE))
        }
        // Two colours of equal luma: any fixed order of colours tells them apart, and this one starts with green.
        None => {
            let [first, second] = shades.map(|Shade { channels: [red, green, blue], .. }| [green, red, blue]);
            (tones[0], [first > second, second > first])
        }
    };
    Ok(Binarised::by_tone(keep(bitmap, light), threshold, options.foreground))
}

/// A threshold that `high` reaches and `low` does not.
fn between(low: f64, high: f64, depth: Depth) -> f64 {
    let middle = if depth.number == Number::Float { low.midpoint(high) } else { low.midpoint(high).ceil() };
    if middle > low { middle } else { high }
}

/// Lays a pixel over the opposite of the tone asked for, so that what is transparent is background.
fn flatten(shade: Shade, foreground: Foreground, depth: Depth) -> Shade {
    let backdrop = match foreground {
        Foreground::Dark => depth.white,
        Foreground::Light => 0.0,
        Foreground::Auto | Foreground::Alpha => return shade,
    };
    let channels = shade.channels.map(|value| depth.round(value * shade.alpha + backdrop * (1.0 - shade.alpha)));
    Shade { channels, alpha: 1.0 }
}

/// Sets the pixels of the first value, the second, both or neither.
fn keep(mut bitmap: Bitmap, [first, second]: [bool; 2]) -> Bitmap {
    if first == second {
        bitmap.words_mut().fill(0);
    }
    if first {
        bitmap.invert();
    }
    bitmap
}
