//! Solving the program under each objective, with an incumbent from `auto` when time is short.

use super::model::{Model, Worth};
use super::program::Program;
use crate::budget::{Budget, Interrupted};
use crate::measure::similarity::{Ink, Overlap};
use crate::methods::objective::{Gains, WindowScores};
use crate::methods::reach::{self, Reach};
use crate::methods::{MethodError, Objective, Solution, Solver, Status, Tuning, auto};
use crate::raster::Bitmap;
use crate::topology::Picture;

/// The share of the time for a first exact search. If that is not enough, `auto` finds an incumbent before the next.
const FIRST_SHARE: f64 = 0.1;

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
    let worth = match (&strokes, tuning.objective) {
        (Some(gains), _) => Worth::Gains(gains),
        (None, Objective::Iou) => Worth::Iou(ink, ink.ceiling()),
        (None, _) => Worth::Window,
    };

    let exactly = |budget: &Budget| {
        let mut search = BestSoFar { model, worth, best: None, bound: f64::INFINITY };
        (search.exactly(budget), search)
    };
    let (mut outcome, mut search) = exactly(&budget.portion(FIRST_SHARE));
    let is_open =
        |outcome| matches!(outcome, Err(MethodError::NotFound | MethodError::Interrupted(Interrupted::Deadline)));
    let mut incumbent = Ok((None, false));
    if is_open(outcome) {
        incumbent = strokes.clone().map_or_else(find_gains, Ok).and_then(|gains| {
            let (choice, hurried) = auto::propose(
                source,
                ink,
                Reach::of_pixels(grid, reach),
                &gains,
                tuning.objective,
                &budget.portion(0.7),
            )?;
            Ok((model.is_solved_by(&choice, budget)?.then_some(choice), hurried))
        });
    }
    // Starting afresh keeps an optimum's bytes the same, whenever it is found.
    if outcome == Err(Interrupted::Deadline.into()) {
        let first_bound = search.bound;
        (outcome, search) = exactly(budget);
        search.bound = search.bound.min(first_bound);
    }
    if !is_open(outcome) {
        return outcome.and_then(|()| search.solution(Status::Optimal).ok_or(MethodError::NotFound));
    }
    if let Ok((Some(choice), _)) = &incumbent {
        search.offer(choice);
    }
    match (outcome, incumbent) {
        (_, Err(Interrupted::Cancelled)) => Err(Interrupted::Cancelled.into()),
        (Err(MethodError::NotFound), Ok((_, false))) => search.solution(Status::Feasible).ok_or(MethodError::NotFound),
        _ => search.solution(Status::TimeLimit).ok_or(Interrupted::Deadline.into()),
    }
}

/// The best valid picture so far, and the best bound.
struct BestSoFar<'a> {
    model: Model<'a>,
    worth: Worth<'a>,
    best: Option<(Bitmap, f64)>,
    bound: f64,
}

impl BestSoFar<'_> {
    /// Succeeds when `best` is proved optimal.
    fn exactly(&mut self, budget: &Budget) -> Result<(), MethodError> {
        let mut program = Program::new(self.model, self.worth);
        let Worth::Iou(ink, ceiling) = self.worth else {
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
                self.bound = self.best.as_ref().map_or(self.bound, |best| best.1);
                return Ok(());
            }
            reached = Some(overlap);
            program.reweigh(Worth::Iou(ink, overlap));
        }
    }

    fn value(&self, choice: &[u32]) -> f64 {
        match self.worth {
            Worth::Window => self.model.scores.total(choice.iter().copied()),
            Worth::Gains(gains) => gains.total(&self.model.picture(choice)),
            Worth::Iou(ink, _) => ink.overlap(&self.model.picture(choice)).iou(),
        }
    }

    /// Keeps a valid choice of regions if it is the best so far.
    fn offer(&mut self, choice: &[u32]) {
        let value = self.value(choice);
        if self.best.as_ref().is_none_or(|best| value > best.1) {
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
