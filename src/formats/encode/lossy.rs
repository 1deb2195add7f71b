//! The formats that give up some of a picture for a smaller file.

use super::{jpeg, webp};
use crate::budget::Budget;
use crate::raster::Size;
use crate::samples::Result;

/// A format with its quality, from 1 to 100.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lossy {
    Jpeg(u8),
    Webp(u8),
}

impl Lossy {
    /// Writes straight RGBA.
    pub(crate) fn encode(self, size: Size, pixels: &[[u8; 4]], budget: &Budget) -> Result<Vec<u8>> {
        match self {
            Self::Jpeg(quality) => jpeg::write(size, pixels, quality, budget),
            Self::Webp(quality) => webp::write_lossy(size, pixels, quality, budget),
        }
    }

    /// If not, the pixels are laid on white.
    pub(crate) fn holds_alpha(self) -> bool {
        matches!(self, Self::Webp(_))
    }
}
