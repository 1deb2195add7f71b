//! The length of a path whose steps follow the picture's connectivity.

use std::f64::consts::SQRT_2;

use crate::topology::Connectivity;

pub(super) type Point = (u32, u32);

/// The length of one step across or down. Lengths are whole numbers, so that equal paths tie exactly.
pub(super) const PIXEL: u64 = 1 << 24;

/// Measures paths in units of which [`PIXEL`] make one step.
#[derive(Clone, Copy)]
pub(super) struct Metric {
    /// The length of one diagonal step, or of the two steps that replace it where corners do not connect.
    diagonal: u64,
}

impl Metric {
    pub(super) fn new(connectivity: Connectivity) -> Self {
        Self { diagonal: if connectivity.joins_corners(true) { (SQRT_2 * PIXEL as f64) as u64 } else { 2 * PIXEL } }
    }

    /// The length of a shortest path when nothing is in the way.
    #[inline]
    pub(super) fn between(self, a: Point, b: Point) -> u64 {
        let dx = u64::from(a.0.abs_diff(b.0));
        let dy = u64::from(a.1.abs_diff(b.1));
        dx.min(dy) * self.diagonal + dx.abs_diff(dy) * PIXEL
    }

    /// The unobstructed length from the centre of a pixel to the top left corner of another.
    #[inline]
    pub(super) fn to_corner(self, pixel: Point, corner: Point) -> u64 {
        self.between((2 * pixel.0 + 1, 2 * pixel.1 + 1), (2 * corner.0, 2 * corner.1)) / 2
    }

    /// The length of a path through these points.
    pub(super) fn along(self, path: &[Point]) -> u64 {
        path.windows(2).map(|leg| self.between(leg[0], leg[1])).sum()
    }
}
