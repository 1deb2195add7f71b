//! Extends the thin parts that were cut short while conflicts were settled, wherever there is room now.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::board::Board;
use super::layout::CellIndex;
use super::search::MoveSearch;
use crate::budget::{Budget, Interrupted};

/// The steps for making room for one cell. Every place gets the first before any gets more.
const STEPS_PER_TRY: [usize; 2] = [2, 24];

/// Brings each component that is shown within two cells of its thin shares.
pub(super) fn regrow(board: &mut Board, search: &mut MoveSearch, budget: &Budget) -> Result<(), Interrupted> {
    let task = board.task;
    let layout = board.layout;
    let thin_in = |cell| task.extremities.thin_in(&task.shares, cell).map(move |component| (cell, component));
    let mut pending: VecDeque<_> = task.shares.mixed.iter().flat_map(|&cell| thin_in(cell)).collect();
    // Two parts could take one place from each other for ever, so the cells that may be won are counted.
    let mut step = 0;
    let mut wins_left = pending.len();
    while let Some((cell, component)) = pending.pop_front().filter(|_| wins_left > 0) {
        step += 1;
        budget.check_every(64, step)?;
        let is_claimed = |near| board.claims.has(near, component);
        if !board.role(component).is_shown() || is_claimed(cell) || layout.window(cell).any(is_claimed) {
            continue;
        }
        let is_place = |&near: &CellIndex| {
            !board.claims.is_frame(near)
                && !board.is_forced[near]
                && board.claims.neighbourhood(near, component) != 0
                && task.shares.is_near(near, component)
        };
        let mut places: Vec<CellIndex> = layout.window(cell).filter(is_place).collect();
        places.sort_by_key(|&place| Reverse(task.shares.own(place, component)));
        let mut tries = STEPS_PER_TRY.into_iter().flat_map(|steps| places.iter().map(move |&place| (place, steps)));
        if tries.any(|(place, steps)| search.take(board, place, component, steps)) {
            wins_left -= 1;
            // What lies beyond this cell may now be within reach of the new tip.
            pending.extend(layout.window(cell).flat_map(thin_in).filter(|&(_, other)| other == component));
        }
    }
    Ok(())
}
