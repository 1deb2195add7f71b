//! Keeping the frame's edge: a wall that reaches the frame holds on to it, and a passage along it stays open.
//!
//! Topology alone protects neither, since all that lies beyond the frame is one region of background. So under
//! `balanced` a flip must be simple twice: with background beyond the frame, and with a wall of foreground there. The
//! second condition is dropped wherever it would cost a region.

use super::region_map::RegionMap;
use crate::raster::Bitmap;
use crate::topology::simple::{self, SIDES};

/// How many contacts with the frame a picture has too few or too many.
pub(super) fn miscounted_contacts(source: &Bitmap, picture: &Bitmap) -> usize {
    contact_ends(source).abs_diff(contact_ends(picture))
}

/// How often the colour changes on a walk around the frame's edge.
fn contact_ends(bitmap: &Bitmap) -> usize {
    let first = bitmap.get(0, 0);
    let mut last = first;
    let mut changes = 0;
    for colour in bitmap.size().edge().map(|(x, y)| bitmap.get(x, y)).chain([first]) {
        changes += usize::from(colour != last);
        last = colour;
    }
    // An edge that is all foreground has no ends, but differs from one that is all background.
    changes.max(first.into())
}

/// Fills the notches of one cell in the frame's edge where there is ink. They are the specks of the edge, and would
/// turn a wall that runs along the frame into a zigzag.
pub(super) fn fill_notches(map: &mut RegionMap) {
    let inked = map.task.ink.with_foreground();
    let connectivity = map.task.source.connectivity();
    for (x, y) in inked.size().edge().filter(|&(x, y)| inked.get(x, y)) {
        let around = simple::neighbourhood(map.bitmap(), x, y);
        let is_notch = !map.bitmap().get(x, y) && (around | simple::beyond(inked.size(), x, y)) & SIDES == SIDES;
        if is_notch && simple::is_simple(around, connectivity) {
            map.flip_all([(x, y)].into_iter());
        }
    }
}
