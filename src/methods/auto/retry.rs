//! Merging again in other orders. Another order has its conflicts in other places, so a picture that just missed being
//! exact often is exact at the second or third try.

use super::merge::{self, MergePlan};
use super::region_map::RegionMap;
use super::task::Task;
use crate::budget::{Budget, Interrupted};

/// All further tries together may merge this many source pixels for a picture that lacks one region. The count is
/// divided by the square of the changes, since a second try rarely mends many.
const PIXELS_FOR_RETRIES: usize = 32_000_000;
/// The searches of one try take about as long as merging this many pixels, whatever the size of the source.
const PIXELS_FOR_SEARCHES: usize = 500_000;
/// A fault of an exact picture, on the frame's edge or in a thin part, gets as many tries as this many changes would.
const CHANGES_FOR_A_BLEMISH: usize = 4;

/// What is wrong with a picture. Less is better, and the fields are in the order in which they matter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Faults {
    /// The source area of the missing regions that are too large to come back as dots.
    pub(super) large_missing_area: u64,
    /// How many regions are too few or too many.
    pub(super) changes: usize,
    /// The source area of all missing regions.
    pub(super) missing_area: u64,
    /// How many contacts with the frame are too few or too many.
    pub(super) frame_contacts: usize,
    /// How many cells hold pixels that are far from any cell of their colour.
    pub(super) retreating_cells: u64,
}

impl Faults {
    /// The faults in the topology of a map that has given up nothing.
    pub(super) fn in_topology(map: &RegionMap, budget: &Budget) -> Result<Self, Interrupted> {
        let task = map.task;
        Ok(Self {
            large_missing_area: map.large_missing_area(),
            changes: map.changes(budget)?,
            missing_area: map.missing().map(|id| u64::from(task.source.regions().get(id).area)).sum(),
            ..Self::default()
        })
    }

    /// How many further tries a picture with these faults is worth.
    fn retries(self, task: &Task) -> usize {
        if self == Self::default() {
            return 0;
        }
        let changes = if self.changes == 0 { CHANGES_FOR_A_BLEMISH } else { self.changes };
        PIXELS_FOR_RETRIES / (task.source.size().pixels() + PIXELS_FOR_SEARCHES) / changes / changes
    }
}

/// Finishes `best`, which was merged by the `first` plan, and then maps that are merged by other plans, for as long as
/// the faults that `finish` finds are worth it. Keeps the map with the least faults, and gives those.
pub(super) fn best_of_several_orders<'a>(
    best: &mut RegionMap<'a>,
    first: MergePlan,
    finish: impl Fn(&mut RegionMap<'a>) -> Result<Faults, Interrupted>,
    budget: &Budget,
) -> Result<Faults, Interrupted> {
    let task = best.task;
    let mut least = finish(best)?;
    if least.retries(task) == 0 {
        return Ok(least);
    }
    // Steering toward a bolder or a lighter picture moves the conflicts too. Polishing undoes the difference.
    let bold = task.ink.with_foreground();
    let light = &task.ink.with_background().of_colour(false);
    let orders = [(bold, true), (first.wanted, false), (bold, false), (light, false)];
    let others = orders.map(|(wanted, columns_first)| MergePlan { wanted, columns_first, ..first });
    // The frame's edge must cost no region, so the last try does without it.
    let frame_matters = task.is_balanced && task.grid.size().edge().any(|(x, y)| task.near_ink.get(x, y));
    let others = others.into_iter().chain(frame_matters.then_some(MergePlan { keeps_frame: false, ..others[0] }));
    for (tried, plan) in others.enumerate() {
        if tried >= least.retries(task) {
            break;
        }
        let mut map = merge_again(task, plan, budget)?;
        let faults = finish(&mut map)?;
        if faults < least {
            *best = map;
            least = faults;
        }
    }
    Ok(least)
}

/// Merges by a plan for which there must be time to finish, since a map is in hand already.
fn merge_again<'a>(task: &'a Task, plan: MergePlan, budget: &Budget) -> Result<RegionMap<'a>, Interrupted> {
    let merged = merge::shrink(task, plan, budget)?;
    if merged.timed_out { Err(Interrupted::Deadline) } else { RegionMap::new(task, &merged, budget) }
}
