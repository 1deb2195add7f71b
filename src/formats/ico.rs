//! Windows icons. The largest picture of the file is read, where `image` alone would take the deepest.

use image::codecs::ico::IcoDecoder;

use super::{image_crate, png};
use crate::samples::{DecodeOptions, ImageError, Layout, Page, Result, read_unsigned};

const ICO: &str = "ICO";

const HEADER_BYTES: usize = 6;
const ENTRY_BYTES: usize = 16;
/// An entry ends with the length and the offset of its picture.
const LENGTH_AT: usize = 8;
const OFFSET_AT: usize = 12;

pub(super) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let count = bytes.get(4..HEADER_BYTES).map(|count| read_unsigned(count, false) as usize);
    let entries = count.and_then(|count| bytes[HEADER_BYTES..].get(..count * ENTRY_BYTES));
    let entries = entries.ok_or_else(|| ImageError::truncated(ICO))?.as_chunks::<ENTRY_BYTES>().0;
    let icons = entries.iter().map(|entry| Icon::read(bytes, entry)).collect::<Option<Vec<_>>>();
    let icons = icons.ok_or_else(|| ImageError::truncated(ICO))?;
    let largest = icons.into_iter().rev().max_by_key(|icon| (icon.width * icon.height, icon.bits));
    let icon = largest.ok_or_else(|| ImageError::corrupt(ICO, "it holds no picture"))?;
    if icon.is_png {
        return Ok(Page { format: "ico", ..png::open(icon.data, options)? });
    }
    let size = options.admit(ICO, icon.width, icon.height)?;
    let page = Page::new("ico", size, Layout::plain(4, 255), move |budget, sink| {
        image_crate::decode(ICO, IcoDecoder::new, &icon.alone(), size, budget)?.emit(ICO, &Layout::plain(4, 255), sink)
    });
    Ok(Page { memory: (5 * size.pixels() + bytes.len()) as u64, ..page })
}

/// One of the pictures in an icon file.
struct Icon<'a> {
    /// A PNG file, or a BMP file without its file header and followed by a mask of one bit a pixel.
    data: &'a [u8],
    is_png: bool,
    width: u64,
    height: u64,
    bits: u64,
}

impl<'a> Icon<'a> {
    /// Reads the picture that an entry points to. Its size comes from its own header, since an entry cannot state a
    /// side over 256 and is sometimes wrong.
    fn read(file: &'a [u8], entry: &[u8; ENTRY_BYTES]) -> Option<Self> {
        let [length, offset] = [LENGTH_AT, OFFSET_AT].map(|at| read_unsigned(&entry[at..at + 4], false) as usize);
        let data = file.get(offset..)?.get(..length)?;
        let is_png = data.starts_with(b"\x89PNG");
        let field = |at: usize, length: usize| Some(read_unsigned(data.get(at..at + length)?, is_png));
        Some(if is_png {
            Self { data, is_png, width: field(16, 4)?, height: field(20, 4)?, bits: 32 }
        } else {
            // The stated height covers the mask too.
            Self { data, is_png, width: field(4, 4)?, height: field(8, 4)? / 2, bits: field(14, 2)? }
        })
    }

    /// An icon file that holds only this picture.
    fn alone(&self) -> Vec<u8> {
        // Pillow leaves out the mask, or the padding of its rows. Spare zeros make a mask that hides nothing.
        let padding = vec![0; (self.width.div_ceil(32) * 4 * self.height) as usize];
        let side = |side: u64| u8::try_from(side).unwrap_or(0);
        let header = [0, 0, 1, 0, 1, 0, side(self.width), side(self.height), 0, 0, 1, 0, self.bits as u8, 0];
        let length = (self.data.len() + padding.len()) as u32;
        let offset = (HEADER_BYTES + ENTRY_BYTES) as u32;
        let mut file = [&header[..], &length.to_le_bytes(), &offset.to_le_bytes(), self.data, &padding].concat();
        // Older icons of 32 bits leave alpha zero throughout, and only their mask gives the shape.
        let first_pixel = offset as usize + read_unsigned(&self.data[..4], false) as usize;
        let pixels = file.get_mut(first_pixel..).unwrap_or_default().as_chunks_mut::<4>().0;
        if let Some(pixels) = pixels.get_mut(..(self.width * self.height) as usize)
            && self.bits == 32
            && pixels.iter().all(|pixel| pixel[3] == 0)
        {
            pixels.iter_mut().for_each(|pixel| pixel[3] = u8::MAX);
        }
        file
    }
}
