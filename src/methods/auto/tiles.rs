//! Counts over square tiles of cells, which tell how crowded the surroundings of a cell are.

use super::task::Task;
use crate::raster::{Bitmap, Size};

/// The side of a tile, in cells. It is the number of bits in a byte, so a row of a tile is one byte of a bitmap.
const SIDE: u32 = 8;

/// A count for each tile, inside a border of empty ones.
pub(super) struct Tiles {
    counts: Vec<u32>,
    stride: usize,
}

impl Tiles {
    fn new(cells: Size) -> Self {
        let stride = cells.width().div_ceil(SIDE) as usize + 2;
        Self { counts: vec![0; stride * (cells.height().div_ceil(SIDE) as usize + 2)], stride }
    }

    /// Counts each region in the tile of its middle.
    pub(super) fn of_regions(task: &Task, regions: impl Iterator<Item = u32>) -> Self {
        let mut tiles = Self::new(task.grid.size());
        for (x, y) in regions.map(|id| task.middle_cell(id)) {
            let index = tiles.index(x, y);
            tiles.counts[index] += 1;
        }
        tiles
    }

    /// Counts the cells that are set.
    pub(super) fn of_cells(cells: &Bitmap) -> Self {
        let mut tiles = Self::new(cells.size());
        for y in 0..cells.height() {
            let first = tiles.index(0, y);
            let bytes = cells.row(y).iter().flat_map(|word| word.to_le_bytes());
            tiles.counts[first..][..tiles.stride - 2]
                .iter_mut()
                .zip(bytes)
                .for_each(|(count, byte)| *count += byte.count_ones());
        }
        tiles
    }

    fn index(&self, x: u32, y: u32) -> usize {
        (y / SIDE + 1) as usize * self.stride + (x / SIDE + 1) as usize
    }

    /// The sum over a cell's tile and the eight around it.
    pub(super) fn around(&self, x: u32, y: u32) -> u32 {
        self.sum_around(self.index(x, y))
    }

    /// Whether some three by three tiles count more regions than a checkerboard has on them and one cell around.
    /// A halftone does.
    pub(super) fn exceed_a_checkerboard(&self) -> bool {
        let mut middles = self.stride + 1..self.counts.len() - self.stride - 1;
        middles.any(|middle| self.counts[middle] > 0 && self.sum_around(middle) > (3 * SIDE + 2).pow(2) / 2)
    }

    fn sum_around(&self, middle: usize) -> u32 {
        [middle - self.stride, middle, middle + self.stride]
            .into_iter()
            .flat_map(|at| &self.counts[at - 1..=at + 1])
            .sum()
    }
}
