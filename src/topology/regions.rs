//! Run-based labelling of components and holes, and the tree in which they nest.

use std::ops::Range;

use super::Connectivity;
use super::band::{Band, RowClock};
use crate::budget::{Budget, Interrupted};
use crate::cores;
use crate::raster::{Bitmap, Rect, Size};

/// The id of all that lies beyond the frame, together with the background that touches it.
pub(crate) const OUTSIDE: u32 = 0;

/// A picture with this many runs of foreground is labelled in two bands. Fewer runs are not worth waking a second core.
/// With more, the second band would add too much to the peak of memory.
const RUNS_FOR_TWO_BANDS: Range<u64> = 10_000..1_000_000;

/// A component, a hole, or the outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Region {
    /// The region around this one, which has a smaller id. The outside is its own parent.
    pub(crate) parent: u32,
    pub(crate) foreground: bool,
    pub(crate) area: u32,
    /// The box of the outside is the whole frame.
    pub(crate) bbox: Rect,
    /// The first pixel in raster order is `(first_x, bbox.top)`.
    pub(crate) first_x: u32,
}

/// The Betti numbers of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Betti {
    pub(crate) components: u32,
    pub(crate) holes: u32,
}

/// The pixels `start..end` of one row, all of one region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) start: u32,
    pub(crate) end: u32,
    pub(crate) region: u32,
}

/// The runs of a bitmap with the region of each. It is quicker to make than [`Regions`], which also describes them.
pub(crate) struct Runs {
    /// Where each row's runs begin in `ends` and `ids`, and then their number.
    rows: Vec<u32>,
    ends: Vec<u32>,
    /// The provisional id of each run.
    ids: Vec<u32>,
    /// The region of each provisional id.
    final_ids: Vec<u32>,
}

impl Runs {
    pub(crate) fn label(bitmap: &Bitmap, connectivity: Connectivity, budget: &Budget) -> Result<Self, Interrupted> {
        scan(bitmap, connectivity, budget).map(Self::of_band)
    }

    fn of_band(Band { mut rows, ends, ids, mut sets }: Band) -> Self {
        // The background of the last row touches the outside below it.
        for &id in ids[rows[rows.len() - 1] as usize..].iter().step_by(2) {
            sets.join(id, OUTSIDE);
        }
        rows.push(ends.len() as u32);
        Self { rows, ends, ids, final_ids: sets.into_ids() }
    }

    /// The number of regions, with the outside.
    pub(crate) fn region_count(&self) -> usize {
        self.final_ids.iter().max().map_or(0, |&last| last as usize + 1)
    }

    /// The region of a pixel.
    #[inline]
    pub(crate) fn region_at(&self, x: u32, y: u32) -> u32 {
        let row = self.rows[y as usize] as usize..self.rows[y as usize + 1] as usize;
        let run = row.start + self.ends[row].partition_point(|&end| end <= x);
        self.final_ids[self.ids[run] as usize]
    }

    /// The runs of a row, left to right. The first and the last may be empty.
    #[inline]
    pub(crate) fn row(&self, y: u32) -> impl Iterator<Item = Run> {
        let row = self.rows[y as usize] as usize..self.rows[y as usize + 1] as usize;
        let mut start = 0;
        self.ends[row.clone()].iter().zip(&self.ids[row]).map(move |(&end, &id)| Run {
            start: std::mem::replace(&mut start, end),
            end,
            region: self.final_ids[id as usize],
        })
    }
}

/// Scans all rows of a bitmap, in two bands side by side where that pays.
fn scan(bitmap: &Bitmap, connectivity: Connectivity, budget: &Budget) -> Result<Band, Interrupted> {
    let height = bitmap.height();
    let foreground_runs = bitmap.run_count();
    budget.check_runs(foreground_runs)?;
    // Each row has one more run of background than of foreground.
    let runs = 2 * foreground_runs as usize + height as usize + Bitmap::EDGES_AT_ONCE;
    let scan_rows = |rows: Range<u32>| {
        // The upper band takes on the lower one, so it has room for all runs.
        let capacity = if rows.start == 0 { runs } else { runs / 2 };
        Band::scan(bitmap.size(), rows, |y, ends| bitmap.push_edges(y, ends), capacity, connectivity, budget)
    };
    let in_two_bands = height > 1 && RUNS_FOR_TWO_BANDS.contains(&foreground_runs);
    cores::in_halves(budget, in_two_bands, height, scan_rows, Band::append)
}

/// The regions of a bitmap. Ids follow the raster order of first pixels.
#[derive(Clone, Debug)]
pub(crate) struct Regions {
    size: Size,
    /// Where each row's runs begin in `ends` and `ids`. A row alternates background and foreground, and begins and
    /// ends with a run of the outside, which may be empty.
    rows: Vec<u32>,
    ends: Vec<u32>,
    ids: Vec<u32>,
    regions: Vec<Region>,
}

