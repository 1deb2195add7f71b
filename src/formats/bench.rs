//! Exposes the readers to `benches/decoding.rs`, which compares them with the crates that they replace.

use super::open;
use crate::budget::Budget;
use crate::raster::Size;
use crate::samples::DecodeOptions;

/// Decodes the first page of a file, and counts the bytes of its rows. `None` if the file is refused.
pub fn decode(file: &[u8]) -> Option<usize> {
    let page = open(file, &DecodeOptions::new(0, Size::MAX_PIXELS)).ok()?;
    let mut bytes = 0;
    let outcome = page.stored_rows(&Budget::unlimited(), &mut |row| {
        bytes += std::hint::black_box(row.bytes).len();
        Ok(())
    });
    outcome.ok().map(|()| bytes)
}
