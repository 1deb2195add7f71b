//! The *ink* of a cell is the number of foreground pixels in it. From the ink follow the overlap of any result with its
//! source, and the best IoU that a size allows.

use std::ops::Range;
use std::sync::OnceLock;

use fearless_simd::{Level, dispatch};

use super::similarity::Overlap;
use crate::budget::{Budget, Interrupted};
use crate::cores;
use crate::raster::{Axis, Bitmap, Grid, Size};
use crate::topology::Picture;

/// The cells of a block. The processor works on so many side by side.
pub(crate) const BLOCK_CELLS: usize = 16;

/// Neighbouring cells of one row, of which some hold ink. Cells beyond the width have no ink and no area.
#[derive(Clone, Copy)]
pub(crate) struct InkBlock {
    /// The first cell. Its column is a multiple of [`BLOCK_CELLS`].
    pub(crate) x: u32,
    pub(crate) y: u32,
    pub(crate) ink: [u32; BLOCK_CELLS],
}

/// The ink of each cell of a grid. Only blocks that hold some are stored.
pub(crate) struct Ink<'a> {
    grid: &'a Grid,
    /// The width of each column of cells, by blocks.
    widths: Vec<[u32; BLOCK_CELLS]>,
    /// The blocks in raster order.
    blocks: Vec<InkBlock>,
    total: u64,
    ceiling: OnceLock<Overlap>,
    with_foreground: OnceLock<Bitmap>,
    with_background: OnceLock<Bitmap>,
}

impl<'a> Ink<'a> {
    /// Counts the ink of a bitmap.
    pub(crate) fn count(source: &Bitmap, grid: &'a Grid, budget: &Budget) -> Result<Self, Interrupted> {
        let add_row = |y, sums: &mut EdgeSums| {
            let mut edges = Vec::new();
            source.push_edges(y, &mut edges);
            sums.add(edges.as_chunks().0);
        };
        Self::count_runs(source.size(), grid, add_row, budget)
    }

    /// [`Ink::count`] for a picture that is labelled already. Its list of runs is faster to read than its bits.
    pub(crate) fn of_picture(source: &Picture, grid: &'a Grid, budget: &Budget) -> Result<Self, Interrupted> {
        let add_row = |y, sums: &mut EdgeSums| sums.add(source.regions().foreground_runs(y));
        Self::count_runs(source.size(), grid, add_row, budget)
    }

    fn count_runs(
        source: Size,
        grid: &'a Grid,
        add_row: impl Fn(u32, &mut EdgeSums) + Sync,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        // One more column takes the ends of the runs that reach the right edge.
        let mut widths = vec![[0; BLOCK_CELLS]; grid.columns.edges().len().div_ceil(BLOCK_CELLS)];
        for (x, width) in (0..grid.columns.cells()).zip(widths.as_flattened_mut()) {
            *width = grid.columns.extent(x);
        }
        let count_rows = |rows: Range<u32>| {
            let mut blocks = Vec::new();
            let mut sums = EdgeSums::new(&grid.columns, widths.len());
            for row in rows {
                budget.check_every(16, row as usize)?;
                grid.rows.span(row).for_each(|y| add_row(y, &mut sums));
                sums.drain(row, &widths, &mut blocks);
            }
            Ok(blocks)
        };
        let blocks = cores::in_halves(budget, source.is_large(), grid.rows.cells(), count_rows, Vec::extend)?;
        let total = blocks.iter().map(|block: &InkBlock| u64::from(block.ink.iter().sum::<u32>())).sum();
        Ok(Self {
            grid,
            widths,
            blocks,
            total,
            ceiling: OnceLock::new(),
            with_foreground: OnceLock::new(),
            with_background: OnceLock::new(),
        })
    }

