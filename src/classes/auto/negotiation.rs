//! Settles the conflicts that thinning leaves.
//!
//! Every conflict gets a short search before any gets a longer one, because most end at once, and often open the way
//! for their neighbours. One that the longest search cannot end is ended by a sacrifice.

use super::board::Board;
use super::cells::CellIndex;
use super::moves::Stakes;
use super::sacrifice;
use super::search::MoveSearch;
use crate::budget::{Budget, Interrupted};

/// The steps that a search may take in each round.
const PLAIN: usize = 1;
const SHORT: usize = 8;
const MEDIUM: usize = 40;
const LONG: usize = 240;

/// An attempt to keep everything ends when so many conflicts have outlasted a search of medium length.
const HOPELESS_CONFLICTS: usize = 12;

/// What is tried in one round, in this order.
#[derive(Clone, Copy)]
struct Round {
    steps: usize,
    drops_dust: bool,
    prunes: bool,
    /// Whether a conflict that is still open is then forced, or else ends the attempt.
    is_last: bool,
}

const QUIET: Round = Round { steps: PLAIN, drops_dust: false, prunes: false, is_last: false };
const ROUNDS_TO_KEEP_ALL: [Round; 4] = [
    QUIET,
    Round { steps: SHORT, ..QUIET },
    Round { steps: MEDIUM, ..QUIET },
    Round { steps: LONG, prunes: true, is_last: true, ..QUIET },
];
const ROUNDS_TO_KEEP_MOST: [Round; 5] = [
    QUIET,
    Round { steps: SHORT, drops_dust: true, ..QUIET },
    Round { steps: MEDIUM, drops_dust: true, prunes: true, ..QUIET },
    Round { steps: LONG, drops_dust: true, ..QUIET },
    Round { steps: MEDIUM, drops_dust: true, prunes: true, is_last: true },
];

/// How a negotiation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    /// Every cell has one owner.
    Settled,
    /// As `Settled`, but the clock ended the search for room.
    CutShort,
    /// More would have had to be given up than was allowed.
    Failed,
}

/// Leaves each cell with exactly one claim. When `search_budget` ends, the remaining conflicts are ended by force.
pub(super) fn settle(
    board: &mut Board,
    search: &mut MoveSearch,
    search_budget: &Budget,
    budget: &Budget,
) -> Result<Ending, Interrupted> {
    let rounds: &[Round] = if search.stakes == Stakes::Most { &ROUNDS_TO_KEEP_MOST } else { &ROUNDS_TO_KEEP_ALL };
    let mut open = board.doubtful_cells();
    let mut ending = Ending::Settled;
    let mut step = 0;
    for round in rounds {
        let mut pending = std::mem::take(&mut open);
        pending.retain(|&cell| board.is_in_conflict(cell));
        pending.sort_unstable_by(|a, b| b.cmp(a));
        pending.dedup();
        while let Some(cell) = pending.pop() {
            if !board.is_in_conflict(cell) {
                continue;
            }
            step += 1;
            budget.check_every(64, step)?;
            if search.steps_left > 0 && search_budget.check_every(16, step).is_err() {
                search.steps_left = 0;
                ending = Ending::CutShort;
            }
            board.journal.clear();
            let is_changed = search.end_conflict(board, cell, round.steps)
                || round.drops_dust && sacrifice::drop_dust(board, cell)
                || round.prunes && search.steps_left > 0 && prune(board, search, cell);
            match (is_changed, round.is_last, search.stakes) {
                (true, ..) => {}
                (false, true, Stakes::Most) => sacrifice::force(board, cell),
                (false, true, _) => return Ok(Ending::Failed),
                (false, false, Stakes::All) if round.steps >= MEDIUM && open.len() >= HOPELESS_CONFLICTS => {
                    return Ok(Ending::Failed);
                }
                (false, false, _) => {
                    open.push(cell);
                    continue;
                }
            }
            follow_up(board, &mut pending);
            pending.push(cell);
        }
    }
    Ok(ending)
}

/// Makes the cells around the latest changes the next to be looked at, if they have several claims or none.
fn follow_up(board: &Board, pending: &mut Vec<CellIndex>) {
    let around = board.journal.iter().flat_map(|edit| board.layout.block(edit.cell));
    let mut cells: Vec<CellIndex> =
        around.filter(|&near| board.claims.is_contested(near) || board.claims.is_vacant(near)).collect();
    cells.sort_unstable();
    cells.dedup();
    pending.extend(cells);
}

/// Cuts off a slight branch near a cell, if that lets its conflict end.
fn prune(board: &mut Board, search: &mut MoveSearch, cell: CellIndex) -> bool {
    sacrifice::slight_branches(board, cell).into_iter().any(|branch| {
        let is_ended = branch.cut_off(board) && search.end_conflict(board, cell, MEDIUM) && {
            let left: Vec<CellIndex> = board.journal.iter().map(|edit| edit.cell).collect();
            left.into_iter().all(|cell| !board.claims.is_vacant(cell) || search.end_conflict(board, cell, SHORT))
        };
        if !is_ended {
            board.undo_to(0);
        }
        is_ended
    })
}
