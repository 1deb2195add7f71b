//! The first pass of labelling: the runs of a band of rows, with provisional ids and which of those are one region.
//!
//! An *edge* is a column at which a row changes colour. Most runs continue exactly one run of the row above. Counting
//! the edges of that row finds it without a branch, so the processor has little to mispredict, even on a page of text.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::{Connectivity, DisjointSets, OUTSIDE};
use crate::budget::{Budget, Interrupted};
use crate::raster::Size;

/// The runs of some rows. A row alternates background and foreground, and begins and ends with a run of the outside.
pub(super) struct Band {
    /// Where each row's runs begin in `ends` and `ids`.
    pub(super) rows: Vec<u32>,
    /// The column after the last pixel of each run.
    pub(super) ends: Vec<u32>,
    /// The provisional id of each run.
    pub(super) ids: Vec<u32>,
    /// Which provisional ids are one region.
    pub(super) sets: DisjointSets,
}

impl Band {
    /// Scans the rows `part` of a picture. `push_edges` appends the edges of a row, and `capacity` is a guess at the
    /// number of runs. A band that does not begin at the top also holds the row above it, by which [`Band::append`]
    /// ties it on.
    pub(super) fn scan(
        size: Size,
        part: Range<u32>,
        mut push_edges: impl FnMut(u32, &mut Vec<u32>),
        capacity: usize,
        connectivity: Connectivity,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let mut rows = Vec::with_capacity(size.height() as usize + 1);
        let mut ends = Vec::with_capacity(capacity);
        let mut ids = Vec::with_capacity(capacity);
        let mut linker = Linker { connectivity, above: EdgeCounts::default(), irregular: Vec::new() };
        let mut sets = DisjointSets::new(1);
        let mut clock = RowClock::new(budget);
        let level = Level::new();
        let mut above = 0..0;
        for y in part.start.saturating_sub(1)..part.end {
            let first = ends.len();
            rows.push(first as u32);
            push_edges(y, &mut ends);
            clock.advance(ends.len() - first + 1 + size.width() as usize / 64)?;
            ids.resize(ends.len() + 1, OUTSIDE);
            let (earlier_ids, row_ids) = ids.split_at_mut(first);
            if y < part.start {
                row_ids.fill_with(|| sets.add());
            } else {
                // All that lies above the frame is one run of the outside.
                let upper = match y {
                    0 => RowAbove { edges: &[], ids: &[OUTSIDE] },
                    _ => RowAbove { edges: &ends[above.start..above.end - 1], ids: &earlier_ids[above] },
                };
                dispatch!(level, _ => linker.link_row(upper, &ends[first..], row_ids, &mut sets));
            }
            ends.push(size.width());
            above = first..ends.len();
        }
        Ok(Self { rows, ends, ids, sets })
    }

    /// Takes on the band below, whose ids come after all of these.
    pub(super) fn append(&mut self, mut below: Self) {
        let offset = self.sets.len() as u32 - 1;
        let renamed = |&id: &u32| if id == OUTSIDE { OUTSIDE } else { id + offset };
        for id in 1..below.sets.len() as u32 {
            let added = self.sets.add();
            self.sets.join(added, renamed(&below.sets.root(id)));
        }
        // The last row of this band is the first of the other.
        let shared_runs = below.rows[1] as usize;
        let first = self.ids.len() - shared_runs;
        for (&id, twin) in self.ids[first..].iter().zip(&below.ids) {
            self.sets.join(id, renamed(twin));
        }
        self.rows.extend(below.rows[1..].iter().map(|start| start + first as u32));
        self.ends.extend_from_slice(&below.ends[shared_runs..]);
        self.ids.extend(below.ids[shared_runs..].iter().map(renamed));
    }
}

/// A row whose runs have their provisional ids. It has one run more than it has edges.
#[derive(Clone, Copy)]
struct RowAbove<'a> {
    edges: &'a [u32],
    ids: &'a [u32],
}

/// A run, with the indices of the runs above that it touches. Every second one from the first has its colour.
#[derive(Clone, Copy, Default)]
struct Touching {
    run: u32,
    first_above: u32,
    last_above: u32,
}

