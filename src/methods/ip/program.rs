//! The lazy loop: find violated constraints, solve the clusters that they touch, and repeat.

use std::collections::BTreeSet;

use super::cluster::Clusters;
use super::connectivity;
use super::constraints::{self, Constraint};
use super::model::{LinearObjective, Model};
use crate::budget::{Budget, Interrupted};
use crate::methods::MethodError;
use crate::topology::OUTSIDE;

/// A round looks for no further conflicts once it has this many terms. Solving early finds a proof of infeasibility
/// before all constraints are built.
const MAX_CONFLICT_TERMS_PER_ROUND: usize = 100_000;
/// A round looks for no further missing regions once it has more terms than this, those of its conflicts included.
const MAX_PRESENCE_TERMS_PER_ROUND: usize = 200_000;

/// Whether a choice meets every constraint.
pub(super) fn is_feasible(model: &Model, choice: &[u32], budget: &Budget) -> Result<bool, Interrupted> {
    let are_candidates = choice.iter().enumerate().all(|(cell, &region)| model.scores.slot(cell, region).is_some());
    Ok(are_candidates && violations(model, choice, &mut (0..choice.len()).rev().collect(), budget)?.is_empty())
}

/// Some of the constraints that the choice violates, and none only if it is feasible. Conflicts are looked for only at
/// the `unchecked` cells, which are removed as they are checked.
fn violations(
    model: &Model,
    choice: &[u32],
    unchecked: &mut Vec<usize>,
    budget: &Budget,
) -> Result<Vec<Constraint>, Interrupted> {
    let mut constraints = Vec::new();
    let mut terms = 0;
    let mut seen = BTreeSet::new();
    while terms < MAX_CONFLICT_TERMS_PER_ROUND
        && let Some(cell) = unchecked.pop()
    {
        budget.check_at(unchecked.len())?;
        let known = constraints.len();
        constraints::add_conflicts(model, choice, cell, &mut seen, &mut constraints);
        terms += constraints[known..].iter().map(|constraint| constraint.terms.len() + 1).sum::<usize>();
    }
    let has_conflicts = !constraints.is_empty();
    let mut present = vec![false; model.source.regions().all().len()];
    choice.iter().for_each(|&region| present[region as usize] = true);
    for region in (1..present.len()).filter(|&region| !present[region]) {
        budget.check()?;
        let constraint = constraints::presence(model, region as u32);
        terms += constraint.terms.len() + 1;
        constraints.push(constraint);
        if terms > MAX_PRESENCE_TERMS_PER_ROUND {
            break;
        }
    }
    // Cuts need each piece of the picture to be all of one region, which holds only when there are no conflicts.
    if !has_conflicts {
        connectivity::add_cuts(model, choice, &mut constraints, budget)?;
    }
    Ok(constraints)
}

/// The relaxation built so far, and its optimum.
pub(super) struct Program<'a> {
    model: Model<'a>,
    objective: LinearObjective<'a>,
    choice: Vec<u32>,
    /// The cells that may be in a conflict for which there is no constraint yet.
    unchecked: Vec<usize>,
    clusters: Clusters,
}

impl<'a> Program<'a> {
    pub(super) fn new(model: Model<'a>, objective: LinearObjective<'a>) -> Self {
        let mut program =
            Self { model, objective, choice: Vec::new(), unchecked: Vec::new(), clusters: Clusters::default() };
        program.set_objective(objective);
        program
    }

    /// Changes the objective and resets each cell to its best candidate. The constraints are kept.
    pub(super) fn set_objective(&mut self, objective: LinearObjective<'a>) {
        let model = self.model;
        let width = model.grid.size().width() as usize;
        self.objective = objective;
        self.choice = (0..model.grid.size().pixels())
            .map(|cell| model.scores.of(cell)[objective.best(&model, cell)].region)
            .collect();
        self.clusters.reopen_all();
        // A conflict is between two different regions or with the frame. So it is enough to check the cells on the
        // frame, and those that differ from a neighbour later in raster order.
        let choice = &self.choice;
        let differs = |cell: usize| match choice.get(cell..cell + width + 2) {
            Some(ahead) => {
                (ahead[1] ^ ahead[0])
                    | (ahead[width - 1] ^ ahead[0])
                    | (ahead[width] ^ ahead[0])
                    | (ahead[width + 1] ^ ahead[0])
                    != 0
            }
            None => true,
        };
        let on_frame = |cell: usize| choice[cell] != OUTSIDE && model.touches_frame(model.place(cell));
        self.unchecked = (0..choice.len()).filter(|&cell| differs(cell) || on_frame(cell)).collect();
    }

    /// A region for each cell. Its value bounds the optimum at all times, and it is feasible after [`Program::solve`].
    pub(super) fn choice(&self) -> &[u32] {
        &self.choice
    }

    /// Adds constraints and solves until the choice violates none. Fails with `NotFound` if a cluster grows too large
    /// for the solver, or if the solver fails on it.
    pub(super) fn solve(&mut self, budget: &Budget) -> Result<(), MethodError> {
        loop {
            self.clusters.solve_open(&self.model, &self.objective, budget, |cell, region| {
                if std::mem::replace(&mut self.choice[cell], region) != region {
                    self.unchecked.push(cell);
                }
            })?;
            let constraints = violations(&self.model, &self.choice, &mut self.unchecked, budget)?;
            if constraints.is_empty() {
                return Ok(());
            }
            for constraint in constraints {
                self.clusters.add(constraint, &self.model)?;
            }
        }
    }
}