impl Regions {
    /// Finds the regions of a bitmap.
    pub(crate) fn label(bitmap: &Bitmap, connectivity: Connectivity, budget: &Budget) -> Result<Self, Interrupted> {
        Self::of_band(bitmap.size(), scan(bitmap, connectivity, budget)?, budget)
    }

    /// Labels a picture that is given by its runs. `edges` is called for each row from the top, and appends the start
    /// and the end of each run of foreground in it. Runs are not empty and do not touch.
    pub(crate) fn from_rows(
        size: Size,
        connectivity: Connectivity,
        budget: &Budget,
        edges: impl FnMut(u32, &mut Vec<u32>),
    ) -> Result<Self, Interrupted> {
        // The first capacity is for one run of foreground in each row, with the background on both sides of it.
        let capacity = 3 * size.height() as usize;
        let band = Band::scan(size, 0..size.height(), edges, capacity, connectivity, budget)?;
        budget.check_runs((band.ends.len() as u64 - u64::from(size.height())) / 2)?;
        Self::of_band(size, band, budget)
    }

    fn of_band(size: Size, band: Band, budget: &Budget) -> Result<Self, Interrupted> {
        let Runs { rows, ends, ids, final_ids } = Runs::of_band(band);
        let mut labelled = Self { size, rows, ends, ids, regions: Vec::new() };
        labelled.describe(&final_ids, budget)?;
        Ok(labelled)
    }

    /// Gives each run its final id and gathers each region's parent, area and box.
    fn describe(&mut self, final_ids: &[u32], budget: &Budget) -> Result<(), Interrupted> {
        let frame = Rect::whole(self.size);
        let outside = Region { parent: OUTSIDE, foreground: false, area: 0, bbox: frame, first_x: 0 };
        let mut regions = vec![outside];
        let mut clock = RowClock::new(budget);
        let mut above = 0..0;
        for (y, row) in (0..).zip(self.rows.windows(2)) {
            let row = row[0] as usize..row[1] as usize;
            clock.advance(row.len())?;
            let (earlier_ids, ids) = self.ids[..row.end].split_at_mut(row.start);
            let mut start = 0;
            // The outside is measured like any region, since telling it apart would cost a branch for every run.
            for (index, (id, &end)) in ids.iter_mut().zip(&self.ends[row.clone()]).enumerate() {
                *id = final_ids[*id as usize];
                if let Some(Region { area, bbox, .. }) = regions.get_mut(*id as usize) {
                    *area += end - start;
                    bbox.left = bbox.left.min(start);
                    bbox.right = bbox.right.max(end);
                    bbox.bottom = y + 1;
                } else {
                    // This is the region's first run, so the pixel above its start belongs to the region around it.
                    let run_above = self.ends[above.clone()].partition_point(|&end| end <= start);
                    let parent = earlier_ids.get(above.start + run_above).copied().unwrap_or(OUTSIDE);
                    let bbox = Rect { left: start, top: y, right: end, bottom: y + 1 };
                    regions.push(Region {
                        parent,
                        foreground: index % 2 == 1,
                        area: end - start,
                        bbox,
                        first_x: start,
                    });
                }
                start = end;
            }
            above = row;
        }
        self.regions = regions;
        Ok(())
    }

    pub(crate) fn size(&self) -> Size {
        self.size
    }

    /// All regions, indexed by id.
    pub(crate) fn all(&self) -> &[Region] {
        &self.regions
    }

    #[inline]
    pub(crate) fn get(&self, id: u32) -> &Region {
        &self.regions[id as usize]
    }

    /// The area of each region together with all that it encloses.
    pub(crate) fn filled_areas(&self) -> Vec<u32> {
        let mut filled: Vec<u32> = self.regions.iter().map(|region| region.area).collect();
        (1..filled.len()).rev().for_each(|id| filled[self.regions[id].parent as usize] += filled[id]);
        filled
    }

    pub(crate) fn betti(&self) -> Betti {
        let components = self.regions.iter().filter(|region| region.foreground).count() as u32;
        Betti { components, holes: self.regions.len() as u32 - 1 - components }
    }

    /// Whether these rows hold no foreground.
    #[inline]
    pub(crate) fn is_blank(&self, rows: Range<u32>) -> bool {
        self.rows[rows.end as usize] - self.rows[rows.start as usize] == rows.end - rows.start
    }

