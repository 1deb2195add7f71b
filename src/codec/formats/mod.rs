//! One decoder for each file format, chosen from the first bytes.

mod bmp;
mod canvas;
mod foreign;
mod gif;
mod inflate;
mod jpeg;
mod png;
mod pnm;
mod polled;
mod tiff;
mod webp;

use super::error::{CodecError, Result};
use super::page::{DecodeOptions, Page};

/// Reads the headers of the page asked for.
pub(super) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let page = match bytes {
        [] => Err(CodecError::Empty),
        [0x89, b'P', b'N', b'G', ..] => png::open(bytes, options),
        [0xff, 0xd8, 0xff, ..] => jpeg::open(bytes, options),
        [b'G', b'I', b'F', b'8', ..] => gif::open(bytes, options),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => webp::open(bytes, options),
        [b'B', b'M', ..] => bmp::open(bytes, options),
        [b'P', b'1'..=b'7' | b'f' | b'F', b' ' | b'\t'..=b'\r' | b'#', ..] => pnm::open(bytes, options),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => tiff::open(bytes, options),
        _ => Err(foreign::refuse(bytes)),
    }?;
    options.check_page(page.pages)?;
    Ok(page)
}
