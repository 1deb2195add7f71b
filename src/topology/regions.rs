//! Run-based labelling of components and holes, and the tree in which they nest.

use super::Connectivity;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Rect, Size};

/// The id of all that lies beyond the frame, together with the background that touches it.
pub(crate) const OUTSIDE: u32 = 0;

/// A component, a hole, or the outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Region {
    /// The region around this one, which has a smaller id. The outside is its own parent.
    pub(crate) parent: u32,
    pub(crate) foreground: bool,
    pub(crate) area: u32,
    /// For the outside, the whole frame.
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
    pub(crate) fn label(bitmap: &Bitmap, connectivity: Connectivity, budget: &Budget) -> Result<Self, Interrupted> {
        let (width, height) = (bitmap.width(), bitmap.height());
        let total = 2 * bitmap.run_count() as usize + height as usize;
        let mut rows = Vec::with_capacity(height as usize + 1);
        let mut ends = Vec::with_capacity(total);
        let mut ids = Vec::with_capacity(total);
        let mut sets = Sets(vec![OUTSIDE]);
        let mut above = 0..0;
        let mut clock = RowClock::new(budget);
        for y in 0..height {
            let first = ends.len();
            rows.push(first as u32);
            bitmap.for_each_edge(y, |x| ends.push(x));
            ends.push(width);
            clock.advance(ends.len() - first + bitmap.stride())?;
            ids.resize(ends.len(), OUTSIDE);
            let (earlier, row_ids) = ids.split_at_mut(first);
            let (upper_ends, upper_ids) =
                if y == 0 { (&[width][..], &[OUTSIDE][..]) } else { (&ends[above.clone()], &earlier[above]) };
            link_row(upper_ends, upper_ids, &ends[first..], row_ids, connectivity, &mut sets);
            above = first..ends.len();
        }
        rows.push(ends.len() as u32);
        for &id in ids[above].iter().step_by(2) {
            sets.join(id, OUTSIDE);
        }
        let mut labelled = Self { size: bitmap.size(), rows, ends, ids, regions: Vec::new() };
        labelled.describe(&sets.into_ids(), budget)?;
        Ok(labelled)
    }

    /// Gives each run its final id and gathers each region's parent, area and box.
    fn describe(&mut self, final_ids: &[u32], budget: &Budget) -> Result<(), Interrupted> {
        let frame = Rect { left: 0, top: 0, right: self.size.width(), bottom: self.size.height() };
        self.regions.push(Region { parent: OUTSIDE, foreground: false, area: 0, bbox: frame, first_x: 0 });
        let mut enclosed = 0;
        let mut clock = RowClock::new(budget);
        for y in 0..self.size.height() {
            let (first, last) = (self.rows[y as usize] as usize, self.rows[y as usize + 1] as usize - 1);
            clock.advance(last - first + 1)?;
            for index in first + 1..last {
                let id = final_ids[self.ids[index] as usize];
                self.ids[index] = id;
                if id == OUTSIDE {
                    continue;
                }
                let (start, end) = (self.ends[index - 1], self.ends[index]);
                let bbox = Rect { left: start, top: y, right: end, bottom: y + 1 };
                enclosed += end - start;
                if let Some(region) = self.regions.get_mut(id as usize) {
                    region.area += end - start;
                    region.bbox = region.bbox.union(bbox);
                } else {
                    let parent = if y == 0 { OUTSIDE } else { self.at(start, y - 1) };
                    let foreground = (index - first) % 2 == 1;
                    self.regions.push(Region { parent, foreground, area: end - start, bbox, first_x: start });
                }
            }
        }
        self.regions[0].area = self.size.pixels() as u32 - enclosed;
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

    /// The ends and region ids of a row's runs.
    #[inline]
    fn row(&self, y: u32) -> (&[u32], &[u32]) {
        let range = self.rows[y as usize] as usize..self.rows[y as usize + 1] as usize;
        (&self.ends[range.clone()], &self.ids[range])
    }

    /// The region of a pixel.
    #[inline]
    pub(crate) fn at(&self, x: u32, y: u32) -> u32 {
        let (ends, ids) = self.row(y);
        ids[ends.partition_point(|&end| end <= x)]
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

/// Gives the runs of a row provisional ids, joining the sets of the runs above that each one touches.
fn link_row(
    upper_ends: &[u32],
    upper_ids: &[u32],
    ends: &[u32],
    ids: &mut [u32],
    connectivity: Connectivity,
    sets: &mut Sets,
) {
    const NEW: u32 = u32::MAX;
    let (last, upper_last) = (ends.len() - 1, upper_ends.len() - 1);
    ids.fill(NEW);
    (ids[0], ids[last]) = (OUTSIDE, OUTSIDE);
    // Runs of the colour that joins across corners end a fraction later than the others, and so begin a fraction
    // earlier. Then two runs of one colour touch exactly when they overlap, and one walk along both rows meets them.
    let narrow = usize::from(connectivity == Connectivity::Four);
    let end = |ends: &[u32], index: usize| ends[index] * 2 + ((index ^ narrow) & 1) as u32;
    let (mut index, mut upper) = (0, 0);
    loop {
        if (index ^ upper) & 1 == 0 {
            let (id, above) = (ids[index], upper_ids[upper]);
            ids[index] = if id == NEW || id == above { above } else { sets.join(id, above) };
            // Mostly each run just continues the one above it.
            while index + 1 < last
                && upper + 1 < upper_last
                && end(ends, index) < end(upper_ends, upper + 1)
                && end(upper_ends, upper) < end(ends, index + 1)
            {
                (index, upper) = (index + 1, upper + 1);
                ids[index] = upper_ids[upper];
            }
        }
        if index == last && upper == upper_last {
            break;
        }
        let here = if index == last { u32::MAX } else { end(ends, index) };
        let there = if upper == upper_last { u32::MAX } else { end(upper_ends, upper) };
        index += usize::from(here <= there);
        upper += usize::from(there <= here);
    }
    // New ids are handed out left to right, so that the smallest of a set marks its first pixel.
    for id in ids.iter_mut().filter(|id| **id == NEW) {
        *id = sets.0.len() as u32;
        sets.0.push(*id);
    }
}

/// Disjoint sets whose root is their smallest member.
struct Sets(Vec<u32>);

impl Sets {
    fn root(&mut self, mut id: u32) -> u32 {
        while self.0[id as usize] != id {
            let above = self.0[self.0[id as usize] as usize];
            self.0[id as usize] = above;
            id = above;
        }
        id
    }

    fn join(&mut self, a: u32, b: u32) -> u32 {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b) as usize] = a.min(b);
        a.min(b)
    }

    /// Numbers the sets in the order of their roots, and gives each member its set's number.
    fn into_ids(self) -> Vec<u32> {
        let (mut ids, mut count) = (self.0, 0);
        for member in 0..ids.len() {
            let above = ids[member] as usize;
            ids[member] = if above == member { count } else { ids[above] };
            count += u32::from(above == member);
        }
        ids
    }
}

/// Polls a budget after a fixed amount of work, however long or short the rows are.
struct RowClock<'a> {
    budget: &'a Budget,
    work: usize,
}

impl<'a> RowClock<'a> {
    fn new(budget: &'a Budget) -> Self {
        Self { budget, work: 0 }
    }

    fn advance(&mut self, work: usize) -> Result<(), Interrupted> {
        self.work += work;
        if self.work < 1 << 14 {
            return Ok(());
        }
        self.work = 0;
        self.budget.check()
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
        let (width, height) = (bitmap.width() as i32 + 2, bitmap.height() as i32 + 2);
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
            let size = size(1 + rng.below(70), 1 + rng.below(12));
            let bitmap = rng.noise(size, [0.3, 0.5, 0.7, 0.9][round % 4]);
            for connectivity in [Connectivity::Eight, Connectivity::Four] {
                let (regions, expected) = (label(&bitmap, connectivity), flood(&bitmap, connectivity));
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
