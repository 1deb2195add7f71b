//! The moves that can settle a conflict, and what each costs.
//!
//! A cell is in conflict when it has several claims or none, or when its owner touches another component of its own
//! class. A move toggles one component's claim on that cell, after a detour if need be, so it keeps every topology. It
//! may cause conflicts nearby, and pays for them by the weight of their cells.

use super::board::Board;
use super::cells::Cell;
use super::detour::{Detour, MAX_STEPS};
use super::shares::WHOLE;
use super::task::Role;
use crate::topology::OUTSIDE;

/// A component of fewer cells than this may not stray beyond the cells next to its source.
const SMALL_CELLS: u32 = 4;
/// For a larger component to claim a cell that is further away.
const STRAYING_COST: i32 = 2 * WHOLE;
/// For shortening a thin part by one cell.
const RETREAT_COST: i32 = 2 * WHOLE;
/// For showing a speck or a pinhole only because it settles a conflict.
const SPECK_COST: i32 = WHOLE / 2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub(super) component: u32,
    pub(super) detour: Detour,
    /// Below zero when the move does more good than harm.
    pub(super) cost: i32,
    /// The small hole of the component that the move brings back.
    pub(super) hole: Option<u32>,
}

/// Prices moves by the board and by how often each cell has been in conflict.
pub(super) struct Pricing<'a> {
    pub(super) board: &'a Board<'a>,
    pub(super) history: &'a [u8],
}

impl Pricing<'_> {
    /// The cheapest move that toggles a claim on `cell`.
    pub(super) fn best_move(&self, cell: Cell) -> Option<Move> {
        let (board, mut candidates) = (self.board, Vec::with_capacity(16));
        if board.claims.is_vacant(cell) {
            for near in board.layout.neighbours(cell) {
                candidates.extend(board.claims.on(near));
            }
            // Specks that lie next to the cell are called on only when those in it have not helped.
            let around = if self.history[cell] < 2 { 0 } else { u8::MAX };
            for near in board.layout.chosen(cell, around).chain([cell]) {
                let present = board.shares.of(near).iter().map(|share| share.component).chain(board.shares.pure(near));
                let is_free = |&id: &u32| matches!(board.roles.get(id as usize), Some(Role::Spare | Role::Ignored));
                candidates.extend(present.filter(is_free));
            }
            candidates.sort_unstable();
            candidates.dedup();
        } else {
            candidates.extend(board.claims.on(cell));
        }
        let best = |max_steps| {
            candidates.iter().filter_map(|&id| self.move_of(cell, id, max_steps)).min_by_key(|found| found.cost)
        };
        // Most conflicts end with one plain change, which is much cheaper to find.
        best(0).filter(|plain| plain.cost < 0).or_else(|| best(if self.history[cell] == 0 { 1 } else { MAX_STEPS }))
    }

    fn move_of(&self, cell: Cell, component: u32, max_steps: usize) -> Option<Move> {
        let board = self.board;
        let (detour, extra, hole) = if board.role(component) == Role::Spare {
            (Detour::default(), SPECK_COST, None)
        } else if let Some(hole) = self.spare_hole(cell, component) {
            (Detour::default(), SPECK_COST, Some(hole))
        } else {
            (board.detour(cell, component, max_steps, |near| self.price(near, component))?, 0, None)
        };
        Some(Move { component, detour, cost: detour.cost + extra + self.price(cell, component)?, hole })
    }

    /// A hole in this cell of the source that is too small to have been shown, if the component could give up the cell
    /// by showing it.
    fn spare_hole(&self, cell: Cell, component: u32) -> Option<u32> {
        let (board, task) = (self.board, self.board.task);
        let is_inner = board.claims.is_contested(cell)
            && board.claims.neighbourhood(cell, component) & board.leaking == board.leaking;
        if !is_inner
            || board.role(component) == Role::Ignored
            || task.source.components().all()[component as usize].holes == 0
        {
            return None;
        }
        let ((x, y), outline) = (board.layout.position(cell), task.outline(component));
        let columns = task.grid.columns.span(x as u32);
        let gaps = task
            .grid
            .rows
            .span(y as u32)
            .flat_map(|y| outline.overlapping(y as i32, columns.start as i32, columns.end as i32));
        gaps.map(|gap| outline.gaps[gap].side).find(|&side| {
            side != OUTSIDE
                && outline.sides[side as usize].area < task.cell_area
                && !board.shown_holes.contains(&(component, side))
        })
    }

    /// What a conflict in a cell costs. It rises each time that the cell is found in conflict.
    fn weight(&self, cell: Cell) -> i32 {
        WHOLE * (1 + i32::from(self.history[cell]))
    }

    /// The cost of toggling one claim, or `None` if that is not allowed.
    fn price(&self, cell: Cell, component: u32) -> Option<i32> {
        let (board, shares, weight) = (self.board, self.board.shares, self.weight(cell));
        if self.history[cell] == super::negotiation::SETTLED {
            return None;
        }
        let coverage = shares.of_class(cell, component);
        let fusing = board.layout.chosen(cell, board.rivals(cell, component)).map(|near| weight.max(self.weight(near)));
        let fusing = fusing.max().map_or(0, |weight| weight + WHOLE);
        let other = board.claims.on(cell).into_iter().find(|&other| other != component);
        // A conflict that a plain change will end costs little, unless the cell has a history.
        let fleeting = weight - WHOLE + WHOLE / 8;
        if board.claims.has(cell, component) {
            let is_end = board.is_thin_end(cell, component, board.claims.neighbourhood(cell, component));
            let class = board.class(component);
            let (successor, conflict) = match other {
                Some(other) => (shares.of_class(cell, other), -weight),
                None => {
                    let second = shares.of(cell).iter().find(|share| share.class != class);
                    (second.map_or(0, |share| share.of_class.into()), fleeting + WHOLE / 4)
                }
            };
            return Some(coverage - successor + conflict - fusing + RETREAT_COST * i32::from(is_end));
        }
        let straying = match (shares.is_near(cell, component), board.task.area(component) / SMALL_CELLS) {
            (true, _) => 0,
            (false, area) if area >= board.task.cell_area || board.claims.is_vacant(cell) => STRAYING_COST,
            (false, _) => return None,
        };
        let (predecessor, conflict) = match other {
            None => (shares.best(cell), -weight),
            Some(other) if board.claims.is_contested(cell) || !board.is_simple(cell, other) => {
                (shares.of_class(cell, other), weight)
            }
            Some(other) => (shares.of_class(cell, other), fleeting),
        };
        Some(predecessor - coverage + conflict + fusing + straying)
    }
}
