//! How far a region may move: the source pixels that each cell may stand for.

use std::ops::Range;

use crate::budget::{Budget, Interrupted};
use crate::raster::{Axis, Bitmap, Grid};
use crate::topology::{Nearness, OUTSIDE, Picture};

/// The default reach of Chen & Peng is the side of a cell divided by this.
const DEFAULT_REACHES_PER_CELL: u32 = 4;

/// The pixels within reach of each cell along one side. They may lie beyond the frame.
#[derive(Clone, Debug)]
pub(super) struct AxisReach {
    spans: Vec<Range<i64>>,
    pixels: u32,
}

impl AxisReach {
    /// Each cell reaches this many pixels beyond both its ends.
    fn by_pixels(axis: &Axis, reach: u32) -> Self {
        let widened = |edges: &[u32]| i64::from(edges[0]) - i64::from(reach)..i64::from(edges[1]) + i64::from(reach);
        Self { spans: axis.edges().windows(2).map(widened).collect(), pixels: axis.pixels() }
    }

    /// Each cell reaches over its two neighbours. Beyond the frame, one pixel stands for the missing neighbour.
    fn by_one_cell(axis: &Axis) -> Self {
        let edge = |cell: i64| {
            axis.edges()
                .get(cell as usize)
                .map_or(if cell < 0 { -1 } else { i64::from(axis.pixels()) + 1 }, |&edge| edge.into())
        };
        Self {
            spans: (0..i64::from(axis.cells())).map(|cell| edge(cell - 1)..edge(cell + 2)).collect(),
            pixels: axis.pixels(),
        }
    }

    /// The pixels within reach of a cell that lie inside the frame.
    #[inline]
    pub(super) fn inside(&self, cell: u32) -> Range<u32> {
        let span = &self.spans[cell as usize];
        span.start.max(0) as u32..span.end.min(self.pixels.into()) as u32
    }

    fn leaves_frame(&self, cell: u32) -> bool {
        let span = &self.spans[cell as usize];
        span.start < 0 || span.end > self.pixels.into()
    }
}

/// The source rectangle within reach of each cell.
#[derive(Clone, Debug)]
pub(super) struct Reach {
    pub(super) columns: AxisReach,
    pub(super) rows: AxisReach,
    /// The reach in whole cells, rounded up.
    cells: u32,
    /// Whether each cell reaches all of its eight neighbours.
    pub(super) covers_neighbours: bool,
}

impl Reach {
    pub(super) fn of_pixels(grid: &Grid, (dx, dy): (u32, u32)) -> Self {
        let cells = in_cells(dx, &grid.columns).max(in_cells(dy, &grid.rows));
        Self {
            columns: AxisReach::by_pixels(&grid.columns, dx),
            rows: AxisReach::by_pixels(&grid.rows, dy),
            cells,
            covers_neighbours: false,
        }
    }

    pub(super) fn of_one_cell(grid: &Grid) -> Self {
        Self {
            columns: AxisReach::by_one_cell(&grid.columns),
            rows: AxisReach::by_one_cell(&grid.rows),
            cells: 1,
            covers_neighbours: true,
        }
    }

    /// The reach of `auto`: this many source pixels if that is given, and otherwise one cell.
    pub(super) fn or_one_cell(pixels: Option<u32>, grid: &Grid) -> Self {
        pixels.map_or_else(|| Self::of_one_cell(grid), |pixels| Self::of_pixels(grid, (pixels, pixels)))
    }

    /// The cells that may be within reach of a cell of `set`: all that are, and some more if cells are uneven.
    pub(super) fn spread(&self, set: Bitmap, budget: &Budget) -> Result<Bitmap, Interrupted> {
        (0..self.cells).try_fold(set, |set, done| budget.check_every(4, done as usize + 1).map(|()| set.grown()))
    }

    /// Whether a pixel of this colour is within reach of the cell.
    pub(super) fn has_colour(&self, source: &Picture, x: u32, y: u32, foreground: bool) -> bool {
        let columns = self.columns.inside(x);
        (!foreground && self.leaves_frame(x, y))
            || middle_first(self.rows.inside(y)).any(|row| source.bitmap().any_in(row, columns.clone(), foreground))
    }

