//! Keeping the corners and crossings of thin lines square.
//!
//! Lines that join across corners stay connected without the cell in which they meet, so the best IoU bends every
//! corner and crossing of a grid or a floor plan.

use super::region_map::RegionMap;
use super::thin;
use crate::raster::{Bitmap, Rect, set_bits};
use crate::topology::simple;

/// Fills the cell where a level and an upright thin line meet, and the notch that one makes in the other.
pub(super) fn square_corners(map: &mut RegionMap, wanted: &Bitmap) {
    let colour = map.task.source.connectivity().joins_corners(true);
    let inked = map.task.ink.with_colour(colour);
    let mut corners = missing_corners(&map.bitmap().of_colour(colour), &wanted.of_colour(colour), inked);
    corners.retain(|&(x, y)| paint(map, x, y, colour));
    // A line that was bent leaves a cell behind that holds none of it.
    for (x, y) in corners.into_iter().flat_map(|(x, y)| Rect::pixel(x, y).grown(1, inked.size()).pixels()) {
        if !inked.get(x, y) {
            paint(map, x, y, !colour);
        }
    }
}

/// The cells that hold ink but are not `shown`, and in which two thin lines meet or cross.
fn missing_corners(shown: &Bitmap, wanted: &Bitmap, inked: &Bitmap) -> Vec<(u32, u32)> {
    // A thin line is shown although it has too little ink to be wanted.
    let lines = shown.without(wanted);
    let open = inked.without(shown);
    let mut corners = Vec::new();
    for y in 0..open.height() {
        for (index, &word) in (0..).zip(open.row(y)).filter(|(_, word)| **word != 0) {
            let shifted = |set: &Bitmap, dx: i32, dy: i32| set.bits_from(index * 64 + dx, y as i32 + dy);
            let line = |dx, dy| shifted(&lines, dx, dy) & shifted(&lines, 2 * dx, 2 * dy);
            // The cell of the crossing itself may hold enough ink to be wanted.
            let crossed = |dx, dy| shifted(shown, dx, dy) & shifted(&lines, 2 * dx, 2 * dy);
            let [left, right, up, down] = [(-1, 0), (1, 0), (0, -1), (0, 1)].map(|(dx, dy)| line(dx, dy));
            let meetings = (left | right) & (up | down);
            let notches = left & crossed(1, 0) | right & crossed(-1, 0) | up & crossed(0, 1) | down & crossed(0, -1);
            corners.extend(set_bits(word & (meetings | notches)).map(|bit| (index as u32 * 64 + bit, y)));
        }
    }
    corners
}

/// Gives a cell a colour if that harms nothing, and says whether it did.
fn paint(map: &mut RegionMap, x: u32, y: u32, colour: bool) -> bool {
    let task = map.task;
    let picture = map.bitmap();
    let may_flip = picture.get(x, y) != colour
        && simple::is_simple(simple::neighbourhood(picture, x, y), task.source.connectivity())
        && !task.frame_needs(picture, x, y)
        && !thin::would_retreat(task.ink, picture, x, y);
    may_flip && map.flip_all([(x, y)].into_iter()).is_some()
}
