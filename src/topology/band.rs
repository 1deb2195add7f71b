//! The first pass of labelling: the runs of a band of rows, with provisional ids and which of those are one region.

use std::ops::Range;

use super::{Connectivity, DisjointSets, OUTSIDE};
use crate::budget::{Budget, Interrupted};
use crate::raster::Size;

pub(super) struct Band {
    /// Where each row's runs begin in `ends` and `ids`.
    pub(super) rows: Vec<u32>,
    pub(super) ends: Vec<u32>,
    pub(super) ids: Vec<u32>,
    pub(super) sets: DisjointSets,
}

impl Band {
    /// A band that does not begin at the top also holds the row above it, by which [`Band::append`] ties it on.
    pub(super) fn scan(
        size: Size,
        part: Range<u32>,
        mut edges: impl FnMut(u32, &mut Vec<u32>),
        capacity: usize,
        connectivity: Connectivity,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let width = size.width();
        let mut rows = Vec::with_capacity(size.height() as usize + 1);
        let mut ends = Vec::with_capacity(capacity);
        let mut ids = Vec::with_capacity(capacity);
        let mut sets = DisjointSets::new(1);
        let mut above = 0..0;
        let mut clock = RowClock::new(budget);
        for y in part.start.saturating_sub(1)..part.end {
            let first = ends.len();
            rows.push(first as u32);
            edges(y, &mut ends);
            ends.push(width);
            clock.advance(ends.len() - first + width as usize / 64)?;
            ids.resize(ends.len(), OUTSIDE);
            let (earlier, row_ids) = ids.split_at_mut(first);
            if y < part.start {
                row_ids.iter_mut().for_each(|id| *id = sets.add());
            } else {
                let (upper_ends, upper_ids) =
                    if y == 0 { (&[width][..], &[OUTSIDE][..]) } else { (&ends[above.clone()], &earlier[above]) };
                link_row(upper_ends, upper_ids, &ends[first..], row_ids, connectivity, &mut sets);
            }
            above = first..ends.len();
        }
        Ok(Self { rows, ends, ids, sets })
    }

    /// Takes on the band below, whose ids come after all of these.
    pub(super) fn append(&mut self, mut below: Self) {
        let offset = self.sets.len() as u32 - 1;
        let shared = below.rows[1] as usize;
        let renamed = |&id: &u32| if id == OUTSIDE { OUTSIDE } else { id + offset };
        for id in 1..below.sets.len() as u32 {
            let added = self.sets.add();
            self.sets.join(added, renamed(&below.sets.root(id)));
        }
        let first = self.ids.len() - shared;
        for (&id, twin) in self.ids[first..].iter().zip(&below.ids) {
            self.sets.join(id, renamed(twin));
        }
        self.rows.extend(below.rows[1..].iter().map(|start| start + first as u32));
        self.ends.extend_from_slice(&below.ends[shared..]);
        self.ids.extend(below.ids[shared..].iter().map(renamed));
    }
}

/// Gives the runs of a row provisional ids, joining the sets of the runs above that each one touches.
fn link_row(
    upper_ends: &[u32],
    upper_ids: &[u32],
    ends: &[u32],
    ids: &mut [u32],
    connectivity: Connectivity,
    sets: &mut DisjointSets,
) {
    const NEW: u32 = u32::MAX;
    let last = ends.len() - 1;
    let upper_last = upper_ends.len() - 1;
    ids.fill(NEW);
    ids[0] = OUTSIDE;
    ids[last] = OUTSIDE;
    // Runs of the colour that joins across corners end a fraction later than the others, and so begin a fraction
    // earlier. Then two runs of one colour touch exactly when they overlap, and one walk along both rows meets them.
    let narrow = usize::from(connectivity == Connectivity::Four);
    let end = |ends: &[u32], index: usize| ends[index] * 2 + ((index ^ narrow) & 1) as u32;
    let mut index = 0;
    let mut upper = 0;
    loop {
        if (index ^ upper) & 1 == 0 {
            let id = ids[index];
            let above = upper_ids[upper];
            ids[index] = if id == NEW || id == above { above } else { sets.join(id, above) };
            // Mostly each run just continues the one above it.
            while index + 1 < last
                && upper + 1 < upper_last
                && end(ends, index) < end(upper_ends, upper + 1)
                && end(upper_ends, upper) < end(ends, index + 1)
            {
                index += 1;
                upper += 1;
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
    ids.iter_mut().filter(|id| **id == NEW).for_each(|id| *id = sets.add());
}

/// Polls a budget after a fixed amount of work, however long or short the rows are.
pub(super) struct RowClock<'a> {
    budget: &'a Budget,
    work: usize,
}

impl<'a> RowClock<'a> {
    pub(super) fn new(budget: &'a Budget) -> Self {
        Self { budget, work: 0 }
    }

    pub(super) fn advance(&mut self, work: usize) -> Result<(), Interrupted> {
        self.work += work;
        if self.work < 1 << 14 {
            return Ok(());
        }
        self.work = 0;
        self.budget.check()
    }
}
