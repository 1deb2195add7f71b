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
//! 3. Neither is a speck beside the other. The solid part is at most [`MAX_RATIO`] times the result region, and the
//!    result region's cells that are not near the source region are at most that many times the footprint.
//! 4. No other result region has taken its place, by covering [`MIN_FILLED_CELLS`] or more of the cells that the
//!    source region fills entirely, and more of them than this result region does.

use std::ops::Range;

use super::alignment::Alignment;
use super::contacts::{MeetingList, Meetings};
use crate::budget::{Budget, Interrupted};
use crate::raster::word_masks;
use crate::topology::{OUTSIDE, Regions};

pub(super) const MAX_RATIO: u64 = 8;
/// A dot that was pushed aside may take a few cells from the edge of its neighbour. This many are no longer a dot.
pub(super) const MIN_FILLED_CELLS: u32 = 4;

/// Some cells of one row, on or near one source region.
#[derive(Clone)]
struct Footprint {
    region: u32,
    cells: Range<u32>,
}

/// The cells of a row that were marked at least once, and at least twice.
struct Crowding {
    once: Vec<u64>,
    twice: Vec<u64>,
}

impl Crowding {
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

/// All contacts, allowed as the rule says. `overlaps` holds those that overlap, and no count of near cells.
/// Only the rows of cells for which `is_wanted` holds are read, so the answer is right for the pairs that lie in those.
pub(super) fn apply(
    overlaps: &Meetings,
    (source, result): (&Regions, &Regions),
    alignment: &Alignment,
    is_wanted: impl Fn(u32) -> bool,
    budget: &Budget,
) -> Result<Meetings, Interrupted> {
    let rows = footprints(source, alignment, |y| alignment.rows.widened(y..y + 1).any(&is_wanted), budget)?;
    let mut tally = MeetingList::resume(overlaps);
    let mut sizes = vec![0u32; source.all().len()];
    let mut solid = vec![0u32; source.all().len()];
    let count = |cells: Range<u32>, word: &dyn Fn(usize) -> u64| {
        word_masks(cells).map(|(index, mask)| (word(index) & mask).count_ones()).sum::<u32>()
    };
    for (y, own) in (0..).zip(&rows).filter(|&(y, _)| is_wanted(y)) {
        budget.check_every(4, y as usize)?;
        // The parts of the result's runs that lie in a footprint and have its colour.
        let covering = |print: &Footprint| {
            let Range { start, end } = print.cells.clone();
            let colour = source.get(print.region).foreground;
            let runs = result.runs_from(start, y).take_while(move |run| run.start < end);
            runs.filter(move |run| result.get(run.region).foreground == colour)
                .map(move |run| (run.region, run.start.max(start)..run.end.min(end)))
        };
        // Regions that are near each cell, by colour, and regions that are in it.
        let mut crowding = [(); 2].map(|()| Crowding::new(alignment.columns.cells()));
        let mut shared = Crowding::new(alignment.columns.cells());
        own.iter().for_each(|print| shared.mark(print.cells.clone()));
        for (step, print) in near_row(&rows, y, alignment).iter().enumerate() {
            budget.check_at(step + 1)?;
            crowding[usize::from(source.get(print.region).foreground)].mark(print.cells.clone());
            covering(print).for_each(|(other, cells)| tally.entry(print.region, other).near += cells.len() as u32);
        }
        for print in own {
            let colour = usize::from(source.get(print.region).foreground);
            let contested = &crowding[colour].twice;
            let opposite = &crowding[1 - colour].once;
            sizes[print.region as usize] += print.cells.len() as u32;
            solid[print.region as usize] += count(print.cells.clone(), &|index| !(contested[index] | opposite[index]));
            for (other, cells) in covering(print) {
                let contact = tally.entry(print.region, other);
                contact.core += count(cells.clone(), &|index| !contested[index]);
                contact.filled += count(cells, &|index| !shared.twice[index]);
            }
        }
    }

    let mut contacts = tally.finish(result.all().len(), budget)?;
    let mut most_for_source = vec![0; source.all().len()];
    let mut most_for_result = vec![0; result.all().len()];
    let mut most_filled = vec![0; source.all().len()];
    for (id, contact) in contacts.pairs() {
        most_filled[id as usize] = contact.filled.max(most_filled[id as usize]);
        for most in [&mut most_for_source[id as usize], &mut most_for_result[contact.result as usize]] {
            *most = contact.core.max(*most);
        }
    }
    contacts.allow(|id, contact| {
        let size = sizes[id as usize];
        let cells = result.get(contact.result).area;
        let is_close = 2 * contact.overlap >= u64::from(source.get(id).area) * alignment.largest_pixel
            || contact.near >= size.min(cells).div_ceil(2);
        let cores_agree = contact.core == most_for_source[id as usize].max(most_for_result[contact.result as usize]);
        let is_in_proportion = u64::from(solid[id as usize]) <= MAX_RATIO * u64::from(cells)
            && u64::from(cells - contact.near) <= MAX_RATIO * u64::from(size);
        let is_displaced = most_filled[id as usize] >= MIN_FILLED_CELLS.max(contact.filled + 1);
        id != OUTSIDE && !is_displaced && contact.result != OUTSIDE && is_close && cores_agree && is_in_proportion
    });
    Ok(contacts)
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
    let margins = [0..inner.start, inner.end..columns.cells()].into_iter().filter(|cells| !cells.is_empty());
    near.extend(margins.map(|cells| Footprint { region: OUTSIDE, cells }));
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
