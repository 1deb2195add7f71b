//! PNG. The `png` crate writes the file around the pixel data.
//!
//! The rows are compressed here, because the crate calls the compressor twice for each row, which makes a thumbnail
//! take about 1.4 times as long.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use png::{BitDepth, ColorType};

use super::raster::{Channels, Raster};
use crate::budget::{Budget, Interrupted};

const IN_MEMORY: &str = "writing a valid picture to memory cannot fail";

const FILTER_NONE: u8 = 0;
const FILTER_UP: u8 = 2;

/// Rows go to the compressor in batches of this many bytes, because each call to it has a fixed cost.
const BATCH_BYTES: usize = 1 << 16;
/// Pictures of up to this many bytes are compressed harder, which at that size costs only microseconds.
const SMALL_BYTES: usize = 1 << 14;
/// A chunk may hold less than 2 GiB.
const CHUNK_BYTES: usize = 1 << 30;

/// The raster must have unsigned samples of a depth that PNG allows for its channels.
pub(super) fn write(raster: &Raster<'_>, budget: &Budget) -> Result<Vec<u8>, Interrupted> {
    let data = compress_rows(raster, budget)?;
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, raster.size.width(), raster.size.height());
    encoder.set_depth(BitDepth::from_u8(raster.bits as u8).expect("a depth that PNG allows"));
    encoder.set_color(match raster.channels {
        Channels::Gray | Channels::WhiteIsZero => ColorType::Grayscale,
        Channels::GrayAlpha => ColorType::GrayscaleAlpha,
        Channels::Rgb => ColorType::Rgb,
        Channels::Rgba => ColorType::Rgba,
        Channels::Palette(_) => ColorType::Indexed,
    });
    if let Channels::Palette(colours) = raster.channels {
        encoder.set_palette(colours.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect::<Vec<_>>());
        if let Some(last) = colours.iter().rposition(|colour| colour[3] < u8::MAX) {
            encoder.set_trns(colours[..=last].iter().map(|colour| colour[3]).collect::<Vec<_>>());
        }
    } else if let Some(key) = &raster.colour_key {
        encoder.set_trns(key.iter().flat_map(|sample| sample.to_be_bytes()).collect::<Vec<_>>());
    }
    let mut writer = encoder.write_header().expect(IN_MEMORY);
    data.chunks(CHUNK_BYTES).for_each(|part| writer.write_chunk(png::chunk::IDAT, part).expect(IN_MEMORY));
    writer.finish().expect(IN_MEMORY);
    Ok(file)
}

fn compress_rows(raster: &Raster<'_>, budget: &Budget) -> Result<Vec<u8>, Interrupted> {
    let filter = if raster.as_differences { FILTER_UP } else { FILTER_NONE };
    let (row_bytes, height) = (raster.row_bytes(), raster.size.height());
    let total = (row_bytes + 1) * height as usize;
    let mut deflater = ZlibEncoder::new(Vec::new(), Compression::new(if total <= SMALL_BYTES { 4 } else { 2 }));
    let (mut row, mut above) = (vec![0; row_bytes], vec![0; row_bytes]);
    let mut batch = Vec::with_capacity(total.min(BATCH_BYTES + row_bytes + 1));
    for y in 0..height {
        raster.fill_row(y, &mut row);
        batch.push(filter);
        batch.extend(row.iter().zip(&above).map(|(byte, above)| byte.wrapping_sub(*above)));
        if filter == FILTER_UP {
            std::mem::swap(&mut row, &mut above);
        }
        if batch.len() >= BATCH_BYTES || y + 1 == height {
            budget.check()?;
            deflater.write_all(&batch).expect(IN_MEMORY);
            batch.clear();
        }
    }
    Ok(deflater.finish().expect(IN_MEMORY))
}
