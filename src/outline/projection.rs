//! From the source's half pixels to the decimal coordinates that are written.

use super::Point;
use crate::raster::{Affine, Size};

/// A float holds every whole number up to this one.
const MAX_UNITS: f64 = (1_u64 << 53) as f64;

/// Maps points to the written coordinates, as whole numbers of units. A unit is the last decimal place that is written.
#[derive(Clone, Copy)]
pub(crate) struct Projection {
    /// The fewest decimal places with which coordinates are exact, or else near enough.
    pub(crate) digits: u32,
    /// Whether the written y is the opposite of this one, so that no ring is turned over before it is written.
    pub(crate) is_mirrored: bool,
    /// The transform from source pixels to units.
    to_units: Affine,
}

impl Projection {
    /// A projection whose rounding moves no coordinate by more than `max_error` source pixels. Gives `None` where
    /// `to_written` leaves the source no area, or one too small for its distance from the origin.
    pub(crate) fn new(source: Size, to_written: Affine, max_error: f64) -> Option<Self> {
        let is_mirrored = to_written.determinant() < 0.0;
        let with_digits = |digits: u32| {
            let unit = 10_f64.powi(digits as i32);
            let scaled = to_written.then(Affine::scaling([unit, if is_mirrored { -unit } else { unit }], [0.0; 2]));
            // A product such as 0.07 times 100 is meant to be whole.
            let snapped =
                |value: f64| if (value - value.round()).abs() < 1e-14 * value.abs() { value.round() } else { value };
            Self { digits, is_mirrored, to_units: Affine(scaled.0.map(|row| row.map(snapped))) }
        };
        let fits = |projection: &Self| {
            let sides = [source.width().into(), source.height().into()];
            Affine(projection.to_units.0.map(|row| row.map(f64::abs))).apply(sides).iter().all(|&far| far < MAX_UNITS)
        };
        let is_fine = |projection: &Self| projection.errors().iter().all(|&error| error <= max_error);
        (0..=f64::DIGITS).map(with_digits).take_while(fits).find(is_fine)
    }

    /// How far rounding may move a point along each axis of the source, in pixels.
    fn errors(&self) -> [f64; 2] {
        let is_exact =
            |[of_x, of_y, offset]: [f64; 3]| [of_x / 2.0, of_y / 2.0, offset].iter().all(|units| units.fract() == 0.0);
        let [across, down] = self.to_units.0.map(|row| if is_exact(row) { 0.0 } else { 0.5 });
        let [[a, b, _], [c, d, _]] = self.to_units.0.map(|row| row.map(f64::abs));
        [d * across + b * down, c * across + a * down].map(|area| area / self.to_units.determinant())
    }

    /// How far rounding may move a point, in half pixels.
    pub(super) fn slack(&self) -> f64 {
        let [across, down] = self.errors();
        2.0 * across.hypot(down)
    }

    pub(super) fn apply(&self, point: Point) -> Point {
        self.to_units.apply(point.map(|halves| halves as f64 / 2.0)).map(|units| units.round() as i64)
    }

    /// Where written coordinates lie in the source, in pixels.
    pub(super) fn undo(&self, point: Point) -> [f64; 2] {
        self.to_units.undo(point.map(|units| units as f64))
    }
}
