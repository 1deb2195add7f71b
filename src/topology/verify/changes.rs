//! Naming what a matching leaves over: lost, merged, split and created regions.

use serde::Serialize;

use super::contacts::Meetings;
use super::matching::Matching;
use crate::budget::{Budget, Interrupted};
use crate::raster::Rect;
use crate::topology::{OUTSIDE, Regions, Run};

/// What happened to a region.
///
/// ```
/// use topothumb::{ChangeKind, Mask};
///
/// let (apart, joined) = (Mask::from_slice(5, 1, &[1, 1, 0, 1, 1])?, Mask::from_slice(5, 1, &[1; 5])?);
/// assert_eq!(topothumb::verify(&apart, &joined)?.changes[0].kind, ChangeKind::Merged);
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ChangeKind {
    /// A region of the source vanished, or a hole opened to the outside.
    Lost,
    /// A region of the source is now part of another.
    Merged,
    /// A piece broke off a region of the source.
    Split,
    /// A region of the result has no original.
    Created,
}

/// One region too few or too many. A region that moved into another parent is lost there and created here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RegionChange {
    pub(crate) kind: ChangeKind,
    pub(crate) foreground: bool,
    /// In source pixels: of the source region if lost or merged, else of the new piece.
    pub(crate) bbox: Rect,
    pub(crate) area: u32,
    /// In a label map: the index of the class that the region belongs to.
    pub(crate) class: Option<u32>,
}

/// `locate` gives the source pixels under a run of the result, as a box and an area.
pub(super) fn list(
    before: &Regions,
    after: &Regions,
    contacts: &Meetings,
    matching: &Matching,
    locate: impl Fn(u32, Run) -> (Rect, f64),
    budget: &Budget,
) -> Result<Vec<RegionChange>, Interrupted> {
    let mut changes = Vec::new();
    let mut extra: Vec<_> = (0..after.all().len() as u32)
        .map(|id| matching.source_of(id).is_none().then_some(ChangeKind::Created))
        .collect();
    for source in 1..before.all().len() as u32 {
        budget.check_at(source as usize)?;
        let over = contacts.of(source).iter().filter(|contact| contact.overlap > 0 && contact.result != OUTSIDE);
        let is_taken = |result: u32| matching.source_of(result).is_some();
        let partner = matching.result_of(source);
        let covered = over.clone().any(|contact| is_taken(contact.result));
        if partner.is_some() || covered {
            for piece in over.filter(|contact| !is_taken(contact.result)) {
                extra[piece.result as usize] = Some(ChangeKind::Split);
            }
        }
        let kind = match partner {
            Some(result) if matching.nests_alike(source, result, before, after) => continue,
            Some(result) => {
                extra[result as usize] = Some(ChangeKind::Created);
                ChangeKind::Lost
            }
            None if covered => ChangeKind::Merged,
            None => ChangeKind::Lost,
        };
        let region = before.get(source);
        changes.push(RegionChange {
            kind,
            foreground: region.foreground,
            bbox: region.bbox,
            area: region.area,
            class: None,
        });
    }
    if extra.iter().all(Option::is_none) {
        return Ok(changes);
    }

    let mut places: Vec<Option<(Rect, f64)>> = vec![None; extra.len()];
    for y in 0..after.size().height() {
        budget.check_every(16, y as usize)?;
        for run in after.runs(y).filter(|run| extra[run.region as usize].is_some()) {
            let place = &mut places[run.region as usize];
            *place = place.take().into_iter().chain([locate(y, run)]).reduce(|a, b| (a.0.union(b.0), a.1 + b.1));
        }
    }
    for ((kind, place), region) in extra.into_iter().zip(places).zip(after.all()) {
        if let (Some(kind), Some((bbox, area))) = (kind, place) {
            changes.push(RegionChange {
                kind,
                foreground: region.foreground,
                bbox,
                area: (area.round() as u32).max(1),
                class: None,
            });
        }
    }
    Ok(changes)
}
