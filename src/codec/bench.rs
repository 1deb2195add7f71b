//! Opens the readers and the PNG writer to `benches/decoding.rs`, which sets them beside the crates that they replace.

use super::encode::{FileFormat, Pixels, encode};
use super::formats;
use super::page::DecodeOptions;
use crate::budget::Budget;
use crate::raster::Size;

/// Decodes the first page of a file, and counts the bytes of its rows. `None` if the file is refused.
pub fn decode(file: &[u8]) -> Option<usize> {
    let page = formats::open(file, &DecodeOptions { page: 0, max_pixels: Size::MAX_PIXELS }).ok()?;
    let mut bytes = 0;
    let outcome = page.stored_rows(&Budget::unlimited(), &mut |row| {
        bytes += std::hint::black_box(row.bytes).len();
        Ok(())
    });
    outcome.ok().map(|()| bytes)
}

/// Writes 8-bit gray pixels as a PNG.
pub fn write_gray(width: u32, height: u32, samples: &[u8]) -> Option<Vec<u8>> {
    let pixels = Pixels::Bytes { size: Size::new(width, height)?, channels: 1, samples };
    encode(pixels, FileFormat::Png, &Budget::unlimited()).ok()
}
