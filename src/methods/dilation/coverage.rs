//! Which source regions lie in which cells.

use std::cmp::Reverse;

use super::cell_regions::Cell;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Grid};
use crate::topology::simple::NEIGHBOURS;
use crate::topology::{OUTSIDE, Regions};

/// The pixels that one region has in one cell.
#[derive(Clone, Copy)]
struct RegionShare {
    region: u32,
    pixels: u32,
}

/// The source regions in each cell, and the cells of each source region.
pub(super) struct Coverage {
    /// Set where at least half of a cell is foreground.
    majority: Bitmap,
    /// Where each cell's entries begin in `shares`, with the cells in raster order.
    cell_starts: Vec<u32>,
    shares: Vec<RegionShare>,
    /// Where each region's entries begin in `cells`. No cells are listed for the outside.
    region_starts: Vec<u32>,
    cells: Vec<Cell>,
}

impl Coverage {
    pub(super) fn new(regions: &Regions, grid: &Grid, budget: &Budget) -> Result<Self, Interrupted> {
        let width = grid.size().width();
        let height = grid.size().height();
        let mut coverage = Self {
            majority: Bitmap::new(grid.size()),
            cell_starts: Vec::with_capacity(grid.size().pixels() + 1),
            shares: Vec::new(),
            region_starts: Vec::new(),
            cells: Vec::new(),
        };
        let mut band: Vec<Vec<RegionShare>> = vec![Vec::new(); width as usize];
        for row in 0..height {
            for y in grid.rows.span(row) {
                budget.check()?;
                for run in regions.runs(y).filter(|run| run.region != OUTSIDE) {
                    for column in grid.columns.cell_of(run.start)..=grid.columns.cell_of(run.end - 1) {
                        let span = grid.columns.span(column);
                        let shares = &mut band[column as usize];
                        let pixels = span.end.min(run.end) - span.start.max(run.start);
                        match shares.last_mut() {
                            Some(share) if share.region == run.region => share.pixels += pixels,
                            _ => shares.push(RegionShare { region: run.region, pixels }),
                        }
                    }
                }
            }
            for (column, shares) in (0..).zip(&mut band) {
                budget.check_at(column as usize)?;
                let ink = coverage.push_cell(shares, grid.area(column, row), regions);
                coverage.majority.set(column, row, 2 * u64::from(ink) >= u64::from(grid.area(column, row)));
            }
        }
        coverage.cell_starts.push(coverage.shares.len() as u32);
        coverage.list_cells(regions.all().len(), budget)?;
        Ok(coverage)
    }

    /// Stores the next cell's shares, one for each region in order of id, and empties `pieces`. Returns the number of
    /// foreground pixels in the cell.
    fn push_cell(&mut self, pieces: &mut Vec<RegionShare>, area: u32, regions: &Regions) -> u32 {
        self.cell_starts.push(self.shares.len() as u32);
        let outside = area - pieces.iter().map(|piece| piece.pixels).sum::<u32>();
        if outside > 0 {
            self.shares.push(RegionShare { region: OUTSIDE, pixels: outside });
        }
        pieces.sort_unstable_by_key(|piece| piece.region);
        let mut ink = 0;
        for group in pieces.chunk_by(|a, b| a.region == b.region) {
            let share = RegionShare { region: group[0].region, pixels: group.iter().map(|piece| piece.pixels).sum() };
            ink += share.pixels * u32::from(regions.get(share.region).foreground);
            self.shares.push(share);
        }
        pieces.clear();
        ink
    }

    /// Fills `region_starts` and `cells` from the shares, by a counting sort.
    fn list_cells(&mut self, regions: usize, budget: &Budget) -> Result<(), Interrupted> {
        let mut starts = vec![0; regions + 1];
        for share in self.shares.iter().filter(|share| share.region != OUTSIDE) {
            starts[share.region as usize] += 1;
        }
        for region in 1..=regions {
            starts[region] += starts[region - 1];
        }
        let mut cells = vec![(0, 0); starts[regions] as usize];
        for y in (0..self.majority.height() as i32).rev() {
            budget.check()?;
            for x in (0..self.majority.width() as i32).rev() {
                for region in self.regions_in((x, y)).filter(|&region| region != OUTSIDE) {
                    starts[region as usize] -= 1;
                    cells[starts[region as usize] as usize] = (x, y);
                }
            }
        }
        self.region_starts = starts;
        self.cells = cells;
        Ok(())
    }

    #[inline]
    fn shares(&self, (x, y): Cell) -> &[RegionShare] {
        let index = y as usize * self.majority.width() as usize + x as usize;
        &self.shares[self.cell_starts[index] as usize..self.cell_starts[index + 1] as usize]
    }

    #[inline]
    fn pixels(&self, cell: Cell, region: u32) -> u32 {
        let shares = self.shares(cell);
        shares.binary_search_by_key(&region, |share| share.region).map_or(0, |index| shares[index].pixels)
    }

    pub(super) fn regions_in(&self, cell: Cell) -> impl Iterator<Item = u32> {
        self.shares(cell).iter().map(|share| share.region)
    }

    #[inline]
    pub(super) fn holds(&self, cell: Cell, region: u32) -> bool {
        self.pixels(cell, region) > 0
    }

    /// Whether a region may take a cell. The outside may take any; another region needs a pixel in the cell or in one
    /// of its neighbours.
    pub(super) fn is_near(&self, (x, y): Cell, region: u32) -> bool {
        let inside = |&(x, y): &Cell| (x as u32) < self.majority.width() && (y as u32) < self.majority.height();
        let around = NEIGHBOURS.iter().map(|(dx, dy)| (x + dx, y + dy)).filter(inside);
        region == OUTSIDE || [(x, y)].into_iter().chain(around).any(|cell| self.holds(cell, region))
    }

    /// Whether at least half of the cell is foreground in the source.
    #[inline]
    pub(super) fn is_foreground(&self, (x, y): Cell) -> bool {
        self.majority.get(x as u32, y as u32)
    }

    /// The cells that hold a region, in raster order.
    pub(super) fn cells_of(&self, region: u32) -> &[Cell] {
        &self.cells[self.region_starts[region as usize] as usize..self.region_starts[region as usize + 1] as usize]
    }

    /// At most `limit` cells of a region: those that it fills most, and among equals those nearest its centre.
    pub(super) fn best_cells(&self, region: u32, limit: usize) -> Vec<Cell> {
        let cells = self.cells_of(region);
        let mean =
            |of: fn(&Cell) -> i32| cells.iter().map(|cell| i64::from(of(cell))).sum::<i64>() / cells.len() as i64;
        let centre_x = mean(|cell| cell.0);
        let centre_y = mean(|cell| cell.1);
        let mut best = Vec::with_capacity(limit.min(cells.len()) + 1);
        for &(x, y) in cells {
            let distance = (i64::from(x) - centre_x).pow(2) + (i64::from(y) - centre_y).pow(2);
            let ranked = (Reverse(self.pixels((x, y), region)), distance, (x, y));
            if best.len() < limit || ranked < best[limit - 1] {
                best.insert(best.partition_point(|other| *other < ranked), ranked);
                best.truncate(limit);
            }
        }
        best.into_iter().map(|(_, _, cell)| cell).collect()
    }
}