    /// The ends and region ids of a row's runs. They alternate between background and foreground, and begin and end
    /// with a run of the outside, which may be empty.
    #[inline]
    pub(crate) fn row(&self, y: u32) -> (&[u32], &[u32]) {
        let range = self.rows[y as usize] as usize..self.rows[y as usize + 1] as usize;
        (&self.ends[range.clone()], &self.ids[range])
    }

    /// The region of a pixel.
    #[inline]
    pub(crate) fn at(&self, x: u32, y: u32) -> u32 {
        let (ends, ids) = self.row(y);
        ids[ends.partition_point(|&end| end <= x)]
    }

    /// The start and end of each run of foreground in a row.
    #[inline]
    pub(crate) fn foreground_runs(&self, y: u32) -> &[[u32; 2]] {
        self.row(y).0.as_chunks().0
    }

    /// The runs of a row, left to right. None is empty.
    #[inline]
    pub(crate) fn runs(&self, y: u32) -> impl Iterator<Item = Run> {
        self.runs_from(0, y)
    }

    /// The runs of a row from the one that holds `x` onward.
    #[inline]
    pub(crate) fn runs_from(&self, x: u32, y: u32) -> impl Iterator<Item = Run> {
        let (ends, ids) = self.row(y);
        let skipped = if x == 0 { 0 } else { ends.partition_point(|&end| end <= x) };
        let mut start = if skipped == 0 { 0 } else { ends[skipped - 1] };
        ends[skipped..].iter().zip(&ids[skipped..]).filter_map(move |(&end, &region)| {
            let run = Run { start, end, region };
            start = end;
            (run.start < end).then_some(run)
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::raster::testing::{Rng, art, size};

    use super::*;

    fn label(bitmap: &Bitmap, connectivity: Connectivity) -> Regions {
        Regions::label(bitmap, connectivity, &Budget::unlimited()).unwrap()
    }

    /// Labels by flooding a padded copy, in raster order.
    fn flood(bitmap: &Bitmap, connectivity: Connectivity) -> Vec<Vec<u32>> {
        let width = bitmap.width() as i32 + 2;
        let height = bitmap.height() as i32 + 2;
        let mut ids = vec![vec![u32::MAX; width as usize]; height as usize];
        let mut next = 0;
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            let colour = bitmap.at(x - 1, y - 1);
            let fresh = ids[y as usize][x as usize] == u32::MAX;
            let mut stack = vec![(x, y)];
            while let Some((x, y)) = stack.pop() {
                let inside = (0..width).contains(&x) && (0..height).contains(&y);
                if inside && bitmap.at(x - 1, y - 1) == colour && ids[y as usize][x as usize] == u32::MAX {
                    ids[y as usize][x as usize] = next;
                    stack.extend([(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)]);
                    if connectivity.joins_corners(colour) {
                        stack.extend([(x - 1, y - 1), (x + 1, y - 1), (x - 1, y + 1), (x + 1, y + 1)]);
                    }
                }
            }
            next += u32::from(fresh);
        }
        ids
    }

    #[test]
    fn labels_agree_with_flooding() {
        let mut rng = Rng::new(3);
        for round in 0..400 {
            // The first few have runs enough to be labelled in two bands.
            let size = if round < 4 { size(700, 201) } else { size(1 + rng.below(70), 1 + rng.below(12)) };
            let bitmap = rng.noise(size, [0.3, 0.5, 0.7, 0.9][round % 4]);
            for connectivity in [Connectivity::Eight, Connectivity::Four] {
                let regions = label(&bitmap, connectivity);
                let expected = flood(&bitmap, connectivity);
                let mut areas = vec![0; regions.all().len()];
                for (x, y) in (0..size.height()).flat_map(|y| (0..size.width()).map(move |x| (x, y))) {
                    assert_eq!(regions.at(x, y), expected[y as usize + 1][x as usize + 1], "{bitmap:?}");
                    areas[regions.at(x, y) as usize] += 1;
                }
                assert!(regions.all().iter().map(|region| region.area).eq(areas));
            }
        }
    }

    #[test]
    fn an_island_nests_in_its_lake() {
        let bitmap = art("#####. #...#. #.#.#. #...#. #####.");
        let regions = label(&bitmap, Connectivity::Eight);
        assert!(regions.all().iter().map(|region| region.parent).eq([0, 0, 1, 2]));
        assert_eq!(regions.get(2).bbox.xywh(), [1, 1, 3, 3]);
    }

    #[test]
    fn a_diamond_is_a_ring_only_across_corners() {
        let bitmap = art(".#. #.# .#.");
        assert_eq!(label(&bitmap, Connectivity::Eight).betti(), Betti { components: 1, holes: 1 });
        assert_eq!(label(&bitmap, Connectivity::Four).betti(), Betti { components: 4, holes: 0 });
    }
}
