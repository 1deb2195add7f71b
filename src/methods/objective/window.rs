//! The `window` scores of Chen & Peng, section 3.1: which regions may take a cell, and how well each fits.

use crate::budget::Budget;
use crate::methods::MethodError;
use crate::raster::{Axis, Grid};
use crate::topology::{OUTSIDE, Picture};

/// No more candidates than this are stored, since a wide reach could otherwise take more memory than a request may.
const MAX_CANDIDATES: usize = 12_000_000;

/// A region within reach of a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::methods) struct Candidate {
    pub(in crate::methods) region: u32,
    pub(in crate::methods) score: f64,
}

/// The candidates of every cell, in raster order. Neighbouring cells that one region has to itself share an entry.
pub(in crate::methods) struct WindowScores {
    /// For each cell, its entry in `starts`.
    entries: Vec<u32>,
    /// Where each entry's candidates begin, and then their number.
    starts: Vec<u32>,
    candidates: Vec<Candidate>,
}

/// The score of a region in one cell, before it is weighted by colour.
#[derive(Clone, Copy)]
struct RegionSum {
    region: u32,
    sum: i64,
}

/// The latest cell that had only the outside within reach, as most do. Such cells of the same area share its entry.
#[derive(Clone, Copy)]
struct BlankCell {
    area: u32,
    entry: u32,
}

impl WindowScores {
    /// Scores every region in every cell, for a window that reaches `dx` pixels across and `dy` down.
    pub(in crate::methods) fn new(
        source: &Picture,
        grid: &Grid,
        (dx, dy): (u32, u32),
        foreground_weight: f64,
        budget: &Budget,
    ) -> Result<Self, MethodError> {
        let columns = WindowAxis { axis: &grid.columns, reach: dx.into() };
        let rows = WindowAxis { axis: &grid.rows, reach: dy.into() };
        let width = grid.size().width() as usize;
        let cell_of = grid.columns.cell_table();
        let window = (2 * i64::from(dx) + 1) * (2 * i64::from(dy) + 1);
        let mut scores =
            Self { entries: Vec::with_capacity(grid.size().pixels()), starts: vec![0], candidates: Vec::new() };
        let mut sums: Vec<Vec<RegionSum>> = vec![Vec::new(); width];
        let mut blank = None;
        let mut steps = 0;
        for row in 0..grid.rows.cells() {
            let span = grid.rows.span(row);
            for y in span.start.saturating_sub(dy)..span.end.saturating_add(dy).min(grid.rows.pixels()) {
                let row_weight = rows.sum(row, y, y + 1);
                for run in source.regions().runs(y).filter(|run| run.region != OUTSIDE) {
                    let first = cell_of[run.start.saturating_sub(dx) as usize];
                    let last = cell_of[((run.end - 1).saturating_add(dx) as usize).min(cell_of.len() - 1)];
                    for cell in first..=last {
                        steps += 1;
                        budget.check_at(steps)?;
                        add(&mut sums[cell as usize], run.region, row_weight * columns.sum(cell, run.start, run.end));
                    }
                }
            }
            budget.check_every(16, row as usize)?;
            for (x, sums) in sums.iter_mut().enumerate() {
                if sums.is_empty()
                    && let Some(BlankCell { area, entry }) = blank
                    && area == grid.area(x as u32, row)
                {
                    scores.entries.push(entry);
                    continue;
                }
                let is_blank = sums.is_empty();
                // Every cell's scores add up to the same multiple of its area; the outside has the rest.
                let rest = window * i64::from(grid.area(x as u32, row)) - sums.iter().map(|own| own.sum).sum::<i64>();
                let weighted = |RegionSum { region, sum }| {
                    let weight = if source.regions().get(region).foreground { foreground_weight } else { 1.0 };
                    Candidate { region, score: sum as f64 * weight }
                };
                scores.push(
                    (rest > 0)
                        .then_some(RegionSum { region: OUTSIDE, sum: rest })
                        .into_iter()
                        .chain(sums.drain(..))
                        .map(weighted),
                );
                if is_blank {
                    blank = scores.entries.last().map(|&entry| BlankCell { area: grid.area(x as u32, row), entry });
                }
            }
            if scores.candidates.len() > MAX_CANDIDATES {
                return Err(MethodError::TooLarge);
            }
        }
        Ok(scores)
    }

    /// Appends the next cell. It shares the entry of the cell before it if both have the same single candidate.
    fn push(&mut self, candidates: impl Iterator<Item = Candidate>) {
        let first = self.candidates.len();
        self.candidates.extend(candidates);
        let single = self.candidates.len() == first + 1;
        match self.entries.last() {
            Some(&entry) if single && self.of(self.entries.len() - 1) == &self.candidates[first..] => {
                self.candidates.pop();
                self.entries.push(entry);
            }
            _ => {
                self.entries.push(self.starts.len() as u32 - 1);
                self.starts.push(self.candidates.len() as u32);
            }
        }
    }

