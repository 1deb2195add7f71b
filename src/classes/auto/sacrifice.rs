//! What is given up when a conflict finds no room: first a speck, then a thin branch, and only then topology.
//! Each of the first two spares real maps a few of their visible errors.

use super::board::Board;
use super::layout::CellIndex;
use super::shares::WHOLE;
use super::task::Role;

/// The most cells of a branch that may be cut off.
const MAX_BRANCH_CELLS: usize = 24;
/// The most that such a branch may cover of all its cells together.
const MAX_BRANCH_COVERAGE: i64 = 4 * WHOLE as i64;
/// How many branches are tried for one conflict.
const BRANCHES_TRIED: usize = 6;

/// Removes the smallest speck in or next to a cell, and says whether there was any.
pub(super) fn give_up_speck(board: &mut Board, cell: CellIndex) -> bool {
    let around = board.layout.with_neighbours(cell).filter(|&near| !board.is_forced[near]);
    let claims = around.flat_map(|near| board.claims.on(near).into_iter().map(move |component| (near, component)));
    let specks = claims.filter(|&(_, component)| matches!(board.role(component), Role::Dot | Role::Object));
    let Some((start, speck)) = specks.min_by_key(|&(_, component)| board.task.area(component)) else { return false };
    let mut pending = vec![start];
    while let Some(cell) = pending.pop() {
        if board.claims.has(cell, speck) && !board.is_forced[cell] {
            board.toggle(cell, speck);
            pending.extend(board.layout.chosen(cell, board.claims.neighbourhood(cell, speck)));
        }
    }
    board.roles[speck as usize] = Role::GivenUp;
    true
}

/// Some cells of a component that hang on the rest by one cell.
pub(super) struct Branch {
    component: u32,
    cells: Vec<CellIndex>,
}

/// The branches that hang on a cell or on one of its neighbours and cover little, the least first.
pub(super) fn slight_branches(board: &Board, cell: CellIndex) -> Vec<Branch> {
    let mut branches = Vec::new();
    for root in board.layout.with_neighbours(cell) {
        for component in board.claims.on(root).into_iter().filter(|&id| board.role(id) != Role::Ignored) {
            let whole = i64::from(board.task.area(component)) * i64::from(WHOLE) / i64::from(board.task.cell_area);
            for start in board.layout.chosen(root, board.claims.neighbourhood(root, component) & board.component_links)
            {
                let Some(cells) = branch(board, root, start, component) else { continue };
                let coverage: i64 = cells.iter().map(|&cell| i64::from(board.shares.own(cell, component))).sum();
                if coverage <= MAX_BRANCH_COVERAGE.min(whole / 2) && !cells.iter().any(|&cell| board.is_forced[cell]) {
                    branches.push((coverage, Branch { component, cells }));
                }
            }
        }
    }
    branches.sort_by_key(|(coverage, branch)| (*coverage, branch.component));
    // One branch is found from several roots. Two that cover exactly as much are taken for the same.
    branches.dedup_by_key(|(coverage, branch)| (*coverage, branch.component));
    branches.into_iter().take(BRANCHES_TRIED).map(|(_, branch)| branch).collect()
}

/// The cells of a component that can be reached from `start` without passing `root`, if they are few.
fn branch(board: &Board, root: CellIndex, start: CellIndex, component: u32) -> Option<Vec<CellIndex>> {
    let mut cells = vec![start];
    let mut next = 0;
    while let Some(&cell) = cells.get(next) {
        for near in board.layout.chosen(cell, board.claims.neighbourhood(cell, component) & board.component_links) {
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

impl Branch {
    /// Withdraws the claims of the branch by simple steps. Says whether all could go, which they cannot if they
    /// surround a hole.
    pub(super) fn cut_off(mut self, board: &mut Board) -> bool {
        while let Some(index) = self.cells.iter().rposition(|&cell| board.is_simple(cell, self.component)) {
            board.toggle(self.cells.remove(index), self.component);
        }
        self.cells.is_empty()
    }
}

/// Leaves a cell with one owner, whatever that does to the topology.
pub(super) fn force(board: &mut Board, cell: CellIndex) {
    board.is_forced[cell] = true;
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
