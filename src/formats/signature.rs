//! Chooses a reader from the first bytes of a file.

use super::{bmp, foreign, gif, ico, jpeg, png, pnm, stripped, tiff, webp};
use crate::samples::{DecodeOptions, ImageError, Page, Result};

/// Reads the headers of the page asked for.
pub(crate) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    stripped::check(bytes)?;
    match bytes {
        [] => Err(ImageError::Empty),
        [0x89, b'P', b'N', b'G', ..] => png::open(bytes, options),
        [0xff, 0xd8, ..] => jpeg::open(bytes, options),
        [b'G', b'I', b'F', b'8', ..] => gif::open(bytes, options),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => webp::open(bytes, options),
        [b'B', b'M', ..] => bmp::open(bytes, options),
        [0, 0, 1, 0, ..] => ico::open(bytes, options),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => tiff::open(bytes, options),
        _ if pnm::has_signature(bytes) => stripped::with_hint(bytes, pnm::open(bytes, options)),
        _ => Err(foreign::refuse(bytes)),
    }
}
