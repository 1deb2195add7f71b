//! What every stage needs to know about the job in hand.

use super::effort::DOT_CELLS;
use crate::budget::{Budget, Interrupted};
use crate::measure::similarity::Ink;
use crate::methods::reach::Reach;
use crate::raster::{Bitmap, Grid};
use crate::topology::Picture;

pub(super) struct Task<'a> {
    pub(super) source: &'a Picture,
    pub(super) ink: &'a Ink<'a>,
    pub(super) grid: &'a Grid,
    pub(super) reach: Reach,
    /// No cell outside this set is within reach of any ink.
    pub(super) near_ink: Bitmap,
}

impl<'a> Task<'a> {
    pub(super) fn new(
        source: &'a Picture,
        ink: &'a Ink<'a>,
        reach: Reach,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let near_ink = reach.spread(ink.with_foreground().clone(), budget)?;
        Ok(Self { source, ink, grid: ink.grid(), reach, near_ink })
    }

    /// Large sources are worked on in two parts, and with an eye on time. Small ones can afford more tries.
    pub(super) fn is_large(&self) -> bool {
        self.source.size().is_large()
    }

    /// Whether a single cell is a fair likeness of a region. A larger one that is missing has merged with another.
    pub(super) fn is_dot_sized(&self, region: u32) -> bool {
        self.source.regions().get(region).area <= self.cell_area().saturating_mul(DOT_CELLS)
    }

    /// Source pixels in an average cell, rounded up.
    pub(super) fn cell_area(&self) -> u32 {
        self.source.size().pixels().div_ceil(self.grid.size().pixels()) as u32
    }

    /// Whether a cell reaches a region's bounding box: a quick test that `Reach::has_region` can only narrow.
    pub(super) fn box_within_reach(&self, region: u32, x: u32, y: u32) -> bool {
        let (bbox, columns, rows) =
            (self.source.regions().get(region).bbox, self.reach.columns.inside(x), self.reach.rows.inside(y));
        columns.start < bbox.right && bbox.left < columns.end && rows.start < bbox.bottom && bbox.top < rows.end
    }
}

/// The row with half of the `work` above it, judging by one row in `step`.
pub(super) fn middle_row(height: u32, step: u32, work: impl Fn(u32) -> u32) -> u32 {
    let add = |sum: &mut u64, y| {
        *sum += u64::from(work(y));
        Some(*sum)
    };
    let sums: Vec<u64> = (0..height).step_by(step as usize).scan(0, add).collect();
    sums.partition_point(|&sum| 2 * sum < sums[sums.len() - 1]) as u32 * step
}
