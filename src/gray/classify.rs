//! The eleven types of point that the four connectivity numbers tell apart (section 3.2).

use super::point::GrayPoint;
use super::relief::Relief;
use crate::budget::{Budget, Interrupted};
use crate::raster::GrayImage;
use crate::topology::simple::NEIGHBOURS;

/// The names of the types, in the paper's order.
const TYPES: [&str; 11] = [
    "peak",
    "well",
    "interior",
    "minimal-constructible",
    "maximal-destructible",
    "minimal-convergent",
    "maximal-divergent",
    "simple-side",
    "destructible-convergent",
    "constructible-divergent",
    "saddle",
];

/// The grays of consecutive types are this far apart, in 8 bits.
const GRAY_STEP: u32 = 25;

/// How many pixels are of one type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TypeCount {
    pub(crate) name: &'static str,
    /// The gray value in which the type is drawn.
    pub(crate) gray: u16,
    pub(crate) pixels: u64,
}

/// Draws each type in its own gray, in even steps from black. The edge pixel repeats beyond the frame.
pub(super) fn classify(relief: &Relief, budget: &Budget) -> Result<(GrayImage, Vec<TypeCount>), Interrupted> {
    let gray = |kind: u32| (kind * GRAY_STEP * u32::from(relief.max) / 255) as u16;
    let mut counts: Vec<_> =
        (0..).zip(TYPES).map(|(kind, name)| TypeCount { name, gray: gray(kind), pixels: 0 }).collect();
    let width = relief.width();
    let height = relief.height();
    let mut values = Vec::with_capacity(relief.values.len());
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        budget.check_at(values.len())?;
        let point = if x > 0 && y > 0 && x + 1 < width && y + 1 < height {
            relief.point(values.len())
        } else {
            let clamped = |at: usize, by: i32, side: usize| at.saturating_add_signed(by as isize).min(side - 1);
            let around =
                NEIGHBOURS.map(|(dx, dy)| relief.values[clamped(y, dy, height) * width + clamped(x, dx, width)]);
            GrayPoint::new(relief.values[values.len()], around, relief.connectivity)
        };
        let count = &mut counts[type_of(&point)];
        count.pixels += 1;
        values.push(count.gray);
    }
    Ok((GrayImage { size: relief.size, max: relief.max, values }, counts))
}

/// The type of a point, as an index into [`TYPES`].
fn type_of(point: &GrayPoint) -> usize {
    let negated = point.negated();
    // The pair is the paper's T⁻⁻ and T⁺⁺: the groups of strictly lower neighbours, and of strictly higher ones.
    match (point.low_groups(), negated.low_groups()) {
        _ if point.is_peak() => 0,
        _ if negated.is_peak() => 1,
        (0, 0) => 2,
        (0, 1) => 3,
        (1, 0) => 4,
        (0, _) => 5,
        (_, 0) => 6,
        (1, 1) => 7,
        (1, _) => 8,
        (_, 1) => 9,
        _ => 10,
    }
}
