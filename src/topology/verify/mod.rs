//! The verifier: decides from two finished pictures whether their regions correspond one to one, each near its
//! original, with the same nesting. It knows nothing of how either picture was made.

mod changes;
mod contacts;
mod matching;
#[cfg(test)]
mod tests;

pub(crate) use changes::{Change, ChangeKind};
pub(crate) use contacts::footprints;

use super::{OUTSIDE, Picture, Regions, Run};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Rect, Size};
use contacts::{Contacts, Footprints, Overlay};
use matching::Matching;

/// How many cells away from its original a region still counts as near.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Nearness {
    pub(crate) columns: u32,
    pub(crate) rows: u32,
}

impl Nearness {
    /// One pixel of the coarser picture, up to a bound that keeps the check cheap.
    pub(crate) fn between(source: Size, result: Size) -> Self {
        let cells = |source: u32, result: u32| result.div_ceil(source).min(8);
        Self { columns: cells(source.width(), result.width()), rows: cells(source.height(), result.height()) }
    }
}

impl Default for Nearness {
    fn default() -> Self {
        Self { columns: 1, rows: 1 }
    }
}

/// What became of the source's regions.
#[derive(Clone, Debug)]
pub(crate) struct Verdict {
    pub(crate) preserved: bool,
    /// Empty exactly when `preserved`. In no particular order.
    pub(crate) changes: Vec<Change>,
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
    verify_prepared(source, result, footprints(source, result.size(), budget)?, nearness, budget)
}

/// [`verify`], given the source's [`footprints`] at the result's size.
pub(crate) fn verify_prepared(
    source: &Picture,
    result: &Picture,
    footprints: Footprints,
    nearness: Nearness,
    budget: &Budget,
) -> Result<Verdict, Interrupted> {
    let overlay = Overlay::new(source, result, footprints, budget)?;
    let (contacts, matching) = pair_off(source.regions(), result.regions(), overlay, nearness, budget)?;
    let span = |from: u32, to: u32, cells: u32, pixels: u32| {
        let edge = |i: u32| ((2 * u64::from(i) * u64::from(pixels) + u64::from(cells)) / (2 * u64::from(cells))) as u32;
        let start = edge(from).min(pixels - 1);
        (start, edge(to).max(start + 1))
    };
    let locate = |y: u32, run: Run| {
        let (left, right) = span(run.start, run.end, result.size().width(), source.size().width());
        let (top, bottom) = span(y, y + 1, result.size().height(), source.size().height());
        let density = (source.size().pixels() as f64 / result.size().pixels() as f64).min(1.0);
        let area = if density < 1.0 {
            f64::from(run.end - run.start) * density
        } else {
            f64::from((right - left) * (bottom - top))
        };
        (Rect { left, top, right, bottom }, area)
    };
    judge(source, result, &contacts, &matching, locate, budget)
}

/// Judges a result whose pixel `(x, y)` lies over the source pixel `source_of(x, y)`, as after a rotation.
pub(crate) fn verify_mapped(
    source: &Picture,
    result: &Picture,
    source_of: impl Fn(u32, u32) -> Option<(u32, u32)>,
    budget: &Budget,
) -> Result<Verdict, Interrupted> {
    let contacts = Contacts::by_mapping(source, result, &source_of, budget)?;
    let matching = match_regions(source.regions(), result.regions(), &contacts, budget)?;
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

/// Direct overlaps are cheap to find and pair off most regions, so near ones are looked for only when some are left.
fn pair_off(
    before: &Regions,
    after: &Regions,
    overlay: Overlay,
    nearness: Nearness,
    budget: &Budget,
) -> Result<(Contacts, Matching), Interrupted> {
    let contacts = overlay.direct_contacts(budget)?;
    let matching = Matching::by_place(before, after, &contacts, budget)?;
    // When most of a multitude is gone, a few more pairs would not change what the list says.
    let is_hopeless = before.all().len() > 4 * after.all().len() + 1000;
    if matching.is_isomorphism(before, after) || is_hopeless {
        return Ok((contacts, matching));
    }
    if nearness == Nearness::default() {
        let singles = overlay.cells_of(|id| matching.result_of(id).is_none(), |id| matching.source_of(id).is_none());
        let nearby = overlay.regions_in(&(0..4).fold(singles, |zone, _| zone.grown()));
        let contacts = overlay.contacts(nearness, |id| nearby[id as usize], budget)?;
        let matching = match_regions(before, after, &contacts, budget)?;
        // With equal Betti numbers, only a search among all contacts can show that there is no isomorphism.
        if before.betti() != after.betti() || matching.is_isomorphism(before, after) {
            return Ok((contacts, matching));
        }
    }
    let contacts = overlay.contacts(nearness, |_| true, budget)?;
    let matching = match_regions(before, after, &contacts, budget)?;
    Ok((contacts, matching))
}

fn match_regions(
    before: &Regions,
    after: &Regions,
    contacts: &Contacts,
    budget: &Budget,
) -> Result<Matching, Interrupted> {
    let matching = Matching::by_place(before, after, contacts, budget)?;
    // Crowded regions can be paired off in several ways, and only some of those may respect the nesting.
    if before.betti() == after.betti() && !matching.is_isomorphism(before, after) {
        return Ok(Matching::by_nesting(before, after, contacts, budget)?.unwrap_or(matching));
    }
    Ok(matching)
}

fn judge(
    source: &Picture,
    result: &Picture,
    contacts: &Contacts,
    matching: &Matching,
    locate: impl Fn(u32, Run) -> (Rect, f64),
    budget: &Budget,
) -> Result<Verdict, Interrupted> {
    let (before, after) = (source.regions(), result.regions());
    let changes = changes::list(before, after, contacts, matching, locate, budget)?;
    let counterpart = (OUTSIDE..after.all().len() as u32).map(|id| matching.source_of(id)).collect();
    Ok(Verdict { preserved: changes.is_empty(), changes, counterpart })
}
