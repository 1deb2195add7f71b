//! Pixels in memory as a page.

use image::DynamicImage;

use super::error::Result;
use super::layout::{Layout, NumberKind, Samples};
use super::pack::reverse_each_byte;
use super::page::{DecodeOptions, Page, Row, emit_rows};
use super::table::Table;
use crate::raster::{Bitmap, Size};

impl<'a> Page<'a> {
    /// The page that a lossless file of the same pixels would give.
    pub(crate) fn of_image(image: &'a DynamicImage) -> Result<Self> {
        let any_size = DecodeOptions::new(0, Size::MAX_PIXELS);
        let size = any_size.admit("image", image.width().into(), image.height().into())?;
        let count = usize::from(image.color().channel_count());
        let bytes = usize::from(image.color().bytes_per_pixel()) / count;
        let native = Samples { big_endian: cfg!(target_endian = "big"), ..Samples::plain(count, u16::MAX) };
        let layout = match bytes {
            1 => Layout::plain(count, u8::MAX.into()),
            2 => Layout::Samples(native),
            _ => Layout::Samples(Samples { number: NumberKind::Float, bytes, white: 1.0, ..native }),
        };
        let stride = layout.row_bytes(size.width());
        // The buffer of an image may be longer than its pixels.
        let pixels = &image.as_bytes()[..stride * size.height() as usize];
        Ok(Self::new("image", size, layout, move |_, sink| emit_rows(pixels, stride, sink)))
    }

    /// A mask in the colours of its background and its foreground.
    pub(crate) fn of_mask(mask: &'a Bitmap, colours: [[u8; 4]; 2]) -> Self {
        Self::new("image", mask.size(), Layout::Table(Table::palette(1, colours.to_vec())), move |_, sink| {
            (0..mask.height()).try_for_each(|y| {
                let bytes = mask.row(y).iter().flat_map(|&word| reverse_each_byte(word).to_le_bytes());
                sink(Row::new(&Vec::from_iter(bytes.take(mask.width().div_ceil(8) as usize))))
            })
        })
    }
}
