//! Repairing what merging broke: calling back cells that were pushed beyond their reach, and reinserting lost regions.

use super::patch::CENTRE;
use super::polish;
use super::push::Pusher;
use super::region_map::{NOBODY, RegionMap};
use super::reinsert::{self, Patience};
use crate::budget::{Budget, Interrupted};
use crate::methods::objective::Gains;

/// The most steps for calling back one cell.
const RECALL_STEPS: u32 = 2000;

/// What calling back a cell may cost.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Recall {
    /// The topology and the frame's edge stay as they are.
    Harmless,
    /// The frame's edge may change, and if nothing else helps, the topology.
    Forced,
}

/// Brings back the regions that strayed or were lost. `steps_per_conflict` is that of the plan by which the map was
/// merged, and scales the last search for room too.
pub(super) fn repair(
    map: &mut RegionMap,
    gains: &Gains,
    steps_per_conflict: u32,
    patience: Patience,
    budget: &Budget,
) -> Result<(), Interrupted> {
    polish::descend(map, gains, budget)?;
    let is_any_stuck = recall_strays(map, Recall::Harmless, budget)?;
    if is_any_stuck {
        recall_strays(map, Recall::Forced, budget)?;
    }
    if map.missing_count() > 0 {
        reinsert::reinsert_missing(map, gains, steps_per_conflict, patience, budget)?;
        // A piece was allowed to cover the place of a missing region. Now that the region is back, it must withdraw.
        recall_strays(map, Recall::Forced, budget)?;
    }
    Ok(())
}

/// Takes back the cells that pushing put beyond their region's reach. Says whether simple flips failed for any.
fn recall_strays(map: &mut RegionMap, recall: Recall, budget: &Budget) -> Result<bool, Interrupted> {
    let mut pusher = Pusher::new(map.task.source.connectivity());
    let mut is_any_stuck = false;
    for (step, (x, y)) in map.possible_strays(budget)?.set_pixels().enumerate() {
        budget.check_every(64, step)?;
        let colour = map.bitmap().get(x, y);
        if map.admits(x, y, colour, map.owner(x, y)) {
            continue;
        }
        let site = map.site(x, y, recall == Recall::Harmless);
        let mut steps = RECALL_STEPS;
        let is_recalled = pusher.search(&site, &[&[CENTRE]], &mut steps, |chain| {
            map.flip_all(chain.iter().map(|spot| spot.around(x, y))).is_some()
        });
        is_any_stuck |= !is_recalled;
        if !is_recalled && recall == Recall::Forced && map.admits(x, y, !colour, NOBODY) {
            map.force_flip(x, y);
        }
    }
    Ok(is_any_stuck)
}
