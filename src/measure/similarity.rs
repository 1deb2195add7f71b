//! Overlap of foregrounds: the ink in each cell, IoU and Dice, and the best IoU that a size allows.

use std::ops::Range;
use std::sync::OnceLock;

use crate::budget::{Budget, Interrupted};
use crate::cores;
use crate::raster::{Axis, Bitmap, Grid, Size};
use crate::topology::Picture;

/// Foreground pixels that two pictures share, and that either has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Overlap {
    pub(crate) intersection: u64,
    pub(crate) union: u64,
}

impl Overlap {
    /// Of two bitmaps of one size.
    pub(crate) fn between(a: &Bitmap, b: &Bitmap) -> Self {
        let intersection = a.words().iter().zip(b.words()).map(|(a, b)| u64::from((a & b).count_ones())).sum();
        Self { intersection, union: a.count() + b.count() - intersection }
    }

    /// Two empty foregrounds agree fully.
    pub(crate) fn iou(self) -> f64 {
        if self.union == 0 { 1.0 } else { self.intersection as f64 / self.union as f64 }
    }

    pub(crate) fn dice(self) -> f64 {
        if self.union == 0 { 1.0 } else { 2.0 * self.intersection as f64 / (self.union + self.intersection) as f64 }
    }

    /// The pixels that are foreground in only one of the two pictures.
    pub(crate) fn mismatch(self) -> u64 {
        self.union - self.intersection
    }

    pub(crate) fn beats(self, other: Self) -> bool {
        self.intersection * other.union > other.intersection * self.union
    }
}

/// A cell that holds some foreground.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InkedCell {
    pub(crate) x: u32,
    pub(crate) ink: u32,
    pub(crate) area: u32,
}

/// What the runs of one row of cells add to each cell. Each end of a run takes a part of its own cell, and changes how
/// many runs cover all of the cells to its right.
struct EdgeSums {
    /// For each `x` up to the width, its cell and its distance from that cell's left edge.
    places: Vec<(u32, i32)>,
    cells: Vec<EdgeSum>,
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
    fn new(columns: &Axis) -> Self {
        let in_cell = |cell| (0..columns.extent(cell) as i32).map(move |offset| (cell, offset));
        let places = (0..columns.cells()).flat_map(in_cell).chain([(columns.cells(), 0)]).collect();
        Self { places, cells: vec![EdgeSum::default(); columns.edges().len()], first: usize::MAX, last: 0 }
    }

    /// Adds the runs of foreground of one row of pixels, each as its start and its end.
    #[inline]
    fn add(&mut self, runs: &[[u32; 2]]) {
        let (Some(&[first, _]), Some(&[_, last])) = (runs.first(), runs.last()) else { return };
        self.first = self.first.min(self.places[first as usize].0 as usize);
        self.last = self.last.max(self.places[last as usize].0 as usize);
        for &[start, end] in runs {
            for (x, sign) in [(start, 1), (end, -1)] {
                let (cell, offset) = self.places[x as usize];
                let sum = &mut self.cells[cell as usize];
                sum.pixels -= sign * offset;
                sum.covering_runs += sign;
            }
        }
    }
}

/// The source's foreground pixels in each cell of a grid. Only cells that hold some are stored.
pub(crate) struct Ink<'a> {
    grid: &'a Grid,
    starts: Vec<u32>,
    cells: Vec<InkedCell>,
    total: u64,
    ceiling: OnceLock<Overlap>,
    with_foreground: OnceLock<Bitmap>,
    with_background: OnceLock<Bitmap>,
}

impl<'a> Ink<'a> {
    pub(crate) fn count(source: &Bitmap, grid: &'a Grid, budget: &Budget) -> Result<Self, Interrupted> {
        let edges = |y, sums: &mut EdgeSums| {
            let mut edges = Vec::new();
            source.push_edges(y, &mut edges);
            sums.add(edges.as_chunks().0)
        };
        Self::count_edges(source.size(), grid, edges, budget)
    }

    /// [`Ink::count`] for a picture that is labelled already. Its list of runs is faster to read than its bits.
    pub(crate) fn of_picture(source: &Picture, grid: &'a Grid, budget: &Budget) -> Result<Self, Interrupted> {
        let edges = |y, sums: &mut EdgeSums| sums.add(source.regions().foreground_runs(y));
        Self::count_edges(source.size(), grid, edges, budget)
    }

    fn count_edges(
        source: Size,
        grid: &'a Grid,
        edges: impl Fn(u32, &mut EdgeSums) + Sync,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let count = |rows| Self::count_rows(&edges, grid, rows, budget);
        cores::in_halves(budget, source.is_large(), grid.rows.cells(), count, |ink, below| {
            ink.starts.extend(below.starts[1..].iter().map(|start| start + ink.cells.len() as u32));
            ink.cells.extend(below.cells);
            ink.total += below.total;
        })
    }

