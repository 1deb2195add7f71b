//! Decodes LZW row by row, for GIF and TIFF.

use weezl::LzwStatus;
use weezl::decode::Configuration;

use crate::budget::Budget;
use crate::samples::{ImageError, Lines, Result};

/// Rows are decoded in batches of about this many bytes, which stay in the cache.
const BATCH_BYTES: usize = 1 << 15;
/// The most input taken between polls of the budget.
const INPUT_BYTES: usize = 1 << 14;

/// Gives `rows` rows of `length` bytes. Neither number may be 0.
pub(super) fn decode(
    format: &str,
    configuration: Configuration,
    mut data: &[u8],
    length: usize,
    rows: usize,
    budget: &Budget,
    lines: &mut Lines<'_>,
) -> Result<()> {
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    let batch_rows = (BATCH_BYTES / length).clamp(1, rows);
    let mut buffer = vec![0; batch_rows * length];
    for first in (0..rows).step_by(batch_rows) {
        let batch = &mut buffer[..batch_rows.min(rows - first) * length];
        let mut filled = 0;
        while filled < batch.len() {
            budget.check()?;
            let step = decoder.decode_bytes(&data[..data.len().min(INPUT_BYTES)], &mut batch[filled..]);
            data = &data[step.consumed_in..];
            filled += step.consumed_out;
            match step.status {
                _ if filled == batch.len() => {}
                Err(_) => return Err(ImageError::corrupt(format, "its LZW data is invalid")),
                Ok(LzwStatus::Done) => return Err(ImageError::truncated(format)),
                Ok(LzwStatus::NoProgress) if step.consumed_in + step.consumed_out == 0 => {
                    return Err(ImageError::truncated(format));
                }
                Ok(_) => {}
            }
        }
        batch.chunks_exact(length).try_for_each(&mut *lines)?;
    }
    Ok(())
}
