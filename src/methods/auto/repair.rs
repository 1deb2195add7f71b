//! Repairing what merging broke: calling back strays, reinserting lost regions, and merging again by other plans.

use super::effort::{self, FEW_LOSSES, REINSERTION_STEPS};
use super::merge;
use super::plan::Plan;
use super::region_map::{Losses, RegionMap};
use super::reinsert::{Limits, Reinserter};
use super::task::Task;
use super::{polish, recall};
use crate::budget::{Budget, Interrupted};
use crate::methods::objective::Gains;

/// Merges again by another plan, for which there must be time to finish.
pub(super) fn merge_again<'a>(task: &'a Task, plan: Plan, budget: &Budget) -> Result<RegionMap<'a>, Interrupted> {
    let merged = merge::shrink(task, plan, budget)?;
    if merged.timed_out { Err(Interrupted::Deadline) } else { RegionMap::new(task, &merged, budget) }
}

/// Brings back the regions that strayed or were lost. `depth` is that of the plan, and scales the last search too.
pub(super) fn mend(
    map: &mut RegionMap,
    gains: &Gains,
    depth: u32,
    limits: Limits,
    budget: &Budget,
) -> Result<(), Interrupted> {
    polish::descend(map, gains, budget)?;
    if recall::recall_strays(map, false, budget)? > 0 {
        recall::recall_strays(map, true, budget)?;
    }
    if map.missing().next().is_some() {
        let mut reinserter = Reinserter::new(limits);
        for round in effort::reinsertion_rounds(depth) {
            reinserter.run(map, gains, round, budget)?;
        }
        // A piece was allowed to cover the place of a missing region. Now that the region is back, it must withdraw.
        recall::recall_strays(map, true, budget)?;
    }
    Ok(())
}

/// If a small source has lost only a few regions, merges it by other plans until one loses none. Keeps the best map,
/// and gives its losses.
pub(super) fn try_other_plans<'a>(
    best: &mut RegionMap<'a>,
    first: Plan,
    gains: &Gains,
    limits: Limits,
    budget: &Budget,
) -> Result<Losses, Interrupted> {
    let (task, mut least) = (best.task, best.losses(budget)?);
    if task.is_large() || !(1..=FEW_LOSSES).contains(&least.changes) {
        return Ok(least);
    }
    let (bold, light) = (task.ink.with_foreground(), &task.ink.with_background().of_colour(false));
    let plain = Plan { keeps_thin_parts: false, ..first };
    let others = [(first.wanted, false), (bold, true), (light, false), (bold, false), (light, true)]
        .map(|(wanted, columns_first)| Plan { wanted, columns_first, ..first });
    for plan in (first.keeps_thin_parts && task.thin.is_some()).then_some(plain).into_iter().chain(others) {
        let mut map = merge_again(task, plan, budget)?;
        mend(&mut map, gains, first.depth, Limits { patience: REINSERTION_STEPS, ..limits }, budget)?;
        let losses = map.losses(budget)?;
        if losses < least {
            (*best, least) = (map, losses);
        }
        if least.changes == 0 {
            break;
        }
    }
    Ok(least)
}
