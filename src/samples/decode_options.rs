//! Which picture of a file is to be decoded, and how large it may be.

use serde::{Deserialize, Serialize};

use super::error::{ImageError, Result};
use crate::raster::Size;

/// Row buffers and the padding of bitmaps grow with one side alone, so each side has a limit of its own.
pub(crate) const MAX_SIDE: u64 = 1 << 20;

/// Which picture of a file is wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Selection {
    /// The index of the page. It counts from 0, though messages count from 1.
    pub(crate) index: u32,
    /// Whether a list of masks is read as one map, in which each mask has its page's number.
    pub(crate) merges_masks: bool,
    /// The x, y, width and height of all that is needed. A reader may then give a [`Page::part`](super::Page::part)
    /// that holds it.
    pub(crate) needed: Option<[u32; 4]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DecodeOptions {
    pub(crate) page: Selection,
    pub(crate) max_pixels: u64,
}

impl DecodeOptions {
    /// The options that select the whole page with this index.
    pub(crate) const fn new(index: u32, max_pixels: u64) -> Self {
        Self { page: Selection { index, merges_masks: false, needed: None }, max_pixels }
    }

    /// Checks the size that a header gives.
    pub(crate) fn admit(&self, format: &str, width: u64, height: u64) -> Result<Size> {
        if width == 0 || height == 0 {
            return Err(ImageError::corrupt(format, format_args!("its size is {width}x{height}")));
        }
        let too_large = ImageError::TooLarge { width, height, limit: self.max_pixels };
        if width.saturating_mul(height) > self.max_pixels {
            return Err(too_large);
        }
        if width.max(height) > MAX_SIDE {
            return Err(ImageError::TooLong { width, height, max_side: MAX_SIDE });
        }
        Size::new(width as u32, height as u32).ok_or(too_large)
    }

    /// Refuses a selection beyond the last of a file's `pages`.
    pub(crate) fn check_page(&self, pages: u32) -> Result<()> {
        if self.page.index < pages {
            return Ok(());
        }
        let count = if pages == 1 { "only one page".to_owned() } else { format!("pages 1 to {pages}") };
        Err(ImageError::parameter(
            "page",
            format!("there is no page {}; the file has {count}", u64::from(self.page.index) + 1),
        ))
    }
}