    /// The candidates of a cell, by rising region id. There is at least one.
    #[inline]
    pub(in crate::methods) fn of(&self, cell: usize) -> &[Candidate] {
        let entry = self.entries[cell] as usize;
        &self.candidates[self.starts[entry] as usize..self.starts[entry + 1] as usize]
    }

    /// The score of a region in a cell: zero unless it is a candidate.
    pub(in crate::methods) fn score(&self, cell: usize, region: u32) -> f64 {
        self.slot(cell, region).map_or(0.0, |slot| self.of(cell)[slot].score)
    }

    /// The value of the objective for a picture, given as the region of each cell in raster order.
    pub(in crate::methods) fn total(&self, regions: impl Iterator<Item = u32>) -> f64 {
        let mut last = None;
        let mut score = 0.0;
        let score_of = |(cell, region): (usize, u32)| {
            if last.replace((self.entries[cell], region)) != last {
                score = self.score(cell, region);
            }
            score
        };
        regions.enumerate().map(score_of).sum()
    }

    /// Where a region stands among a cell's candidates.
    #[inline]
    pub(in crate::methods) fn slot(&self, cell: usize, region: u32) -> Option<usize> {
        self.of(cell).binary_search_by_key(&region, |candidate| candidate.region).ok()
    }

    /// The sum of the best score of each cell, which no picture can exceed.
    pub(in crate::methods) fn ceiling(&self) -> f64 {
        (0..self.entries.len())
            .map(|cell| self.of(cell).iter().map(|candidate| candidate.score).fold(0.0, f64::max))
            .sum()
    }

    /// The highest score of any candidate.
    pub(super) fn largest(&self) -> f64 {
        self.candidates.iter().map(|candidate| candidate.score).fold(0.0, f64::max)
    }
}

/// Adds to a region's sum in a list that is sorted by region.
#[inline]
fn add(sums: &mut Vec<RegionSum>, region: u32, amount: i64) {
    match sums.binary_search_by_key(&region, |own| own.region) {
        Ok(index) => sums[index].sum += amount,
        Err(index) => sums.insert(index, RegionSum { region, sum: amount }),
    }
}

/// One side's factor of the score: how much of a cell the windows of some pixels cover.
struct WindowAxis<'a> {
    axis: &'a Axis,
    reach: i64,
}

impl WindowAxis<'_> {
    /// The number of pairs of a pixel in `start..end` and a pixel of the cell that are at most the reach apart.
    #[inline]
    fn sum(&self, cell: u32, start: u32, end: u32) -> i64 {
        let span = self.axis.span(cell);
        let triangle = |n: i64| n.max(0) * (n.max(0) + 1) / 2;
        // This counts the pairs whose first pixel is below `limit` and more than `gap` above the second.
        let beyond = |limit: u32, gap: i64| {
            let n = i64::from(limit) - 1 - gap;
            triangle(n - i64::from(span.start)) - triangle(n - i64::from(span.end))
        };
        let further_than = |gap: i64| beyond(end, gap) - beyond(start, gap);
        further_than(-self.reach - 1) - further_than(self.reach)
    }
}

#[cfg(test)]
mod tests {
    use crate::raster::testing::{Rng, size};
    use crate::topology::Connectivity;

    use super::*;

    #[test]
    fn scores_agree_with_sliding_the_window() {
        let mut rng = Rng::new(7);
        for _ in 0..40 {
            let source = Picture::of(rng.noise(size(13, 9), 0.6), Connectivity::Eight);
            let grid = Grid::new(source.size(), size(1 + rng.below(6), 1 + rng.below(4))).unwrap();
            let dx = rng.below(4) as i32;
            let dy = rng.below(4) as i32;
            let scores = WindowScores::new(&source, &grid, (dx as u32, dy as u32), 1.0, &Budget::unlimited()).unwrap();
            let mut expected = vec![std::collections::BTreeMap::new(); grid.size().pixels()];
            for (x, y) in (0..9).flat_map(|y| (0..13).map(move |x| (x, y))) {
                let cell = grid.rows.cell_of(y as u32) * grid.size().width() + grid.columns.cell_of(x as u32);
                for (x, y) in (y - dy..=y + dy).flat_map(|y| (x - dx..=x + dx).map(move |x| (x, y))) {
                    let inside = (0..13).contains(&x) && (0..9).contains(&y);
                    let region = if inside { source.regions().at(x as u32, y as u32) } else { OUTSIDE };
                    *expected[cell as usize].entry(region).or_insert(0.0) += 1.0;
                }
            }
            for (cell, expected) in expected.into_iter().enumerate() {
                assert!(scores.of(cell).iter().map(|candidate| (candidate.region, candidate.score)).eq(expected));
            }
        }
    }
}
