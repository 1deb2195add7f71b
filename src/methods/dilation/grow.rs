//! Growing the first layout toward the source, and refusing a result that stayed far from it.

use super::cell_regions::CellRegions;
use super::coverage::Coverage;
use super::layout;
use crate::budget::{Budget, Interrupted};
use crate::methods::MethodError;
use crate::raster::{Bitmap, Grid};
use crate::topology::Picture;

/// A thumbnail with the source's region tree, or [`MethodError::NotFound`] when the layout does not fit.
pub(crate) fn reduce(source: &Picture, grid: &Grid, budget: &Budget) -> Result<Bitmap, MethodError> {
    if grid.size() == source.size() {
        return Ok(source.bitmap().clone());
    }
    if source.regions().all().len() - 1 > grid.size().pixels() {
        return Err(MethodError::NotFound);
    }
    let coverage = Coverage::new(source.regions(), grid, budget)?;
    let mut thumbnail = layout::lay_out(source, &coverage, grid.size(), budget)?;
    // Every region takes its own cells before any spreads to cells nearby. Otherwise the first to grow would push a
    // thin wall deep into its neighbour's place.
    for may_spread in [false, true] {
        grow(&mut thumbnail, source, &coverage, may_spread, budget)?;
    }
    if keeps_regions_in_place(&thumbnail, source, &coverage, budget)? {
        Ok(thumbnail.to_bitmap())
    } else {
        Err(MethodError::NotFound)
    }
}

/// Whether at least half of each region's cells are near its pixels in the source. A region can be left far from
/// its place when the regions inside it had no room to grow.
fn keeps_regions_in_place(
    thumbnail: &CellRegions,
    source: &Picture,
    coverage: &Coverage,
    budget: &Budget,
) -> Result<bool, Interrupted> {
    let mut near_minus_far = vec![0i32; source.regions().all().len()];
    for (step, cell) in thumbnail.cells().enumerate() {
        budget.check_at(step)?;
        let region = thumbnail.region(cell);
        near_minus_far[region as usize] += if coverage.is_near(cell, region) { 1 } else { -1 };
    }
    Ok(near_minus_far.iter().all(|&balance| balance >= 0))
}

/// Dilates the foreground and then the background into the cells where the source has mostly that colour.
/// Unless it `may_spread`, a region takes only cells that hold some of its pixels.
fn grow(
    thumbnail: &mut CellRegions,
    source: &Picture,
    coverage: &Coverage,
    may_spread: bool,
    budget: &Budget,
) -> Result<(), Interrupted> {
    let mut wrong: Vec<_> =
        thumbnail.cells().filter(|&cell| thumbnail.is_foreground(cell) != coverage.is_foreground(cell)).collect();
    // A flip to one colour can make a flip to the other simple. Each flip gives a cell its final colour, so the loop
    // ends.
    loop {
        for foreground in [true, false] {
            let wanted = |cell| coverage.is_foreground(cell) == foreground;
            let accept = |cell, from, to| {
                let toward_source = source.regions().get(to).foreground == foreground && wanted(cell);
                toward_source
                    && (coverage.holds(cell, to)
                        || (may_spread && !coverage.holds(cell, from) && coverage.is_near(cell, to)))
            };
            thumbnail.dilate(wrong.iter().copied().filter(|&cell| wanted(cell)), accept, budget)?;
        }
        let before = wrong.len();
        wrong.retain(|&cell| thumbnail.is_foreground(cell) != coverage.is_foreground(cell));
        if wrong.len() == before {
            return Ok(());
        }
    }
}
