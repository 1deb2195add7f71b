//! Proposing pairs from plain overlap, in one pass over the runs. A proposal proves nothing by itself.

use super::alignment::Alignment;
use super::matching::Matching;
use super::meetings::{MeetingList, Meetings};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Rect};
use crate::topology::{OUTSIDE, Regions};

/// A region that shares more than this many cells, and most of itself, with another is proposed for no third.
const BINDING_CELLS: u64 = 4;
/// No source region is proposed for a result region that is more than this many times smaller.
const MAX_PROPOSED_SHRINKAGE: u64 = 32;
/// This many cells around an unpaired region are searched for a chain of regions that each moved a little.
const CHAIN_CELLS: u32 = 3;
/// With more losses than this, it no longer matters to the list of changes which of two specks a dot is taken for.
const MAX_REVIEWED_LOSSES: usize = 128;
/// A paired region is not looked for beside its place if it shares more than this many cells with some result region.
const SETTLED_CELLS: u64 = 4;
/// Only regions that span at most this many cells are looked for beside their place. Longer ones overlap their partner.
const MAX_MOVED_SPAN: u32 = 32;

/// A row gets a table of the run at each cell if it has a run for every so many cells. Otherwise runs are searched.
const CELLS_PER_RUN_FOR_TABLE: usize = 32;

/// A run of the result, with its ends in the units of the alignment.
#[derive(Clone, Copy)]
struct UnitRun {
    start: u32,
    end: u32,
    region: u32,
}

/// Finds the meetings of all regions that overlap. The source's outside gets none.
pub(super) fn tally(
    source: &Regions,
    result: &Regions,
    alignment: &Alignment,
    budget: &Budget,
) -> Result<Meetings, Interrupted> {
    let Alignment { columns, rows, .. } = alignment;
    let mut tally = MeetingList::new(source.all().len());
    // These hold the runs of one result row, and the index of the run that holds each cell.
    let mut spans = Vec::new();
    let mut run_at = vec![0u32; columns.cells() as usize + 1];
    for row in 0..rows.cells() {
        budget.check_every(16, row as usize)?;
        let pixel_rows = rows.pixels_under(row..row + 1);
        if source.is_blank(pixel_rows.clone()) {
            continue;
        }
        let (ends, ids) = result.row(row);
        spans.clear();
        let mut start = 0;
        spans.extend(ends.iter().zip(ids).map(|(&end, &id)| {
            let end = columns.cell_edges[end as usize];
            UnitRun { start: std::mem::replace(&mut start, end), end, region: id }
        }));
        // One run of each colour beyond the row ends the search below without a test of the index.
        spans.extend([UnitRun { start: u32::MAX, end: u32::MAX, region: OUTSIDE }; 2]);
        let has_table = ends.len() * CELLS_PER_RUN_FOR_TABLE >= run_at.len();
        if has_table {
            index_runs(ends, &mut run_at);
        }

        // Runs alternate between the colours, so the parity of a run's index is its colour.
        let mut add = |start: u32, end: u32, id: u32, colour: usize| {
            let start = columns.pixel_edges[start as usize];
            let end = columns.pixel_edges[end as usize];
            let first = if has_table {
                run_at[columns.cell_at[start as usize] as usize] as usize
            } else {
                spans.partition_point(|span| span.end <= start)
            };
            let mut index = first + ((first ^ colour) & 1);
            while spans[index].start < end {
                let UnitRun { start: from, end: to, region: other } = spans[index];
                if to > from {
                    tally.entry(id, other).overlap += u64::from(to.min(end) - from.max(start));
                }
                index += 2;
            }
        };
        for y in pixel_rows {
            let (ends, ids) = source.row(y);
            for index in (1..ends.len()).step_by(2) {
                add(ends[index - 1], ends[index], ids[index], 1);
                if ids[index + 1] != OUTSIDE {
                    add(ends[index], ends[index + 1], ids[index + 1], 0);
                }
            }
        }
    }
    tally.finish(result.all().len(), budget)
}

/// Writes for each cell the index of the run that holds it, given the `ends` of a row's runs.
#[inline]
fn index_runs(ends: &[u32], run_at: &mut [u32]) {
    run_at.fill(0);
    ends.iter().for_each(|&end| run_at[end as usize] += 1);
    let mut passed = 0;
    for count in run_at {
        passed += *count;
        *count = passed;
    }
}

