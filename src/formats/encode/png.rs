//! PNG, through the `png` crate.

use png::{BitDepth, ColorType, DeflateCompression, Filter};

use super::raster::{Channels, Raster};
use crate::budget::{Budget, Interrupted};

/// Pictures of up to this many bytes are compressed harder, which at that size costs only microseconds.
const SMALL_BYTES: usize = 1 << 14;
/// The level of Deflate for such a picture.
const SMALL_LEVEL: u8 = 4;
/// The level of Deflate for a larger one.
const LARGE_LEVEL: u8 = 2;

/// Writes a PNG. The raster must have unsigned samples of a depth that PNG allows for its channels.
pub(super) fn write(raster: &Raster<'_>, budget: &Budget) -> Result<Vec<u8>, Interrupted> {
    let pixels = raster.rows(0..raster.size.height(), budget)?;
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, raster.size.width(), raster.size.height());
    encoder.set_depth(BitDepth::from_u8(raster.bits as u8).expect("a depth that PNG allows"));
    encoder.set_color(match raster.channels {
        Channels::Gray | Channels::WhiteIsZero => ColorType::Grayscale,
        Channels::GrayAlpha => ColorType::GrayscaleAlpha,
        Channels::Rgb => ColorType::Rgb,
        Channels::Rgba => ColorType::Rgba,
        Channels::Palette(_) => ColorType::Indexed,
        Channels::Bands { .. } => unreachable!("plain bands are written only as TIFF"),
    });
    if let Channels::Palette(colours) = raster.channels {
        encoder.set_palette(colours.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect::<Vec<_>>());
        if let Some(last) = colours.iter().rposition(|colour| colour[3] < u8::MAX) {
            encoder.set_trns(colours[..=last].iter().map(|colour| colour[3]).collect::<Vec<_>>());
        }
    } else if let Some(key) = &raster.colour_key {
        encoder.set_trns(key.iter().flat_map(|sample| sample.to_be_bytes()).collect::<Vec<_>>());
    }
    let is_small = pixels.len() + raster.size.height() as usize <= SMALL_BYTES;
    encoder.set_deflate_compression(DeflateCompression::Level(if is_small { SMALL_LEVEL } else { LARGE_LEVEL }));
    encoder.set_filter(if raster.as_differences { Filter::Up } else { Filter::NoFilter });
    if raster.is_grainy && !is_small {
        encoder.set_deflate_compression(DeflateCompression::FdeflateUltraFast);
        encoder.set_filter(Filter::Paeth);
    }
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&pixels));
    written.expect("writing a valid picture to memory cannot fail");
    Ok(file)
}
