//! Winning back similarity by simple flips, which cannot change the topology: greedily, then by annealing.

use super::anneal::{Annealing, anneal};
use super::region_map::RegionMap;
use crate::budget::{Budget, Interrupted};
use crate::methods::objective::Gains;
use crate::raster::set_bits;
use crate::topology::simple::{self, NEIGHBOURS, is_simple};

/// Gives every cell its wanted colour where one simple flip does it, until none is left.
pub(super) fn descend(map: &mut RegionMap, gains: &Gains, budget: &Budget) -> Result<(), Interrupted> {
    let wanted = gains.wanted();
    let connectivity = map.task.source.connectivity();
    let mut waiting = map.bitmap().pixels_where(wanted, |a, b| a ^ b);
    let mut steps = 0;
    while let Some((x, y)) = waiting.pop() {
        steps += 1;
        budget.check_at(steps)?;
        let colour = wanted.get(x, y);
        let around = simple::neighbourhood(map.bitmap(), x, y);
        if map.bitmap().get(x, y) == colour || !is_simple(around, connectivity) {
            continue;
        }
        let joined = map.joined_region(x, y, around, colour);
        if map.may_take(x, y, colour, joined) && map.can_spare(x, y) {
            map.set(x, y, colour, joined);
            let differing =
                set_bits((around ^ simple::neighbourhood(wanted, x, y)).into()).map(|index| NEIGHBOURS[index as usize]);
            waiting.extend(differing.map(|(dx, dy)| (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy))));
        }
    }
    Ok(())
}

/// Improves the objective as far as its counted work allows.
pub(super) fn polish(
    map: &mut RegionMap,
    gains: &Gains,
    effort: Annealing,
    budget: &Budget,
) -> Result<(), Interrupted> {
    descend(map, gains, budget)?;
    if anneal(map, gains, effort, budget)? {
        descend(map, gains, budget)?;
    }
    Ok(())
}