    fn count_rows(
        edges_of_row: impl Fn(u32, &mut EdgeSums),
        grid: &'a Grid,
        rows: Range<u32>,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let widths: Vec<u32> = (0..grid.columns.cells()).map(|x| grid.columns.extent(x)).chain([0]).collect();
        let mut ink = Self {
            grid,
            starts: vec![0],
            cells: Vec::new(),
            total: 0,
            ceiling: OnceLock::new(),
            with_foreground: OnceLock::new(),
            with_background: OnceLock::new(),
        };
        let mut sums = EdgeSums::new(&grid.columns);
        let mut inked = vec![InkedCell { x: 0, ink: 0, area: 0 }; widths.len()];
        for row in rows {
            budget.check_every(16, row as usize)?;
            grid.rows.span(row).for_each(|y| edges_of_row(y, &mut sums));
            let height = grid.rows.extent(row);
            let end = std::mem::take(&mut sums.last) + 1;
            let start = std::mem::replace(&mut sums.first, usize::MAX).min(end);
            let mut covering_runs = 0;
            let mut inked_count = 0;
            // Every cell is written, and only an inked one is counted, which spares a branch that is hard to predict.
            for ((x, sum), &width) in (start as u32..).zip(&mut sums.cells[start..end]).zip(&widths[start..end]) {
                let sum = std::mem::take(sum);
                covering_runs += sum.covering_runs;
                let pixels = (sum.pixels as u32).wrapping_add(covering_runs as u32 * width);
                inked[inked_count] = InkedCell { x, ink: pixels, area: width * height };
                inked_count += usize::from(pixels > 0);
                ink.total += u64::from(pixels);
            }
            ink.cells.extend_from_slice(&inked[..inked_count]);
            ink.starts.push(ink.cells.len() as u32);
        }
        Ok(ink)
    }

    pub(crate) fn grid(&self) -> &'a Grid {
        self.grid
    }

    pub(crate) fn at(&self, x: u32, y: u32) -> u32 {
        self.row(y).binary_search_by_key(&x, |cell| cell.x).map_or(0, |index| self.row(y)[index].ink)
    }

    /// The inked cells of a row, left to right.
    pub(crate) fn row(&self, y: u32) -> &[InkedCell] {
        &self.cells[self.starts[y as usize] as usize..self.starts[y as usize + 1] as usize]
    }

    /// The picture whose foreground is the inked cells for which `keep(ink, area)` holds.
    pub(crate) fn select(&self, keep: impl Fn(u64, u64) -> bool) -> Bitmap {
        let mut bitmap = Bitmap::new(self.grid.size());
        for y in 0..bitmap.height() {
            let words = bitmap.row_mut(y);
            for cell in self.row(y) {
                let kept = keep(cell.ink.into(), cell.area.into());
                words[cell.x as usize / 64] |= u64::from(kept) << (cell.x % 64);
            }
        }
        bitmap
    }

    /// The cells that hold some foreground.
    pub(crate) fn with_foreground(&self) -> &Bitmap {
        self.with_foreground.get_or_init(|| self.select(|_, _| true))
    }

    pub(crate) fn with_colour(&self, foreground: bool) -> &Bitmap {
        if foreground { self.with_foreground() } else { self.with_background() }
    }

    /// The cells that hold some background.
    pub(crate) fn with_background(&self) -> &Bitmap {
        self.with_background.get_or_init(|| {
            let mut cells = self.select(|ink, area| ink == area);
            cells.invert();
            cells
        })
    }

    /// Of the source and a picture of the grid's size.
    pub(crate) fn overlap(&self, result: &Bitmap) -> Overlap {
        let mut intersection = 0;
        let mut covered = 0;
        for y in 0..result.height() {
            intersection +=
                self.row(y).iter().map(|cell| u64::from(cell.ink * u32::from(result.get(cell.x, y)))).sum::<u64>();
            let mut width = 0;
            result.for_each_edge(y, |x| width = i64::from(self.grid.columns.edges()[x as usize]) - width);
            covered += width as u64 * u64::from(self.grid.rows.extent(y));
        }
        Overlap { intersection, union: self.total + covered - intersection }
    }

    /// The highest overlap of any picture of this size, topology aside, by Dinkelbach's iteration.
    pub(crate) fn ceiling(&self) -> Overlap {
        *self.ceiling.get_or_init(|| self.find_ceiling())
    }

    fn find_ceiling(&self) -> Overlap {
        // Start with every inked cell. The level only rises, so a cell that stops paying never pays again, and one
        // that is mostly ink always does.
        let mut best =
            Overlap { intersection: self.total, union: self.cells.iter().map(|cell| u64::from(cell.area)).sum() };
        let mut doubtful = vec![(0, 0); self.cells.len() + 1];
        let mut count = 0;
        for cell in &self.cells {
            doubtful[count] = (cell.ink, cell.area);
            count += usize::from(2 * u64::from(cell.ink) <= cell.area.into());
        }
        loop {
            let level = best;
            let mut kept = 0;
            for index in 0..count {
                let (ink, area) = doubtful[index];
                let dropped = u64::from(!pays(ink.into(), area.into(), level));
                best.intersection -= dropped * u64::from(ink);
                best.union -= dropped * u64::from(area - ink);
                doubtful[kept] = (ink, area);
                kept += 1 - dropped as usize;
            }
            if kept == count {
                return best;
            }
            count = kept;
        }
    }
}

/// Whether making a cell foreground raises an IoU that stands at `level`.
#[inline]
pub(crate) fn pays(ink: u64, area: u64, level: Overlap) -> bool {
    ink * level.union > level.intersection * (area - ink)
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
