//! Growing the first layout toward the source, and refusing a result that stayed far from it.

use super::board::Placements;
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
    let mut board = layout::lay_out(source, &coverage, grid.size(), budget)?;
    // Every region takes its own cells before any spreads to cells nearby. Otherwise the first to grow would push a
    // thin wall deep into its neighbour's place.
    for may_spread in [false, true] {
        grow(&mut board, source, &coverage, may_spread, budget)?;
    }
    // A region can be left far from its place when the regions inside it had no room to grow. A picture in which most
    // cells of some region are not near it is refused.
    let mut balances = vec![0i32; source.regions().all().len()];
    for (step, cell) in board.cells().enumerate() {
        budget.check_at(step)?;
        let region = board.region(cell);
        balances[region as usize] += if coverage.is_near(cell, region) { 1 } else { -1 };
    }
    if balances.iter().any(|&balance| balance < 0) { Err(MethodError::NotFound) } else { Ok(board.to_bitmap()) }
}

/// Dilates the foreground and then the background into the cells where the source has mostly that colour.
/// Unless it `may_spread`, a region takes only cells that hold some of its pixels.
fn grow(
    board: &mut Placements,
    source: &Picture,
    coverage: &Coverage,
    may_spread: bool,
    budget: &Budget,
) -> Result<(), Interrupted> {
    let mut wrong: Vec<_> =
        board.cells().filter(|&cell| board.is_foreground(cell) != coverage.is_foreground(cell)).collect();
    // A step of one colour can free a step of the other. Every step settles its cell for good, so this ends.
    loop {
        for foreground in [true, false] {
            let wanted = |cell| coverage.is_foreground(cell) == foreground;
            let accept = |cell, from, to| {
                let toward_source = source.regions().get(to).foreground == foreground && wanted(cell);
                toward_source
                    && (coverage.holds(cell, to)
                        || (may_spread && !coverage.holds(cell, from) && coverage.is_near(cell, to)))
            };
            board.dilate(wrong.iter().copied().filter(|&cell| wanted(cell)), accept, budget)?;
        }
        let before = wrong.len();
        wrong.retain(|&cell| board.is_foreground(cell) != coverage.is_foreground(cell));
        if wrong.len() == before {
            return Ok(());
        }
    }
}
