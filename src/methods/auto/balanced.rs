//! The search for `balanced`: an exact picture if one is found, and otherwise a clean one.
//!
//! A clean picture gives up the regions that could only be kept as noise, which are specks and crowds. It keeps the
//! topology of the rest where there is room, and where something was given up the cells follow the ink. If that is
//! still far from the source, hatching follows the ink too.

use super::anneal::Annealing;
use super::given_up::{self, GivenUp};
use super::merge::{self, MergePlan};
use super::region_map::RegionMap;
use super::reinsert::Patience;
use super::retry::{self, Faults};
use super::task::Task;
use super::{corners, crowd, frame, polish, repair, symmetry, thin};
use crate::budget::{Budget, Interrupted};
use crate::methods::objective::Gains;

/// When merging has met this many conflicts that no search could end, the picture will not be exact, and specks are no
/// longer defended. No exact picture in the benchmarks had more than 11. Lower is faster on pages.
const HOPELESS_LOSSES: u32 = 20;
/// A picture with up to this many changes all but fits, and keeps its crowds. The nuclei of a tissue would otherwise
/// fuse by the hundred for the sake of one that found no room.
const MAX_CHANGES_TO_KEEP_CROWDS: usize = 8;
/// A clean picture with less than this share of the best IoU has its hatching pooled. Higher is closer to an ordinary
/// resize, and loses more lines.
const MIN_IOU_SHARE_TO_KEEP_HATCHING: f64 = 0.8;

/// The best map found. Fails if the clock ends the search before there is any.
pub(super) fn search<'a>(task: &'a Task, gains: &Gains, budget: &Budget) -> Result<RegionMap<'a>, Interrupted> {
    if crowd::is_hopeless(task, gains.wanted(), budget)? {
        return search_without(task, &GivenUp::specks_and_crowds(task), gains, budget);
    }
    let plan = MergePlan { losses_before_specks_go: HOPELESS_LOSSES, ..MergePlan::for_room(task, gains.wanted()) };
    let merged = merge::shrink(task, plan, budget)?;
    RegionMap::new(task, &merged, budget)?.improved_by(|map| {
        let given_up = if merged.gave_up_specks {
            GivenUp::specks_and_crowds(task)
        } else {
            let finish = |map: &mut RegionMap| finish_if_exact(map, plan, gains, budget);
            match retry::best_of_several_orders(map, plan, finish, budget)?.changes {
                0 => return Ok(()),
                1..=MAX_CHANGES_TO_KEEP_CROWDS => GivenUp::specks(task),
                _ => GivenUp::specks_and_crowds(task),
            }
        };
        map.give_up(given_up.flags());
        make_clean(map, &given_up, gains, budget)
    })
}

/// The clean picture of a source from which these regions are erased before it is merged.
pub(super) fn search_without<'a>(
    task: &'a Task,
    given_up: &GivenUp,
    gains: &Gains,
    budget: &Budget,
) -> Result<RegionMap<'a>, Interrupted> {
    let plan = MergePlan { erased: Some(given_up.flags()), ..MergePlan::toward(gains.wanted()) };
    let merged = merge::shrink(task, plan, budget)?;
    RegionMap::new(task, &merged, budget)?.improved_by(|map| make_clean(map, given_up, gains, budget))
}

/// Repairs a merged map, polishes it if that has made it exact, and says what is still wrong with it.
fn finish_if_exact(
    map: &mut RegionMap,
    plan: MergePlan,
    gains: &Gains,
    budget: &Budget,
) -> Result<Faults, Interrupted> {
    let task = map.task;
    repair::repair(map, gains, plan.steps_per_conflict, Patience::SHORT, budget)?;
    let faults = Faults::in_topology(map, budget)?;
    if faults.changes > 0 {
        return Ok(faults);
    }
    polish::polish(map, gains, Annealing::balanced(task.source.size()), budget)?;
    symmetry::prefer_symmetric(map, gains);
    thin::regrow(map, gains, budget)?;
    corners::square_corners(map, gains.wanted());
    Ok(Faults {
        frame_contacts: frame::miscounted_contacts(task.source.bitmap(), map.bitmap()),
        retreating_cells: thin::retreating_cells(task.ink, map.bitmap()),
        ..faults
    })
}

/// Repairs and polishes a map that has given up these regions, and lets their cells follow the ink.
fn make_clean(map: &mut RegionMap, given_up: &GivenUp, gains: &Gains, budget: &Budget) -> Result<(), Interrupted> {
    let task = map.task;
    repair::repair(map, gains, merge::STEPS_PER_CONFLICT, Patience::SHORT, budget)?;
    frame::fill_notches(map);
    polish::polish(map, gains, Annealing::balanced(task.source.size()), budget)?;
    given_up.follow_the_ink(map, gains.wanted(), budget)?;
    thin::regrow(map, gains, budget)?;
    corners::square_corners(map, gains.wanted());
    let iou_share = task.ink.overlap(map.bitmap()).iou() / task.ink.ceiling().iou();
    if iou_share < MIN_IOU_SHARE_TO_KEEP_HATCHING {
        given_up::pool_hatching(map, gains.wanted());
    }
    Ok(())
}
