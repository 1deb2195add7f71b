//! The search for `balanced`: an exact picture if one is found, and otherwise one that is faithful to the eye.
//!
//! A faithful picture *drops* the regions that could only be kept as noise: dust, which is smaller than a cell, and
//! the members of a crowd that cannot fit. It keeps the topology of the rest, and where something was dropped the cells
//! follow the ink.

use super::crowding::Room;
use super::dropped::{self, Dropped};
use super::effort::{
    AMPLE_DEPTH, Annealing, FEW_LOSSES, HOPELESS_FORCED_FLIPS, HOPELESS_LOSSES, LEAST_FAITHFUL_SHARE,
    PIXELS_FOR_TWO_PARTS, REINSERTION_PATIENCE, REINSERTION_STEPS,
};
use super::merge;
use super::plan::MergeOrder;
use super::region_map::RegionMap;
use super::reinsert::Patience;
use super::task::Task;
use super::{frame, polish, repair, symmetry, thin};
use crate::budget::{Budget, Interrupted};
use crate::methods::objective::Gains;

/// The best map found, and whether the clock cut the search short. Fails if it did so before there was any.
pub(super) fn search<'a>(
    task: &'a Task,
    gains: &Gains,
    tries_exact: bool,
    budget: &Budget,
) -> Result<(RegionMap<'a>, bool), Interrupted> {
    let gives_up = !tries_exact || dropped::is_hopeless(task, gains.wanted(), budget)?;
    let dropped = gives_up.then(|| Dropped::dust_and_crowds(task));
    let plan = MergeOrder {
        depth: if dropped.is_some() { AMPLE_DEPTH } else { Room::of(task).depth() },
        keeps_thin_parts: true,
        keeps_frame: true,
        in_two_parts: task.source.size().pixels() >= PIXELS_FOR_TWO_PARTS,
        dropped: dropped.as_ref().map(Dropped::flags),
        losses_before_dust_goes: if task.is_large() { HOPELESS_LOSSES } else { u32::MAX },
        forced_flips_before_haste: HOPELESS_FORCED_FLIPS,
        ..MergeOrder::toward(gains.wanted())
    };
    let merged = merge::shrink(task, plan, budget)?;
    let mut map = RegionMap::new(task, &merged, plan.dropped, budget)?;
    let outcome = match &dropped {
        Some(dropped) => make_faithful(&mut map, dropped.clone(), gains, budget),
        None => make_exact_or_faithful(&mut map, plan, merged.gave_up_dust, gains, budget),
    };
    match outcome {
        Ok(()) | Err(Interrupted::Deadline) => Ok((map, merged.timed_out || outcome.is_err())),
        Err(other) => Err(other),
    }
}

fn make_exact_or_faithful(
    map: &mut RegionMap,
    plan: MergeOrder,
    gave_up_dust: bool,
    gains: &Gains,
    budget: &Budget,
) -> Result<(), Interrupted> {
    let task = map.task;
    let mut was_close = false;
    if !gave_up_dust {
        // Only an exact picture is of use here, so the search for room stops once that is out of the question.
        let limits = if task.is_large() {
            Patience { patience: REINSERTION_PATIENCE, max_failures: 0 }
        } else {
            Patience { patience: REINSERTION_STEPS, max_failures: FEW_LOSSES }
        };
        repair::mend(map, gains, plan.depth, limits, budget)?;
        let changes = match map.missing_count() {
            missing @ 1.. if task.is_large() => missing,
            _ => repair::try_other_plans(map, plan, gains, limits, budget)?.changes,
        };
        was_close = changes <= FEW_LOSSES;
        if changes == 0 {
            return finish_exact(map, plan, gains, limits, budget);
        }
    }
    // A crowd that all but fits is kept, as are the nuclei in a tissue.
    let dropped = if was_close { Dropped::dust(task) } else { Dropped::dust_and_crowds(task) };
    // Merging a small source again without the dust is quick, and undoes whatever the dust had pushed aside.
    if !task.is_large() && dropped.flags().contains(&true) {
        *map = repair::merge_again(
            task,
            MergeOrder { dropped: Some(dropped.flags()), depth: AMPLE_DEPTH, ..plan },
            budget,
        )?;
    }
    make_faithful(map, dropped, gains, budget)
}

/// Polishes an exact map. If a small source has lost some of its frame's edge, or something in it retreats, another plan
/// may do better.
fn finish_exact(
    map: &mut RegionMap,
    plan: MergeOrder,
    gains: &Gains,
    limits: Patience,
    budget: &Budget,
) -> Result<(), Interrupted> {
    let task = map.task;
    let finish = |map: &mut RegionMap| {
        polish::polish(map, gains, Annealing::balanced(task.source.size()), budget)?;
        symmetry::prefer_symmetric(map, gains);
        thin::regrow(map, gains, budget)?;
        let faults = || (frame::miscount(task.source.bitmap(), map.bitmap()), thin::retreats(task.ink, map.bitmap()));
        Ok(if task.is_large() { (0, 0) } else { faults() })
    };
    let faults = finish(map)?;
    let bold = task.ink.with_foreground();
    let plans = [(plan.wanted, false), (bold, true), (bold, false)].map(|(wanted, columns_first)| MergeOrder {
        wanted,
        columns_first,
        ..plan
    });
    let judge =
        |other: &mut RegionMap| if other.losses(budget)?.changes == 0 { finish(other) } else { Ok((usize::MAX, 0)) };
    repair::keep_best((map, faults), plans, gains, Patience { max_failures: 0, ..limits }, judge, budget).map(drop)
}

fn make_faithful(map: &mut RegionMap, mut dropped: Dropped, gains: &Gains, budget: &Budget) -> Result<(), Interrupted> {
    let ink = map.task.ink;
    map.drop_regions(dropped.flags());
    let limits = Patience { patience: REINSERTION_PATIENCE, max_failures: usize::MAX };
    repair::mend(map, gains, AMPLE_DEPTH, limits, budget)?;
    let has_hatching = dropped::has_lost_many_lines(map);
    if dropped.add_crowds_around_losses(map) {
        map.drop_regions(dropped.flags());
    }
    frame::fill_notches(map);
    polish::polish(map, gains, Annealing::balanced(map.task.source.size()), budget)?;
    dropped.follow_the_ink(map, gains, budget)?;
    thin::regrow(map, gains, budget)?;
    let is_distorted = || ink.overlap(map.bitmap()).iou() < LEAST_FAITHFUL_SHARE * ink.ceiling().iou();
    if has_hatching || is_distorted() {
        dropped::pool_hatching(map, gains);
    }
    Ok(())
}
