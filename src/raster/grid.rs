//! How the cells of a smaller image tile its source: no padding, cropping or shift, at any size.

use std::ops::Range;

use super::{Rect, Size};

/// The division of one side's pixels into cells, whose lengths differ by at most one.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    edges: Vec<u32>,
}

impl Axis {
    /// Puts each edge at the nearest pixel. It needs `1 <= cells <= pixels`, so that no cell is empty.
    pub(crate) fn new(pixels: u32, cells: u32) -> Self {
        assert!((1..=pixels).contains(&cells), "{cells} cells cannot tile {pixels} pixels");
        let pixels = u64::from(pixels);
        let cells = u64::from(cells);
        Self { edges: (0..=cells).map(|i| ((2 * i * pixels + cells) / (2 * cells)) as u32).collect() }
    }

    pub(crate) fn cells(&self) -> u32 {
        self.edges.len() as u32 - 1
    }

    pub(crate) fn pixels(&self) -> u32 {
        self.edges[self.edges.len() - 1]
    }

    /// The first pixel of each cell, then the pixel count.
    pub(crate) fn edges(&self) -> &[u32] {
        &self.edges
    }

    /// The pixels of a cell.
    #[inline]
    pub(crate) fn span(&self, cell: u32) -> Range<u32> {
        self.edges[cell as usize]..self.edges[cell as usize + 1]
    }

    /// The number of pixels in a cell.
    #[inline]
    pub(crate) fn extent(&self, cell: u32) -> u32 {
        self.edges[cell as usize + 1] - self.edges[cell as usize]
    }

    /// The cell that holds a pixel.
    #[inline]
    pub(crate) fn cell_of(&self, pixel: u32) -> u32 {
        (((2 * u64::from(pixel) + 1) * u64::from(self.cells()) - 1) / (2 * u64::from(self.pixels()))) as u32
    }

    /// [`Axis::cell_of`] for every pixel, for loops that cannot afford a division.
    pub(crate) fn cell_table(&self) -> Vec<u32> {
        (0..self.cells()).flat_map(|cell| self.span(cell).map(move |_| cell)).collect()
    }
}

/// The cells of a result over the pixels of its source.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub(crate) columns: Axis,
    pub(crate) rows: Axis,
    size: Size,
}

impl Grid {
    /// Gives `None` when `result` is larger than `source` on either side.
    pub(crate) fn new(source: Size, result: Size) -> Option<Self> {
        (result.width() <= source.width() && result.height() <= source.height()).then(|| Self {
            columns: Axis::new(source.width(), result.width()),
            rows: Axis::new(source.height(), result.height()),
            size: result,
        })
    }

    /// The size of the result.
    pub(crate) fn size(&self) -> Size {
        self.size
    }

    /// The number of source pixels in a cell.
    #[inline]
    pub(crate) fn area(&self, x: u32, y: u32) -> u32 {
        self.columns.extent(x) * self.rows.extent(y)
    }

    /// The cells over a rectangle of source pixels.
    pub(crate) fn to_cells(&self, pixels: Rect) -> Rect {
        Rect {
            left: self.columns.cell_of(pixels.left),
            top: self.rows.cell_of(pixels.top),
            right: self.columns.cell_of(pixels.right - 1) + 1,
            bottom: self.rows.cell_of(pixels.bottom - 1) + 1,
        }
    }

    /// The source pixels under a rectangle of cells.
    pub(crate) fn to_source(&self, cells: Rect) -> Rect {
        Rect {
            left: self.columns.edges[cells.left as usize],
            top: self.rows.edges[cells.top as usize],
            right: self.columns.edges[cells.right as usize],
            bottom: self.rows.edges[cells.bottom as usize],
        }
    }
}

/// For each position of a result's side, the source position that it shows.
pub(crate) fn nearest_positions(source: u32, result: u32) -> Vec<u32> {
    if result > source {
        return Axis::new(result, source).cell_table();
    }
    Axis::new(source, result).edges().windows(2).map(|edges| edges[0].midpoint(edges[1])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_round_to_the_nearest_pixel() {
        assert_eq!(Axis::new(10, 4).edges(), [0, 3, 5, 8, 10]);
    }

    #[test]
    fn every_pixel_lies_in_the_span_of_its_cell() {
        for pixels in 1..40 {
            for cells in 1..=pixels {
                let axis = Axis::new(pixels, cells);
                let computed: Vec<_> = (0..pixels).map(|pixel| axis.cell_of(pixel)).collect();
                assert_eq!(computed, axis.cell_table());
            }
        }
    }
}
