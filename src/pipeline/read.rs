//! From a file to a bitmap: decode, prefilter, binarise.

use super::context::Context;
use super::error::Error;
use super::gray;
use super::reading::{Filter, Reading};
use super::source::Decoded;
use crate::codec::{self, BinariseOptions, Binarised, Foreground, Metadata, Polarity, Threshold};
use crate::gray::{Direction, Operator, Settings};
use crate::measure::similarity::Overlap;
use crate::topology::Connectivity;

pub(super) fn decode(
    bytes: &[u8],
    reading: &Reading,
    connectivity: Connectivity,
    context: &Context,
) -> Result<Decoded, Error> {
    let (binarised, metadata) = match reading.prefilter {
        Some(filter) => prefiltered(bytes, reading, filter, connectivity, context)?,
        None => context.decode(bytes, reading.page, |options| {
            codec::read_binary(bytes, options, &reading.binarise, context.budget)
        })?,
    };
    context.lap("decode");
    Ok(Decoded { binarised, metadata })
}

/// The foreground's tone is found first, so that the operator works on the shape and not on the paper.
fn prefiltered(
    bytes: &[u8],
    reading: &Reading,
    filter: Filter,
    connectivity: Connectivity,
    context: &Context,
) -> Result<(Binarised, Metadata), Error> {
    let (mut image, metadata) =
        context.decode(bytes, reading.page, |options| codec::read_gray(bytes, options, context.budget))?;
    let (plain, _) = context
        .decode(bytes, reading.page, |options| codec::read_binary(bytes, options, &reading.binarise, context.budget))?;
    let binarise = |image: &_, options: &_| {
        context.decode(bytes, reading.page, |_| codec::binarise_gray(image, options, context.budget))
    };
    let is_alpha = matches!(plain.polarity, Polarity::Alpha { .. });
    let by_tone = if is_alpha { None } else { Some(binarise(&image, &reading.binarise)?) };
    // Where transparency, colour or labels carry the shape, the tones do not show it, so the shape itself is filtered.
    let (dark, threshold) =
        match by_tone.filter(|by_tone| Overlap::between(&by_tone.bitmap, &plain.bitmap).iou() > 0.95) {
            Some(by_tone) => (by_tone.polarity == Polarity::Dark, by_tone.threshold),
            None => {
                let (width, max) = (image.size.width(), image.max);
                (0..).zip(&mut image.values).for_each(|(index, value)| {
                    *value = max * u16::from(plain.bitmap.get(index % width, index / width))
                });
                (false, Some(f64::from(max) / 2.0))
            }
        };
    context.lap("decode");
    let light_joins_corners = connectivity.joins_corners(!dark);
    let settings = Settings {
        direction: filter.settings.direction.or(dark.then_some(Direction::Upper)),
        connectivity: if light_joins_corners { Connectivity::Eight } else { Connectivity::Four },
        ..filter.settings
    };
    let filtered = gray::apply(Filter { settings, ..filter }, image, None, context)?.image;
    context.lap("prefilter");
    let options = if matches!(filter.operator, Operator::Minima | Operator::Maxima) {
        BinariseOptions { foreground: Foreground::Light, ..BinariseOptions::default() }
    } else {
        // Thinning shifts the histogram, so the threshold is that of the image as it came.
        BinariseOptions {
            foreground: if dark { Foreground::Dark } else { Foreground::Light },
            threshold: threshold
                .map_or(if plain.local_threshold { Threshold::Local } else { Threshold::Auto }, Threshold::At),
            labels: Vec::new(),
        }
    };
    Ok((Binarised { bitmap: binarise(&filtered, &options)?.bitmap, ..plain }, metadata))
}
