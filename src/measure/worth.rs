//! The one account of what a thumbnail gives up, for masks and for label maps.
//!
//! A *speck* is a region that is smaller than one cell. Showing it takes a whole cell and often pushes its neighbours
//! aside, which distorts the picture. Specks are shown as long as that distortion is no more than they are worth.

use crate::raster::Size;

/// No specks are worth more than this share of a picture, unless the picture is very small.
const MAX_SHARE_OF_PICTURE: f64 = 0.4;

/// The source pixels in an average cell of a result, rounded up. A region with fewer pixels is a speck.
pub(crate) fn cell_area(source: Size, result: Size) -> u32 {
    source.pixels().div_ceil(result.pixels()) as u32
}

/// How much distortion the specks of one kind are worth together.
#[derive(Clone, Copy)]
pub(crate) struct SpeckWorth {
    /// They are worth this many cells in any picture, so that a small picture keeps the few that it has.
    least_cells: f64,
    /// In a larger one they are worth this share of it.
    share_of_picture: f64,
    /// On top of that, they are worth so many times their own area. Specks that almost fill their cells are a mosaic,
    /// such as a brain atlas, while specks that are blown up many times look like confetti.
    times_own_area: f64,
}

/// Some specks in their picture. Both areas are in cells.
#[derive(Clone, Copy)]
pub(crate) struct SpeckAreas {
    /// The area of the specks together.
    pub(crate) own: f64,
    /// The area of the picture: the foreground of a mask, or all of a label map.
    pub(crate) picture: f64,
}

impl SpeckWorth {
    /// The specks and pinholes of a mask, where showing all of them makes the picture exact.
    pub(crate) const EXACT_MASK: Self = Self { least_cells: 24.0, share_of_picture: 0.25, times_own_area: 1.0 };
    /// Specks of a label map that are all there is of their class. No loss is worse than that of a class.
    pub(crate) const CLASSES: Self = Self { least_cells: 32.0, share_of_picture: 0.06, times_own_area: 4.0 };
    /// Specks of a label map that stand alone on another class, such as far cars or the dashes of a lane line.
    pub(crate) const OBJECTS: Self = Self { least_cells: 0.0, share_of_picture: 0.06, times_own_area: 0.0 };
    /// The other specks of a label map. Most are slivers that seams and ragged edges have left.
    pub(crate) const FRAGMENTS: Self = Self { least_cells: 12.0, share_of_picture: 0.0025, times_own_area: 0.0 };

    /// The most cells that showing these specks may get wrong.
    pub(crate) fn in_cells(self, areas: SpeckAreas) -> f64 {
        let worth = self.share_of_picture * areas.picture + self.times_own_area * areas.own;
        worth.min(MAX_SHARE_OF_PICTURE * areas.picture).max(self.least_cells)
    }
}
