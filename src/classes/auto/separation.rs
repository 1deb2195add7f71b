//! Parts classes that touch in the result but not in the source, so that instances stay apart. Such a touch is a
//! *false contact*.

use super::board::Board;
use super::layout::CellIndex;
use super::polish;
use super::shares::WHOLE;
use super::task::Role;
use crate::budget::{Budget, Interrupted};
use crate::topology::simple::SIDES;

/// Classes that touch only at a corner are parted, the cheapest first, until the picture is this share of its cells
/// behind mode pooling.
const MAX_SHORTFALL: f64 = 0.0012;
/// This many cells of accuracy may be spent on them in any case.
const FREE_CELLS: f64 = 0.5;

/// A change of owner that ends a false contact. The cheapest sorts first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Parting {
    /// The coverage that the cell loses.
    loss: i32,
    cell: CellIndex,
    successor: u32,
}

/// Ends false contacts wherever that changes no topology.
pub(super) fn separate(board: &mut Board, budget: &Budget) -> Result<(), Interrupted> {
    let mut contacts = Vec::new();
    for (step, cell) in board.changeable_cells().into_iter().enumerate() {
        budget.check_at(step + 1)?;
        let touched = false_contacts(board, cell, board.owner(cell));
        contacts.extend((0..8).filter(|direction| touched >> direction & 1 == 1).map(|direction| (cell, direction)));
    }
    if contacts.is_empty() {
        return Ok(());
    }
    // An ignored class may part others only if it is the background. An ignored outline is meant to be left out.
    let map = board.task.source.map();
    let background = map.commonest_on_edge();
    let is_at_corner = |direction: usize| SIDES >> direction & 1 == 0;
    contacts.sort_by_cached_key(|&(cell, direction)| {
        (
            is_at_corner(direction),
            cheapest_parting(board, cell, direction, background).map_or(WHOLE, |parting| parting.loss),
        )
    });
    let spare_accuracy = (MAX_SHORTFALL - polish::shortfall(board)) * board.layout.size.pixels() as f64;
    let mut allowance = (spare_accuracy.max(FREE_CELLS) * f64::from(WHOLE)) as i64;
    for (step, (cell, direction)) in contacts.into_iter().enumerate() {
        budget.check_every(256, step + 1)?;
        let Some(Parting { loss, cell: place, successor }) = cheapest_parting(board, cell, direction, background)
        else {
            continue;
        };
        if is_at_corner(direction) {
            if i64::from(loss) > allowance {
                continue;
            }
            allowance -= i64::from(loss);
        }
        polish::hand_over(board, place, successor);
    }
    Ok(())
}

/// If a cell still has a false contact in this direction, the cheapest change of one of the two cells that ends it.
fn cheapest_parting(board: &Board, cell: CellIndex, direction: usize, background: u32) -> Option<Parting> {
    if false_contacts(board, cell, board.owner(cell)) >> direction & 1 == 0 {
        return None;
    }
    let places =
        [cell, board.layout.neighbour(cell, direction)].into_iter().filter(|&place| polish::can_leave(board, place));
    let options = places.flat_map(|place| polish::successors(board, place).map(move |successor| (place, successor)));
    let helps = |&(place, successor): &(CellIndex, u32)| {
        successor != board.owner(place)
            && (board.role(successor) != Role::Ignored || board.class(successor) == background)
            && polish::can_enter(board, place, successor)
            && false_contacts(board, place, successor) == 0
            && board.shares.is_near(place, successor)
    };
    let priced = |(place, successor)| {
        let loss = board.shares.of_class(place, board.owner(place)) - board.shares.of_class(place, successor);
        Parting { loss, cell: place, successor }
    };
    options.filter(helps).map(priced).min()
}

/// The neighbours of a cell whose class does not touch that of `component` in the source.
#[inline]
fn false_contacts(board: &Board, cell: CellIndex, component: u32) -> u8 {
    let class = board.class(component);
    let contacts = board.task.source.contacts();
    let mut found = 0;
    let mut last_allowed = component;
    for (direction, near) in board.layout.neighbours(cell).into_iter().enumerate() {
        let Some(other) = board.claims.first(near).filter(|&other| other != component && other != last_allowed) else {
            continue;
        };
        let is_exempt =
            board.class(other) == class || [component, other].iter().any(|&id| board.role(id) == Role::Ignored);
        if is_exempt || contacts.contains(class, board.class(other)) {
            last_allowed = other;
        } else {
            found |= 1 << direction;
        }
    }
    found & board.component_links
}
