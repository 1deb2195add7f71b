//! A quick proof that a proposed isomorphism meets the rule.
//!
//! If every cell of a result region is near its partner, then the two are close, the region has grown nothing, and
//! it lies in the core of no other source region. Most regions need not even be looked at: they overlap only their
//! partner, and by enough. The rule itself is applied only to the few pairs that this leaves unproved, in their rows.

use std::ops::Range;

use super::alignment::Alignment;
use super::matching::Matching;
use super::meetings::Meetings;
use super::rule::{self, MAX_SIZE_RATIO, MIN_FILLED_CELLS};
use crate::budget::{Budget, Interrupted};
use crate::raster::Rect;
use crate::topology::{OUTSIDE, Regions};

/// Whether every pair of `matching` meets the rule. `meetings` must hold every overlap, and `matching` must
/// pair all regions.
pub(super) fn holds(
    matching: &Matching,
    meetings: &Meetings,
    (source, result): (&Regions, &Regions),
    alignment: &Alignment,
    budget: &Budget,
) -> Result<bool, Interrupted> {
    let pairs: Vec<(u32, u32)> = unproved(matching, meetings, (source, result), alignment, budget)?;
    if pairs.is_empty() {
        return Ok(true);
    }
    let mut rows = vec![false; result.size().height() as usize];
    for &(id, partner) in &pairs {
        for cells in [alignment.cells_over(source.get(id).bbox), result.get(partner).bbox] {
            rows[cells.top as usize..cells.bottom as usize].fill(true);
        }
    }
    let judged = rule::apply(meetings, (source, result), alignment, |y| rows[y as usize], budget)?;
    Ok(pairs
        .iter()
        .all(|&(id, partner)| judged.of(id).iter().any(|meeting| meeting.result == partner && meeting.allowed)))
}

/// The pairs that may break the rule, each as its source region and its result region.
fn unproved(
    matching: &Matching,
    meetings: &Meetings,
    (source, result): (&Regions, &Regions),
    alignment: &Alignment,
    budget: &Budget,
) -> Result<Vec<(u32, u32)>, Interrupted> {
    let mut is_unproved = vec![false; source.all().len()];
    // Overlaps with the source's outside are not tallied, so every hole has to be looked at.
    let mut doubtful: Vec<bool> = result.all().iter().map(|region| !region.foreground).collect();
    let mut is_surely_near = vec![false; result.all().len()];
    for (id, region) in (0..).zip(source.all()).skip(1) {
        budget.check_every(64, id as usize)?;
        let partner = matching.result_of(id).expect("all regions are paired");
        let fails = &mut is_unproved[id as usize];
        let area = u64::from(region.area);
        let cells = u64::from(result.get(partner).area);
        *fails = area * alignment.largest_pixel > MAX_SIZE_RATIO * cells * alignment.smallest_cell;
        let mut shared = 0;
        for meeting in meetings.of(id).iter().filter(|meeting| meeting.overlap > 0) {
            if meeting.result == partner {
                shared = meeting.overlap;
                continue;
            }
            *fails = *fails
                || meeting.overlap >= u64::from(MIN_FILLED_CELLS) * alignment.smallest_cell
                    && filled_cells(id, meeting.result, (source, result), alignment) >= MIN_FILLED_CELLS;
            if meeting.result != OUTSIDE {
                doubtful[meeting.result as usize] = true;
            } else {
                *fails = *fails || outside_strays_into(alignment.cells_over(region.bbox), (source, result), alignment);
            }
        }
        let is_close = 2 * shared >= (area * alignment.largest_pixel).min(cells * alignment.largest_cell);
        let fewest_cells = (area * alignment.smallest_pixel).div_ceil(alignment.largest_cell);
        doubtful[partner as usize] |= !is_close || cells > MAX_SIZE_RATIO * fewest_cells;
        // All cells of so small a region are near each other, and so near a source region that any of them overlaps.
        let bbox = result.get(partner).bbox;
        is_surely_near[partner as usize] = shared > 0
            && bbox.width() <= alignment.columns.nearness + 1
            && bbox.height() <= alignment.rows.nearness + 1;
    }
    doubtful[OUTSIDE as usize] = false;
    doubtful.iter_mut().zip(is_surely_near).for_each(|(is_doubtful, is_near)| *is_doubtful &= !is_near);
    let strays = find_strays(&doubtful, matching, (source, result), alignment, budget)?;
    // A region that strays may also cover the core of any region that it overlaps.
    let pairs = (1..source.all().len() as u32).filter_map(|id| Some((id, matching.result_of(id)?)));
    let is_covered = |id| meetings.of(id).iter().any(|meeting| strays[meeting.result as usize]);
    Ok(pairs.filter(|&(id, partner)| is_unproved[id as usize] || strays[partner as usize] || is_covered(id)).collect())
}

/// For each result region, whether it is `doubtful` and has a cell that is not near its partner.
fn find_strays(
    doubtful: &[bool],
    matching: &Matching,
    (source, result): (&Regions, &Regions),
    alignment: &Alignment,
    budget: &Budget,
) -> Result<Vec<bool>, Interrupted> {
    let mut strays = vec![false; result.all().len()];
    for y in 0..result.size().height() {
        budget.check_every(16, y as usize)?;
        for run in result.runs(y).filter(|run| doubtful[run.region as usize]) {
            let is_near = |id| are_all_near(source, id, run.start..run.end, y, alignment);
            let strays = &mut strays[run.region as usize];
            *strays = *strays || !matching.source_of(run.region).is_some_and(is_near);
        }
    }
    Ok(strays)
}

/// Whether the result's outside has a cell in this window that is not near the source's outside.
fn outside_strays_into(window: Rect, (source, result): (&Regions, &Regions), alignment: &Alignment) -> bool {
    window.rows().any(|y| {
        let runs = result.runs_from(window.left, y).take_while(|run| run.start < window.right);
        runs.filter(|run| run.region == OUTSIDE).any(|run| {
            !are_all_near(source, OUTSIDE, run.start.max(window.left)..run.end.min(window.right), y, alignment)
        })
    })
}

/// Whether all these `cells` of row `y` are near a source region.
fn are_all_near(source: &Regions, region: u32, cells: Range<u32>, y: u32, alignment: &Alignment) -> bool {
    cells.clone().step_by(64).all(|start| {
        let count = (cells.end - start).min(64);
        alignment.near_cells(source, region, start..start + count, y) == u64::MAX >> (64 - count)
    })
}

/// How many cells of a result region a source region fills entirely.
fn filled_cells(id: u32, other: u32, (source, result): (&Regions, &Regions), alignment: &Alignment) -> u32 {
    let Alignment { columns, rows, .. } = alignment;
    let window = alignment.cells_over(source.get(id).bbox);
    let bbox = result.get(other).bbox;
    let is_filled = |x: u32, y: u32| {
        let pixels = columns.pixels_under(x..x + 1);
        let fills = |row| {
            source.runs_from(pixels.start, row).next().is_some_and(|run| run.region == id && run.end >= pixels.end)
        };
        rows.pixels_under(y..y + 1).all(fills)
    };
    let in_row = |y: u32| {
        let runs = result.runs_from(window.left, y).take_while(|run| run.start < window.right);
        let cells = runs
            .filter(|run| run.region == other)
            .flat_map(|run| run.start.max(window.left)..run.end.min(window.right));
        cells.filter(|&x| is_filled(x, y)).count() as u32
    };
    (window.top.max(bbox.top)..window.bottom.min(bbox.bottom)).map(in_row).sum()
}
