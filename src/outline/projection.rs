//! From the source's half pixels to the decimal coordinates that are written.

use super::Point;
use crate::raster::{Rect, Size};

/// Rounding moves no coordinate by more than this many source pixels.
const MAX_ERROR: f64 = 1.0 / 64.0;

/// Its results count units of the last decimal place.
#[derive(Clone, Copy)]
pub(crate) struct Projection {
    /// The fewest decimal places that are exact, or else near enough.
    pub(crate) digits: u32,
    origin: Point,
    /// The sides of the picture in units, and in half pixels.
    units: Point,
    halves: Point,
}

impl Projection {
    /// For a source that is shown at `placed`.
    pub(crate) fn new(source: Size, placed: Rect) -> Self {
        let with = |digits: u32| {
            let [x, y, width, height] = placed.xywh().map(|length| i64::from(length) * 10_i64.pow(digits));
            let halves = [source.width(), source.height()].map(|side| 2 * i64::from(side));
            Self { digits, origin: [x, y], units: [width, height], halves }
        };
        let is_fine = |projection: &Self| projection.errors().iter().all(|&error| error <= 2.0 * MAX_ERROR);
        (0..).map(with).find(is_fine).expect("each digit lessens the error")
    }

    /// How far rounding may move a point along each axis, in half pixels.
    fn errors(&self) -> [f64; 2] {
        let error =
            |units: i64, halves: i64| if units % halves == 0 { 0.0 } else { 0.5 * halves as f64 / units as f64 };
        [0, 1].map(|axis| error(self.units[axis], self.halves[axis]))
    }

    /// How far rounding may move a point, in half pixels.
    pub(super) fn slack(&self) -> f64 {
        let [across, down] = self.errors();
        across.hypot(down)
    }

    pub(super) fn apply(&self, point: Point) -> Point {
        let scaled = |axis: usize| point[axis] as f64 * self.units[axis] as f64 / self.halves[axis] as f64;
        [0, 1].map(|axis| self.origin[axis] + (scaled(axis) + 0.5) as i64)
    }

    /// Where written coordinates lie in the source, in pixels.
    pub(super) fn undo(&self, point: Point) -> [f64; 2] {
        [0, 1].map(|axis| {
            (point[axis] - self.origin[axis]) as f64 * (self.halves[axis] / 2) as f64 / self.units[axis] as f64
        })
    }
}
