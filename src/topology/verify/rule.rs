//! The rule: which source region may be paired with which result region of its colour.
//!
//! The *footprint* of a source region is the cells that hold some of its pixels. Its *core* is the part of the
//! footprint that no other region of its colour comes near, and its *solid* part is what no other region at all comes
//! near. A pair is allowed when all four of these hold:
//!
//! 1. The two are close: half of the source region lies under the result region, or the result region has cells near
//!    the source region that number at least half of the smaller one's cells.
//! 2. Cores decide. No other result region covers more of the source region's core, and the result region covers no
//!    more of another source region's core. The outside counts as a region on both sides.
//! 3. Neither is a speck beside the other. The solid part is at most [`MAX_SIZE_RATIO`] times the result region, and
//!    the result region's cells that are not near the source region are at most that many times the footprint.
//! 4. No other result region has taken its place, by covering [`MIN_FILLED_CELLS`] or more of the cells that the
//!    source region fills entirely, and more of them than this result region does.

use std::ops::Range;

use super::alignment::Alignment;
use super::meetings::{MeetingList, Meetings};
use crate::budget::{Budget, Interrupted};
use crate::raster::word_masks;
use crate::topology::{OUTSIDE, Regions};

/// The ratio in the third condition. A higher value accepts a region that has shrunk or swollen more.
pub(super) const MAX_SIZE_RATIO: u64 = 8;
/// A dot that was pushed aside may take a few cells from the edge of its neighbour. This many are no longer a dot.
pub(super) const MIN_FILLED_CELLS: u32 = 4;

/// Some cells of one row, on or near one source region.
#[derive(Clone)]
struct Footprint {
    region: u32,
    cells: Range<u32>,
}

/// The cells of a row that were marked at least once, and at least twice.
struct RowMarks {
    once: Vec<u64>,
    twice: Vec<u64>,
}

impl RowMarks {
    fn new(cells: u32) -> Self {
        let blank = vec![0; cells.div_ceil(64) as usize];
        Self { once: blank.clone(), twice: blank }
    }

    fn mark(&mut self, cells: Range<u32>) {
        for (index, mask) in word_masks(cells) {
            self.twice[index] |= self.once[index] & mask;
            self.once[index] |= mask;
        }
    }
}

/// The numbers of cells in one source region's footprint and in its solid part.
#[derive(Clone, Copy, Default)]
struct CellCounts {
    footprint: u32,
    solid: u32,
}

/// Finds all meetings, and allows those that meet the rule. `overlaps` holds the meetings that overlap, with no count
/// of near cells. Only the rows of cells for which `is_wanted` holds are read, so the answer is right for the pairs
/// that lie in those.
pub(super) fn apply(
    overlaps: &Meetings,
    (source, result): (&Regions, &Regions),
    alignment: &Alignment,
    is_wanted: impl Fn(u32) -> bool,
    budget: &Budget,
) -> Result<Meetings, Interrupted> {
    let rows = footprints(source, alignment, |y| alignment.rows.widened(y..y + 1).any(&is_wanted), budget)?;
    let mut tally = MeetingList::resume(overlaps);
    let mut counts = vec![CellCounts::default(); source.all().len()];
    for y in (0..alignment.rows.cells()).filter(|&y| is_wanted(y)) {
        budget.check_every(4, y as usize)?;
        count_row(&rows, y, (source, result), alignment, &mut tally, &mut counts, budget)?;
    }
    let mut meetings = tally.finish(result.all().len(), budget)?;
    allow_by_rule(&mut meetings, &counts, (source, result), alignment);
    Ok(meetings)
}

/// Adds the cells of row `y` to the meetings in `tally`, and to the `counts` of each source region.
fn count_row(
    rows: &[Vec<Footprint>],
    y: u32,
    (source, result): (&Regions, &Regions),
    alignment: &Alignment,
    tally: &mut MeetingList,
    counts: &mut [CellCounts],
    budget: &Budget,
) -> Result<(), Interrupted> {
    let own = &rows[y as usize];
    let count = |cells: Range<u32>, word: &dyn Fn(usize) -> u64| {
        word_masks(cells).map(|(index, mask)| (word(index) & mask).count_ones()).sum::<u32>()
    };
    // This gives the parts of the result's runs that lie in a footprint and have its colour.
    let covering = |print: &Footprint| {
        let Range { start, end } = print.cells.clone();
        let colour = source.get(print.region).foreground;
        let runs = result.runs_from(start, y).take_while(move |run| run.start < end);
        runs.filter(move |run| result.get(run.region).foreground == colour)
            .map(move |run| (run.region, run.start.max(start)..run.end.min(end)))
    };
    // A cell is marked in `nearby`, by colour, for each region near it, and in `held` for each region in it.
    let mut nearby = [(); 2].map(|()| RowMarks::new(alignment.columns.cells()));
    let mut held = RowMarks::new(alignment.columns.cells());
    own.iter().for_each(|print| held.mark(print.cells.clone()));
    for (step, print) in near_row(rows, y, alignment).iter().enumerate() {
        budget.check_at(step + 1)?;
        nearby[usize::from(source.get(print.region).foreground)].mark(print.cells.clone());
        covering(print).for_each(|(other, cells)| tally.entry(print.region, other).near += cells.len() as u32);
    }
    for print in own {
        let colour = usize::from(source.get(print.region).foreground);
        let contested = &nearby[colour].twice;
        let opposite = &nearby[1 - colour].once;
        let counts = &mut counts[print.region as usize];
        counts.footprint += print.cells.len() as u32;
        counts.solid += count(print.cells.clone(), &|index| !(contested[index] | opposite[index]));
        for (other, cells) in covering(print) {
            let meeting = tally.entry(print.region, other);
            meeting.core += count(cells.clone(), &|index| !contested[index]);
            meeting.filled += count(cells, &|index| !held.twice[index]);
        }
    }
    Ok(())
}

