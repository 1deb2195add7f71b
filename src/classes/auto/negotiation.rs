//! Settles the conflicts that thinning leaves, by the breakout method of local search: a cell weighs more each time
//! that it is found in conflict, until moving the conflict elsewhere is cheaper than leaving it. Conflicts thereby
//! wander toward free room. One that finds none is ended by a sacrifice.

use std::collections::VecDeque;

use super::board::Board;
use super::cells::Cell;
use super::moves::{Move, Pricing};
use super::sacrifice;
use super::task::Role;
use crate::budget::{Budget, Interrupted};

/// The history of a cell whose owner was forced. It does not change again, and its conflicts are let be.
pub(super) const SETTLED: u8 = u8::MAX;
/// How often a cell may be found in conflict before dust around it is dropped, and before something larger must give.
const PATIENCE_WITH_DUST: u8 = 5;
const PATIENCE: u8 = 24;
/// The searches for a move that are allowed: so many in any case, and so many more for each mixed cell.
const BASE_SEARCHES: usize = 20_000;
const SEARCHES_PER_CELL: usize = 2;

/// How a negotiation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    /// Every cell has one owner.
    Settled,
    /// As `Settled`, but the clock ended the search for room.
    CutShort,
    /// Something would have had to be sacrificed, and that was not allowed.
    Failed,
}

struct Negotiation<'a, 'b> {
    board: &'a mut Board<'b>,
    history: Vec<u8>,
    queue: VecDeque<Cell>,
    /// Whether a cell has been put at the front of the queue, and has not been looked at since.
    is_next: Vec<bool>,
}

/// Leaves each cell with exactly one claim. When `search_budget` ends, the remaining conflicts are ended by force.
pub(super) fn settle(
    board: &mut Board,
    may_sacrifice: bool,
    search_budget: &Budget,
    budget: &Budget,
) -> Result<Ending, Interrupted> {
    let (cells, count) = (board.doubtful_cells(), board.layout.count());
    let mut searches_left = BASE_SEARCHES + SEARCHES_PER_CELL * cells.len();
    let mut state = Negotiation { board, history: vec![0; count], queue: VecDeque::new(), is_next: vec![false; count] };
    state.queue = cells.into_iter().filter(|&cell| state.is_in_conflict(cell)).collect();
    let (mut ending, mut step, mut changed) = (Ending::Settled, 0, Vec::new());
    while let Some(cell) = state.queue.pop_front() {
        state.is_next[cell] = false;
        step += 1;
        budget.check_at(step)?;
        if searches_left > 0 && search_budget.check_every(256, step).is_err() {
            (searches_left, ending) = (0, Ending::CutShort);
        }
        if !state.is_in_conflict(cell) {
            continue;
        }
        let history = if searches_left == 0 { PATIENCE } else { state.history[cell] };
        if history >= PATIENCE && !may_sacrifice {
            return Ok(Ending::Failed);
        }
        if may_sacrifice && history >= PATIENCE_WITH_DUST && sacrifice::drop_dust(state.board, cell, &mut changed) {
            state.forget_around(cell);
        } else if history < PATIENCE {
            searches_left -= 1;
            let found = Pricing { board: state.board, history: &state.history }.best_move(cell);
            state.history[cell] += 1;
            match found.filter(|found| found.cost < 0) {
                Some(found) => state.apply(found, cell, &mut changed),
                None => state.queue.push_back(cell),
            }
        } else if searches_left > 0 && sacrifice::prune(state.board, cell, &state.history, &mut changed) {
            state.forget_around(cell);
        } else {
            sacrifice::force(state.board, cell);
            state.history[cell] = SETTLED;
            changed.push(cell);
        }
        for cell in changed.drain(..) {
            state.board.layout.neighbours(cell).into_iter().for_each(|near| state.revisit(near));
            state.revisit(cell);
        }
    }
    Ok(ending)
}

impl Negotiation<'_, '_> {
    #[inline]
    fn is_in_conflict(&self, cell: Cell) -> bool {
        let (board, claims) = (&*self.board, &self.board.claims);
        let fuses = |owner| {
            self.history[cell] != SETTLED
                && board.layout.chosen(cell, board.rivals(cell, owner)).any(|near| self.history[near] != SETTLED)
        };
        claims.is_vacant(cell) || claims.is_contested(cell) || claims.first(cell).is_some_and(fuses)
    }

    /// Makes a cell the next to be looked at, so that a change that opens the way for its neighbour is followed up.
    #[inline]
    fn revisit(&mut self, cell: Cell) {
        if !self.is_next[cell] && self.is_in_conflict(cell) {
            self.is_next[cell] = true;
            self.queue.push_front(cell);
        }
    }

    fn apply(&mut self, found: Move, cell: Cell, changed: &mut Vec<Cell>) {
        let (board, component) = (&mut *self.board, found.component);
        board.follow(found.detour, cell, component);
        board.shown_holes.extend(found.hole.map(|hole| (component, hole)));
        if board.role(component) == Role::Spare {
            board.roles[component as usize] = Role::Dust;
        }
        changed.extend(found.detour.directions().map(|direction| board.layout.neighbour(cell, direction)));
        changed.push(cell);
    }

    /// After room has been made, what the cells around went through no longer says how hard they are to settle.
    fn forget_around(&mut self, cell: Cell) {
        for near in self.board.layout.window(cell) {
            if self.history[near] != SETTLED {
                self.history[near] = 0;
            }
        }
        self.revisit(cell);
    }
}
