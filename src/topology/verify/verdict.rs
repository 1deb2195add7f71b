//! The ways in to the verifier, and the order of its steps.

use super::alignment::{Alignment, Nearness};
use super::changes::{self, RegionChange};
use super::contacts::{MeetingList, Meetings};
use super::matching::Matching;
use super::{overlap, rule, witness};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Grid, Rect};
use crate::topology::{OUTSIDE, Picture, Regions, Run};

/// What became of the source's regions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Verdict {
    pub(crate) preserved: bool,
    /// In no particular order. The verifier gives none exactly when `preserved`.
    pub(crate) changes: Vec<RegionChange>,
    /// For each region of the result, the source region that it stands for.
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
    let (contacts, matching) = pair_off(source, result, alignment, budget)?;
    let Alignment { columns, rows, .. } = alignment;
    let pixels_per_cell = source.size().pixels() as f64 / result.size().pixels() as f64;
    let locate = |y: u32, run: Run| {
        let pixels = Rect::of(columns.pixels_under(run.start..run.end), rows.pixels_under(y..y + 1));
        let area = if pixels_per_cell < 1.0 {
            f64::from(run.end - run.start) * pixels_per_cell
        } else {
            f64::from(pixels.width() * pixels.height())
        };
        (pixels, area)
    };
    judge(source, result, &contacts, &matching, locate, budget)
}

/// An isomorphism that meets the rule, if there is one. Otherwise a matching that explains the result well.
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
    let is_hopeless = source.all().len() > 2 * result.all().len() + 1000;
    if !is_hopeless
        && let Some(contacts) = overlap::with_neighbours(&overlaps, &matching, (source, result), alignment, budget)?
    {
        let contacts = widened.insert(contacts);
        overlap::allow_plausible(contacts, source, result, alignment);
        matching = Matching::best(source, result, contacts, budget)?;
    }
    let is_settled = source.betti() != result.betti()
        || (matching.is_isomorphism(source, result)
            && witness::holds(&matching, &overlaps, (source, result), alignment, budget)?);
    if is_settled {
        return Ok((widened.unwrap_or(overlaps), matching));
    }
    let contacts = rule::apply(&overlaps, (source, result), alignment, |_| true, budget)?;
    let matching = Matching::best(source, result, &contacts, budget)?;
    Ok((contacts, matching))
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
    let mut contacts = tally.finish(result.all().len(), budget)?;
    let same_scale = Alignment::of_sizes(source.size(), source.size(), Nearness::default());
    overlap::allow_plausible(&mut contacts, source, result, &same_scale);
    contacts.allow(|id, contact| {
        contact.allowed && 2 * contact.overlap >= source.get(id).area.min(result.get(contact.result).area).into()
    });
    let matching = Matching::best(source, result, &contacts, budget)?;
    let locate = |y: u32, run: Run| {
        // Only the outside lies over no source pixel, and it is never located.
        let pixel = |x| {
            let (x, y) = source_of(x, y).unwrap_or_default();
            Rect::pixel(x, y)
        };
        (pixel(run.start).union(pixel(run.end - 1)), f64::from(run.end - run.start))
    };
    judge(source, result, &contacts, &matching, locate, budget)
}

fn judge(
    source: &Regions,
    result: &Regions,
    contacts: &Meetings,
    matching: &Matching,
    locate: impl Fn(u32, Run) -> (Rect, f64),
    budget: &Budget,
) -> Result<Verdict, Interrupted> {
    let changes = changes::list(source, result, contacts, matching, locate, budget)?;
    let counterpart = (OUTSIDE..result.all().len() as u32).map(|id| matching.source_of(id)).collect();
    Ok(Verdict { preserved: changes.is_empty(), changes, counterpart })
}