/// Allows the meetings for which all four conditions hold.
fn allow_by_rule(
    meetings: &mut Meetings,
    counts: &[CellCounts],
    (source, result): (&Regions, &Regions),
    alignment: &Alignment,
) {
    let mut most_core_of_source = vec![0; source.all().len()];
    let mut most_core_under_result = vec![0; result.all().len()];
    let mut most_filled = vec![0; source.all().len()];
    for (id, meeting) in meetings.pairs() {
        most_filled[id as usize] = meeting.filled.max(most_filled[id as usize]);
        for most in [&mut most_core_of_source[id as usize], &mut most_core_under_result[meeting.result as usize]] {
            *most = meeting.core.max(*most);
        }
    }
    meetings.allow(|id, meeting| {
        let CellCounts { footprint, solid } = counts[id as usize];
        let cells = result.get(meeting.result).area;
        let is_close = 2 * meeting.overlap >= u64::from(source.get(id).area) * alignment.largest_pixel
            || meeting.near >= footprint.min(cells).div_ceil(2);
        let most_core = most_core_of_source[id as usize].max(most_core_under_result[meeting.result as usize]);
        let cores_agree = meeting.core == most_core;
        let is_in_proportion = u64::from(solid) <= MAX_SIZE_RATIO * u64::from(cells)
            && u64::from(cells - meeting.near) <= MAX_SIZE_RATIO * u64::from(footprint);
        let is_displaced = most_filled[id as usize] >= MIN_FILLED_CELLS.max(meeting.filled + 1);
        id != OUTSIDE && meeting.result != OUTSIDE && is_close && cores_agree && is_in_proportion && !is_displaced
    });
}

/// For each row of cells that `is_wanted`, the footprints of the source's regions.
fn footprints(
    source: &Regions,
    alignment: &Alignment,
    is_wanted: impl Fn(u32) -> bool,
    budget: &Budget,
) -> Result<Vec<Vec<Footprint>>, Interrupted> {
    let mut rows = Vec::with_capacity(alignment.rows.cells() as usize);
    let mut row = Vec::new();
    for y in 0..alignment.rows.cells() {
        for (step, y) in alignment.rows.pixels_under(y..y + 1).filter(|_| is_wanted(y)).enumerate() {
            budget.check_every(16, step)?;
            let cells = |start, end| alignment.columns.cells_over(start..end);
            row.extend(source.runs(y).map(|run| Footprint { region: run.region, cells: cells(run.start, run.end) }));
        }
        unite(&mut row);
        rows.push(row.clone());
        row.clear();
    }
    Ok(rows)
}

/// For each region, the cells of row `y` that are near it.
fn near_row(rows: &[Vec<Footprint>], y: u32, alignment: &Alignment) -> Vec<Footprint> {
    let Alignment { columns, rows: down, .. } = alignment;
    let prints = down.widened(y..y + 1).flat_map(|y| &rows[y as usize]);
    let mut near: Vec<_> =
        prints.map(|print| Footprint { region: print.region, cells: columns.widened(print.cells.clone()) }).collect();
    // What lies beyond the frame belongs to the outside.
    let inner = if down.inner().contains(&y) { columns.inner() } else { 0..0 };
    let by_frame = [0..inner.start, inner.end..columns.cells()].into_iter().filter(|cells| !cells.is_empty());
    near.extend(by_frame.map(|cells| Footprint { region: OUTSIDE, cells }));
    unite(&mut near);
    near
}

/// Joins the overlapping footprints of each region.
fn unite(prints: &mut Vec<Footprint>) {
    prints.sort_unstable_by_key(|print| u64::from(print.region) << 32 | u64::from(print.cells.start));
    prints.dedup_by(|next, kept| {
        let joins = next.region == kept.region && next.cells.start <= kept.cells.end;
        if joins {
            kept.cells.end = kept.cells.end.max(next.cells.end);
        }
        joins
    });
}
