//! How far two label maps of one frame agree, pixel by pixel.

use super::map::{LabelMap, overlay};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Axis, Size};

/// Counts for each class, once the coarser map has been enlarged to match the finer one on each side.
pub(crate) struct Agreement {
    /// The pixels that have the class in both maps.
    both: Vec<u64>,
    /// The pixels that have the class in the one map, plus those that have it in the other.
    sum: Vec<u64>,
    pixels: u64,
}

impl Agreement {
    /// Compares two maps, which must have the same table of values.
    pub(crate) fn between(a: &LabelMap, b: &LabelMap, budget: &Budget) -> Result<Self, Interrupted> {
        let common = a.size().common(b.size())?;
        let widened = |map: &LabelMap| {
            let size = Size::new(common.width(), map.size().height()).expect("no larger than the common size");
            Ok((map.resized(size, budget)?, Axis::new(common.height(), size.height()).cell_table()))
        };
        let (a, a_rows) = widened(a)?;
        let (b, b_rows) = widened(b)?;
        let mut both = vec![0; a.values().len()];
        let mut sum = vec![0; a.values().len()];
        for (y, (&a_row, &b_row)) in a_rows.iter().zip(&b_rows).enumerate() {
            budget.check_every(128, y)?;
            overlay(a.row(a_row), b.row(b_row), |span, first, second| {
                let length = u64::from(span.end - span.start);
                sum[first as usize] += length;
                sum[second as usize] += length;
                both[first as usize] += if first == second { length } else { 0 };
            });
        }
        Ok(Self { both, sum, pixels: common.pixels() as u64 })
    }

    /// The area that a class has in both maps, over the area that it has in either. `None` if neither has it.
    pub(crate) fn iou(&self, class: u32) -> Option<f64> {
        let both = self.both[class as usize];
        let sum = self.sum[class as usize];
        (sum > 0).then(|| both as f64 / (sum - both) as f64)
    }

    /// The share of all pixels that have the same class in both maps.
    pub(crate) fn accuracy(&self) -> f64 {
        self.both.iter().sum::<u64>() as f64 / self.pixels as f64
    }
}
