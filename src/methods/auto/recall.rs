//! Calling back regions that pushing carried beyond their reach.

use super::effort::RECALL_STEPS;
use super::marked_bitmap::same_region;
use super::patch::CENTRE;
use super::push::Pusher;
use super::region_map::{NOBODY, RegionMap};
use crate::budget::{Budget, Interrupted};
use crate::topology::simple;

/// Takes back the cells that pushing put beyond their region's reach: harmlessly if it can, else, with `force`, at
/// the cost of a change. Counts those that would not go harmlessly.
pub(super) fn recall_strays(map: &mut RegionMap, force: bool, budget: &Budget) -> Result<usize, Interrupted> {
    let connectivity = map.task.source.connectivity();
    let mut pusher = Pusher::new(connectivity);
    let suspects = &map.suspects(budget)?;
    let mut stuck = 0;
    for (step, (x, y)) in map.cells_where(suspects, suspects, |a, _| a).into_iter().enumerate() {
        budget.check_every(64, step)?;
        let colour = map.bitmap().get(x, y);
        let owner = map.owner(x, y);
        if map.admits(x, y, colour, owner) {
            continue;
        }
        let site = map.site(x, y, !force);
        let mut steps = RECALL_STEPS;
        let recalled = pusher.search(&site, &[&[CENTRE]], &mut steps, |chain| {
            map.flip_all(chain.iter().map(|spot| spot.around(x, y))).is_some()
        });
        stuck += usize::from(!recalled);
        if recalled || !force || !map.admits(x, y, !colour, NOBODY) {
            continue;
        }
        let around = simple::neighbourhood(map.bitmap(), x, y);
        if same_region(around, colour, connectivity) == 0 && owner != NOBODY {
            map.set_missing(owner, true);
        }
        let joined = if same_region(around, !colour, connectivity) == 0 {
            NOBODY
        } else {
            map.joined_region(x, y, around, !colour)
        };
        map.set(x, y, !colour, joined);
    }
    Ok(stuck)
}
