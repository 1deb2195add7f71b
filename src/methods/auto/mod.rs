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
mod sheet;
mod stuck;
#[cfg(test)]
mod tests;

use super::objective::{Gains, WindowScores};
use super::reach::{self, Reach};
use super::{MethodError, Objective, Solution, Solver, Status, Tuning};
use crate::budget::{Budget, Interrupted};
use crate::measure::similarity::Ink;
use crate::raster::{Bitmap, Grid};
use crate::topology::Picture;
use crowding::Room;
use merge::Plan;
use reinsert::Reinserter;
use sheet::Sheet;

/// Search steps for bringing regions back.
const REINSERTION_STEPS: i64 = 10_000_000;
/// On a large source with ample room, what is missing lies in a few hopeless knots, which get only this many in vain.
const PATIENCE: i64 = 25_000;
/// A small source that loses at most this many regions is tried again by other plans.
const FEW_LOSSES: usize = 8;
/// The largest area, in cells, of which one cell is a fair likeness.
const DOT_CELLS: u32 = 4;
/// A region dwarfs those this many times smaller.
const DWARFS: u32 = 16;
/// A region is prominent if this many of it would fill the picture.
const PROMINENCE: usize = 2000;

/// What every stage needs to know.
struct Task<'a> {
    source: &'a Picture,
    ink: &'a Ink<'a>,
    grid: &'a Grid,
    reach: Reach,
    /// No cell outside this set is within reach of any ink.
    near_ink: Bitmap,
}

impl<'a> Task<'a> {
    fn new(source: &'a Picture, ink: &'a Ink<'a>, reach: Reach, budget: &Budget) -> Result<Self, Interrupted> {
        let near_ink = reach.spread(ink.select(|_, _| true), budget)?;
        Ok(Self { source, ink, grid: ink.grid(), reach, near_ink })
    }

    /// Large sources are worked on in two parts, and with an eye on time. Small ones can afford more tries.
    fn is_large(&self) -> bool {
        self.source.size().is_large()
    }

    /// Whether a single cell is a fair likeness of a region. A larger one that is missing has merged with another.
    fn is_dot_sized(&self, region: u32) -> bool {
        self.source.regions().get(region).area <= self.cell_area().saturating_mul(DOT_CELLS)
    }

    /// Source pixels in an average cell, rounded up.
    fn cell_area(&self) -> u32 {
        self.source.size().pixels().div_ceil(self.grid.size().pixels()) as u32
    }

    /// Whether a cell reaches a region's bounding box: a quick test that `Reach::has_region` can only narrow.
    fn box_within_reach(&self, region: u32, x: u32, y: u32) -> bool {
        let (bbox, columns, rows) =
            (self.source.regions().get(region).bbox, self.reach.columns.inside(x), self.reach.rows.inside(y));
        columns.start < bbox.right && bbox.left < columns.end && rows.start < bbox.bottom && bbox.top < rows.end
    }
}

/// The status is `Optimal` when the objective meets its bound; that holds only if the verifier finds no change.
pub(crate) fn reduce(source: &Picture, ink: &Ink, tuning: Tuning, budget: &Budget) -> Result<Solution, MethodError> {
    let grid = ink.grid();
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

/// The best sheet found, and whether the clock cut the search short. Fails if it did so before there was any.
fn search<'a>(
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
            // The gains of IoU assume its ceiling, and are worked out again when the sheet lies far below that.
            let level = (objective == Objective::Iou).then(|| task.ink.overlap(sheet.bitmap()));
            let relevelled = level
                .filter(|level| level.iou() < 0.9 * task.ink.ceiling().iou())
                .map(|level| Gains::for_iou(task.ink, level));
            let gains = relevelled.as_ref().unwrap_or(gains);
            let patience = if room == Room::Ample && task.is_large() { PATIENCE } else { REINSERTION_STEPS };
            sheet.in_parts(|part| {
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

/// If a prominent region went that dwarfs most others, starts again without the small ones, which can come back as dots.
/// Gives the plan of the sheet that stays.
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

/// `depth` is that of the plan, and scales the searches here too.
fn mend(sheet: &mut Sheet, gains: &Gains, depth: u32, patience: i64, budget: &Budget) -> Result<(), Interrupted> {
    polish::descend(sheet, gains, budget)?;
    if recall::recall_strays(sheet, false, budget)? > 0 {
        recall::recall_strays(sheet, true, budget)?;
    }
    if sheet.missing().next().is_some() {
        let depth = depth.max(1000);
        let mut reinserter = Reinserter::new(REINSERTION_STEPS, patience);
        for (effort, evict) in [(depth / 80, false), (depth / 10, true), ((depth / 2).max(1000), false)] {
            reinserter.round(sheet, gains, effort, evict, budget)?;
        }
        // A piece may stay where a missing region was only as long as that region is missing.
        recall::recall_strays(sheet, true, budget)?;
    }
    Ok(())
}

/// The row with half of the foreground above it, where the work divides evenly.
fn middle_row(bitmap: &Bitmap) -> u32 {
    let (half, mut sum) = (bitmap.count() / 2, 0);
    let above_middle = |&y: &u32| {
        sum += bitmap.row(y).iter().map(|word| u64::from(word.count_ones())).sum::<u64>();
        sum < half
    };
    (0..bitmap.height()).take_while(above_middle).count() as u32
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
