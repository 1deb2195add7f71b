//! Indices for the cells of the result, with a margin so that every cell has a full 5×5 neighbourhood.

use std::ops::Range;

use crate::raster::Size;
use crate::topology::simple::NEIGHBOURS;

/// The cells beyond the frame on each side.
const MARGIN: usize = 2;

/// The index of a cell.
pub(super) type CellIndex = usize;

/// How cells are numbered: row by row, inside a margin.
#[derive(Clone, Copy, Debug)]
pub(super) struct CellLayout {
    pub(super) size: Size,
    /// The indices in a row, with those of the margin.
    pub(super) stride: usize,
    /// What is added to an index to reach each neighbour.
    offsets: [isize; 8],
}

impl CellLayout {
    pub(super) fn new(size: Size) -> Self {
        let stride = size.width() as usize + 2 * MARGIN;
        Self { size, stride, offsets: NEIGHBOURS.map(|(dx, dy)| dy as isize * stride as isize + dx as isize) }
    }

    /// The number of indices, with those of the margin.
    pub(super) fn count(&self) -> usize {
        self.stride * (self.size.height() as usize + 2 * MARGIN)
    }

    #[inline]
    pub(super) fn at(&self, x: i32, y: i32) -> CellIndex {
        (y + MARGIN as i32) as usize * self.stride + (x + MARGIN as i32) as usize
    }

    #[inline]
    pub(super) fn position(&self, cell: CellIndex) -> (i32, i32) {
        ((cell % self.stride) as i32 - MARGIN as i32, (cell / self.stride) as i32 - MARGIN as i32)
    }

    pub(super) fn contains(&self, x: i32, y: i32) -> bool {
        (0..self.size.width() as i32).contains(&x) && (0..self.size.height() as i32).contains(&y)
    }

    pub(super) fn row(&self, y: u32) -> Range<CellIndex> {
        let first = self.at(0, y as i32);
        first..first + self.size.width() as usize
    }

    /// The neighbour that has this index in [`NEIGHBOURS`].
    #[inline]
    pub(super) fn neighbour(&self, cell: CellIndex, direction: usize) -> CellIndex {
        cell.wrapping_add_signed(self.offsets[direction])
    }

    /// All eight neighbours, in the order of [`NEIGHBOURS`].
    #[inline]
    pub(super) fn neighbours(&self, cell: CellIndex) -> [CellIndex; 8] {
        self.offsets.map(|offset| cell.wrapping_add_signed(offset))
    }

    /// The neighbours whose bits are set in a neighbourhood.
    #[inline]
    pub(super) fn chosen(&self, cell: CellIndex, mut neighbourhood: u8) -> impl Iterator<Item = CellIndex> + use<> {
        let offsets = self.offsets;
        std::iter::from_fn(move || {
            let offset = offsets.get(neighbourhood.trailing_zeros() as usize)?;
            neighbourhood &= neighbourhood - 1;
            Some(cell.wrapping_add_signed(*offset))
        })
    }

    /// A cell and its eight neighbours.
    #[inline]
    pub(super) fn with_neighbours(&self, cell: CellIndex) -> impl Iterator<Item = CellIndex> + use<> {
        self.neighbours(cell).into_iter().chain([cell])
    }

    /// The 5×5 cells around a cell, in raster order.
    #[inline]
    pub(super) fn window(&self, cell: CellIndex) -> impl Iterator<Item = CellIndex> + use<> {
        let stride = self.stride;
        let corner = cell - MARGIN * self.stride - MARGIN;
        (0..5).flat_map(move |row| corner + row * stride..corner + row * stride + 5)
    }
}
