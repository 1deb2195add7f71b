//! The order of the stages, how much work each gets, and when to start again by another plan.

use super::crowding::{self, Room};
use super::merge::{self, Plan};
use super::reinsert::Reinserter;
use super::sheet::Sheet;
use super::task::{DOT_CELLS, Task};
use super::{polish, recall};
use crate::budget::{Budget, Interrupted};
use crate::methods::Objective;
use crate::methods::objective::Gains;

/// Search steps for bringing regions back.
const REINSERTION_STEPS: i64 = 10_000_000;
/// On a large source with ample room, what is missing lies in a few hopeless knots, which get only this many in vain.
const PATIENCE: i64 = 25_000;
/// A small source that loses at most this many regions is tried again by other plans.
const FEW_LOSSES: usize = 8;
/// A region dwarfs those this many times smaller.
const DWARFS: u32 = 16;
/// A region is prominent if this many of it would fill the picture.
const PROMINENCE: usize = 2000;

/// The best sheet found, and whether the clock cut the search short. Fails if it did so before there was any.
pub(super) fn search<'a>(
    task: &'a Task,
    gains: &Gains,
    objective: Objective,
    budget: &Budget,
) -> Result<(Sheet<'a>, bool), Interrupted> {
    let room = Room::of(task);
    let depth = match room {
        Room::Ample => 1000,
        Room::Tight => 5000,
        Room::Overloaded => 100,
    };
    let plan = Plan { wanted: gains.wanted(), columns_first: true, depth, least_area: 0 };
    let merged = merge::shrink(task, plan, budget)?;
    let mut sheet = Sheet::new(task, &merged, budget)?;
    let outcome = if room == Room::Overloaded && crowding::has_collapsed(&sheet) {
        keep_the_look(&mut sheet, plan, budget)
    } else {
        put_large_regions_first(&mut sheet, plan, budget).and_then(|plan| {
            // The gains of IoU assume its ceiling, and are worked out again when a crowded sheet lies far below it.
            let level = (objective == Objective::Iou && room != Room::Ample).then(|| task.ink.overlap(sheet.bitmap()));
            let relevelled = level
                .filter(|level| level.iou() < 0.9 * task.ink.ceiling().iou())
                .map(|level| Gains::for_iou(task.ink, level));
            let gains = relevelled.as_ref().unwrap_or(gains);
            let patience = if room == Room::Ample && task.is_large() { PATIENCE } else { REINSERTION_STEPS };
            sheet.in_parts(gains.wanted(), budget, |part| {
                mend(part, gains, depth, patience, budget)?;
                try_other_plans(part, plan, gains, budget)?;
                polish::polish(part, gains, budget)
            })
        })
    };
    match outcome {
        Err(Interrupted::Cancelled) => Err(Interrupted::Cancelled),
        _ => Ok((sheet, merged.hurried || outcome.is_err())),
    }
}

/// Merges again by another plan, for which there must be time to finish.
fn redo<'a>(task: &'a Task, plan: Plan, budget: &Budget) -> Result<Sheet<'a>, Interrupted> {
    let merged = merge::shrink(task, plan, budget)?;
    if merged.hurried { Err(Interrupted::Deadline) } else { Sheet::new(task, &merged, budget) }
}

/// Starts again without the specks, and lets the crowd follow the ink whatever the objective.
fn keep_the_look(sheet: &mut Sheet, first: Plan, budget: &Budget) -> Result<(), Interrupted> {
    let task = sheet.task;
    let gains = Gains::for_iou(task.ink, task.ink.ceiling());
    *sheet = redo(task, Plan { wanted: gains.wanted(), least_area: task.cell_area() / 2 + 1, ..first }, budget)?;
    polish::descend(sheet, &gains, budget)?;
    recall::recall_strays(sheet, true, budget)?;
    crowding::follow_the_ink(sheet, gains.wanted(), budget)
}

/// If a prominent region went that dwarfs most others, starts again without the small ones, which can come back as
/// dots. Gives the plan of the sheet that stays.
fn put_large_regions_first<'p>(sheet: &mut Sheet, first: Plan<'p>, budget: &Budget) -> Result<Plan<'p>, Interrupted> {
    let (task, lost) = (sheet.task, sheet.large_losses());
    let prominent = lost.iter().copied().filter(|&area| area as usize * PROMINENCE >= task.source.size().pixels());
    let least_area = (prominent.max().unwrap_or(0) / DWARFS).min(task.cell_area().saturating_mul(DOT_CELLS));
    let regions = task.source.regions().all();
    if 2 * regions.iter().filter(|region| region.area < least_area).count() < regions.len() {
        return Ok(first);
    }
    let plan = Plan { least_area, ..first };
    let (second, total) =
        (redo(task, plan, budget)?, |areas: &[u32]| areas.iter().copied().map(u64::from).sum::<u64>());
    // Dots pack less tightly than merging does, so this costs small regions and has to earn it.
    if 2 * total(&second.large_losses()) > total(&lost) {
        return Ok(first);
    }
    *sheet = second;
    Ok(plan)
}

/// `depth` is that of the plan, and scales the last search here too.
fn mend(sheet: &mut Sheet, gains: &Gains, depth: u32, patience: i64, budget: &Budget) -> Result<(), Interrupted> {
    polish::descend(sheet, gains, budget)?;
    if recall::recall_strays(sheet, false, budget)? > 0 {
        recall::recall_strays(sheet, true, budget)?;
    }
    if sheet.missing().next().is_some() {
        let mut reinserter = Reinserter::new(REINSERTION_STEPS, patience);
        for (effort, evict) in [(15, false), (125, true), ((depth / 2).max(1000), false)] {
            reinserter.round(sheet, gains, effort, evict, budget)?;
        }
        // A piece may stay where a missing region was only as long as that region is missing.
        recall::recall_strays(sheet, true, budget)?;
    }
    Ok(())
}

fn try_other_plans<'a>(best: &mut Sheet<'a>, first: Plan, gains: &Gains, budget: &Budget) -> Result<(), Interrupted> {
    let task = best.task;
    if task.is_large() {
        return Ok(());
    }
    let mut least = best.losses(budget)?;
    if !(1..=FEW_LOSSES).contains(&least.1) {
        return Ok(());
    }
    let (bold, light) = (task.ink.select(|_, _| true), task.ink.select(|ink, area| ink == area));
    for (wanted, columns_first) in
        [(first.wanted, false), (&bold, true), (&light, false), (&bold, false), (&light, true)]
    {
        let mut sheet = redo(task, Plan { wanted, columns_first, ..first }, budget)?;
        mend(&mut sheet, gains, first.depth, REINSERTION_STEPS, budget)?;
        let losses = sheet.losses(budget)?;
        if losses < least {
            (*best, least) = (sheet, losses);
        }
        if least.1 == 0 {
            break;
        }
    }
    Ok(())
}
