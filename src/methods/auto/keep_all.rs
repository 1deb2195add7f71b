//! The search for every objective but `balanced`: it keeps as many regions as it can, and loses the smallest. Only a
//! picture that has far too little room gives up its specks and crowds, as under `balanced`.

use super::anneal::Annealing;
use super::given_up::GivenUp;
use super::merge::{self, MergePlan};
use super::region_map::RegionMap;
use super::reinsert::Patience;
use super::retry::{self, Faults};
use super::task::Task;
use super::{balanced, crowd, polish, repair, symmetry};
use crate::budget::{Budget, Interrupted};
use crate::methods::Objective;
use crate::methods::objective::Gains;

/// A picture with less room than this, for at least [`MIN_OVERLOADED_REGIONS`], fits only if it is a regular pattern.
const OVERLOADED_ROOM: u64 = 5;
const MIN_OVERLOADED_REGIONS: usize = 100;
/// The most steps for a conflict in such a picture. Longer searches would take ten times as long, and save nothing.
const STEPS_PER_OVERLOADED_CONFLICT: u32 = 100;
/// An overloaded picture has collapsed if merging loses more than this share of its regions.
const MAX_MISSING_SHARE: f64 = 0.2;
/// The gains of IoU assume the best IoU. A map that has less than this share of it gets gains for the IoU that it has,
/// which wins a crowded picture back about a quarter of a percent.
const MIN_IOU_SHARE_FOR_FIRST_GAINS: f64 = 0.9;

/// The best map found. Fails if the clock ends the search before there is any.
pub(super) fn search<'a>(
    task: &'a Task,
    gains: &Gains,
    objective: Objective,
    budget: &Budget,
) -> Result<RegionMap<'a>, Interrupted> {
    let regions = task.source.regions().all().len();
    let is_overloaded = regions >= MIN_OVERLOADED_REGIONS && crowd::room(task) < OVERLOADED_ROOM;
    let mut plan = MergePlan::for_room(task, gains.wanted());
    if is_overloaded {
        plan.steps_per_conflict = STEPS_PER_OVERLOADED_CONFLICT;
    }
    let merged = merge::shrink(task, plan, budget)?;
    RegionMap::new(task, &merged, budget)?.improved_by(|map| {
        if is_overloaded && map.missing_count() as f64 > MAX_MISSING_SHARE * regions as f64 {
            // Packing what is left would give noise with half of the IoU, whatever the objective.
            let gains = Gains::for_iou(task.ink, task.ink.ceiling());
            *map = balanced::search_without(task, &GivenUp::specks_and_crowds(task), &gains, budget)?;
            return Ok(());
        }
        let lowered = if objective == Objective::Iou { gains_at_own_level(map) } else { None };
        let gains = lowered.as_ref().unwrap_or(gains);
        let patience = if crowd::is_tight(task) { Patience::ENDLESS } else { Patience::SHORT };
        let repair = |map: &mut RegionMap| {
            repair::repair(map, gains, plan.steps_per_conflict, patience, budget)?;
            Faults::in_topology(map, budget)
        };
        retry::best_of_several_orders(map, plan, repair, budget)?;
        polish::polish(map, gains, Annealing::thorough(task.source.size()), budget)?;
        symmetry::prefer_symmetric(map, gains);
        Ok(())
    })
}

fn gains_at_own_level(map: &RegionMap) -> Option<Gains> {
    let ink = map.task.ink;
    let level = ink.overlap(map.bitmap());
    (level.iou() < MIN_IOU_SHARE_FOR_FIRST_GAINS * ink.ceiling().iou()).then(|| Gains::for_iou(ink, level))
}
