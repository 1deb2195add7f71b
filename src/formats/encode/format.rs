//! The formats that are written, and what each can hold.

use super::{jpeg, webp};
use crate::budget::Budget;
use crate::raster::Size;
use crate::samples::Result;

/// A format that keeps every pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileFormat {
    Png,
    Tiff,
    /// Lossless WebP.
    WebP,
}

impl FileFormat {
    /// The least depth that holds samples of so many bits. OpenCV opens no TIFF of 2 bits, and no gray one of 4.
    pub(super) fn depth(self, bits: usize) -> usize {
        if self == Self::Tiff && bits > 1 { bits.max(8) } else { bits }.next_power_of_two()
    }

    /// The depth of indices into a palette of at most 256 colours.
    pub(super) fn index_bits(self, colours: usize) -> usize {
        self.depth(colours.next_power_of_two().ilog2().max(1) as usize)
    }

    /// Whether a file of this format can show these RGBA colours through a palette.
    pub(super) fn holds_palette(self, colours: &[[u8; 4]]) -> bool {
        match self {
            Self::Png => true,
            Self::Tiff => colours.iter().all(|colour| colour[3] == u8::MAX),
            Self::WebP => false,
        }
    }
}

/// A format that gives up some of a picture for a smaller file, with its quality, from 1 to 100.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lossy {
    Jpeg(u8),
    Webp(u8),
}

impl Lossy {
    /// Writes RGBA pixels whose alpha is not multiplied in.
    pub(crate) fn encode(self, size: Size, pixels: &[[u8; 4]], budget: &Budget) -> Result<Vec<u8>> {
        match self {
            Self::Jpeg(quality) => jpeg::write(size, pixels, quality, budget),
            Self::Webp(quality) => webp::write_lossy(size, pixels, quality, budget),
        }
    }

    /// Whether the format keeps transparency. If not, the pixels are laid on white.
    pub(crate) fn holds_alpha(self) -> bool {
        matches!(self, Self::Webp(_))
    }
}
