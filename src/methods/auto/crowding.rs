//! Pictures whose regions mostly cannot survive, such as a page of text or a noisy scan. Keeping as many as fit would
//! scatter them as dots over all the free room, and the result would look like noise. So where such a picture has lost
//! regions, small ones follow the ink instead.

use super::effort::{
    AMPLE_DEPTH, CROWD_PASSES, CROWD_SPREAD, MAJOR_LENGTH, MANY_REGIONS, OVERLOADED_DEPTH, OVERLOADED_ROOM,
    PAGE_OF_REGIONS, TIGHT_DEPTH, TIGHT_ROOM,
};
use super::marked_bitmap::same_region;
use super::region_map::{NOBODY, RegionMap};
use super::task::Task;
use crate::budget::{Budget, Interrupted};
use crate::raster::Bitmap;
use crate::topology::simple;

/// How much room the regions have: the cells within reach of ink, shared out among them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Room {
    Ample,
    /// Longer searches save many regions.
    Tight,
    /// Only a regular pattern can still fit; see [`has_collapsed`].
    Overloaded,
}

impl Room {
    pub(super) fn of(task: &Task) -> Self {
        let regions = task.source.regions().all().len();
        match task.near_ink.count() / regions as u64 {
            ..OVERLOADED_ROOM if regions >= MANY_REGIONS => Self::Overloaded,
            ..TIGHT_ROOM => Self::Tight,
            _ => Self::Ample,
        }
    }

    /// The most search steps for one conflict.
    pub(super) fn depth(self) -> u32 {
        match self {
            Self::Ample => AMPLE_DEPTH,
            Self::Tight => TIGHT_DEPTH,
            Self::Overloaded => OVERLOADED_DEPTH,
        }
    }
}

/// Whether so many regions are missing that keeping the rest is not worth a noisy picture.
pub(super) fn has_collapsed(map: &RegionMap) -> bool {
    let regions = map.task.source.regions().all().len();
    map.missing_count() * if regions >= PAGE_OF_REGIONS { 5 } else { 2 } > regions
}

/// Gives the cells around lost regions their wanted colour, sparing only the major components.
pub(super) fn follow_the_ink(map: &mut RegionMap, wanted: &Bitmap, budget: &Budget) -> Result<(), Interrupted> {
    let task @ &Task { source, grid, .. } = map.task;
    let crowd = map.places_of_missing().grown_by(CROWD_SPREAD);
    let is_major = |owner: u32| {
        owner != NOBODY && source.regions().get(owner).foreground && {
            let cells = grid.to_cells(source.regions().get(owner).bbox);
            (cells.right - cells.left).max(cells.bottom - cells.top) >= MAJOR_LENGTH || !task.is_dot_sized(owner)
        }
    };
    for _ in 0..CROWD_PASSES {
        for (step, (x, y)) in map.cells_where(map.bitmap(), wanted, |a, b| a ^ b).into_iter().enumerate() {
            budget.check_at(step)?;
            if !crowd.get(x, y) {
                continue;
            }
            let colour = wanted.get(x, y);
            let around = simple::neighbourhood(map.bitmap(), x, y);
            let touches = |colour| same_region(around, colour, source.connectivity()) != 0;
            let is_minor_dot = !touches(!colour) && !is_major(map.owner(x, y));
            let near_major = || map.owners_around(x, y).chain([map.owner(x, y)]).any(is_major);
            if is_minor_dot || simple::is_simple(around, source.connectivity()) || !near_major() {
                let joined = if touches(colour) { map.joined_region(x, y, around, colour) } else { NOBODY };
                map.set(x, y, colour, joined);
            }
        }
    }
    Ok(())
}
