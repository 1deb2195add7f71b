//! Settles the conflicts that thinning leaves.
//!
//! Every conflict gets a short search before any gets a longer one, because most end at once, and often open the way
//! for their neighbours. One that the longest search cannot end is ended by a sacrifice.

use super::board::Board;
use super::layout::CellIndex;
use super::moves::MustKeep;
use super::sacrifice;
use super::search::MoveSearch;
use crate::budget::{Budget, Interrupted};

/// The steps of a search, for each of the four lengths that rounds use. A plain search makes one move.
const PLAIN: usize = 1;
const SHORT: usize = 8;
const MEDIUM: usize = 40;
const LONG: usize = 240;
/// The steps for ending a conflict after a branch has been cut off, and for filling each cell that the branch left.
const STEPS_AFTER_PRUNING: usize = 40;
const STEPS_TO_FILL_PRUNED_CELL: usize = 8;

/// An attempt to keep everything ends when so many conflicts have outlasted a search of medium length.
/// That saves a tenth of the time where a map cannot be exact, and has cost no exact map.
const HOPELESS_CONFLICTS: usize = 12;

/// What is tried in one round, in this order.
#[derive(Clone, Copy)]
struct NegotiationRound {
    steps: usize,
    /// Whether a speck in the way may be given up.
    gives_up_specks: bool,
    /// Whether a slight branch may be cut off.
    prunes: bool,
    /// Whether a conflict that is still open is then forced, or else ends the attempt.
    is_last: bool,
}

/// A round of plain searches that gives nothing up.
const FIRST_ROUND: NegotiationRound =
    NegotiationRound { steps: PLAIN, gives_up_specks: false, prunes: false, is_last: false };
const ROUNDS_TO_KEEP_ALL: [NegotiationRound; 4] = [
    FIRST_ROUND,
    NegotiationRound { steps: SHORT, ..FIRST_ROUND },
    NegotiationRound { steps: MEDIUM, ..FIRST_ROUND },
    NegotiationRound { steps: LONG, prunes: true, is_last: true, ..FIRST_ROUND },
];
const ROUNDS_TO_KEEP_VISIBLE: [NegotiationRound; 5] = [
    FIRST_ROUND,
    NegotiationRound { steps: SHORT, gives_up_specks: true, ..FIRST_ROUND },
    NegotiationRound { steps: MEDIUM, gives_up_specks: true, prunes: true, ..FIRST_ROUND },
    NegotiationRound { steps: LONG, gives_up_specks: true, ..FIRST_ROUND },
    NegotiationRound { steps: MEDIUM, gives_up_specks: true, prunes: true, is_last: true },
];

/// How a negotiation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NegotiationEnd {
    /// Every cell has one owner.
    Settled,
    /// Every cell has one owner, but the clock ended the search for room.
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
) -> Result<NegotiationEnd, Interrupted> {
    let rounds: &[NegotiationRound] =
        if search.must_keep == MustKeep::VisibleRegions { &ROUNDS_TO_KEEP_VISIBLE } else { &ROUNDS_TO_KEEP_ALL };
    let mut open = board.changeable_cells();
    let mut ending = NegotiationEnd::Settled;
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
                ending = NegotiationEnd::CutShort;
            }
            board.journal.clear();
            let is_changed = search.end_conflict(board, cell, round.steps)
                || round.gives_up_specks && sacrifice::give_up_speck(board, cell)
                || round.prunes && search.steps_left > 0 && prune(board, search, cell);
            match (is_changed, round.is_last, search.must_keep) {
                (true, ..) => {}
                (false, true, MustKeep::VisibleRegions) => sacrifice::force(board, cell),
                (false, true, _) => return Ok(NegotiationEnd::Failed),
                (false, false, MustKeep::AllRegions) if round.steps >= MEDIUM && open.len() >= HOPELESS_CONFLICTS => {
                    return Ok(NegotiationEnd::Failed);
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
    let around = board.journal.iter().flat_map(|edit| board.layout.with_neighbours(edit.cell));
    let mut cells: Vec<CellIndex> =
        around.filter(|&near| board.claims.is_contested(near) || board.claims.is_vacant(near)).collect();
    cells.sort_unstable();
    cells.dedup();
    pending.extend(cells);
}

/// Cuts off a slight branch near a cell, if that lets its conflict end.
fn prune(board: &mut Board, search: &mut MoveSearch, cell: CellIndex) -> bool {
    sacrifice::slight_branches(board, cell).into_iter().any(|branch| {
        let is_ended = branch.cut_off(board) && search.end_conflict(board, cell, STEPS_AFTER_PRUNING) && {
            let left: Vec<CellIndex> = board.journal.iter().map(|edit| edit.cell).collect();
            left.into_iter().all(|cell| {
                !board.claims.is_vacant(cell) || search.end_conflict(board, cell, STEPS_TO_FILL_PRUNED_CELL)
            })
        };
        if !is_ended {
            board.undo_to(0);
        }
        is_ended
    })
}
