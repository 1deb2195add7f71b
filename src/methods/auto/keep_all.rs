//! The search for every objective but `balanced`: it keeps as many regions as it can, and gives up the smallest.

use super::crowding::{self, Room};
use super::effort::{
    Annealing, BLAME_RATIO, DOT_CELLS, PROMINENCE, REINSERTION_PATIENCE, REINSERTION_STEPS, RELEVELLING_SHARE,
};
use super::merge;
use super::plan::MergeOrder;
use super::region_map::RegionMap;
use super::reinsert::Patience;
use super::task::Task;
use super::{polish, recall, repair, symmetry};
use crate::budget::{Budget, Interrupted};
use crate::methods::Objective;
use crate::methods::objective::Gains;

/// The best map found, and whether the clock cut the search short. Fails if it did so before there was any.
pub(super) fn search<'a>(
    task: &'a Task,
    gains: &Gains,
    objective: Objective,
    budget: &Budget,
) -> Result<(RegionMap<'a>, bool), Interrupted> {
    let room = Room::of(task);
    let depth = room.depth();
    let plan = MergeOrder { depth, in_two_parts: task.is_large(), ..MergeOrder::toward(gains.wanted()) };
    let merged = merge::shrink(task, plan, budget)?;
    let mut map = RegionMap::new(task, &merged, plan.dropped, budget)?;
    let outcome = if room == Room::Overloaded && crowding::has_collapsed(&map) {
        pool_the_crowd(&mut map, plan, budget)
    } else {
        put_large_regions_first(&mut map, plan, budget).and_then(|dropped| {
            let plan = MergeOrder { dropped: dropped.as_deref(), ..plan };
            // The gains of IoU assume its ceiling, and are worked out again when a crowded map lies far below it.
            let level = (objective == Objective::Iou && room != Room::Ample).then(|| task.ink.overlap(map.bitmap()));
            let relevelled = level
                .filter(|level| level.iou() < RELEVELLING_SHARE * task.ink.ceiling().iou())
                .map(|level| Gains::for_iou(task.ink, level));
            let gains = relevelled.as_ref().unwrap_or(gains);
            let patience =
                if room == Room::Ample && task.is_large() { REINSERTION_PATIENCE } else { REINSERTION_STEPS };
            let limits = Patience { patience, max_failures: usize::MAX };
            map.in_parts(gains.wanted(), budget, |part| {
                repair::mend(part, gains, depth, limits, budget)?;
                if !task.is_large() {
                    repair::try_other_plans(part, plan, gains, limits, budget)?;
                }
                polish::polish(part, gains, Annealing::thorough(task.source.size()), budget)
            })?;
            symmetry::prefer_symmetric(&mut map, gains);
            Ok(())
        })
    };
    match outcome {
        Ok(()) | Err(Interrupted::Deadline) => Ok((map, merged.timed_out || outcome.is_err())),
        Err(other) => Err(other),
    }
}

/// For each region, whether it has less than this area together with all that it encloses.
fn smaller_than(area: u32, task: &Task) -> Vec<bool> {
    task.source.regions().filled_areas().into_iter().map(|filled| filled < area).collect()
}

/// Starts again without the specks, and lets the crowd follow the ink whatever the objective.
fn pool_the_crowd(map: &mut RegionMap, first: MergeOrder, budget: &Budget) -> Result<(), Interrupted> {
    let task = map.task;
    let gains = Gains::for_iou(task.ink, task.ink.ceiling());
    let specks = smaller_than(task.cell_area() / 2 + 1, task);
    *map = repair::merge_again(task, MergeOrder { wanted: gains.wanted(), dropped: Some(&specks), ..first }, budget)?;
    polish::descend(map, &gains, budget)?;
    recall::recall_strays(map, true, budget)?;
    crowding::follow_the_ink(map, gains.wanted(), budget)
}

/// If a prominent region was lost among many much smaller ones, starts again without those. They can come back later
/// as dots. Gives the regions that the map was merged without, if any.
fn put_large_regions_first(
    map: &mut RegionMap,
    first: MergeOrder,
    budget: &Budget,
) -> Result<Option<Vec<bool>>, Interrupted> {
    let task = map.task;
    let lost = map.large_losses();
    let prominent = lost.iter().copied().filter(|&area| area as usize * PROMINENCE >= task.source.size().pixels());
    let least_area = (prominent.max().unwrap_or(0) / BLAME_RATIO).min(task.cell_area().saturating_mul(DOT_CELLS));
    let regions = task.source.regions().all();
    if 2 * regions.iter().filter(|region| region.area < least_area).count() < regions.len() {
        return Ok(None);
    }
    let small = smaller_than(least_area, task);
    let plan = MergeOrder { dropped: Some(&small), ..first };
    let second = repair::merge_again(task, plan, budget)?;
    let total = |areas: &[u32]| areas.iter().copied().map(u64::from).sum::<u64>();
    // Reinserted dots pack less tightly than merged ones, so the second plan costs small regions. It is taken only
    // if it at least halves the area of the large regions that are lost.
    if 2 * total(&second.large_losses()) > total(&lost) {
        return Ok(None);
    }
    *map = second;
    Ok(Some(small))
}
