//! The chunks of a PNG file, read in place.

use crate::samples::{ImageError, Result};

pub(super) const PNG: &str = "PNG";

const SIGNATURE_BYTES: usize = 8;

pub(super) struct Chunk<'a> {
    pub(super) kind: &'a [u8],
    /// The kind and the data, which the checksum covers.
    body: &'a [u8],
    checksum: u32,
}

impl<'a> Chunk<'a> {
    pub(super) fn data(&self) -> &'a [u8] {
        &self.body[4..]
    }

    pub(super) fn is_intact(&self) -> bool {
        crc32fast::hash(self.body) == self.checksum
    }
}

/// The chunks before `IEND`, up to the first that is cut short.
pub(super) fn chunks(bytes: &[u8]) -> impl Iterator<Item = Chunk<'_>> {
    let mut rest = bytes.get(SIGNATURE_BYTES..).unwrap_or_default();
    std::iter::from_fn(move || {
        let (length, after) = rest.split_first_chunk()?;
        let (body, after) = after.split_at_checked((u32::from_be_bytes(*length) as usize).checked_add(4)?)?;
        let (checksum, after) = after.split_first_chunk()?;
        rest = after;
        Some(Chunk { kind: &body[..4], body, checksum: u32::from_be_bytes(*checksum) })
    })
    .take_while(|chunk| chunk.kind != b"IEND")
}

/// Fails if any chunk of this kind has a wrong checksum.
pub(super) fn check_chunks(bytes: &[u8], kind: &[u8]) -> Result<()> {
    if chunks(bytes).all(|chunk| chunk.kind != kind || chunk.is_intact()) {
        Ok(())
    } else {
        Err(ImageError::corrupt(PNG, format_args!("its {} chunk fails its checksum", kind.escape_ascii())))
    }
}