    /// Whether a region that `wanted` accepts, which must have this colour, is within reach of the cell.
    #[inline]
    pub(super) fn has_region(
        &self,
        source: &Picture,
        x: u32,
        y: u32,
        foreground: bool,
        wanted: impl Fn(u32) -> bool,
    ) -> bool {
        let columns = self.columns.inside(x);
        let bitmap = source.bitmap();
        let rows = self.rows.inside(y);
        let middle = rows.start.midpoint(rows.end);
        // A run that touches its colour in the next row toward the middle belongs to a region that was seen there.
        let may_hold_new_region = |row: u32| {
            if columns.len() >= 64 {
                return bitmap.any_in(row, columns.clone(), foreground);
            }
            let invert = if foreground { 0 } else { !0 };
            let window = !(!0u64 << columns.len());
            let bits = |row: u32| (bitmap.bits_from(columns.start as i32, row as i32) ^ invert) & window;
            let seen = if row == middle { 0 } else { bits(if row < middle { row + 1 } else { row - 1 }) };
            has_run_apart(bits(row), seen)
        };
        let in_row = |row| {
            may_hold_new_region(row)
                && source
                    .regions()
                    .runs_from(columns.start, row)
                    .take_while(|run| run.start < columns.end)
                    .any(|run| wanted(run.region))
        };
        (self.leaves_frame(x, y) && wanted(OUTSIDE)) || middle_first(rows).any(in_row)
    }

    fn leaves_frame(&self, x: u32, y: u32) -> bool {
        self.columns.leaves_frame(x) || self.rows.leaves_frame(y)
    }
}

/// Whether some run of `bits` shares no bit with `other`: only then does a carry from its first bit pass its last.
/// The top bit must be clear.
#[inline]
fn has_run_apart(bits: u64, other: u64) -> bool {
    ((bits & !other) + (bits & !(bits << 1))) & !bits != 0
}

/// Gives the rows from the middle outward, since most searches end in the cell's own rows.
fn middle_first(rows: Range<u32>) -> impl Iterator<Item = u32> {
    let middle = rows.start.midpoint(rows.end);
    (0..rows.len() as u32).map(move |step| if step % 2 == 0 { middle + step / 2 } else { middle - step.div_ceil(2) })
}

/// A reach in pixels as a number of the axis's shortest cells, rounded up.
fn in_cells(reach: u32, axis: &Axis) -> u32 {
    reach.div_ceil(axis.pixels() / axis.cells()).min(axis.cells())
}

/// The reach of Chen & Peng unless one is given: a quarter of a cell, rounded down.
pub(super) fn or_quarter_cell(reach: Option<u32>, grid: &Grid) -> (u32, u32) {
    let quarter = |axis: &Axis| reach.unwrap_or(axis.pixels() / axis.cells() / DEFAULT_REACHES_PER_CELL);
    (quarter(&grid.columns), quarter(&grid.rows))
}

/// How near the verifier can expect regions to stay under this reach.
pub(crate) fn nearness(reach: Option<u32>, grid: &Grid) -> Nearness {
    let cells = |axis: &Axis| in_cells(reach.unwrap_or(0), axis).max(1);
    Nearness { columns: cells(&grid.columns), rows: cells(&grid.rows) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::testing::{Rng, size};
    use crate::topology::Connectivity;

    #[test]
    fn a_region_is_within_reach_exactly_when_one_of_its_pixels_is() {
        let mut rng = Rng::new(4);
        let budget = Budget::unlimited();
        for (round, pixels) in [0, 1, 3, 29, 30, 40].into_iter().enumerate() {
            let connectivity = [Connectivity::Eight, Connectivity::Four][round % 2];
            let source = Picture::new(rng.noise(size(150, 12), 0.5), connectivity, &budget).unwrap();
            let grid = Grid::new(source.size(), size(30, 3)).unwrap();
            let reach = Reach::of_pixels(&grid, (pixels, 2));
            for (x, y) in (0..30).flat_map(|x| (0..3).map(move |y| (x, y))) {
                let mut near = vec![false; source.regions().all().len()];
                for row in reach.rows.inside(y) {
                    reach.columns.inside(x).for_each(|column| near[source.regions().at(column, row) as usize] = true);
                }
                near[0] |= reach.leaves_frame(x, y);
                for (id, region) in (0..).zip(source.regions().all()) {
                    let found = reach.has_region(&source, x, y, region.foreground, |other| other == id);
                    assert_eq!(found, near[id as usize], "region {id} at {x},{y} with reach {pixels}");
                }
            }
        }
    }
}
