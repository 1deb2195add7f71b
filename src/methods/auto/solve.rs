//! The ways in to `auto`, and its report of how the search ended.

use super::given_up::GivenUp;
use super::region_map::RegionMap;
use super::task::Task;
use super::{balanced, keep_all};
use crate::budget::{Budget, Interrupted};
use crate::measure::ink::Ink;
use crate::measure::similarity::Overlap;
use crate::measure::worth::{self, SpeckAreas, SpeckWorth};
use crate::methods::objective::{Gains, WindowScores};
use crate::methods::reach::{self, Reach};
use crate::methods::{MethodError, Objective, Solution, Solver, Status, Tuning};
use crate::raster::Bitmap;
use crate::topology::Picture;

/// Specks are blamed for at most this many wrong cells each. What is wrong beyond that is the price of thin parts.
const MAX_CELLS_PER_SPECK: f64 = 2.0;

/// Reduces a mask to the grid of its `ink`. The status is `Optimal` when the objective meets its bound, which holds
/// only if the verifier then finds no change.
pub(crate) fn reduce(source: &Picture, ink: &Ink, tuning: Tuning, budget: &Budget) -> Result<Solution, MethodError> {
    let grid = ink.grid();
    let measures_iou = matches!(tuning.objective, Objective::Iou | Objective::Balanced);
    if grid.size() == source.size() && measures_iou {
        let solver = Solver { status: Status::Optimal, objective: 1.0, bound: 1.0 };
        return Ok(Solution { bitmap: source.bitmap().clone(), solver, overlap: None });
    }
    let task = Task::new(source, ink, Reach::or_one_cell(tuning.reach, grid), budget)?;
    let scores = match tuning.objective {
        Objective::Window { foreground_weight } => {
            let window = reach::or_quarter_cell(tuning.reach, grid);
            Some(WindowScores::new(source, grid, window, foreground_weight, budget)?)
        }
        _ => None,
    };
    let gains = Gains::new(tuning.objective, scores.as_ref(), source, ink, budget)?;
    let is_balanced = tuning.objective == Objective::Balanced;
    let task = if is_balanced { task.balanced(gains.wanted()) } else { task };
    let found = if is_balanced {
        balanced::search(&task, &gains, budget)
    } else {
        keep_all::search(&task, &gains, tuning.objective, budget)
    };
    let map = match found {
        Ok(map) => Some(map),
        Err(Interrupted::Deadline) => None,
        Err(other) => return Err(other.into()),
    };
    let timed_out = map.as_ref().is_none_or(|map| map.timed_out);
    let window_score = scores.as_ref().zip(map.as_ref()).map(|(scores, map)| scores.total(map.owners()));
    // With no time even for merging, the answer is the picture that ignores topology.
    let bitmap = map.map_or_else(|| gains.wanted().clone(), RegionMap::into_bitmap);
    if measures_iou {
        return Ok(scored_by_iou(bitmap, ink, timed_out));
    }
    let solver = match scores {
        Some(scores) => solver_report(window_score.unwrap_or_else(|| scores.ceiling()), scores.ceiling(), timed_out),
        None => solver_report(gains.total(&bitmap), gains.total(gains.wanted()), timed_out),
    };
    Ok(Solution { bitmap, solver, overlap: None })
}

fn scored_by_iou(bitmap: Bitmap, ink: &Ink, timed_out: bool) -> Solution {
    let overlap = ink.overlap(&bitmap);
    Solution { bitmap, solver: solver_report(overlap.iou(), ink.ceiling().iou(), timed_out), overlap: Some(overlap) }
}

fn solver_report(objective: f64, bound: f64, timed_out: bool) -> Solver {
    let status = match (timed_out, objective >= bound) {
        (true, _) => Status::TimeLimit,
        (false, true) => Status::Optimal,
        (false, false) => Status::Feasible,
    };
    Solver { status, objective, bound }
}

/// The picture that `balanced` makes without the specks, if the one that was `found` is confetti: showing the specks
/// has distorted it by more than they are worth.
pub(crate) fn without_confetti(
    source: &Picture,
    ink: &Ink,
    found: &Solution,
    tuning: Tuning,
    budget: &Budget,
) -> Result<Option<Solution>, MethodError> {
    if tuning.objective != Objective::Balanced {
        return Ok(None);
    }
    // No overlap is measured at the source's own size, where nothing is distorted.
    let Some(with_specks) = found.overlap else { return Ok(None) };
    let cell_area = worth::cell_area(source.size(), ink.grid().size());
    let in_cells = |pixels: u64| pixels as f64 / f64::from(cell_area);
    let specks = source.regions().all()[1..].iter().map(|region| region.area).filter(|&area| area < cell_area);
    let own = in_cells(specks.clone().map(u64::from).sum());
    let most_distortion = MAX_CELLS_PER_SPECK * specks.count() as f64;
    let is_confetti_beside = |clean: Overlap| {
        let distortion = in_cells(with_specks.mismatch()) - in_cells(clean.mismatch());
        distortion.min(most_distortion)
            > SpeckWorth::EXACT_MASK.in_cells(SpeckAreas { own, picture: in_cells(clean.union) })
    };
    // The picture that ignores topology stands in for the clean one, so that most requests need no second search.
    if !is_confetti_beside(ink.ceiling()) {
        return Ok(None);
    }
    let gains = Gains::for_iou(ink, ink.ceiling());
    let task = Task::new(source, ink, Reach::or_one_cell(tuning.reach, ink.grid()), budget)?.balanced(gains.wanted());
    let map = balanced::search_without(&task, &GivenUp::specks(&task), &gains, budget)?;
    if map.timed_out {
        return Err(Interrupted::Deadline.into());
    }
    let clean = scored_by_iou(map.into_bitmap(), ink, false);
    Ok(clean.overlap.is_some_and(is_confetti_beside).then_some(clean))
}

/// A region for each cell, in raster order, for the integer program to check and fall back on. Also says whether
/// the clock cut the search short.
pub(in crate::methods) fn propose(
    source: &Picture,
    ink: &Ink,
    reach: Reach,
    gains: &Gains,
    objective: Objective,
    budget: &Budget,
) -> Result<(Vec<u32>, bool), Interrupted> {
    let task = Task::new(source, ink, reach, budget)?;
    let map = keep_all::search(&task, gains, objective, budget)?;
    Ok((map.owners().collect(), map.timed_out))
}
