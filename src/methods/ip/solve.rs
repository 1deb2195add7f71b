//! Solving the program under each objective, with an incumbent from `auto` when time is short.

use super::model::{LinearObjective, Model};
use super::program::{self, Program};
use crate::budget::{Budget, Interrupted};
use crate::measure::ink::Ink;
use crate::measure::similarity::Overlap;
use crate::methods::objective::{Gains, WindowScores};
use crate::methods::reach::{self, Reach};
use crate::methods::{MethodError, Objective, Solution, Solver, Status, Tuning, auto};
use crate::raster::Bitmap;
use crate::topology::Picture;

/// The share of the time for a first exact search. If that is not enough, `auto` finds an incumbent before the next.
const FIRST_SEARCH_TIME_SHARE: f64 = 0.1;
/// The share of the time then left that `auto` gets for finding the incumbent.
const INCUMBENT_TIME_SHARE: f64 = 0.7;

/// The best picture that keeps the topology or, if the solver runs out of time or room, the best one found.
pub(crate) fn reduce(source: &Picture, ink: &Ink, tuning: Tuning, budget: &Budget) -> Result<Solution, MethodError> {
    let grid = ink.grid();
    if source.regions().all().len() > grid.size().pixels() + 1 {
        return Err(MethodError::Infeasible { place: source.regions().get(0).bbox });
    }
    let reach = reach::or_quarter_cell(tuning.reach, grid);
    let weight = if let Objective::Window { foreground_weight } = tuning.objective { foreground_weight } else { 1.0 };
    let scores = WindowScores::new(source, grid, reach, weight, budget)?;
    let model = Model { source, grid, scores: &scores, reach };
    let find_gains = || Gains::new(tuning.objective, Some(&scores), source, ink, budget);
    let strokes = (tuning.objective == Objective::Strokes).then(find_gains).transpose()?;
    let objective = match (&strokes, tuning.objective) {
        (Some(gains), _) => LinearObjective::Gains(gains),
        (None, Objective::Iou) => LinearObjective::Iou(ink, ink.ceiling()),
        (None, _) => LinearObjective::Window,
    };

    let mut search = ExactSearch::new(model, objective);
    let mut outcome = search.solve_exactly(&budget.portion(FIRST_SEARCH_TIME_SHARE));
    let mut incumbent = Ok(Incumbent { choice: None, timed_out: false });
    if is_undecided(outcome) {
        let gains = strokes.clone().map_or_else(find_gains, Ok);
        incumbent = gains.and_then(|gains| Incumbent::find(&model, ink, &gains, tuning.objective, budget));
    }
    // The second search starts afresh, so that the optimum is the same picture whichever search finds it.
    if outcome == Err(Interrupted::Deadline.into()) {
        let first_bound = search.bound;
        search = ExactSearch::new(model, objective);
        outcome = search.solve_exactly(budget);
        search.bound = search.bound.min(first_bound);
    }
    if !is_undecided(outcome) {
        return outcome.and_then(|()| search.solution(Status::Optimal).ok_or(MethodError::NotFound));
    }
    if let Ok(Incumbent { choice: Some(choice), .. }) = &incumbent {
        search.offer(choice);
    }
    match (outcome, incumbent) {
        (_, Err(Interrupted::Cancelled)) => Err(Interrupted::Cancelled.into()),
        (Err(MethodError::NotFound), Ok(Incumbent { timed_out: false, .. })) => {
            search.solution(Status::Feasible).ok_or(MethodError::NotFound)
        }
        _ => search.solution(Status::TimeLimit).ok_or(Interrupted::Deadline.into()),
    }
}

/// Whether an exact search gave up, for lack of time or because a cluster was too large, and so proved nothing.
fn is_undecided(outcome: Result<(), MethodError>) -> bool {
    matches!(outcome, Err(MethodError::NotFound | MethodError::Interrupted(Interrupted::Deadline)))
}

/// What `auto` proposes to fall back on.
struct Incumbent {
    /// `None` if the proposal does not meet the program's constraints.
    choice: Option<Vec<u32>>,
    /// Whether the clock ended the search of `auto`.
    timed_out: bool,
}

impl Incumbent {
    fn find(
        model: &Model,
        ink: &Ink,
        gains: &Gains,
        objective: Objective,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let reach = Reach::of_pixels(model.grid, model.reach);
        let (choice, timed_out) =
            auto::propose(model.source, ink, reach, gains, objective, &budget.portion(INCUMBENT_TIME_SHARE))?;
        Ok(Self { choice: program::is_feasible(model, &choice, budget)?.then_some(choice), timed_out })
    }
}

/// The best feasible picture so far, and the tightest bound on the optimum.
struct ExactSearch<'a> {
    model: Model<'a>,
    objective: LinearObjective<'a>,
    /// The picture and its value.
    best: Option<(Bitmap, f64)>,
    bound: f64,
}

impl<'a> ExactSearch<'a> {
    fn new(model: Model<'a>, objective: LinearObjective<'a>) -> Self {
        Self { model, objective, best: None, bound: f64::INFINITY }
    }

    /// Succeeds when `best` is proved optimal.
    fn solve_exactly(&mut self, budget: &Budget) -> Result<(), MethodError> {
        let mut program = Program::new(self.model, self.objective);
        let LinearObjective::Iou(ink, ceiling) = self.objective else {
            let outcome = program.solve(budget);
            self.bound = self.value(program.choice());
            return outcome.map(|()| self.offer(program.choice()));
        };
        // Dinkelbach's iteration: solve the linear form around the IoU reached, until that no longer rises.
        self.bound = ceiling.iou();
        let mut reached: Option<Overlap> = None;
        loop {
            program.solve(budget)?;
            self.offer(program.choice());
            let overlap = ink.overlap(&self.model.picture(program.choice()));
            if !ceiling.beats(overlap) || reached.is_some_and(|level| !overlap.beats(level)) {
                self.bound = self.best.as_ref().map_or(self.bound, |&(_, value)| value);
                return Ok(());
            }
            reached = Some(overlap);
            program.set_objective(LinearObjective::Iou(ink, overlap));
        }
    }

    fn value(&self, choice: &[u32]) -> f64 {
        match self.objective {
            LinearObjective::Window => self.model.scores.total(choice.iter().copied()),
            LinearObjective::Gains(gains) => gains.total(&self.model.picture(choice)),
            LinearObjective::Iou(ink, _) => ink.overlap(&self.model.picture(choice)).iou(),
        }
    }

    /// Keeps a feasible choice if it is the best so far.
    fn offer(&mut self, choice: &[u32]) {
        let value = self.value(choice);
        if self.best.as_ref().is_none_or(|&(_, best_value)| value > best_value) {
            self.best = Some((self.model.picture(choice), value));
        }
    }

    fn solution(self, status: Status) -> Option<Solution> {
        self.best.map(|(bitmap, objective)| Solution {
            overlap: None,
            bitmap,
            solver: Solver { status, objective, bound: self.bound.max(objective) },
        })
    }
}
