//! Turning a path of single steps into a few straight legs.

use super::metric::Point;
use crate::budget::{Budget, Interrupted};
use crate::topology::Picture;

/// The direction of a leg, as a step of at most one pixel each way.
fn direction(from: Point, to: Point) -> (i32, i32) {
    (to.0.cmp(&from.0) as i32, to.1.cmp(&from.1) as i32)
}

/// Drops repeated points, and those that a straight leg passes through.
pub(super) fn turns(path: impl IntoIterator<Item = Point>) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for point in path {
        match &mut kept[..] {
            [.., last] if *last == point => {}
            [.., before, last] if direction(*before, *last) == direction(*last, point) => *last = point,
            _ => kept.push(point),
        }
    }
    kept
}

/// The turns of a path that is no longer than this one, with its needless bends cut off.
pub(super) fn straightened(source: &Picture, path: Vec<Point>, budget: &Budget) -> Result<Vec<Point>, Interrupted> {
    // Each entry holds the elbow by which a point is reached from the entry before, and then the point.
    let mut kept: Vec<[Point; 2]> = Vec::new();
    for (step, point) in turns(path).into_iter().enumerate() {
        budget.check_every(64, step + 1)?;
        let mut by = point;
        while let [.., [_, before], _] = kept[..]
            && let Some(elbow) = open_elbow(source, before, point)
        {
            by = elbow;
            kept.pop();
        }
        kept.push([by, point]);
    }
    Ok(turns(kept.into_flattened()))
}

/// Where a shortest path of two legs between these pixels bends, if one of the two such paths is all foreground.
pub(super) fn open_elbow(source: &Picture, a: Point, b: Point) -> Option<Point> {
    let elbows = if source.connectivity().joins_corners(true) {
        let diagonal = a.0.abs_diff(b.0).min(a.1.abs_diff(b.1)) as i32;
        [advanced(a, direction(a, b), diagonal), advanced(b, direction(b, a), diagonal)]
    } else {
        [(a.0, b.1), (b.0, a.1)]
    };
    let is_open = |from: Point, to: Point| {
        let step = direction(from, to);
        let steps = from.0.abs_diff(to.0).max(from.1.abs_diff(to.1)) as i32;
        (0..steps).map(|count| advanced(from, step, count)).all(|(x, y)| source.bitmap().get(x, y))
    };
    elbows.into_iter().find(|&elbow| is_open(elbow, b) && is_open(elbow, a))
}

fn advanced((x, y): Point, (dx, dy): (i32, i32), steps: i32) -> Point {
    (x.wrapping_add_signed(dx * steps), y.wrapping_add_signed(dy * steps))
}
