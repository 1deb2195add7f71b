//! The ways in to the verifier, and the order of its steps.

use super::alignment::{Alignment, Nearness};
use super::changes::{self, RegionChange, SourcePatch};
use super::matching::Matching;
use super::meetings::{MeetingList, Meetings};
use super::{overlap, rule, witness};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Grid, Rect};
use crate::topology::{OUTSIDE, Picture, Regions, Run};

/// Regions that moved are not looked for if the source has more than this many times the regions of the result, plus
/// [`HOPELESS_EXCESS`]. Higher values give a shorter list of changes for more pictures, and cost more.
const HOPELESS_RATIO: usize = 2;
const HOPELESS_EXCESS: usize = 1000;

/// What became of the source's regions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Verdict {
    pub(crate) preserved: bool,
    /// The changes come in no particular order. The verifier gives none exactly when the topology is `preserved`.
    pub(crate) changes: Vec<RegionChange>,
    /// For each region of the result, the source region that it stands for. The list is empty for a label map, and
    /// where the counts of regions alone gave the verdict.
    pub(crate) counterpart: Vec<Option<u32>>,
}

/// Judges two pictures of any sizes that show the same frame.
pub(crate) fn verify(
    source: &Picture,
    result: &Picture,
    nearness: Nearness,
    budget: &Budget,
) -> Result<Verdict, Interrupted> {
    let alignment = Alignment::of_sizes(source.size(), result.size(), nearness);
    verify_aligned(source.regions(), result.regions(), &alignment, budget)
}

/// Judges a window: `result` covers these `cells` of the grid, and `source` the pixels under them. Changes are placed
/// in the whole source. The verdict is that of the whole pictures if neither has foreground beyond the window.
pub(crate) fn verify_window(
    source: &Regions,
    result: &Regions,
    grid: &Grid,
    cells: Rect,
    nearness: Nearness,
    budget: &Budget,
) -> Result<Verdict, Interrupted> {
    let mut verdict = verify_aligned(source, result, &Alignment::of_window(grid, cells, nearness), budget)?;
    let Rect { left: x, top: y, .. } = grid.to_source(cells);
    for RegionChange { bbox, .. } in &mut verdict.changes {
        *bbox = Rect::of(bbox.left + x..bbox.right + x, bbox.top + y..bbox.bottom + y);
    }
    Ok(verdict)
}

fn verify_aligned(
    source: &Regions,
    result: &Regions,
    alignment: &Alignment,
    budget: &Budget,
) -> Result<Verdict, Interrupted> {
    let (meetings, matching) = pair_off(source, result, alignment, budget)?;
    let Alignment { columns, rows, .. } = alignment;
    let pixels_per_cell = source.size().pixels() as f64 / result.size().pixels() as f64;
    let locate = |y: u32, run: Run| {
        let pixels = Rect::of(columns.pixels_under(run.start..run.end), rows.pixels_under(y..y + 1));
        let area = if pixels_per_cell < 1.0 {
            f64::from(run.end - run.start) * pixels_per_cell
        } else {
            f64::from(pixels.width() * pixels.height())
        };
        SourcePatch { bbox: pixels, area }
    };
    judge(source, result, &meetings, &matching, locate, budget)
}

/// Finds an isomorphism that meets the rule if there is one, and otherwise a matching that explains the result well.
fn pair_off(
    source: &Regions,
    result: &Regions,
    alignment: &Alignment,
    budget: &Budget,
) -> Result<(Meetings, Matching), Interrupted> {
    let mut overlaps = overlap::tally(source, result, alignment, budget)?;
    overlap::allow_plausible(&mut overlaps, source, result, alignment);
    let mut matching = Matching::by_place(source, result, &overlaps, budget)?;
    let mut widened = None;
    // When most of a multitude is gone, a few more pairs would not change what the list says.
    let is_hopeless = source.all().len() > HOPELESS_RATIO * result.all().len() + HOPELESS_EXCESS;
    if !is_hopeless
        && let Some(meetings) = overlap::with_neighbours(&overlaps, &matching, (source, result), alignment, budget)?
    {
        let meetings = widened.insert(meetings);
        overlap::allow_plausible(meetings, source, result, alignment);
        matching = Matching::best(source, result, meetings, budget)?;
    }
    // With unequal counts no isomorphism exists, so the rule could not change the verdict.
    let is_settled = source.betti() != result.betti()
        || (matching.is_isomorphism(source, result)
            && witness::holds(&matching, &overlaps, (source, result), alignment, budget)?);
    if is_settled {
        return Ok((widened.unwrap_or(overlaps), matching));
    }
    let meetings = rule::apply(&overlaps, (source, result), alignment, |_| true, budget)?;
    let matching = Matching::best(source, result, &meetings, budget)?;
    Ok((meetings, matching))
}

/// Judges a result whose pixel `(x, y)` lies over the source pixel `source_of(x, y)`, as after a rotation. Nothing
/// moves, so a pair must overlap by half of the smaller, and a region goes with the one that covers most of it.
pub(crate) fn verify_mapped(
    source: &Picture,
    result: &Picture,
    source_of: impl Fn(u32, u32) -> Option<(u32, u32)>,
    budget: &Budget,
) -> Result<Verdict, Interrupted> {
    let source = source.regions();
    let result = result.regions();
    let mut tally = MeetingList::new(source.all().len());
    for y in 0..result.size().height() {
        budget.check()?;
        for run in result.runs(y).filter(|run| run.region != OUTSIDE) {
            for id in (run.start..run.end).filter_map(|x| source_of(x, y)).map(|(x, y)| source.at(x, y)) {
                if id != OUTSIDE && source.get(id).foreground == result.get(run.region).foreground {
                    tally.entry(id, run.region).overlap += 1;
                }
            }
        }
    }
    let mut meetings = tally.finish(result.all().len(), budget)?;
    let same_scale = Alignment::of_sizes(source.size(), source.size(), Nearness::default());
    overlap::allow_plausible(&mut meetings, source, result, &same_scale);
    meetings.allow(|id, meeting| {
        meeting.allowed && 2 * meeting.overlap >= source.get(id).area.min(result.get(meeting.result).area).into()
    });
    let matching = Matching::best(source, result, &meetings, budget)?;
    let locate = |y: u32, run: Run| {
        // Only the outside lies over no source pixel, and it is never located.
        let pixel = |x| {
            let (x, y) = source_of(x, y).unwrap_or_default();
            Rect::pixel(x, y)
        };
        SourcePatch { bbox: pixel(run.start).union(pixel(run.end - 1)), area: f64::from(run.end - run.start) }
    };
    judge(source, result, &meetings, &matching, locate, budget)
}

/// Turns a matching into a verdict.
fn judge(
    source: &Regions,
    result: &Regions,
    meetings: &Meetings,
    matching: &Matching,
    locate: impl Fn(u32, Run) -> SourcePatch,
    budget: &Budget,
) -> Result<Verdict, Interrupted> {
    let changes = changes::list(source, result, meetings, matching, locate, budget)?;
    let counterpart = (OUTSIDE..result.all().len() as u32).map(|id| matching.source_of(id)).collect();
    Ok(Verdict { preserved: changes.is_empty(), changes, counterpart })
}
