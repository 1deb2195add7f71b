//! Repairing what merging broke: calling back strays, reinserting lost regions, and merging again by other plans.

use super::effort::{self, FEW_LOSSES, REINSERTION_STEPS};
use super::merge;
use super::plan::MergeOrder;
use super::region_map::{Losses, RegionMap};
use super::reinsert::{Patience, Reinserter};
use super::task::Task;
use super::{polish, recall};
use crate::budget::{Budget, Interrupted};
use crate::methods::objective::Gains;

/// Merges again by another plan, for which there must be time to finish.
pub(super) fn merge_again<'a>(task: &'a Task, plan: MergeOrder, budget: &Budget) -> Result<RegionMap<'a>, Interrupted> {
    let merged = merge::shrink(task, plan, budget)?;
    if merged.timed_out { Err(Interrupted::Deadline) } else { RegionMap::new(task, &merged, plan.dropped, budget) }
}

/// Brings back the regions that strayed or were lost. `depth` is that of the plan, and scales the last search too.
pub(super) fn mend(
    map: &mut RegionMap,
    gains: &Gains,
    depth: u32,
    limits: Patience,
    budget: &Budget,
) -> Result<(), Interrupted> {
    polish::descend(map, gains, budget)?;
    if recall::recall_strays(map, false, budget)? > 0 {
        recall::recall_strays(map, true, budget)?;
    }
    if map.missing_count() > 0 {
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
    first: MergeOrder,
    gains: &Gains,
    limits: Patience,
    budget: &Budget,
) -> Result<Losses, Interrupted> {
    let task = best.task;
    let least = best.losses(budget)?;
    if task.is_large() || !(1..=FEW_LOSSES).contains(&least.changes) {
        return Ok(least);
    }
    let bold = task.ink.with_foreground();
    let light = &task.ink.with_background().of_colour(false);
    let others = [(first.wanted, false), (bold, true), (light, false), (bold, false), (light, true)]
        .map(|(wanted, columns_first)| MergeOrder { wanted, columns_first, ..first });
    let plain =
        (first.keeps_thin_parts && task.thin.is_some()).then_some(MergeOrder { keeps_thin_parts: false, ..first });
    let plans = plain.into_iter().chain(others);
    // The frame's edge must cost no region, so in the end all plans are tried without it.
    let frameless = [first].into_iter().chain(plans.clone()).map(|plan| MergeOrder { keeps_frame: false, ..plan });
    let plans = plans.chain(frameless.filter(|_| first.keeps_frame));
    keep_best(
        (best, least),
        plans,
        gains,
        Patience { patience: REINSERTION_STEPS, ..limits },
        |map| map.losses(budget),
        budget,
    )
}

/// Merges and mends by each plan in turn, until `judge` finds no fault. Keeps the map with the least, and gives that.
pub(super) fn keep_best<'a, 'p, Fault: Default + PartialOrd>(
    (best, mut least): (&mut RegionMap<'a>, Fault),
    plans: impl IntoIterator<Item = MergeOrder<'p>>,
    gains: &Gains,
    limits: Patience,
    judge: impl Fn(&mut RegionMap<'a>) -> Result<Fault, Interrupted>,
    budget: &Budget,
) -> Result<Fault, Interrupted> {
    for plan in plans {
        if least == Fault::default() {
            break;
        }
        let mut map = merge_again(best.task, plan, budget)?;
        mend(&mut map, gains, plan.depth, limits, budget)?;
        let fault = judge(&mut map)?;
        if fault < least {
            *best = map;
            least = fault;
        }
    }
    Ok(least)
}
