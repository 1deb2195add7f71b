//! Improves a picture in which every cell has one owner, by handing over cells that are simple for both components.

use super::board::Board;
use super::cells::Cell;
use super::task::Role;
use crate::budget::{Budget, Interrupted};

/// Gives each cell to a commoner class where that is possible, and then parts classes that do not touch in the source.
pub(super) fn polish(board: &mut Board, budget: &Budget) -> Result<(), Interrupted> {
    let cells = board.doubtful_cells();
    improve(board, cells.iter().rev().copied().collect(), budget)?;
    for (step, &cell) in cells.iter().enumerate() {
        budget.check_at(step + 1)?;
        separate(board, cell);
    }
    Ok(())
}

fn owner(board: &Board, cell: Cell) -> u32 {
    board.claims.first(cell).expect("every cell has an owner")
}

fn improve(board: &mut Board, mut pending: Vec<Cell>, budget: &Budget) -> Result<(), Interrupted> {
    let mut step = 0;
    while let Some(cell) = pending.pop() {
        step += 1;
        budget.check_at(step)?;
        let Some(current) = board.claims.first(cell).filter(|&id| id != board.shares.leader(cell)) else { continue };
        let coverage = board.shares.of_class(cell, current);
        if coverage >= board.shares.best(cell) || !can_leave(board, cell, current) {
            continue;
        }
        let better = successors(board, cell)
            .filter(|&id| board.shares.of_class(cell, id) > coverage && can_enter(board, cell, id));
        if let Some(successor) = better.max_by_key(|&id| board.shares.of_class(cell, id)) {
            hand_over(board, cell, successor);
            pending.extend(board.layout.neighbours(cell));
        }
    }
    Ok(())
}

/// Ends the false contacts of a cell where one cell's change does so, at the least cost in accuracy.
fn separate(board: &mut Board, cell: Cell) {
    let mut strangers = false_contacts(board, cell, owner(board, cell));
    while strangers != 0 {
        let stranger = board.layout.neighbour(cell, strangers.trailing_zeros() as usize);
        let options = [cell, stranger].into_iter().filter(|&place| can_leave(board, place, owner(board, place)));
        let options = options.flat_map(|place| successors(board, place).map(move |successor| (place, successor)));
        let helps = |&(place, successor): &(Cell, u32)| {
            successor != owner(board, place)
                && false_contacts(board, place, successor) == 0
                && can_enter(board, place, successor)
                && board.shares.is_near(place, successor)
        };
        let loss = |&(place, successor): &(Cell, u32)| {
            board.shares.of_class(place, owner(board, place)) - board.shares.of_class(place, successor)
        };
        if let Some((place, successor)) = options.filter(helps).min_by_key(loss) {
            hand_over(board, place, successor);
        }
        strangers &= (strangers - 1) & false_contacts(board, cell, owner(board, cell));
    }
}

/// The neighbours of a cell whose class does not touch that of `component` in the source.
#[inline]
fn false_contacts(board: &Board, cell: Cell, component: u32) -> u8 {
    let (class, contacts, mut found) = (board.class(component), board.task.source.contacts(), 0);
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

/// The components that might take over a cell: those around it, and the ignored classes in it.
fn successors<'a>(board: &'a Board, cell: Cell) -> impl Iterator<Item = u32> + 'a {
    let around = board.layout.neighbours(cell).into_iter().filter_map(|near| board.claims.first(near));
    let within = board.shares.of(cell).iter().map(|share| share.component).chain(board.shares.pure(cell));
    around.chain(within.filter(|&id| board.role(id) == Role::Ignored))
}

fn can_leave(board: &Board, cell: Cell, component: u32) -> bool {
    let neighbourhood = board.claims.neighbourhood(cell, component);
    // The last cell of a component that is near its source must stay, or the component would drift away from it.
    let stays_near = || board.layout.chosen(cell, neighbourhood).any(|near| board.shares.is_near(near, component));
    board.role(component) == Role::Ignored
        || board.simple[usize::from(neighbourhood)]
            && !board.is_thin_end(cell, component, neighbourhood)
            && (stays_near() || !board.shares.is_near(cell, component))
}

fn can_enter(board: &Board, cell: Cell, component: u32) -> bool {
    board.is_simple(cell, component) && board.rivals(cell, component) == 0
}

fn hand_over(board: &mut Board, cell: Cell, successor: u32) {
    board.toggle(cell, owner(board, cell));
    board.toggle(cell, successor);
}
