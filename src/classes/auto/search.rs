//! Ends one conflict by the breakout method of local search.
//!
//! A search follows the conflicts that its own moves cause. A cell weighs more each time that it is found in conflict,
//! so they wander toward free room. If they do not end within the steps allowed, all moves are taken back.

use std::collections::VecDeque;

use super::board::Board;
use super::cells::CellIndex;
use super::moves::{Pricing, Stakes};

/// The steps of all searches that look for detours: so many in any case, and so many more for each mixed cell.
const BASE_STEPS: usize = 10_000;
const STEPS_PER_CELL: usize = 2;

pub(super) struct MoveSearch {
    pub(super) stakes: Stakes,
    /// A claim that no move may take away.
    pinned: Option<(CellIndex, u32)>,
    /// Work is counted in steps and not in time, so that the result does not depend on the machine or its load.
    pub(super) steps_left: usize,
    /// How often the present search has found each cell in conflict, and the cells for which that is not zero.
    history: Vec<u8>,
    visited: Vec<CellIndex>,
    queue: VecDeque<CellIndex>,
}

impl MoveSearch {
    pub(super) fn new(board: &Board, stakes: Stakes) -> Self {
        Self {
            stakes,
            pinned: None,
            steps_left: BASE_STEPS + STEPS_PER_CELL * board.shares.mixed.len(),
            history: vec![0; board.layout.count()],
            visited: Vec::new(),
            queue: VecDeque::new(),
        }
    }

    fn pricing<'a>(&'a self, board: &'a Board) -> Pricing<'a> {
        Pricing { board, history: &self.history, stakes: self.stakes, pinned: self.pinned }
    }

    /// Gives a cell to a component and ends each conflict that follows within `limit` steps, or leaves all as it was.
    /// The journal then holds just these changes.
    pub(super) fn take(&mut self, board: &mut Board, cell: CellIndex, component: u32, limit: usize) -> bool {
        board.journal.clear();
        let Some(found) = self.pricing(board).move_of(cell, component, 2) else { return false };
        board.play(found, cell);
        self.pinned = Some((cell, component));
        let is_ended =
            (0..board.journal.len()).rev().all(|edit| self.end_conflict(board, board.journal[edit].cell, limit));
        self.pinned = None;
        if !is_ended {
            board.undo_to(0);
        }
        is_ended
    }

    /// Ends the conflict in a cell within `limit` steps, or leaves all as it was. A search of one step takes no detour,
    /// and is always allowed.
    pub(super) fn end_conflict(&mut self, board: &mut Board, start: CellIndex, limit: usize) -> bool {
        let mark = board.journal.len();
        let limit = limit.min(self.steps_left.max(1));
        self.queue.clear();
        self.queue.push_back(start);
        let mut steps = 0;
        let is_ended = loop {
            let Some(cell) = self.queue.pop_front() else { break true };
            if !board.is_in_conflict(cell) {
                continue;
            }
            if steps == limit {
                break false;
            }
            steps += 1;
            let found = self.pricing(board).best_move(cell, limit > 1).filter(|found| found.cost < 0);
            self.history[cell] = self.history[cell].saturating_add(1);
            self.visited.push(cell);
            let Some(found) = found else {
                self.queue.push_back(cell);
                continue;
            };
            let first = board.journal.len();
            board.play(found, cell);
            board.journal[first..].iter().for_each(|edit| self.queue.push_front(edit.cell));
            // A component that has just moved in would only move out again, so it is its rivals' turn.
            if board.claims.has(cell, found.component) {
                board
                    .layout
                    .chosen(cell, board.rivals(cell, found.component))
                    .for_each(|near| self.queue.push_front(near));
            }
        };
        if limit > 1 {
            self.steps_left -= steps;
        }
        self.visited.drain(..).for_each(|cell| self.history[cell] = 0);
        if !is_ended {
            board.undo_to(mark);
        }
        is_ended
    }
}