    pub(crate) fn grid(&self) -> &'a Grid {
        self.grid
    }

    /// The ink of one cell.
    pub(crate) fn at(&self, x: u32, y: u32) -> u32 {
        let offset = x as usize % BLOCK_CELLS;
        let found = self.blocks.binary_search_by_key(&(y, x - offset as u32), |block| (block.y, block.x));
        found.map_or(0, |index| self.blocks[index].ink[offset])
    }

    /// The blocks that hold ink, in raster order.
    pub(crate) fn blocks(&self) -> &[InkBlock] {
        &self.blocks
    }

    /// The source pixels in each cell of a block.
    #[inline(always)]
    pub(crate) fn areas(&self, block: &InkBlock) -> [u32; BLOCK_CELLS] {
        let height = self.grid.rows.extent(block.y);
        let mut areas = self.widths[block.x as usize / BLOCK_CELLS];
        areas.iter_mut().for_each(|area| *area *= height);
        areas
    }

    /// The picture whose foreground is the inked cells for which `keep(ink, area)` holds.
    pub(crate) fn select(&self, keep: impl Fn(u32, u32) -> bool) -> Bitmap {
        let mut bitmap = Bitmap::new(self.grid.size());
        dispatch!(Level::new(), _ => for block in &self.blocks {
            let mut bits = 0;
            for (offset, (ink, area)) in block.ink.into_iter().zip(self.areas(block)).enumerate() {
                bits |= u32::from((ink > 0) & keep(ink, area)) << offset;
            }
            bitmap.row_mut(block.y)[block.x as usize / 64] |= u64::from(bits) << (block.x % 64);
        });
        bitmap
    }

    /// The cells that hold some foreground.
    pub(crate) fn with_foreground(&self) -> &Bitmap {
        self.with_foreground.get_or_init(|| self.select(|_, _| true))
    }

    /// The cells that hold some background.
    pub(crate) fn with_background(&self) -> &Bitmap {
        self.with_background.get_or_init(|| {
            let mut cells = self.select(|ink, area| ink == area);
            cells.invert();
            cells
        })
    }

    /// The cells that hold some pixels of a colour.
    pub(crate) fn with_colour(&self, foreground: bool) -> &Bitmap {
        if foreground { self.with_foreground() } else { self.with_background() }
    }

    /// The overlap of the source and a picture of the grid's size.
    pub(crate) fn overlap(&self, result: &Bitmap) -> Overlap {
        let bits_of = |x: u32, y: u32| (result.row(y)[x as usize / 64] >> (x % 64)) as u16;
        let mut intersection = 0;
        let mut covered = 0;
        dispatch!(Level::new(), _ => {
            for block in &self.blocks {
                intersection += sum_where(&block.ink, bits_of(block.x, block.y));
            }
            for y in 0..result.height() {
                for (x, widths) in (0..result.width()).step_by(BLOCK_CELLS).zip(&self.widths) {
                    covered += sum_where(widths, bits_of(x, y)) * u64::from(self.grid.rows.extent(y));
                }
            }
        });
        Overlap { intersection, union: self.total + covered - intersection }
    }

    /// The highest overlap of any picture of this size, topology aside.
    pub(crate) fn ceiling(&self) -> Overlap {
        *self.ceiling.get_or_init(|| {
            // This is Dinkelbach's iteration. It ends when the cells that raise a level give that very level.
            let mut level = Overlap { intersection: 2, union: 3 };
            loop {
                let reached = dispatch!(Level::new(), _ => self.overlap_of_cells_that_raise(level));
                if reached == level {
                    return level;
                }
                level = reached;
            }
        })
    }

    #[inline(always)]
    fn overlap_of_cells_that_raise(&self, level: Overlap) -> Overlap {
        // The sums are kept apart for each place in a block, so that the processor can add a whole block at once.
        let mut inks = [0; BLOCK_CELLS];
        let mut blanks = [0; BLOCK_CELLS];
        for block in &self.blocks {
            let areas = self.areas(block);
            for offset in 0..BLOCK_CELLS {
                let ink = block.ink[offset];
                let is_taken = level.is_raised_by(ink, areas[offset]);
                inks[offset] += if is_taken { ink } else { 0 };
                blanks[offset] += if is_taken { areas[offset] - ink } else { 0 };
            }
        }
        let sum = |parts: [u32; BLOCK_CELLS]| parts.into_iter().map(u64::from).sum::<u64>();
        Overlap { intersection: sum(inks), union: self.total + sum(blanks) }
    }
}

