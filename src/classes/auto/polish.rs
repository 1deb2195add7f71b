//! Wins back accuracy in a picture in which every cell has one owner, without changing any topology.

use super::board::Board;
use super::cells::CellIndex;
use super::shares::WHOLE;
use super::task::Role;
use crate::budget::{Budget, Interrupted};

/// Gives each cell to a neighbour of a commoner class, if the cell is simple for both.
pub(super) fn polish(board: &mut Board, budget: &Budget) -> Result<(), Interrupted> {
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
