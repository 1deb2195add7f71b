//! Pictures whose regions mostly cannot survive, such as a page of text or a noisy scan. Keeping as many as fit would
//! scatter them as dots over all the free room, and the result would look like noise. So where such a picture has lost
//! regions, small ones follow the ink instead.

use super::canvas::same_region;
use super::sheet::{NOBODY, Sheet};
use super::task::Task;
use crate::budget::{Budget, Interrupted};
use crate::raster::Bitmap;
use crate::topology::simple;

/// With fewer regions than this, each one is worth more than the look of the whole.
const MANY_REGIONS: usize = 100;
/// From this many on, a loss of a fifth is already a collapse; below, it takes half.
const PAGE_OF_REGIONS: usize = 1000;
/// Components at least this many cells long, or too large for a dot, keep their topology even on a crowded page.
const MAJOR_LENGTH: u32 = 6;
/// How far, in cells, a lost region spreads the crowd.
const SPREAD: u32 = 6;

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
        // A dot needs four cells, packed perfectly, and a ring about twelve.
        match task.near_ink.count() / regions as u64 {
            ..5 if regions >= MANY_REGIONS => Self::Overloaded,
            ..13 => Self::Tight,
            _ => Self::Ample,
        }
    }
}

pub(super) fn has_collapsed(sheet: &Sheet) -> bool {
    let regions = sheet.task.source.regions().all().len();
    sheet.missing().count() * if regions >= PAGE_OF_REGIONS { 5 } else { 2 } > regions
}

/// Gives the cells around lost regions their wanted colour, sparing only the major components.
pub(super) fn follow_the_ink(sheet: &mut Sheet, wanted: &Bitmap, budget: &Budget) -> Result<(), Interrupted> {
    let task @ &Task { source, grid, .. } = sheet.task;
    let crowd = (0..SPREAD).fold(sheet.places_of_missing(), |crowd, _| crowd.grown());
    let is_major = |owner: u32| {
        owner != NOBODY && source.regions().get(owner).foreground && {
            let cells = grid.to_cells(source.regions().get(owner).bbox);
            (cells.right - cells.left).max(cells.bottom - cells.top) >= MAJOR_LENGTH || !task.is_dot_sized(owner)
        }
    };
    // One flip can clear the way for its neighbour's, so go round a few times.
    for _ in 0..3 {
        for (step, (x, y)) in sheet.cells_where(sheet.bitmap(), wanted, |a, b| a ^ b).into_iter().enumerate() {
            budget.check_at(step)?;
            if !crowd.get(x, y) {
                continue;
            }
            let (colour, around) = (wanted.get(x, y), simple::neighbourhood(sheet.bitmap(), x, y));
            let joined = |colour| same_region(around, colour, source.connectivity()) != 0;
            let is_minor_dot = !joined(!colour) && !is_major(sheet.owner(x, y));
            let near_major = || sheet.owners_around(x, y).chain([sheet.owner(x, y)]).any(is_major);
            if is_minor_dot || simple::is_simple(around, source.connectivity()) || !near_major() {
                let heir = if joined(colour) { sheet.heir(x, y, around, colour) } else { NOBODY };
                sheet.set(x, y, colour, heir);
            }
        }
    }
    Ok(())
}
