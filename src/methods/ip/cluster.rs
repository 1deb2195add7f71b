//! Groups of cells that constraints tie together. Each is an integer program of its own, and is solved with `good_lp`.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use good_lp::{Expression, ProblemVariables, SolverModel, Variable, variable};
use microlp::{ResumeOptions, SolveOptions};

use super::constraints::Constraint;
use super::model::{LinearObjective, Model};
use crate::budget::Budget;
use crate::methods::MethodError;

/// The most variables in a cluster that is attempted. The solver cannot be cancelled within a node, and larger clusters
/// make a node take too long.
const MAX_VARIABLES: usize = 2500;
/// The most terms in the constraints of a cluster that is attempted, for the same reason.
const MAX_CLUSTER_TERMS: usize = 60_000;
/// The most terms in all constraints together, which bounds the memory that they take.
const MAX_TERMS: usize = 3_000_000;
/// How many branch-and-bound nodes are solved between two checks of the budget.
const NODES_PER_SLICE: u64 = 8;

#[derive(Default)]
struct Cluster {
    cells: Vec<usize>,
    constraints: Vec<Constraint>,
}

/// All constraints so far, partitioned so that no two clusters share a cell.
#[derive(Default)]
pub(super) struct Clusters {
    /// A cluster that is merged into another stays here, empty, so that ids remain valid.
    clusters: Vec<Cluster>,
    of_cell: HashMap<usize, usize>,
    /// The clusters whose constraints or objective have changed since they were last solved.
    open: BTreeSet<usize>,
    /// The count that is held against [`MAX_TERMS`].
    terms: usize,
}

impl Clusters {
    pub(super) fn reopen_all(&mut self) {
        self.open = (0..self.clusters.len()).filter(|&id| !self.clusters[id].cells.is_empty()).collect();
    }

    /// Adds a constraint, and merges the clusters of its cells. One without terms is a constant, which either holds or
    /// proves the program infeasible.
    pub(super) fn add(&mut self, constraint: Constraint, model: &Model) -> Result<(), MethodError> {
        if constraint.terms.is_empty() {
            return if constraint.limit < 0 {
                Err(MethodError::Infeasible { place: model.grid.to_source(constraint.place) })
            } else {
                Ok(())
            };
        }
        self.terms += constraint.terms.len() + 2;
        if self.terms > MAX_TERMS {
            return Err(MethodError::NotFound);
        }
        let touched = constraint.terms.iter().filter_map(|term| self.of_cell.get(&term.cell).copied());
        let target = touched.max_by_key(|&id| self.clusters[id].cells.len()).unwrap_or_else(|| {
            self.clusters.push(Cluster::default());
            self.clusters.len() - 1
        });
        for term in &constraint.terms {
            let joining = match self.of_cell.get(&term.cell) {
                Some(&id) if id == target => continue,
                Some(&id) => {
                    self.open.remove(&id);
                    std::mem::take(&mut self.clusters[id])
                }
                None => Cluster { cells: vec![term.cell], constraints: Vec::new() },
            };
            self.of_cell.extend(joining.cells.iter().map(|&cell| (cell, target)));
            self.clusters[target].cells.extend(joining.cells);
            self.clusters[target].constraints.extend(joining.constraints);
        }
        self.clusters[target].constraints.push(constraint);
        self.open.insert(target);
        Ok(())
    }

    /// Solves the open clusters, smallest first since any of them may prove the whole infeasible, and hands each
    /// cell's region to `assign`.
    pub(super) fn solve_open(
        &mut self,
        model: &Model,
        objective: &LinearObjective,
        budget: &Budget,
        mut assign: impl FnMut(usize, u32),
    ) -> Result<(), MethodError> {
        let mut open: Vec<_> = std::mem::take(&mut self.open).into_iter().map(|id| &self.clusters[id]).collect();
        open.sort_by_key(|cluster| cluster.cells.len());
        for cluster in open {
            for (cell, slot) in cluster.solve(model, objective, budget)? {
                assign(cell, model.scores.of(cell)[slot].region);
            }
        }
        Ok(())
    }
}