/// The sum of the values whose bits are set.
#[inline(always)]
fn sum_where(values: &[u32; BLOCK_CELLS], bits: u16) -> u64 {
    let mut sum = 0;
    for (offset, &value) in values.iter().enumerate() {
        sum += if u32::from(bits) & 1 << offset != 0 { value } else { 0 };
    }
    sum.into()
}

/// What the runs of one row of cells add to each cell. Each end of a run takes a part of its own cell, and changes how
/// many runs cover all of the cells to its right.
struct EdgeSums {
    /// For each `x` up to the width, its cell and its distance from that cell's left edge.
    places: Vec<(u32, i32)>,
    cells: Vec<[EdgeSum; BLOCK_CELLS]>,
    /// The first and the last cell that have been touched.
    first: usize,
    last: usize,
}

#[derive(Clone, Copy, Default)]
struct EdgeSum {
    /// The pixels to add to this cell alone.
    pixels: i32,
    /// The change in the number of runs that cover this cell and those to its right.
    covering_runs: i32,
}

impl EdgeSums {
    fn new(columns: &Axis, blocks: usize) -> Self {
        let in_cell = |cell| (0..columns.extent(cell) as i32).map(move |offset| (cell, offset));
        let places = (0..columns.cells()).flat_map(in_cell).chain([(columns.cells(), 0)]).collect();
        Self { places, cells: vec![Default::default(); blocks], first: usize::MAX, last: 0 }
    }

    /// Adds the runs of foreground of one row of pixels, each as its start and its end.
    #[inline]
    fn add(&mut self, runs: &[[u32; 2]]) {
        let (Some(&[first, _]), Some(&[_, last])) = (runs.first(), runs.last()) else { return };
        self.first = self.first.min(self.places[first as usize].0 as usize);
        self.last = self.last.max(self.places[last as usize].0 as usize);
        let cells = self.cells.as_flattened_mut();
        for &[start, end] in runs {
            for (x, sign) in [(start, 1), (end, -1)] {
                let (cell, offset) = self.places[x as usize];
                let sum = &mut cells[cell as usize];
                sum.pixels -= sign * offset;
                sum.covering_runs += sign;
            }
        }
    }

    /// Appends the blocks of row `y` that hold ink, and starts afresh.
    fn drain(&mut self, y: u32, widths: &[[u32; BLOCK_CELLS]], blocks: &mut Vec<InkBlock>) {
        let first = std::mem::replace(&mut self.first, usize::MAX) / BLOCK_CELLS;
        let last = std::mem::take(&mut self.last) / BLOCK_CELLS;
        let mut covering_runs = 0;
        for (index, widths) in widths[..=last].iter().enumerate().skip(first) {
            let mut ink = [0; BLOCK_CELLS];
            for ((ink, sum), &width) in ink.iter_mut().zip(std::mem::take(&mut self.cells[index])).zip(widths) {
                covering_runs += sum.covering_runs;
                *ink = (sum.pixels as u32).wrapping_add(covering_runs as u32 * width);
            }
            if ink.iter().fold(0, |any, ink| any | ink) != 0 {
                blocks.push(InkBlock { x: (index * BLOCK_CELLS) as u32, y, ink });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::raster::testing::{Rng, size};

    use super::*;

    #[test]
    fn overlap_and_ceiling_agree_with_trying_every_picture() {
        let mut rng = Rng::new(6);
        for round in 0..30 {
            let source = rng.noise(size(7 + round * 3, 7), [0.2, 0.5, 0.8][round as usize % 3]);
            let grid = Grid::new(source.size(), size(3, 3)).unwrap();
            let ink = Ink::count(&source, &grid, &Budget::unlimited()).unwrap();
            let mut best: f64 = 0.0;
            for bits in 0..512 {
                let result = Bitmap::from_fn(grid.size(), |x, y| bits >> (3 * y + x) & 1 == 1);
                let enlarged =
                    Bitmap::from_fn(source.size(), |x, y| result.get(grid.columns.cell_of(x), grid.rows.cell_of(y)));
                assert_eq!(ink.overlap(&result), Overlap::between(&source, &enlarged));
                best = best.max(ink.overlap(&result).iou());
            }
            assert_eq!(ink.ceiling().iou(), best);
        }
    }
}
