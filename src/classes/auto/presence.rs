//! Gives a cell to each class that should be shown and has none, since no loss is worse than that of a whole class.

use std::cmp::Reverse;

use super::board::Board;
use super::layout::CellIndex;
use super::task::Role;
use crate::budget::{Budget, Interrupted};

/// How far from its place a class looks for a cell. Any farther, it would no longer say where it was.
const SEARCH_RADIUS: i32 = 8;

/// Gives each missing class one cell near its place, the largest class first. `cell_counts` has the number of cells of
/// each class.
pub(super) fn restore(board: &mut Board, mut cell_counts: Vec<u32>, budget: &Budget) -> Result<(), Interrupted> {
    let task = board.task;
    let layout = board.layout;
    let is_missing = |&id: &u32| board.role(id) == Role::Required && cell_counts[board.class(id) as usize] == 0;
    let mut missing: Vec<u32> = (0..board.roles.len() as u32).filter(is_missing).collect();
    missing.sort_by_key(|&id| Reverse(task.area(id)));

    for (step, component) in missing.into_iter().enumerate() {
        budget.check_every(64, step + 1)?;
        if cell_counts[board.class(component) as usize] > 0 {
            continue;
        }
        let (x, y) = layout.position(task.middle_cell(component));
        let can_be_taken = |&cell: &CellIndex| {
            board
                .claims
                .first(cell)
                .is_some_and(|id| cell_counts[board.class(id) as usize] > 1 || board.role(id) == Role::Ignored)
        };
        let merit = |&cell: &CellIndex| {
            let own = board.shares.own(cell, component);
            (own > 0, board.claims.first(cell).is_some_and(|owner| board.is_simple(cell, owner)), own)
        };
        let nearby = (1..=SEARCH_RADIUS).find_map(|radius| {
            let square = (y - radius..=y + radius).flat_map(|y| (x - radius..=x + radius).map(move |x| (x, y)));
            square
                .filter(|&(x, y)| layout.contains(x, y))
                .map(|(x, y)| layout.at(x, y))
                .filter(can_be_taken)
                .max_by_key(merit)
        });
        let Some(cell) = nearby else { continue };
        for owner in board.claims.on(cell) {
            cell_counts[board.class(owner) as usize] -= 1;
            board.toggle(cell, owner);
        }
        cell_counts[board.class(component) as usize] += 1;
        board.toggle(cell, component);
    }
    Ok(())
}