/// A binary variable that says whether a cell takes the candidate in `slot` instead of its best one.
struct Alternative {
    slot: usize,
    variable: Variable,
}

impl Cluster {
    /// For each cell, the slot of the candidate that it takes in an optimum.
    fn solve(
        &self,
        model: &Model,
        objective: &LinearObjective,
        budget: &Budget,
    ) -> Result<BTreeMap<usize, usize>, MethodError> {
        budget.check()?;
        let count: usize = self.cells.iter().map(|&cell| model.scores.of(cell).len() - 1).sum();
        if count > MAX_VARIABLES
            || self.constraints.iter().map(|constraint| constraint.terms.len()).sum::<usize>() > MAX_CLUSTER_TERMS
        {
            return Err(MethodError::NotFound);
        }
        // A cell keeps its best candidate unless a variable gives it another, at the cost of the difference.
        let mut slots: BTreeMap<usize, usize> =
            self.cells.iter().map(|&cell| (cell, objective.best(model, cell))).collect();
        let mut variables = ProblemVariables::new();
        let mut loss = Expression::default();
        // The cell and slot of each variable, in the order in which the solver reports them.
        let mut meanings = Vec::new();
        let mut alternatives = HashMap::new();
        for (&cell, &best) in &slots {
            let candidates = model.scores.of(cell);
            let best_value = objective.of(model, cell, &candidates[best]);
            let mut others = Vec::new();
            for slot in (0..candidates.len()).filter(|&slot| slot != best) {
                let variable = variables.add(variable().binary());
                loss.add_mul(best_value - objective.of(model, cell, &candidates[slot]), variable);
                meanings.push((cell, slot));
                others.push(Alternative { slot, variable });
            }
            alternatives.insert(cell, others);
        }
        let mut problem = variables.minimise(loss).using(good_lp::microlp);
        for others in slots.keys().map(|cell| &alternatives[cell]).filter(|others| others.len() > 1) {
            problem.add_constraint(others.iter().map(|other| other.variable).sum::<Expression>().leq(1));
        }
        for constraint in &self.constraints {
            problem.add_constraint(left_side(constraint, &slots, &alternatives).leq(constraint.limit));
        }

        let Some(values) = run(problem.as_inner(), budget)? else {
            let place = self
                .constraints
                .iter()
                .fold(self.constraints[0].place, |place, constraint| place.union(constraint.place));
            return Err(MethodError::Infeasible { place: model.grid.to_source(place) });
        };
        slots.extend(meanings.into_iter().zip(values).filter(|(_, taken)| *taken).map(|(meaning, _)| meaning));
        // Rounding errors in the solver must not pass for an answer.
        let holds = |constraint: &Constraint| {
            constraint
                .terms
                .iter()
                .filter(|term| slots[&term.cell] == term.slot)
                .map(|term| term.coefficient)
                .sum::<i32>()
                <= constraint.limit
        };
        if self.constraints.iter().all(holds) { Ok(slots) } else { Err(MethodError::NotFound) }
    }
}

/// The sum of a constraint's terms in the solver's variables. A cell's best candidate has no variable: it stands for
/// one minus the sum of the cell's alternatives.
fn left_side(
    constraint: &Constraint,
    best_slots: &BTreeMap<usize, usize>,
    alternatives: &HashMap<usize, Vec<Alternative>>,
) -> Expression {
    let mut sum = Expression::default();
    for term in &constraint.terms {
        let is_best = term.slot == best_slots[&term.cell];
        sum += if is_best { term.coefficient } else { 0 };
        for other in alternatives[&term.cell].iter().filter(|other| is_best || other.slot == term.slot) {
            sum.add_mul(if is_best { -term.coefficient } else { term.coefficient }, other.variable);
        }
    }
    sum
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