/// Links each row to the one above it, with buffers that are kept between rows.
struct Linker {
    connectivity: Connectivity,
    above: EdgeCounts,
    /// The runs of the row in hand that begin a region or join several.
    irregular: Vec<Touching>,
}

impl Linker {
    /// Gives the runs of a row provisional `ids`, and joins the sets of the runs above that each one touches. The ids
    /// come in as those of the outside, which the first and the last run keep.
    #[inline(always)]
    fn link_row(&mut self, upper: RowAbove, edges: &[u32], ids: &mut [u32], sets: &mut DisjointSets) {
        self.above.recount(upper.edges);
        if self.irregular.len() < edges.len() + 1 {
            self.irregular.resize(edges.len() + 1, Touching::default());
        }
        let irregular = &mut self.irregular[..=edges.len()];
        let mut irregular_count = 0;
        // A run of the colour that joins across corners touches one more pixel at each end. The parity of an index is
        // the colour of its run.
        let background_joins_corners = u32::from(self.connectivity == Connectivity::Four);
        let mut first_above = 0;
        for ((run, &edge), id) in (0..).zip(edges).zip(ids.iter_mut()) {
            let last_above = self.above.before(edge + ((run ^ background_joins_corners) & 1));
            *id = upper.ids[first_above.min(last_above) as usize];
            irregular[irregular_count] = Touching { run, first_above, last_above };
            irregular_count += usize::from(last_above.wrapping_sub(first_above) > 1);
            first_above = last_above + ((last_above ^ run ^ 1) & 1);
        }
        for &Touching { run, first_above, last_above } in &irregular[..irregular_count] {
            let mut touched = upper.ids[first_above as usize..=last_above as usize].iter().step_by(2).copied();
            // New ids are handed out left to right, so that the smallest of a set marks its first pixel.
            let first = touched.next().unwrap_or_else(|| sets.add());
            ids[run as usize] = touched.fold(first, |id, other| if id == other { id } else { sets.join(id, other) });
        }
        for &id in upper.ids[first_above as usize..].iter().step_by(2).filter(|&&id| id != OUTSIDE) {
            sets.join(id, OUTSIDE);
        }
    }
}

/// The edges of a row as bits, for counting those before any column in constant time.
#[derive(Default)]
struct EdgeCounts {
    /// The column of the first bit. Only the words from the first edge to the last are held.
    first_column: u32,
    /// Each word, with the number of edges in the words before it. The last word is empty.
    words: Vec<(u64, u32)>,
}

impl EdgeCounts {
    #[inline(always)]
    fn recount(&mut self, edges: &[u32]) {
        self.first_column = edges.first().copied().unwrap_or(0);
        let width = edges.last().map_or(0, |last| last - self.first_column);
        self.words.clear();
        self.words.resize(width as usize / 64 + 2, (0, 0));
        for column in edges.iter().map(|edge| edge - self.first_column) {
            self.words[column as usize / 64].0 |= 1 << (column % 64);
        }
        let mut count = 0;
        for (bits, before) in &mut self.words {
            *before = count;
            count += bits.count_ones();
        }
    }

    /// The number of edges before a column, which is the index of the run that holds the pixel before it.
    #[inline(always)]
    fn before(&self, column: u32) -> u32 {
        let column = column.saturating_sub(self.first_column);
        let (bits, before) = self.words[(column as usize / 64).min(self.words.len() - 1)];
        before + (bits & ((1 << (column % 64)) - 1)).count_ones()
    }
}

/// Polls a budget after a fixed amount of work, however long or short the rows are.
pub(super) struct RowClock<'a> {
    budget: &'a Budget,
    work: usize,
}

impl<'a> RowClock<'a> {
    /// The runs and words between two polls.
    const WORK_PER_POLL: usize = 1 << 14;

    pub(super) fn new(budget: &'a Budget) -> Self {
        Self { budget, work: 0 }
    }

    pub(super) fn advance(&mut self, work: usize) -> Result<(), Interrupted> {
        self.work += work;
        if self.work < Self::WORK_PER_POLL {
            return Ok(());
        }
        self.work = 0;
        self.budget.check()
    }
}
