//! The foreground of a picture of one or two pixel values, which is already packed into bits.
//!
//! These are the rules of `rules`, with the same numbers, as far as two values can meet them.

use super::encoding::{Encoding, NEAR_BLACK};
use super::options::{BinariseOptions, Foreground, labels_on_true_colour};
use super::outcome::Binarised;
use super::palette::{VIVID, chroma};
use super::{labels, no_data, polarity, threshold};
use crate::budget::Budget;
use crate::foreground::planes::is_missing;
use crate::foreground::two_tone::TwoTone;
use crate::raster::Bitmap;
use crate::samples::{Depth, Layout, Number, Page, Result, Samples, Shade, View};

/// One of the two values of a picture.
#[derive(Clone, Copy)]
struct Value {
    shade: Shade,
    tone: f64,
    /// The palette index, if there is a palette.
    index: Option<u8>,
    missing: bool,
}

pub(in crate::foreground) fn two_tones(
    TwoTone { bitmap, pixels }: TwoTone,
    page: &Page<'_>,
    encoding: &Encoding,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<Binarised> {
    let layout = &page.layout;
    let indexed = layout.is_palette() || matches!(layout, Layout::Samples(Samples { palette: Some(_), .. }));
    let value = |pixel: &[u8]| {
        layout.shade(pixel).map(|shade| Value {
            shade,
            tone: shade.tone(encoding.depth, View::Luma),
            index: indexed.then(|| pixel[0]),
            missing: is_missing(page, pixel),
        })
    };
    let values = [value(&pixels[0])?, value(&pixels[1])?];

    // 1. The caller named the labels.
    if !options.labels.is_empty() {
        return named(bitmap, values, encoding, options);
    }
    // 2. Transparency draws the shape.
    let [faint, solid] = ordered(values, |value| value.shade.alpha).map(|value| value.shade);
    let draws_shape =
        2.0 * faint.alpha <= solid.alpha || (faint.alpha < solid.alpha && faint.channels == solid.channels);
    if options.foreground == Foreground::Alpha || (options.foreground == Foreground::Auto && draws_shape) {
        return Ok(opaque(bitmap, values, encoding, options.threshold.value()));
    }
    // 3. Pixels without data are background.
    let [low, high] = ordered(values, |value| value.tone);
    let is_marked =
        options.threshold.value().is_none() && no_data::is_low_mark(low.tone, high.tone) && high.tone < NEAR_BLACK;
    let missing = values.map(|value| value.missing || (is_marked && value.tone == low.tone));
    if missing.contains(&true) && options.foreground == Foreground::Auto && options.threshold.value().is_none() {
        let has_data = values.map(|value| value.number(encoding) != 0.0);
        let chosen = [0, 1].map(|which| !missing[which] && has_data[which]);
        let darkest =
            values.iter().zip(chosen).any(|(value, chosen)| chosen && value.tone < high.tone && value.index.is_some());
        let mark = values.iter().zip(missing).find(|(_, missing)| *missing).map(|(value, _)| value.number(encoding));
        let doubt =
            mark.filter(|_| missing[0] != missing[1] && chosen == [false; 2]).and_then(no_data::nothing_but_marks);
        return Ok(Binarised::by_labels(keep(bitmap, chosen), Vec::new(), darkest, Foreground::Auto).warned(doubt));
    }
    // 4 and 9. The caller's threshold, or one between the two tones, parts dark from light.
    by_tone(bitmap, values, missing, encoding, options, budget)
}

impl Value {
    /// The palette index or the gray value that the file stores.
    fn number(&self, encoding: &Encoding) -> f64 {
        self.index.map_or_else(|| encoding.label(self.tone), f64::from)
    }
}

fn ordered(values: [Value; 2], key: impl Fn(&Value) -> f64) -> [Value; 2] {
    if key(&values[0]) <= key(&values[1]) { values } else { [values[1], values[0]] }
}

fn named(bitmap: Bitmap, values: [Value; 2], encoding: &Encoding, options: &BinariseOptions) -> Result<Binarised> {
    if values.iter().any(|value| value.index.is_none() && !value.shade.is_gray() && value.shade.alpha > 0.0) {
        return Err(labels_on_true_colour());
    }
    let names = |label: i64, value: &Value| {
        let is_number = !value.missing || encoding.no_data == Some(label as f64);
        is_number && value.index.map_or_else(|| encoding.names(label, value.tone), |index| label == i64::from(index))
    };
    let chosen = values.map(|value| options.labels.iter().any(|&label| names(label, &value)));
    let darkest = chosen[0] != chosen[1] && chosen[0] == (values[0].tone < values[1].tone);
    let occurs = |label| values.iter().any(|value| names(label, value));
    let doubt = labels::absent(&options.labels, occurs, values.iter().map(|value| value.number(encoding)));
    Ok(Binarised::by_labels(keep(bitmap, chosen), options.labels.clone(), darkest, options.foreground).warned(doubt))
}

fn opaque(bitmap: Bitmap, values: [Value; 2], encoding: &Encoding, given: Option<f64>) -> Binarised {
    let depth = encoding.depth;
    let opacity = |value: Value| depth.round(value.shade.alpha * depth.white);
    let [faint, solid] = ordered(values, |value| value.shade.alpha);
    let threshold = match (given, opacity(faint), opacity(solid)) {
        (Some(given), _, high) => encoding.threshold_tone(given, high),
        (None, _, 0.0) => between(0.0, depth.white, depth),
        (None, low, high) => between(if low < high { low } else { 0.0 }, high, depth),
    };
    let colour = if solid.shade.alpha > 0.0 { solid.shade.colour(depth) } else { [0; 3] };
    Binarised::by_alpha(
        keep(bitmap, values.map(|value| !value.missing && opacity(value) >= threshold)),
        threshold,
        colour,
    )
}

fn by_tone(
    bitmap: Bitmap,
    values: [Value; 2],
    missing: [bool; 2],
    encoding: &Encoding,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<Binarised> {
    let depth = encoding.depth;
    let shades = values.map(|value| flatten(value.shade, options.foreground, depth));
    let tones = shades.map(|shade| shade.tone(depth, View::Luma));
    let (darkest, lightest) = (tones[0].min(tones[1]), tones[0].max(tones[1]));
    let gray = shades.iter().all(Shade::is_gray);
    let at = |threshold: f64| (threshold, tones.map(|tone| tone >= threshold));
    let (threshold, mut light) = match options.threshold.value() {
        Some(given) => at(encoding.threshold_tone(given, lightest)),
        None if darkest < lightest => at(between(darkest, lightest, depth)),
        None if shades[0].channels == shades[1].channels => at(encoding.uniform_threshold(darkest, gray)),
        // Any fixed order of colours tells two of equal luma apart, and this one starts with green.
        None => {
            let [first, second] = shades.map(|Shade { channels: [red, green, blue], .. }| [green, red, blue]);
            (darkest, [first > second, second > first])
        }
    };

    let known =
        if gray { encoding.mask_polarity(darkest, lightest) } else { is_coloured_mask(values, depth).then_some(true) };
    let known = known.or(missing.contains(&true).then_some(true));
    let foreground = known.map_or(options.foreground, |light| options.foreground.or_tone(light));
    (0..2).filter(|&which| missing[which]).for_each(|which| light[which] = foreground == Foreground::Dark);
    let doubt = options.threshold.value().and_then(|given| threshold::unreached_share(given, threshold, lightest));
    Ok(polarity::choose(keep(bitmap, light), foreground, budget)?.cut_at(threshold).warned(doubt))
}

/// Whether the picture is black with a class number in a channel, or has black at index 0 and a vivid colour at 1.
fn is_coloured_mask(values: [Value; 2], depth: Depth) -> bool {
    let [black, other] = ordered(values, |value| value.shade.tone(depth, View::Lightest));
    let colour = other.shade.colour(depth);
    let is_class = f64::from(View::Lightest.tone(colour)) < NEAR_BLACK
        || ((black.index, other.index) == (Some(0), Some(1)) && chroma(colour) >= VIVID);
    black.shade.channels == [0.0; 3] && is_class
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
