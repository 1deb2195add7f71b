//! The formats that are written, and what each can hold.

use super::raster::Raster;
use super::{png, tiff, webp};
use crate::budget::Budget;
use crate::samples::ImageError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileFormat {
    Png,
    Tiff,
    /// Always lossless.
    WebP,
}

impl FileFormat {
    pub(super) fn write(self, raster: &Raster<'_>, budget: &Budget) -> Result<Vec<u8>, ImageError> {
        match self {
            Self::Png => Ok(png::write(raster, budget)?),
            Self::Tiff => tiff::write(raster, budget),
            Self::WebP => webp::write(raster, budget),
        }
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
