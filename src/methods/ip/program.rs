//! The lazy loop: find violated rows, solve the clusters that they touch, and repeat.

use std::collections::BTreeSet;

use super::cluster::Clusters;
use super::model::{Model, Worth};
use super::rows::Constraint;
use crate::budget::{Budget, Interrupted};
use crate::methods::MethodError;

/// The most terms that one round adds. Solving early finds a proof of infeasibility before all rows are built.
const TERMS_PER_ROUND: usize = 100_000;

impl Model<'_> {
    /// Whether a region for each cell meets every constraint.
    pub(super) fn is_solved_by(&self, choice: &[u32], budget: &Budget) -> Result<bool, Interrupted> {
        let candidates = choice.iter().enumerate().all(|(cell, &region)| self.scores.slot(cell, region).is_some());
        Ok(candidates && self.violations(choice, &mut (0..choice.len()).rev().collect(), budget)?.is_empty())
    }

    /// Some rows that the choice violates; none only if it is valid. Only `unchecked` cells can be in a new conflict.
    fn violations(
        &self,
        choice: &[u32],
        unchecked: &mut Vec<usize>,
        budget: &Budget,
    ) -> Result<Vec<Constraint>, Interrupted> {
        let mut rows = Vec::new();
        let mut terms = 0;
        let mut seen = BTreeSet::new();
        while terms < TERMS_PER_ROUND
            && let Some(cell) = unchecked.pop()
        {
            budget.check_at(unchecked.len())?;
            let known = rows.len();
            self.conflict_rows(choice, cell, &mut seen, &mut rows);
            terms += rows[known..].iter().map(|row| row.terms.len() + 1).sum::<usize>();
        }
        let conflicts = !rows.is_empty();
        let mut present = vec![false; self.source.regions().all().len()];
        choice.iter().for_each(|&region| present[region as usize] = true);
        for region in (1..present.len()).filter(|&region| !present[region]) {
            budget.check()?;
            let row = self.presence_row(region as u32);
            terms += row.terms.len() + 1;
            rows.push(row);
            if terms > 2 * TERMS_PER_ROUND {
                break;
            }
        }
        // Only without conflicts is each piece of the picture all of one region.
        if !conflicts {
            self.connection_rows(choice, &mut rows, TERMS_PER_ROUND, budget)?;
        }
        Ok(rows)
    }
}

/// The relaxation built so far, and its optimum.
pub(super) struct Program<'a> {
    model: Model<'a>,
    worth: Worth<'a>,
    choice: Vec<u32>,
    unchecked: Vec<usize>,
    clusters: Clusters,
}

impl<'a> Program<'a> {
    pub(super) fn new(model: Model<'a>, worth: Worth<'a>) -> Self {
        let mut program =
            Self { model, worth, choice: Vec::new(), unchecked: Vec::new(), clusters: Clusters::default() };
        program.reweigh(worth);
        program
    }

    /// Changes the objective, keeping the rows.
    pub(super) fn reweigh(&mut self, worth: Worth<'a>) {
        let model = self.model;
        let width = self.model.grid.size().width() as usize;
        self.worth = worth;
        self.choice = (0..model.grid.size().pixels())
            .map(|cell| model.scores.of(cell)[worth.best(&model, cell)].region)
            .collect();
        self.clusters.reopen_all();
        // A conflict needs two different regions, or the frame, so one of its cells differs from a later neighbour.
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
        let on_frame = |cell: usize| choice[cell] != 0 && model.touches_frame(model.place(cell));
        self.unchecked = (0..choice.len()).filter(|&cell| differs(cell) || on_frame(cell)).collect();
    }

    /// A region for each cell. Its value bounds the optimum at all times, and it is valid after [`Program::solve`].
    pub(super) fn choice(&self) -> &[u32] {
        &self.choice
    }

    /// Fails with `NotFound` if a cluster grows too large for the solver.
    pub(super) fn solve(&mut self, budget: &Budget) -> Result<(), MethodError> {
        loop {
            self.clusters.solve_open(&self.model, &self.worth, budget, |cell, region| {
                if std::mem::replace(&mut self.choice[cell], region) != region {
                    self.unchecked.push(cell);
                }
            })?;
            let rows = self.model.violations(&self.choice, &mut self.unchecked, budget)?;
            if rows.is_empty() {
                return Ok(());
            }
            for row in rows {
                self.clusters.add(row, &self.model)?;
            }
        }
    }
}