/// Allows every meeting that is plausible, going by overlap and area alone.
pub(super) fn allow_plausible(meetings: &mut Meetings, source: &Regions, result: &Regions, alignment: &Alignment) {
    const FREE: u32 = u32::MAX;
    let source_area = |id: u32| u64::from(source.get(id).area) * alignment.largest_pixel;
    let result_area = |id: u32| u64::from(result.get(id).area) * alignment.largest_cell;
    let coarsest = alignment.largest_cell.max(alignment.largest_pixel);
    let mut bound_result = vec![FREE; source.all().len()];
    let mut bound_source = vec![FREE; result.all().len()];
    for (id, meeting) in meetings.pairs().filter(|(_, meeting)| meeting.overlap > BINDING_CELLS * coarsest) {
        if 2 * meeting.overlap > source_area(id) {
            bound_result[id as usize] = meeting.result;
        }
        if 2 * meeting.overlap > result_area(meeting.result) {
            bound_source[meeting.result as usize] = id;
        }
    }
    meetings.allow(|id, meeting| {
        meeting.result != OUTSIDE
            && (meeting.overlap > 0 || 2 * meeting.near >= result.get(meeting.result).area)
            && [FREE, meeting.result].contains(&bound_result[id as usize])
            && [FREE, id].contains(&bound_source[meeting.result as usize])
            && source_area(id) <= MAX_PROPOSED_SHRINKAGE * result_area(meeting.result)
    });
}

/// Adds the meetings that are near without overlapping, around the regions that `matching` left single. Gives
/// `None` if there is no such place.
pub(super) fn with_neighbours(
    meetings: &Meetings,
    matching: &Matching,
    (source, result): (&Regions, &Regions),
    alignment: &Alignment,
    budget: &Budget,
) -> Result<Option<Meetings>, Interrupted> {
    let Alignment { columns, rows, .. } = alignment;
    let Some(zone) = search_zone(matching, (source, result), alignment) else { return Ok(None) };
    let mut tally = MeetingList::resume(meetings);
    for (id, region) in (0..).zip(source.all()).skip(1) {
        budget.check_every(64, id as usize)?;
        let cells = alignment.cells_over(region.bbox);
        let is_settled = matching.result_of(id).is_some()
            && meetings.of(id)[0].overlap > SETTLED_CELLS * alignment.largest_cell.max(alignment.largest_pixel);
        if is_settled || !is_short(&cells) || !cells.rows().any(|y| zone.any_in(y, cells.columns(), true)) {
            continue;
        }
        let window = columns.widened(cells.columns());
        for y in rows.widened(cells.rows()) {
            for run in result.runs_from(window.start, y).take_while(|run| run.start < window.end) {
                let is_new_meeting = run.region != OUTSIDE
                    && result.get(run.region).foreground == region.foreground
                    && meetings.of(id).iter().all(|meeting| meeting.result != run.region);
                if is_new_meeting {
                    let start = run.start.max(window.start);
                    let near = alignment.near_cells(source, id, start..run.end.min(window.end).min(start + 64), y);
                    if near != 0 {
                        tally.entry(id, run.region).near += near.count_ones();
                    }
                }
            }
        }
    }
    tally.finish(result.all().len(), budget).map(Some)
}

/// The cells around the short regions that `matching` left single, if there are any.
fn search_zone(matching: &Matching, (source, result): (&Regions, &Regions), alignment: &Alignment) -> Option<Bitmap> {
    let extra = (0..).zip(result.all()).filter(|&(id, _)| matching.source_of(id).is_none());
    let mut places: Vec<Rect> = extra.map(|(_, region)| region.bbox).collect();
    // A lost region may have a better claim to a dot beside it than the speck that the dot lies on.
    let lost = (0..).zip(source.all()).filter(|&(id, _)| matching.result_of(id).is_none());
    if lost.clone().count() <= MAX_REVIEWED_LOSSES {
        places.extend(lost.map(|(_, region)| alignment.cells_over(region.bbox)));
    }
    places.retain(is_short);
    if places.is_empty() {
        return None;
    }
    let mut zone = Bitmap::new(result.size());
    places.into_iter().for_each(|cells| zone.fill_rect(cells.grown(CHAIN_CELLS, result.size()), true));
    Some(zone)
}

fn is_short(cells: &Rect) -> bool {
    cells.width().max(cells.height()) <= MAX_MOVED_SPAN
}
