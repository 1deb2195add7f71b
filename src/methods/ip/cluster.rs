//! Groups of cells that rows tie together. Each is an integer program of its own, and is solved with `good_lp`.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use good_lp::{Expression, ProblemVariables, SolverModel, variable};
use microlp::{ResumeOptions, SolveOptions};

use super::model::{Model, Worth};
use super::rows::Constraint;
use crate::budget::Budget;
use crate::methods::MethodError;

/// The solver cannot be cancelled within a node, and larger clusters make a node take too long.
const MAX_VARIABLES: usize = 2500;
const MAX_CLUSTER_TERMS: usize = 60_000;
/// Bounds the memory that rows take.
const MAX_TERMS: usize = 3_000_000;
/// Branch-and-bound nodes between two looks at the budget.
const NODES_PER_SLICE: u64 = 8;

#[derive(Default)]
struct Cluster {
    cells: Vec<usize>,
    rows: Vec<Constraint>,
}

#[derive(Default)]
pub(super) struct Clusters {
    /// Emptied when merged into another.
    clusters: Vec<Cluster>,
    of_cell: HashMap<usize, usize>,
    /// Those with rows or weights that their cells do not yet reflect.
    open: BTreeSet<usize>,
    terms: usize,
}

impl Clusters {
    pub(super) fn reopen_all(&mut self) {
        self.open = (0..self.clusters.len()).filter(|&id| !self.clusters[id].cells.is_empty()).collect();
    }

    pub(super) fn add(&mut self, row: Constraint, model: &Model) -> Result<(), MethodError> {
        if row.terms.is_empty() {
            return if row.limit < 0 {
                Err(MethodError::Infeasible { place: model.grid.to_source(row.place) })
            } else {
                Ok(())
            };
        }
        self.terms += row.terms.len() + 2;
        if self.terms > MAX_TERMS {
            return Err(MethodError::NotFound);
        }
        let touched = row.terms.iter().filter_map(|term| self.of_cell.get(&term.cell).copied());
        let target = touched.max_by_key(|&id| self.clusters[id].cells.len()).unwrap_or_else(|| {
            self.clusters.push(Cluster::default());
            self.clusters.len() - 1
        });
        for term in &row.terms {
            let joining = match self.of_cell.get(&term.cell) {
                Some(&id) if id == target => continue,
                Some(&id) => {
                    self.open.remove(&id);
                    std::mem::take(&mut self.clusters[id])
                }
                None => Cluster { cells: vec![term.cell], rows: Vec::new() },
            };
            self.of_cell.extend(joining.cells.iter().map(|&cell| (cell, target)));
            self.clusters[target].cells.extend(joining.cells);
            self.clusters[target].rows.extend(joining.rows);
        }
        self.clusters[target].rows.push(row);
        self.open.insert(target);
        Ok(())
    }

    /// Solves the open clusters, smallest first since any of them may prove the whole infeasible, and hands each
    /// cell's region to `assign`.
    pub(super) fn solve_open(
        &mut self,
        model: &Model,
        worth: &Worth,
        budget: &Budget,
        mut assign: impl FnMut(usize, u32),
    ) -> Result<(), MethodError> {
        let mut open: Vec<_> = std::mem::take(&mut self.open).into_iter().map(|id| &self.clusters[id]).collect();
        open.sort_by_key(|cluster| cluster.cells.len());
        for cluster in open {
            for (cell, slot) in cluster.solve(model, worth, budget)? {
                assign(cell, model.scores.of(cell)[slot].region);
            }
        }
        Ok(())
    }
}

impl Cluster {
    /// The slot that each cell takes in an optimum.
    fn solve(&self, model: &Model, worth: &Worth, budget: &Budget) -> Result<BTreeMap<usize, usize>, MethodError> {
        budget.check()?;
        let count: usize = self.cells.iter().map(|&cell| model.scores.of(cell).len() - 1).sum();
        if count > MAX_VARIABLES || self.rows.iter().map(|row| row.terms.len()).sum::<usize>() > MAX_CLUSTER_TERMS {
            return Err(MethodError::NotFound);
        }
        // A cell keeps its best candidate unless a variable gives it another, at the cost of the difference.
        let mut slots: BTreeMap<usize, usize> =
            self.cells.iter().map(|&cell| (cell, worth.best(model, cell))).collect();
        let mut variables = ProblemVariables::new();
        let mut loss = Expression::default();
        let mut meanings = Vec::new();
        let mut options = HashMap::new();
        for (&cell, &best) in &slots {
            let candidates = model.scores.of(cell);
            let others = (0..candidates.len()).filter(|&slot| slot != best).map(|slot| {
                let option = variables.add(variable().binary());
                loss.add_mul(
                    worth.of(model, cell, &candidates[best]) - worth.of(model, cell, &candidates[slot]),
                    option,
                );
                meanings.push((cell, slot));
                (slot, option)
            });
            options.insert(cell, others.collect::<Vec<_>>());
        }
        let mut problem = variables.minimise(loss).using(good_lp::microlp);
        for others in slots.keys().map(|cell| &options[cell]).filter(|others| others.len() > 1) {
            problem.add_constraint(others.iter().map(|other| other.1).sum::<Expression>().leq(1));
        }
        for row in &self.rows {
            let mut sum = Expression::default();
            for term in &row.terms {
                let is_best = term.slot == slots[&term.cell];
                sum += if is_best { term.coefficient } else { 0 };
                for &(_, option) in options[&term.cell].iter().filter(|other| is_best || other.0 == term.slot) {
                    sum.add_mul(if is_best { -term.coefficient } else { term.coefficient }, option);
                }
            }
            problem.add_constraint(sum.leq(row.limit));
        }

        let Some(values) = run(problem.as_inner(), budget)? else {
            let place = self.rows.iter().fold(self.rows[0].place, |place, row| place.union(row.place));
            return Err(MethodError::Infeasible { place: model.grid.to_source(place) });
        };
        slots.extend(meanings.into_iter().zip(values).filter(|(_, taken)| *taken).map(|(meaning, _)| meaning));
        // Rounding errors in the solver must not pass for an answer.
        let holds = |row: &Constraint| {
            row.terms.iter().filter(|term| slots[&term.cell] == term.slot).map(|term| term.coefficient).sum::<i32>()
                <= row.limit
        };
        if self.rows.iter().all(holds) { Ok(slots) } else { Err(MethodError::NotFound) }
    }
}

/// The values of an optimum, or `None` if the problem is infeasible. `good_lp` can only solve in one go, so its back
/// end is driven directly here, a few nodes at a time, which lets a cancelled request stop.
fn run(problem: &microlp::Problem, budget: &Budget) -> Result<Option<Vec<bool>>, MethodError> {
    let mut options = SolveOptions::default();
    options.node_limit = Some(NODES_PER_SLICE);
    options.time_limit = budget.remaining();
    let mut outcome = problem.solve_with(options);
    loop {
        let state = match outcome {
            Ok(state) => state,
            Err(microlp::Error::Infeasible) => return Ok(None),
            Err(_) => return Err(MethodError::NotFound),
        };
        if let Some(solution) = state.solution().filter(|_| state.is_optimal()) {
            return Ok(Some(solution.iter().map(|(_, value)| value > 0.5).collect()));
        }
        budget.check()?;
        let mut options = ResumeOptions::default();
        options.node_limit = Some(NODES_PER_SLICE);
        options.time_limit = budget.remaining();
        outcome = state.resume_with(options);
    }
}
