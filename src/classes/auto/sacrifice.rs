//! What is given up when a conflict finds no room: first dust, then a thin branch, and only then topology.

use super::board::Board;
use super::cells::Cell;
use super::negotiation::SETTLED;
use super::shares::WHOLE;
use super::task::Role;

/// The most cells, and the most coverage in all, of a branch that may be cut off.
const MAX_BRANCH_CELLS: usize = 24;
const MAX_BRANCH_COVERAGE: i32 = 4 * WHOLE;

/// Removes the smallest dust in or next to a cell, if there is any. The cells that it leaves are added to `changed`.
pub(super) fn drop_dust(board: &mut Board, cell: Cell, changed: &mut Vec<Cell>) -> bool {
    let around = board.layout.neighbours(cell).into_iter().chain([cell]);
    let claims = around.flat_map(|near| board.claims.on(near).into_iter().map(move |component| (near, component)));
    let dust = claims.filter(|&(_, component)| board.role(component) == Role::Dust);
    let Some((start, speck)) = dust.min_by_key(|&(_, component)| board.task.area(component)) else { return false };
    board.roles[speck as usize] = Role::Dropped;
    board.toggle(start, speck);
    let first = changed.len();
    changed.push(start);
    let mut next = first;
    while let Some(&cell) = changed.get(next) {
        for near in board.layout.chosen(cell, board.claims.neighbourhood(cell, speck)) {
            board.toggle(near, speck);
            changed.push(near);
        }
        next += 1;
    }
    true
}

/// Cuts off the least branch that a claimant of a cell holds through that cell, if it is slight. The cells that it
/// leaves are added to `changed`.
pub(super) fn prune(board: &mut Board, cell: Cell, history: &[u8], changed: &mut Vec<Cell>) -> bool {
    let mut branches = Vec::new();
    let places = board.layout.neighbours(cell).into_iter().chain([cell]).filter(|&near| !board.claims.is_frame(near));
    for root in places {
        for component in board.claims.on(root).into_iter().filter(|&id| board.role(id) != Role::Ignored) {
            for start in board.layout.chosen(root, board.claims.neighbourhood(root, component) & board.joining) {
                let Some(cells) = branch(board, root, start, component) else { continue };
                let coverage: i32 = cells.iter().map(|&cell| board.shares.own(cell, component)).sum();
                let is_slight = coverage <= MAX_BRANCH_COVERAGE
                    && 2 * i64::from(coverage) * i64::from(board.task.cell_area)
                        <= i64::from(board.task.area(component)) * i64::from(WHOLE);
                if is_slight && cells.iter().all(|&cell| history[cell] != SETTLED) {
                    branches.push((root != cell, coverage, component, cells));
                }
            }
        }
    }
    branches.sort_by_key(|branch| (branch.0, branch.1));
    branches.into_iter().any(|(_, _, component, cells)| remove_all(board, cells, component, changed))
}

/// The cells of a component that can be reached from `start` without passing `root`, if they are few.
fn branch(board: &Board, root: Cell, start: Cell, component: u32) -> Option<Vec<Cell>> {
    let (mut cells, mut next) = (vec![start], 0);
    while let Some(&cell) = cells.get(next) {
        for near in board.layout.chosen(cell, board.claims.neighbourhood(cell, component) & board.joining) {
            if near != root && !cells.contains(&near) {
                cells.push(near);
            }
        }
        if cells.len() > MAX_BRANCH_CELLS {
            return None;
        }
        next += 1;
    }
    Some(cells)
}

/// Withdraws a component from all of these cells by simple steps, or from none if they surround a hole.
fn remove_all(board: &mut Board, mut cells: Vec<Cell>, component: u32, changed: &mut Vec<Cell>) -> bool {
    let first = changed.len();
    while let Some(index) = cells.iter().rposition(|&cell| board.is_simple(cell, component)) {
        board.toggle(cells[index], component);
        changed.push(cells.remove(index));
    }
    if !cells.is_empty() {
        changed.drain(first..).for_each(|cell| board.toggle(cell, component));
    }
    cells.is_empty()
}

/// Leaves a cell with one owner, whatever that does to the topology.
pub(super) fn force(board: &mut Board, cell: Cell) {
    if board.claims.is_vacant(cell) {
        let neighbours = board.layout.neighbours(cell).into_iter().flat_map(|near| board.claims.on(near));
        let merit =
            |&id: &u32| (board.is_simple(cell, id) && board.rivals(cell, id) == 0, board.shares.of_class(cell, id));
        let owner = neighbours.max_by_key(merit).unwrap_or_else(|| board.shares.leader(cell));
        return board.toggle(cell, owner);
    }
    // A component that has no other cell would vanish, and one for which the cell is not simple would be harmed.
    let need = |&id: &u32| {
        let is_last = board.role(id) == Role::Required && board.claims.neighbourhood(cell, id) == 0;
        (is_last, !board.is_simple(cell, id), board.shares.of_class(cell, id))
    };
    let owner = board.claims.on(cell).into_iter().max_by_key(need);
    for component in board.claims.on(cell).into_iter().filter(|&component| Some(component) != owner) {
        board.toggle(cell, component);
    }
}
