//! Parts classes that touch in the result but not in the source, so that instances stay apart.

use super::board::Board;
use super::cells::CellIndex;
use super::shares::WHOLE;
use super::task::Role;
use crate::budget::{Budget, Interrupted};
use crate::topology::simple::SIDES;

/// Classes that touch only at a corner are parted, the cheapest first, until the picture is this share of its cells
/// behind mode pooling. A little may be spent on them in any case.
const MAX_SHORTFALL: f64 = 0.0012;
const FREE_CELLS: f64 = 0.5;

pub(super) fn separate(board: &mut Board, budget: &Budget) -> Result<(), Interrupted> {
    let mut contacts = Vec::new();
    for (step, cell) in board.doubtful_cells().into_iter().enumerate() {
        budget.check_at(step + 1)?;
        let strangers = strangers(board, cell, board.owner(cell));
        contacts.extend((0..8).filter(|direction| strangers >> direction & 1 == 1).map(|direction| (cell, direction)));
    }
    if contacts.is_empty() {
        return Ok(());
    }
    // An ignored class may part others only if it is the background. An ignored outline is meant to be left out.
    let map = board.task.source.map();
    let background = map.commonest_on_edge();
    let is_at_corner = |direction: usize| SIDES >> direction & 1 == 0;
    contacts.sort_by_cached_key(|&(cell, direction)| {
        (is_at_corner(direction), remedy(board, cell, direction, background).map_or(WHOLE, |remedy| remedy.0))
    });
    let room = (MAX_SHORTFALL - board.shortfall()) * board.layout.size.pixels() as f64;
    let mut allowance = (room.max(FREE_CELLS) * f64::from(WHOLE)) as i64;
    for (step, (cell, direction)) in contacts.into_iter().enumerate() {
        budget.check_every(256, step + 1)?;
        let Some((loss, place, successor)) = remedy(board, cell, direction, background) else { continue };
        if is_at_corner(direction) {
            if i64::from(loss) > allowance {
                continue;
            }
            allowance -= i64::from(loss);
        }
        board.hand_over(place, successor);
    }
    Ok(())
}

/// If a cell still has a false contact in this direction, the cheapest change of one of the two cells that ends it: its
/// loss of coverage, the cell, and its new owner.
fn remedy(board: &Board, cell: CellIndex, direction: usize, background: u32) -> Option<(i32, CellIndex, u32)> {
    if strangers(board, cell, board.owner(cell)) >> direction & 1 == 0 {
        return None;
    }
    let places = [cell, board.layout.neighbour(cell, direction)].into_iter().filter(|&place| board.can_leave(place));
    let options = places.flat_map(|place| board.successors(place).map(move |successor| (place, successor)));
    let helps = |&(place, successor): &(CellIndex, u32)| {
        successor != board.owner(place)
            && (board.role(successor) != Role::Ignored || board.class(successor) == background)
            && board.can_enter(place, successor)
            && strangers(board, place, successor) == 0
            && board.shares.is_near(place, successor)
    };
    let priced = |(place, successor)| {
        (board.shares.of_class(place, board.owner(place)) - board.shares.of_class(place, successor), place, successor)
    };
    options.filter(helps).map(priced).min()
}

/// The neighbours of a cell whose class does not touch that of `component` in the source.
#[inline]
fn strangers(board: &Board, cell: CellIndex, component: u32) -> u8 {
    let class = board.class(component);
    let contacts = board.task.source.contacts();
    let mut found = 0;
    let mut last_friend = component;
    for (direction, near) in board.layout.neighbours(cell).into_iter().enumerate() {
        let Some(other) = board.claims.first(near).filter(|&other| other != component && other != last_friend) else {
            continue;
        };
        let is_exempt =
            board.class(other) == class || [component, other].iter().any(|&id| board.role(id) == Role::Ignored);
        if is_exempt || contacts.contains(class, board.class(other)) {
            last_friend = other;
        } else {
            found |= 1 << direction;
        }
    }
    found & board.joining
}
