//! The search for every objective but `balanced`: it keeps as many regions as it can, and gives up the smallest.

use super::crowding::{self, Room};
use super::effort::{self, DOT_CELLS, FEW_LOSSES, REINSERTION_PATIENCE, REINSERTION_STEPS};
use super::merge::{self, Plan};
use super::region_map::RegionMap;
use super::reinsert::Reinserter;
use super::task::Task;
use super::{polish, recall};
use crate::budget::{Budget, Interrupted};
use crate::methods::Objective;
use crate::methods::objective::Gains;

/// When a large region is lost, those this many times smaller are blamed for crowding it out.
const BLAME_RATIO: u32 = 16;
/// A region is prominent if this many of it would fill the picture.
const PROMINENCE: usize = 2000;

/// The best map found, and whether the clock cut the search short. Fails if it did so before there was any.
pub(super) fn search<'a>(
    task: &'a Task,
    gains: &Gains,
    objective: Objective,
    budget: &Budget,
) -> Result<(RegionMap<'a>, bool), Interrupted> {
    let room = Room::of(task);
    let depth = room.depth();
    let plan = Plan { wanted: gains.wanted(), columns_first: true, depth, least_area: 0 };
    let merged = merge::shrink(task, plan, budget)?;
    let mut map = RegionMap::new(task, &merged, budget)?;
    let outcome = if room == Room::Overloaded && crowding::has_collapsed(&map) {
        pool_the_crowd(&mut map, plan, budget)
    } else {
        put_large_regions_first(&mut map, plan, budget).and_then(|plan| {
            // The gains of IoU assume its ceiling, and are worked out again when a crowded map lies far below it.
            let level = (objective == Objective::Iou && room != Room::Ample).then(|| task.ink.overlap(map.bitmap()));
            let relevelled = level
                .filter(|level| level.iou() < 0.9 * task.ink.ceiling().iou())
                .map(|level| Gains::for_iou(task.ink, level));
            let gains = relevelled.as_ref().unwrap_or(gains);
            let patience =
                if room == Room::Ample && task.is_large() { REINSERTION_PATIENCE } else { REINSERTION_STEPS };
            map.in_parts(gains.wanted(), budget, |part| {
                mend(part, gains, depth, patience, budget)?;
                try_other_plans(part, plan, gains, budget)?;
                polish::polish(part, gains, effort::annealing_visits(task.source.size()), budget)
            })
        })
    };
    match outcome {
        Err(Interrupted::Cancelled) => Err(Interrupted::Cancelled),
        _ => Ok((map, merged.timed_out || outcome.is_err())),
    }
}

/// Merges again by another plan, for which there must be time to finish.
fn redo<'a>(task: &'a Task, plan: Plan, budget: &Budget) -> Result<RegionMap<'a>, Interrupted> {
    let merged = merge::shrink(task, plan, budget)?;
    if merged.timed_out { Err(Interrupted::Deadline) } else { RegionMap::new(task, &merged, budget) }
}

/// Starts again without the specks, and lets the crowd follow the ink whatever the objective.
fn pool_the_crowd(map: &mut RegionMap, first: Plan, budget: &Budget) -> Result<(), Interrupted> {
    let task = map.task;
    let gains = Gains::for_iou(task.ink, task.ink.ceiling());
    *map = redo(task, Plan { wanted: gains.wanted(), least_area: task.cell_area() / 2 + 1, ..first }, budget)?;
    polish::descend(map, &gains, budget)?;
    recall::recall_strays(map, true, budget)?;
    crowding::follow_the_ink(map, gains.wanted(), budget)
}

/// If a prominent region was lost among many much smaller ones, starts again without those. They can come back later
/// as dots. Gives the plan of the map that stays.
fn put_large_regions_first<'p>(map: &mut RegionMap, first: Plan<'p>, budget: &Budget) -> Result<Plan<'p>, Interrupted> {
    let (task, lost) = (map.task, map.large_losses());
    let prominent = lost.iter().copied().filter(|&area| area as usize * PROMINENCE >= task.source.size().pixels());
    let least_area = (prominent.max().unwrap_or(0) / BLAME_RATIO).min(task.cell_area().saturating_mul(DOT_CELLS));
    let regions = task.source.regions().all();
    if 2 * regions.iter().filter(|region| region.area < least_area).count() < regions.len() {
        return Ok(first);
    }
    let plan = Plan { least_area, ..first };
    let (second, total) =
        (redo(task, plan, budget)?, |areas: &[u32]| areas.iter().copied().map(u64::from).sum::<u64>());
    // Reinserted dots pack less tightly than merged ones, so the second plan costs small regions. It is taken only
    // if it at least halves the area of the large regions that are lost.
    if 2 * total(&second.large_losses()) > total(&lost) {
        return Ok(first);
    }
    *map = second;
    Ok(plan)
}

/// `depth` is that of the plan, and scales the last search here too.
fn mend(map: &mut RegionMap, gains: &Gains, depth: u32, patience: i64, budget: &Budget) -> Result<(), Interrupted> {
    polish::descend(map, gains, budget)?;
    if recall::recall_strays(map, false, budget)? > 0 {
        recall::recall_strays(map, true, budget)?;
    }
    if map.missing().next().is_some() {
        let mut reinserter = Reinserter::new(REINSERTION_STEPS, patience);
        for round in effort::reinsertion_rounds(depth) {
            reinserter.run(map, gains, round, budget)?;
        }
        // A piece was allowed to cover the place of a missing region. Now that the region is back, it must withdraw.
        recall::recall_strays(map, true, budget)?;
    }
    Ok(())
}

fn try_other_plans<'a>(
    best: &mut RegionMap<'a>,
    first: Plan,
    gains: &Gains,
    budget: &Budget,
) -> Result<(), Interrupted> {
    let task = best.task;
    if task.is_large() {
        return Ok(());
    }
    let mut least = best.losses(budget)?;
    if !(1..=FEW_LOSSES).contains(&least.changes) {
        return Ok(());
    }
    let (bold, light) = (task.ink.select(|_, _| true), task.ink.select(|ink, area| ink == area));
    for (wanted, columns_first) in
        [(first.wanted, false), (&bold, true), (&light, false), (&bold, false), (&light, true)]
    {
        let mut map = redo(task, Plan { wanted, columns_first, ..first }, budget)?;
        mend(&mut map, gains, first.depth, REINSERTION_STEPS, budget)?;
        let losses = map.losses(budget)?;
        if losses < least {
            (*best, least) = (map, losses);
        }
        if least.changes == 0 {
            break;
        }
    }
    Ok(())
}
