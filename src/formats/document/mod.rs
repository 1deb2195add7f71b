//! PDF and SVG. Drawing one may loop or take any amount of memory, so it is left to a task.
//!
//! `detect` tells them by their first bytes. `draw` turns one page into a raw image, and may do so in another process.
//! From then on that image is read like any other file.

mod detect;
#[cfg(feature = "documents")]
mod draw;
#[cfg(feature = "documents")]
mod fonts;
#[cfg(feature = "documents")]
mod lines;
#[cfg(feature = "documents")]
mod pdf;
#[cfg(feature = "documents")]
mod resolution;
#[cfg(feature = "documents")]
mod svg;

pub(super) use detect::is_document;
#[cfg(feature = "documents")]
pub(super) use draw::draw;
use serde::{Deserialize, Serialize};

use crate::samples::Selection;

/// What to draw of a document.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Order {
    pub(crate) page: Selection,
    pub(crate) dpi: Option<f64>,
    /// Whether edges are anti-aliased. Hard edges leave no doubt about a line or a seam when two tones are wanted.
    pub(crate) is_soft: bool,
    pub(crate) max_pixels: u64,
    /// If this is given, the page is drawn no larger than such a thumbnail needs.
    pub(crate) thumbnail: Option<Reduction>,
}

/// How large a thumbnail is in relation to its page.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Reduction {
    /// The thumbnail has this many pixels for each of the page's, along a side.
    Scale(f64),
    /// The page fits within this width and height.
    Within([Option<u32>; 2]),
    /// The page covers this width and height.
    Covering([u32; 2]),
}

impl Reduction {
    /// The scale of the thumbnail of a page with these sides.
    pub(crate) fn scale(self, sides: [f64; 2]) -> f64 {
        let along = |axis: usize, length: u32| f64::from(length) / sides[axis];
        match self {
            Self::Scale(scale) => scale,
            Self::Within(limits) => (0..2).filter_map(|axis| Some(along(axis, limits[axis]?))).fold(1.0, f64::min),
            Self::Covering([width, height]) => along(0, width).max(along(1, height)),
        }
    }
}

#[cfg(not(feature = "documents"))]
pub(super) fn draw(_: &[u8], _: &Order) -> crate::samples::Result<(super::raw_image::RawImageHeader, Vec<u8>)> {
    Err(super::foreign::lacking("a PDF or an SVG", "documents"))
}
