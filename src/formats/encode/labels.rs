//! Writes a label map with the values, depth, channels and palette of the file that it came from.

use super::format::FileFormat;
use super::raster::{Channels, Raster};
use crate::classes::{LabelMap, ValueKind};
use crate::samples::{ImageError, NumberKind, Result, Storage, Table, ViewerMapping};

/// Calls `write` with the map as this format stores it. Fails with a `Parameter` error when the format cannot hold the
/// values.
pub(super) fn with_raster<T>(
    map: &LabelMap,
    storage: &Storage,
    format: FileFormat,
    write: impl FnOnce(&Raster<'_>) -> Result<T>,
) -> Result<T> {
    let is_colour = matches!(storage.kind, ValueKind::Colour { .. });
    let refusal = match format {
        FileFormat::Png | FileFormat::WebP if storage.has_plain_bands() => {
            Some("only TIFF can hold this label map's last band as one that is not alpha; use tiff".to_owned())
        }
        FileFormat::Png if !storage.fits_png() => {
            Some(format!("PNG cannot hold this label map's {}-bit values; use tiff", storage.bits))
        }
        FileFormat::WebP if !is_colour => Some("WebP holds colours and not class numbers; use png or tiff".to_owned()),
        _ => None,
    };
    if let Some(detail) = refusal {
        return Err(ImageError::parameter("format", detail));
    }
    if let Some(colours) = painted_palette(map, storage).filter(|colours| format.holds_palette(colours)) {
        let indices = (0..colours.len() as u64).collect();
        return write(&raster(map, Channels::Palette(&colours), format.index_bits(colours.len()), indices));
    }

    let palette = shown_palette(map, storage, format);
    let channels = match (&palette, storage.kind) {
        (Some(colours), _) => Channels::Palette(colours),
        (None, ValueKind::Colour { channels, .. }) => match storage.appearance {
            ViewerMapping::Bands { is_rgb } => Channels::Bands { count: channels.into(), is_rgb },
            _ => Channels::from_count(channels.into()),
        },
        (None, _) if storage.appearance == ViewerMapping::WhiteIsZero => Channels::WhiteIsZero,
        (None, _) => Channels::Gray,
    };
    let number = number_of(storage.kind);
    let mut pixels = map.values().to_vec();
    if number == NumberKind::Float {
        pixels.iter_mut().for_each(|value| *value = number.bits_of(f64::from_bits(*value), storage.bits / 8));
    }
    let mut raster = raster(map, channels, format.depth(storage.bits), pixels);
    // PNG has no mark for no data, so those pixels are made transparent, as GDAL does it.
    let no_data_key =
        storage.no_data.filter(|_| channels.count() % 2 == 1).map(|value| vec![value as u16; channels.count()]);
    raster.number = number;
    raster.no_data = storage.no_data.or_else(|| transparent_value(storage));
    raster.colour_key = storage.colour_key.clone().or(no_data_key);
    write(&raster)
}

/// The one sample value that a PNG shows as transparent, which GDAL takes for no data.
fn transparent_value(storage: &Storage) -> Option<f64> {
    let hidden = (0..).zip(storage.palette().unwrap_or_default()).filter(|(_, colour)| colour[3] == 0);
    let values = storage.colour_key.clone().unwrap_or_else(|| hidden.map(|(index, _)| index as u16).collect());
    values.first().filter(|&first| values.iter().all(|value| value == first)).map(|&value| value.into())
}

fn number_of(kind: ValueKind) -> NumberKind {
    match kind {
        ValueKind::Unsigned | ValueKind::Colour { .. } => NumberKind::Unsigned,
        ValueKind::Signed => NumberKind::Signed,
        ValueKind::Float => NumberKind::Float,
    }
}

/// The colour of each class, if no file says how to store them and a palette can hold them.
fn painted_palette(map: &LabelMap, storage: &Storage) -> Option<Vec<[u8; 4]>> {
    let ValueKind::Colour { channels, bits: 8 } = storage.kind else { return None };
    let rgba = |&value: &u64| match (channels, (value as u32).to_be_bytes()) {
        (2, [_, _, gray, alpha]) => [gray, gray, gray, alpha],
        (3, [_, red, green, blue]) => [red, green, blue, u8::MAX],
        (_, colour) => colour,
    };
    let fits = storage.appearance == ViewerMapping::Painted && map.values().len() <= 256;
    fits.then(|| map.values().iter().map(rgba).collect())
}

/// The palette to write, with an entry for every value of the map.
fn shown_palette(map: &LabelMap, storage: &Storage, format: FileFormat) -> Option<Vec<[u8; 4]>> {
    let mut colours = match &storage.appearance {
        ViewerMapping::Palette(colours) if storage.bits > 8 => return Some(colours.clone()),
        ViewerMapping::Palette(colours) => {
            let needed = map.values().last().map_or(1, |&highest| highest as usize + 1);
            let shown = Table::palette(storage.bits, colours.clone()).entries;
            colours.iter().chain(shown.iter().take(needed).skip(colours.len())).copied().collect()
        }
        // PNG cannot say that zero is white, but a palette keeps both the values and the look.
        ViewerMapping::WhiteIsZero if format == FileFormat::Png && storage.bits <= 8 => {
            Table::white_is_zero(storage.bits, u8::MAX >> (8 - storage.bits)).entries
        }
        _ => return None,
    };
    if let Some(colour) = storage.no_data.and_then(|index| colours.get_mut(index as usize)) {
        colour[3] = 0;
    }
    Some(colours)
}

/// The rows of a map. `pixels` holds the bits of one pixel of each class.
fn raster<'a>(map: &'a LabelMap, channels: Channels<'a>, bits: usize, pixels: Vec<u64>) -> Raster<'a> {
    let paint = match bits * channels.count() {
        1 => paint_packed::<1>,
        2 => paint_packed::<2>,
        4 => paint_packed::<4>,
        8 => paint_whole::<1>,
        16 => paint_whole::<2>,
        24 => paint_whole::<3>,
        32 => paint_whole::<4>,
        48 => paint_whole::<6>,
        _ => paint_whole::<8>,
    };
    let mut raster = Raster::new(map.size(), channels, bits, move |y, row| paint(map, y, &pixels, row));
    raster.as_differences = bits >= 8;
    raster
}

fn paint_whole<const BYTES: usize>(map: &LabelMap, y: u32, pixels: &[u64], row: &mut [u8]) {
    map.paint_row(y, row.as_chunks_mut::<BYTES>().0, |class| {
        let bytes = pixels[class as usize].to_be_bytes();
        std::array::from_fn(|index| bytes[bytes.len() - BYTES + index])
    });
}

fn paint_packed<const BITS: usize>(map: &LabelMap, y: u32, pixels: &[u64], row: &mut [u8]) {
    row.fill(0);
    for (span, class) in map.spans(y) {
        let value = pixels[class as usize] as u8;
        for bit in (span.start as usize * BITS..span.end as usize * BITS).step_by(BITS) {
            row[bit / 8] |= value << (8 - BITS - bit % 8);
        }
    }
}
