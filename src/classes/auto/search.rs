//! Ends one conflict by the breakout method of local search.
//!
//! A search follows the conflicts that its own moves cause. A cell weighs more each time that it is found in conflict,
//! so they wander toward free room. If they do not end within the steps allowed, all moves are taken back.

use std::collections::VecDeque;

use super::board::Board;
use super::layout::CellIndex;
use super::moves::{self, MustKeep, Pricing};

/// All searches that look for detours may take `BASE_STEPS` together, and `STEPS_PER_CELL` more for each mixed cell. A
/// step is one look at a cell in conflict.
const BASE_STEPS: usize = 10_000;
const STEPS_PER_CELL: usize = 2;
/// The most neighbours that change before a cell that is taken does.
const MAX_TAKING_DETOUR_FLIPS: usize = 2;

/// The search, with its remaining steps and the buffers that it keeps between conflicts.
pub(super) struct MoveSearch {
    pub(super) must_keep: MustKeep,
    /// A claim that no move may take away.
    pinned: Option<(CellIndex, u32)>,
    /// Work is counted in steps and not in time, so that the result does not depend on the machine or its load.
    pub(super) steps_left: usize,
    /// How often the search in hand has found each cell in conflict.
    history: Vec<u8>,
    /// The cells whose history is not zero.
    visited: Vec<CellIndex>,
    /// The cells that may be in conflict.
    queue: VecDeque<CellIndex>,
}

impl MoveSearch {
    pub(super) fn new(board: &Board, must_keep: MustKeep) -> Self {
        Self {
            must_keep,
            pinned: None,
            steps_left: BASE_STEPS + STEPS_PER_CELL * board.shares.mixed.len(),
            history: vec![0; board.layout.count()],
            visited: Vec::new(),
            queue: VecDeque::new(),
        }
    }

    fn pricing<'a>(&'a self, board: &'a Board) -> Pricing<'a> {
        Pricing { board, history: &self.history, must_keep: self.must_keep, pinned: self.pinned }
    }

    /// Gives a cell to a component and ends each conflict that follows within `limit` steps, or leaves all as it was.
    /// The journal then holds just these changes.
    pub(super) fn take(&mut self, board: &mut Board, cell: CellIndex, component: u32, limit: usize) -> bool {
        board.journal.clear();
        let Some(found) = self.pricing(board).move_of(cell, component, MAX_TAKING_DETOUR_FLIPS) else { return false };
        moves::play(board, found, cell);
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
            moves::play(board, found, cell);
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
