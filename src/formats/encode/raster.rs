//! What a writer needs to know about a picture: how its pixels are stored, and a way to get each row.

use std::ops::Range;

use crate::budget::{Budget, Interrupted};
use crate::raster::Size;
use crate::samples::NumberKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Channels<'a> {
    Gray,
    /// Gray that a viewer shows inverted. Only TIFF can say so; other formats store the values as plain gray.
    WhiteIsZero,
    GrayAlpha,
    Rgb,
    Rgba,
    /// Gray or RGB, and then further bands that are not alpha. Only TIFF can say so.
    Bands {
        count: usize,
        is_rgb: bool,
    },
    /// Indices into these RGBA colours.
    Palette(&'a [[u8; 4]]),
}

impl Channels<'_> {
    /// Gray, gray with alpha, RGB or RGBA.
    pub(super) fn from_count(count: usize) -> Self {
        [Self::Gray, Self::GrayAlpha, Self::Rgb, Self::Rgba][count - 1]
    }

    pub(super) fn count(self) -> usize {
        match self {
            Self::Gray | Self::WhiteIsZero | Self::Palette(_) => 1,
            Self::GrayAlpha => 2,
            Self::Rgb => 3,
            Self::Rgba => 4,
            Self::Bands { count, .. } => count,
        }
    }
}

/// Writes the row at a given y as PNG stores it: samples are big-endian, and the first pixel of a byte is highest.
pub(super) type FillRow<'a> = dyn Fn(u32, &mut [u8]) + 'a;

/// A picture in the form in which a file will store it.
pub(super) struct Raster<'a> {
    pub(super) size: Size,
    pub(super) channels: Channels<'a>,
    /// Bits in a sample.
    pub(super) bits: usize,
    pub(super) number: NumberKind,
    /// The samples of the one gray or RGB value that PNG shows as transparent.
    pub(super) colour_key: Option<Vec<u16>>,
    /// The value that TIFF marks as no data.
    pub(super) no_data: Option<f64>,
    /// Whether PNG stores each row as its difference from the one above. That suits wide areas of many values, as in
    /// photographs and label maps. A drawing on a plain ground compresses better without it, and faster.
    pub(super) as_differences: bool,
    /// Whether few pixels equal their neighbours, as in a photograph, so that a search for repeats would be in vain.
    pub(super) is_grainy: bool,
    fill: Box<FillRow<'a>>,
}

impl<'a> Raster<'a> {
    /// A raster of unsigned samples, with no transparent value and none for no data.
    pub(super) fn new(size: Size, channels: Channels<'a>, bits: usize, fill: impl Fn(u32, &mut [u8]) + 'a) -> Self {
        Self {
            size,
            channels,
            bits,
            number: NumberKind::Unsigned,
            colour_key: None,
            no_data: None,
            as_differences: false,
            is_grainy: false,
            fill: Box::new(fill),
        }
    }

    pub(super) fn row_bytes(&self) -> usize {
        (self.size.width() as usize * self.channels.count() * self.bits).div_ceil(8)
    }

    /// The bytes of some rows, one after the other.
    pub(super) fn rows(&self, rows: Range<u32>, budget: &Budget) -> Result<Vec<u8>, Interrupted> {
        let mut pixels = vec![0; self.row_bytes() * rows.len()];
        for (y, row) in rows.zip(pixels.chunks_exact_mut(self.row_bytes())) {
            budget.check_every(64, y as usize)?;
            (self.fill)(y, row);
        }
        Ok(pixels)
    }
}
