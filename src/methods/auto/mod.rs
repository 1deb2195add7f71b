//! The default method: always an answer, exact wherever it finds a way, and otherwise short of the smallest regions.
//!
//! Lines are merged down to the final size ([`merge`]), regions that drifted or were given up on the way are brought
//! back ([`recall`], [`reinsert`]), and similarity is won back ([`polish`]). All work is budgeted by count.

mod canvas;
mod crowding;
mod merge;
mod patch;
mod polish;
mod push;
mod recall;
mod reinsert;
mod search;
mod sheet;
mod stuck;
mod task;
#[cfg(test)]
mod tests;

use super::objective::{Gains, WindowScores};
use super::reach::{self, Reach};
use super::{MethodError, Objective, Solution, Solver, Status, Tuning};
use crate::budget::{Budget, Interrupted};
use crate::measure::similarity::Ink;
use crate::topology::Picture;
use search::search;
use sheet::Sheet;
use task::Task;

/// The status is `Optimal` when the objective meets its bound; that holds only if the verifier finds no change.
pub(crate) fn reduce(source: &Picture, ink: &Ink, tuning: Tuning, budget: &Budget) -> Result<Solution, MethodError> {
    let grid = ink.grid();
    if grid.size() == source.size() && matches!(tuning.objective, Objective::Iou | Objective::Balanced) {
        let solver = Solver { status: Status::Optimal, objective: 1.0, bound: 1.0 };
        return Ok(Solution { bitmap: source.bitmap().clone(), solver });
    }
    let reach =
        tuning.reach.map_or_else(|| Reach::of_one_cell(grid), |pixels| Reach::of_pixels(grid, (pixels, pixels)));
    let task = Task::new(source, ink, reach, budget)?;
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
    let (sheet, hurried) = match search(&task, &gains, tuning.objective, budget) {
        Ok((sheet, hurried)) => (Some(sheet), hurried),
        Err(Interrupted::Deadline) => (None, true),
        Err(cancelled) => return Err(cancelled.into()),
    };
    let window = scores.map(|scores| {
        let total = sheet.as_ref().map(|sheet| scores.total(sheet.owners()));
        (total.unwrap_or_else(|| scores.ceiling()), scores.ceiling())
    });
    let bitmap = sheet.map_or_else(|| gains.wanted().clone(), Sheet::into_bitmap);
    let (objective, bound) = window.unwrap_or_else(|| match tuning.objective {
        Objective::Strokes => (gains.total(&bitmap), gains.total(gains.wanted())),
        _ => (ink.overlap(&bitmap).iou(), ink.ceiling().iou()),
    });
    let status = match (hurried, objective >= bound) {
        (true, _) => Status::TimeLimit,
        (false, true) => Status::Optimal,
        (false, false) => Status::Feasible,
    };
    Ok(Solution { bitmap, solver: Solver { status, objective, bound } })
}

/// A region for each cell, in raster order, for the integer program to check and fall back on. Also says whether
/// the clock cut the search short.
pub(super) fn propose(
    source: &Picture,
    ink: &Ink,
    reach: Reach,
    gains: &Gains,
    objective: Objective,
    budget: &Budget,
) -> Result<(Vec<u32>, bool), Interrupted> {
    let task = Task::new(source, ink, reach, budget)?;
    let (sheet, hurried) = search(&task, gains, objective, budget)?;
    Ok((sheet.owners().collect(), hurried))
}
