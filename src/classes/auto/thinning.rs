//! Withdraws claims from contested cells wherever that keeps the topology. This settles nearly all cells, most of them
//! as mode pooling would.

use super::board::Board;
use super::extremities;
use super::layout::CellIndex;
use super::shares::WHOLE;
use super::task::Role;
use crate::budget::{Budget, Interrupted};
use crate::classes::groups::Groups;
use crate::topology::simple;

/// Claims are withdrawn in this many steps of rising coverage, so that a thin part keeps the cells it covers most.
const LEVELS: i32 = 32;

/// Which claims may be withdrawn.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// All but the strongest claim on a cell may go. Lines stay connected through sides, because a line that only
    /// touches at corners cannot keep apart what lies on either side of it. Poles would zigzag otherwise.
    Minorities,
    /// The strongest claim gives way to a weaker one that could not go. That can free weaker claims in turn, as where
    /// a slanted line is cut out of its host cell by cell.
    Majorities,
    /// The strongest claim gives way again, and lines may now be left to touch at corners.
    Corners,
}

/// Withdraws all claims from contested cells that simple steps can, the weakest first.
pub(super) fn thin(board: &mut Board, budget: &Budget) -> Result<(), Interrupted> {
    let mut cells = board.changeable_cells();
    let mut minorities = Vec::new();
    for &cell in cells.iter().filter(|&&cell| board.claims.is_contested(cell)) {
        let strongest = strongest(board, cell);
        for component in board.claims.on(cell).into_iter().filter(|&component| component != strongest) {
            let level = (board.shares.own(cell, component) * 2 * LEVELS / WHOLE).min(LEVELS - 1);
            minorities.push((level as u32, (cell, component)));
        }
    }
    let mut blocked = vec![false; board.layout.count()];
    withdraw(board, Groups::new(LEVELS as usize, &minorities).all(), Stage::Minorities, &mut blocked, budget)?;

    for stage in [Stage::Majorities, Stage::Corners] {
        cells.retain(|&cell| board.claims.is_contested(cell));
        let majorities: Vec<_> = cells.iter().map(|&cell| (cell, strongest(board, cell))).collect();
        withdraw(board, &majorities, stage, &mut blocked, budget)?;
    }
    Ok(())
}

/// The claimant of a contested cell that comes first among its shares.
#[inline]
fn strongest(board: &Board, cell: CellIndex) -> u32 {
    let mut ranked = board.shares.of(cell).iter().map(|share| share.component);
    ranked.find(|&component| board.claims.has(cell, component)).or(board.claims.first(cell)).expect("a claim")
}

/// Tries each claim in turn, and tries a blocked one again when its component has left a neighbouring cell.
fn withdraw(
    board: &mut Board,
    claims: &[(CellIndex, u32)],
    stage: Stage,
    blocked: &mut [bool],
    budget: &Budget,
) -> Result<(), Interrupted> {
    let mut again = Vec::new();
    for (step, &(cell, component)) in claims.iter().enumerate() {
        budget.check_at(step + 1)?;
        again.push(cell);
        while let Some(cell) = again.pop() {
            if !board.claims.is_contested(cell) || !board.claims.has(cell, component) {
                continue;
            }
            let neighbourhood = board.claims.neighbourhood(cell, component);
            let keeps_topology = board.simple[usize::from(neighbourhood)]
                && (stage == Stage::Corners || simple::groups(neighbourhood, false) <= 1)
                || board.role(component) == Role::Ignored;
            if !keeps_topology || extremities::is_extremity(board, cell, component, neighbourhood) {
                blocked[cell] = true;
                continue;
            }
            board.claims.remove(cell, component);
            let is_due = |&near: &CellIndex| {
                blocked[near]
                    && board.claims.is_contested(near)
                    && (stage != Stage::Minorities || strongest(board, near) != component)
            };
            again.extend(board.layout.chosen(cell, neighbourhood).filter(is_due));
        }
    }
    Ok(())
}
