//! Polygons that have the topology of a picture, both as shapes and when they are drawn again.
//!
//! A mask and a label map are both a `partition` of the frame. `borders` follows each border between two of its pieces
//! once, so neighbours share it exactly. `simplify` takes the shortcuts that change nothing, and `polygons` links the
//! borders into rings. `check` then judges the rounded coordinates without relying on any of that.

mod borders;
mod check;
mod partition;
mod polygons;
mod projection;
mod simplify;
#[cfg(test)]
mod tests;

pub(crate) use partition::{OwnedRuns, Partition};
pub(crate) use polygons::{Outlines, Ring, TraceError};
pub(crate) use projection::Projection;

/// An x and a y.
pub(crate) type Point = [i64; 2];

/// Twice the area of a triangle. With y down, it is positive if `point` lies to the right of the way `from`, `to`.
#[inline]
fn cross(from: Point, to: Point, point: Point) -> i128 {
    let offset = |point: Point, axis: usize| i128::from(point[axis] - from[axis]);
    offset(to, 0) * offset(point, 1) - offset(to, 1) * offset(point, 0)
}
