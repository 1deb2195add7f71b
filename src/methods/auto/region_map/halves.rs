//! Working on the upper and the lower part of a large map side by side.

use super::RegionMap;
use crate::budget::{Budget, Interrupted};
use crate::cores;
use crate::methods::auto::effort::SEAM_ROWS;
use crate::methods::auto::task::middle_row;
use crate::raster::Bitmap;

impl RegionMap<'_> {
    /// The share of all work that the rows which may change get.
    pub(in crate::methods::auto) fn share(&self) -> f64 {
        let rows = self.rows.len() as u32;
        let height = self.bitmap.height();
        let is_half = (self.rows.start == 0) != (self.rows.end == height);
        if is_half { 0.5 } else { f64::from(rows) / f64::from(height) }
    }

    /// Runs `work` on the rows above and below one that stays as it is, side by side if a core is idle, and then on
    /// the rows around that one. Each part has half of the cells that differ from `wanted`. A small map is done whole.
    pub(in crate::methods::auto) fn in_parts(
        &mut self,
        wanted: &Bitmap,
        budget: &Budget,
        work: impl Fn(&mut Self) -> Result<(), Interrupted> + Sync,
    ) -> Result<(), Interrupted> {
        let height = self.bitmap.height();
        let differences = |y| wanted.row(y).iter().zip(self.bitmap.row(y)).map(|(a, b)| (a ^ b).count_ones()).sum();
        let seam = if self.task.is_large() { middle_row(height, 1, differences) } else { 0 };
        if !(SEAM_ROWS..height.saturating_sub(SEAM_ROWS)).contains(&seam) {
            return work(self);
        }
        let split = self.index(-1, seam as i32);
        let was_missing = self.missing.clone();
        let mut lower = Self {
            task: self.task,
            bitmap: self.bitmap.clone(),
            owners: self.owners[split..].to_vec(),
            missing: self.missing.clone(),
            ever_missing: self.ever_missing.clone(),
            missing_count: self.missing_count,
            dropped: self.dropped.clone(),
            has_dropped_regions: self.has_dropped_regions,
            at_home: self.at_home.clone(),
            disturbed: self.disturbed.clone(),
            rows: seam + 1..height,
            first_row: seam + 1,
        };
        self.rows = 0..seam;
        let outcomes = cores::join(budget, true, || work(self), || work(&mut lower));
        self.owners[split..].copy_from_slice(&lower.owners);
        for y in lower.rows() {
            self.bitmap.row_mut(y).copy_from_slice(lower.bitmap.row(y));
            self.at_home.row_mut(y).copy_from_slice(lower.at_home.row(y));
        }
        for (id, was_missing) in was_missing.into_iter().enumerate() {
            self.missing[id] = if lower.missing[id] == was_missing { self.missing[id] } else { lower.missing[id] };
            self.ever_missing[id] |= lower.ever_missing[id];
        }
        self.missing_count = self.missing().count();
        self.rows = seam - SEAM_ROWS..seam + SEAM_ROWS;
        let outcome = outcomes.0.and(outcomes.1).and_then(|()| work(self));
        self.rows = 0..height;
        outcome
    }
}
