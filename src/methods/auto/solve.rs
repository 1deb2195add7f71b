//! The ways in to `auto`, and its report of how the search ended.

use super::effort::{FEW_SPECKS, LEAST_FAITHFUL_SHARE};
use super::region_map::RegionMap;
use super::task::Task;
use super::thin::ThinParts;
use super::{balanced, keep_all};
use crate::budget::{Budget, Interrupted};
use crate::measure::similarity::Ink;
use crate::methods::objective::{Gains, WindowScores};
use crate::methods::reach::{self, Reach};
use crate::methods::{MethodError, Objective, Solution, Solver, Status, Tuning};
use crate::topology::Picture;

/// The status is `Optimal` when the objective meets its bound; that holds only if the verifier finds no change.
pub(crate) fn reduce(source: &Picture, ink: &Ink, tuning: Tuning, budget: &Budget) -> Result<Solution, MethodError> {
    solve(source, ink, tuning, true, budget)
}

/// The picture that `balanced` makes when it gives up dust, if `exact` shows so much dust that it is far worse.
pub(crate) fn without_confetti(
    source: &Picture,
    ink: &Ink,
    exact: &Solution,
    tuning: Tuning,
    budget: &Budget,
) -> Result<Option<Solution>, MethodError> {
    let is_far_below = |iou: f64| exact.solver.objective < LEAST_FAITHFUL_SHARE * iou;
    if tuning.objective != Objective::Balanced || !is_far_below(exact.solver.bound) {
        return Ok(None);
    }
    let cell_area = source.size().pixels().div_ceil(ink.grid().size().pixels()) as u32;
    let regions = source.regions().all().iter().zip(source.regions().filled_areas());
    let specks = regions.filter(|(region, area)| region.foreground && *area < cell_area).count();
    if specks <= FEW_SPECKS {
        return Ok(None);
    }
    let clean = solve(source, ink, tuning, false, budget)?;
    Ok((clean.solver.status != Status::TimeLimit && is_far_below(clean.solver.objective)).then_some(clean))
}

fn solve(
    source: &Picture,
    ink: &Ink,
    tuning: Tuning,
    tries_exact: bool,
    budget: &Budget,
) -> Result<Solution, MethodError> {
    let grid = ink.grid();
    if grid.size() == source.size() && matches!(tuning.objective, Objective::Iou | Objective::Balanced) {
        let solver = Solver { status: Status::Optimal, objective: 1.0, bound: 1.0 };
        return Ok(Solution { bitmap: source.bitmap().clone(), solver, overlap: None });
    }
    let reach =
        tuning.reach.map_or_else(|| Reach::of_one_cell(grid), |pixels| Reach::of_pixels(grid, (pixels, pixels)));
    let mut task = Task::new(source, ink, reach, budget)?;
    let scores = match tuning.objective {
        Objective::Window { foreground_weight } => Some(WindowScores::new(
            source,
            grid,
            reach::or_quarter_cell(tuning.reach, grid),
            foreground_weight,
            budget,
        )?),
        _ => None,
    };
    let gains = Gains::new(tuning.objective, scores.as_ref(), source, ink, budget)?;
    let found = if tuning.objective == Objective::Balanced {
        task.is_balanced = true;
        task.thin = ThinParts::find(ink, gains.wanted());
        balanced::search(&task, &gains, tries_exact, budget)
    } else {
        keep_all::search(&task, &gains, tuning.objective, budget)
    };
    let (map, timed_out) = match found {
        Ok((map, timed_out)) => (Some(map), timed_out),
        Err(Interrupted::Deadline) => (None, true),
        Err(cancelled) => return Err(cancelled.into()),
    };
    let window = scores.map(|scores| {
        let total = map.as_ref().map(|map| scores.total(map.owners()));
        (total.unwrap_or_else(|| scores.ceiling()), scores.ceiling())
    });
    let bitmap = map.map_or_else(|| gains.wanted().clone(), RegionMap::into_bitmap);
    let overlap = matches!(tuning.objective, Objective::Iou | Objective::Balanced).then(|| ink.overlap(&bitmap));
    let (objective, bound) = window.unwrap_or_else(|| match overlap {
        Some(overlap) => (overlap.iou(), ink.ceiling().iou()),
        None => (gains.total(&bitmap), gains.total(gains.wanted())),
    });
    let status = match (timed_out, objective >= bound) {
        (true, _) => Status::TimeLimit,
        (false, true) => Status::Optimal,
        (false, false) => Status::Feasible,
    };
    Ok(Solution { bitmap, solver: Solver { status, objective, bound }, overlap })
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
    let (map, timed_out) = keep_all::search(&task, gains, objective, budget)?;
    Ok((map.owners().collect(), timed_out))
}
