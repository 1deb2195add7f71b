//! Naming what a matching leaves over: lost, merged, split and created regions.

use serde::Serialize;

use super::matching::Matching;
use super::meetings::Meetings;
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
    /// The box in source pixels. It is that of the source region if it was lost or merged, and else of the new piece.
    pub(crate) bbox: Rect,
    pub(crate) area: u32,
    /// In a label map, this is the index of the class that the region belongs to.
    pub(crate) class: Option<u32>,
}

/// The source pixels under some cells of the result.
#[derive(Clone, Copy)]
pub(super) struct SourcePatch {
    pub(super) bbox: Rect,
    /// The area has a fraction where a cell is smaller than a pixel.
    pub(super) area: f64,
}

/// Lists the changes that a matching implies. `locate` gives the source pixels under a run in a row of the result.
pub(super) fn list(
    source_regions: &Regions,
    result_regions: &Regions,
    meetings: &Meetings,
    matching: &Matching,
    locate: impl Fn(u32, Run) -> SourcePatch,
    budget: &Budget,
) -> Result<Vec<RegionChange>, Interrupted> {
    let mut changes = Vec::new();
    // For each result region, this holds the kind of change that it is, if it is one.
    let mut extra: Vec<_> = (0..result_regions.all().len() as u32)
        .map(|id| matching.source_of(id).is_none().then_some(ChangeKind::Created))
        .collect();
    for source in 1..source_regions.all().len() as u32 {
        budget.check_at(source as usize)?;
        let over = meetings.of(source).iter().filter(|meeting| meeting.overlap > 0 && meeting.result != OUTSIDE);
        let is_taken = |result: u32| matching.source_of(result).is_some();
        let partner = matching.result_of(source);
        let covered = over.clone().any(|meeting| is_taken(meeting.result));
        if partner.is_some() || covered {
            for piece in over.filter(|meeting| !is_taken(meeting.result)) {
                extra[piece.result as usize] = Some(ChangeKind::Split);
            }
        }
        let kind = match partner {
            Some(result) if matching.nests_alike(source, result, source_regions, result_regions) => continue,
            Some(result) => {
                extra[result as usize] = Some(ChangeKind::Created);
                ChangeKind::Lost
            }
            None if covered => ChangeKind::Merged,
            None => ChangeKind::Lost,
        };
        let region = source_regions.get(source);
        changes.push(RegionChange {
            kind,
            foreground: region.foreground,
            bbox: region.bbox,
            area: region.area,
            class: None,
        });
    }
    if extra.iter().any(Option::is_some) {
        add_extra_regions(&mut changes, extra, result_regions, locate, budget)?;
    }
    Ok(changes)
}

/// Adds a change for each result region that has a kind in `extra`, placed at the source pixels under it.
fn add_extra_regions(
    changes: &mut Vec<RegionChange>,
    extra: Vec<Option<ChangeKind>>,
    result_regions: &Regions,
    locate: impl Fn(u32, Run) -> SourcePatch,
    budget: &Budget,
) -> Result<(), Interrupted> {
    let mut places: Vec<Option<SourcePatch>> = vec![None; extra.len()];
    for y in 0..result_regions.size().height() {
        budget.check_every(16, y as usize)?;
        for run in result_regions.runs(y).filter(|run| extra[run.region as usize].is_some()) {
            let place = &mut places[run.region as usize];
            let patch = locate(y, run);
            let joined =
                |all: SourcePatch| SourcePatch { bbox: all.bbox.union(patch.bbox), area: all.area + patch.area };
            *place = Some(place.map_or(patch, joined));
        }
    }
    for ((kind, place), region) in extra.into_iter().zip(places).zip(result_regions.all()) {
        if let (Some(kind), Some(SourcePatch { bbox, area })) = (kind, place) {
            changes.push(RegionChange {
                kind,
                foreground: region.foreground,
                bbox,
                area: (area.round() as u32).max(1),
                class: None,
            });
        }
    }
    Ok(())
}
