//! Wins back accuracy in a picture in which every cell has one owner, without changing any topology.

use super::board::Board;
use super::extremities;
use super::layout::CellIndex;
use super::shares::WHOLE;
use super::task::Role;
use crate::budget::{Budget, Interrupted};

/// Gives each cell to a neighbour of a commoner class, if the cell is simple for both.
pub(super) fn polish(board: &mut Board, budget: &Budget) -> Result<(), Interrupted> {
    let mut pending = wrong_cells(board);
    let mut step = 0;
    while let Some(cell) = pending.pop() {
        step += 1;
        budget.check_at(step)?;
        if board.claims.is_frame(cell) || loss(board, cell) == 0 || !can_leave(board, cell) {
            continue;
        }
        let coverage = |id: u32| board.shares.of_class(cell, id);
        let better = successors(board, cell)
            .filter(|&id| coverage(id) > coverage(board.owner(cell)) && can_enter(board, cell, id));
        if let Some(successor) = better.max_by_key(|&id| coverage(id)) {
            hand_over(board, cell, successor);
            pending.extend(board.layout.neighbours(cell));
        }
    }
    Ok(())
}

/// How much less of a cell its owner's class covers than its commonest class does.
#[inline]
fn loss(board: &Board, cell: CellIndex) -> i32 {
    let owner = board.owner(cell);
    if owner == board.shares.leader(cell) { 0 } else { board.shares.best(cell) - board.shares.of_class(cell, owner) }
}

/// The cells that have a loss, the greatest last.
fn wrong_cells(board: &mut Board) -> Vec<CellIndex> {
    let mut cells = board.changeable_cells();
    cells.retain(|&cell| loss(board, cell) > 0);
    cells.sort_by_cached_key(|&cell| loss(board, cell));
    cells
}

/// How far the accuracy of the board is behind that of mode pooling, as a share of all cells.
pub(super) fn shortfall(board: &mut Board) -> f64 {
    let loss: i64 = board.changeable_cells().into_iter().map(|cell| i64::from(loss(board, cell))).sum();
    loss as f64 / f64::from(WHOLE) / board.layout.size.pixels() as f64
}

/// The components that might take over a cell: those around it, and the ignored classes in it.
pub(super) fn successors(board: &Board, cell: CellIndex) -> impl Iterator<Item = u32> {
    let around = board.layout.neighbours(cell).into_iter().filter_map(|near| board.claims.first(near));
    let within = board.shares.of(cell).iter().map(|share| share.component).chain(board.shares.pure(cell));
    around.chain(within.filter(|&id| board.role(id) == Role::Ignored))
}

/// Whether the owner of a cell can do without it.
pub(super) fn can_leave(board: &Board, cell: CellIndex) -> bool {
    let owner = board.owner(cell);
    let neighbourhood = board.claims.neighbourhood(cell, owner);
    // The last cell of a component that is near its source must stay, or the component would drift away from it.
    let stays_near = || board.layout.chosen(cell, neighbourhood).any(|near| board.shares.is_near(near, owner));
    let is_free = board.role(owner) == Role::Ignored
        || board.simple[usize::from(neighbourhood)] && (stays_near() || !board.shares.is_near(cell, owner));
    is_free && !extremities::is_extremity(board, cell, owner, neighbourhood)
}

/// Whether a component can take a cell without changing its topology or fusing with a rival.
pub(super) fn can_enter(board: &Board, cell: CellIndex, component: u32) -> bool {
    board.is_simple(cell, component) && board.rivals(cell, component) == 0 && board.spares_anchors(cell, component)
}

/// Gives a cell to another owner for good.
pub(super) fn hand_over(board: &mut Board, cell: CellIndex, successor: u32) {
    board.toggle(cell, board.owner(cell));
    board.toggle(cell, successor);
    board.journal.clear();
}
