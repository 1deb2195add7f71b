//! The dilation baseline (Chen & Peng, section 4): lay out a trivial picture with the source's region tree, then grow
//! its foreground and its background toward the source, one simple point at a time.

mod board;
mod coverage;
mod layout;
#[cfg(test)]
mod tests;

use super::MethodError;
use crate::budget::Budget;
use crate::raster::{Bitmap, Grid};
use crate::topology::Picture;
use coverage::Coverage;

/// A thumbnail with the source's region tree, or [`MethodError::NotFound`] when the layout does not fit.
pub(crate) fn reduce(source: &Picture, grid: &Grid, budget: &Budget) -> Result<Bitmap, MethodError> {
    if grid.size() == source.size() {
        return Ok(source.bitmap().clone());
    }
    if source.regions().all().len() - 1 > grid.size().pixels() {
        return Err(MethodError::NotFound);
    }
    let coverage = Coverage::new(source.regions(), grid, budget)?;
    let mut board = layout::lay_out(source, &coverage, grid.size(), budget)?;
    // A step of one colour can free a step of the other. Every step settles its cell for good, so this ends.
    loop {
        let mut steps = 0;
        for foreground in [true, false] {
            let wanted = |cell| coverage.is_foreground(cell) == foreground;
            let starts = board.cells().filter(|&cell| wanted(cell) && board.is_foreground(cell) != foreground);
            let starts = starts.collect();
            let accept = |cell, from, to| {
                let toward_source = source.regions().get(to).foreground == foreground && wanted(cell);
                toward_source
                    && (coverage.holds(cell, to) || (!coverage.holds(cell, from) && coverage.is_near(cell, to)))
            };
            steps += board.dilate(starts, accept, budget)?;
        }
        if steps == 0 {
            break;
        }
    }
    // Only a blot can lie far from its region, where the regions inside it were too hemmed in to grow.
    let mut balances = vec![0i32; source.regions().all().len()];
    for (step, cell) in board.cells().enumerate() {
        budget.check_at(step)?;
        let region = board.region(cell);
        balances[region as usize] += if coverage.is_near(cell, region) { 1 } else { -1 };
    }
    if balances.iter().any(|&balance| balance < 0) { Err(MethodError::NotFound) } else { Ok(board.to_bitmap()) }
}
