//! Wins back accuracy in a picture in which every cell has one owner, without changing any topology.

use super::board::Board;
use super::cells::CellIndex;
use super::search::MoveSearch;
use super::shares::WHOLE;
use super::task::Role;
use crate::budget::{Budget, Interrupted};

/// A picture that is less than this share of its cells behind mode pooling is not worth a search. Cells of more
/// pixels than `SMALL_CELL` lower it in proportion, since the search is then cheap beside reading the source.
const CLOSE_ENOUGH: f64 = 0.005;
const SMALL_CELL: f64 = 16.0;
/// The least loss in one cell for which a search is made, and the steps that it may take.
const LEAST_LOSS: i32 = WHOLE / 8;
const STEPS: usize = 4;

pub(super) fn polish(board: &mut Board, search: &mut MoveSearch, budget: &Budget) -> Result<(), Interrupted> {
    hand_over_all(board, budget)?;
    if board.shortfall() <= CLOSE_ENOUGH * (SMALL_CELL / f64::from(board.task.cell_area)).min(1.0) {
        return Ok(());
    }
    for (step, cell) in board.wrong_cells().into_iter().rev().enumerate() {
        budget.check_every(64, step + 1)?;
        if search.steps_left > STEPS && board.loss(cell) >= LEAST_LOSS {
            search.steps_left -= 1;
            reclaim(board, search, cell);
        }
    }
    hand_over_all(board, budget)
}

/// Gives each cell to a neighbour of a commoner class, if the cell is simple for both.
fn hand_over_all(board: &mut Board, budget: &Budget) -> Result<(), Interrupted> {
    let mut pending = board.wrong_cells();
    let mut step = 0;
    while let Some(cell) = pending.pop() {
        step += 1;
        budget.check_at(step)?;
        if board.claims.is_frame(cell) || board.loss(cell) == 0 || !board.can_leave(cell) {
            continue;
        }
        let coverage = |id: u32| board.shares.of_class(cell, id);
        let better = board
            .successors(cell)
            .filter(|&id| coverage(id) > coverage(board.owner(cell)) && board.can_enter(cell, id));
        if let Some(successor) = better.max_by_key(|&id| coverage(id)) {
            board.hand_over(cell, successor);
            pending.extend(board.layout.neighbours(cell));
        }
    }
    Ok(())
}

/// Lets the commonest class of a cell claim it, and keeps the outcome if a short search settles that with a gain.
fn reclaim(board: &mut Board, search: &mut MoveSearch, cell: CellIndex) {
    let owner = board.owner(cell);
    let leader = board.shares.leader(cell);
    if board.is_settled[cell] || board.is_extremity(cell, owner, board.claims.neighbourhood(cell, owner)) {
        return;
    }
    let is_settled = search.take(board, cell, leader, STEPS);
    let gain = board
        .journal
        .iter()
        .map(|edit| board.shares.of_class(edit.cell, edit.component) * if edit.adds { 1 } else { -1 });
    if is_settled && gain.sum::<i32>() <= 0 {
        board.undo_to(0);
    }
}

impl Board<'_> {
    #[inline]
    pub(super) fn owner(&self, cell: CellIndex) -> u32 {
        self.claims.first(cell).expect("every cell has an owner")
    }

    /// How much less of a cell its owner's class covers than its commonest class does.
    #[inline]
    pub(super) fn loss(&self, cell: CellIndex) -> i32 {
        let owner = self.owner(cell);
        if owner == self.shares.leader(cell) { 0 } else { self.shares.best(cell) - self.shares.of_class(cell, owner) }
    }

    /// The cells that have a loss, the greatest last.
    fn wrong_cells(&mut self) -> Vec<CellIndex> {
        let mut cells = self.doubtful_cells();
        cells.retain(|&cell| self.loss(cell) > 0);
        cells.sort_by_cached_key(|&cell| self.loss(cell));
        cells
    }

    /// How far the accuracy is behind that of mode pooling.
    pub(super) fn shortfall(&mut self) -> f64 {
        let loss: i64 = self.doubtful_cells().into_iter().map(|cell| i64::from(self.loss(cell))).sum();
        loss as f64 / f64::from(WHOLE) / self.layout.size.pixels() as f64
    }

    /// The components that might take over a cell: those around it, and the ignored classes in it.
    pub(super) fn successors(&self, cell: CellIndex) -> impl Iterator<Item = u32> {
        let around = self.layout.neighbours(cell).into_iter().filter_map(|near| self.claims.first(near));
        let within = self.shares.of(cell).iter().map(|share| share.component).chain(self.shares.pure(cell));
        around.chain(within.filter(|&id| self.role(id) == Role::Ignored))
    }

    /// Whether its owner can do without a cell.
    pub(super) fn can_leave(&self, cell: CellIndex) -> bool {
        let owner = self.owner(cell);
        let neighbourhood = self.claims.neighbourhood(cell, owner);
        // The last cell of a component that is near its source must stay, or the component would drift away from it.
        let stays_near = || self.layout.chosen(cell, neighbourhood).any(|near| self.shares.is_near(near, owner));
        let is_free = self.role(owner) == Role::Ignored
            || self.simple[usize::from(neighbourhood)] && (stays_near() || !self.shares.is_near(cell, owner));
        is_free && !self.is_extremity(cell, owner, neighbourhood)
    }

    pub(super) fn can_enter(&self, cell: CellIndex, component: u32) -> bool {
        self.is_simple(cell, component) && self.rivals(cell, component) == 0 && self.spares_anchors(cell, component)
    }

    pub(super) fn hand_over(&mut self, cell: CellIndex, successor: u32) {
        self.toggle(cell, self.owner(cell));
        self.toggle(cell, successor);
        self.journal.clear();
    }
}
