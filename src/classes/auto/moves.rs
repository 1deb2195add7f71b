//! The moves that can settle a conflict, and what each costs.
//!
//! A cell is in conflict when it has several claims or none, or when its owner touches another component of its own
//! class. A move toggles one component's claim on that cell, after a detour if need be, so it keeps every topology. It
//! may cause conflicts nearby, and pays for them by the weight of their cells.

use super::board::Board;
use super::cells::CellIndex;
use super::detour::{Detour, MAX_STEPS};

use super::shares::WHOLE;
use super::task::Role;

/// A component of fewer cells than this may not stray beyond the cells next to its source.
const SMALL_CELLS: u32 = 4;
/// For a larger component to claim a cell that is further away.
const STRAYING_COST: i32 = 2 * WHOLE;
/// For leaving a cell without a claim, which a neighbour can mostly fill at once.
const VACATING_COST: i32 = WHOLE * 3 / 8;
/// For shortening a thin part by one cell, or changing the frame's edge.
const RETREAT_COST: i32 = 2 * WHOLE;
/// For showing a speck only because it fills a cell. Anything else that the first few steps find is better.
const SPECK_COST: i32 = 3 * WHOLE;
/// For closing a hole that is smaller than a cell.
const PINHOLE_COST: i32 = WHOLE / 2;

/// What moves must leave as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stakes {
    /// All that covers a cell or more, if there is room.
    Most,
    /// Every component and hole.
    All,
    /// Those and the extremities. No speck or pinhole may be added either.
    Shapes,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub(super) component: u32,
    pub(super) detour: Detour,
    /// Below zero when the move does more good than harm.
    pub(super) cost: i32,
    /// The small hole of the component that the move brings back.
    pub(super) hole: Option<u32>,
}

impl Board<'_> {
    pub(super) fn play(&mut self, Move { component, detour, hole, .. }: Move, cell: CellIndex) {
        self.follow(detour, cell, component);
        hole.inspect(|&hole| self.anchors.place(cell, component, hole));
        if self.role(component) == Role::Spare {
            self.roles[component as usize] = Role::Dust;
        }
    }
}

/// Prices moves by the board and by how often each cell has been in conflict.
pub(super) struct Pricing<'a> {
    pub(super) board: &'a Board<'a>,
    pub(super) history: &'a [u8],
    pub(super) stakes: Stakes,
    pub(super) pinned: Option<(CellIndex, u32)>,
}

impl Pricing<'_> {
    /// The cheapest move that toggles a claim on `cell`.
    pub(super) fn best_move(&self, cell: CellIndex, with_detours: bool) -> Option<Move> {
        let board = self.board;
        let mut candidates = Vec::with_capacity(16);
        if board.claims.is_vacant(cell) {
            for near in board.layout.neighbours(cell) {
                candidates.extend(board.claims.on(near));
            }
            // Components whose pixels lie next to the cell are called on only when those in it have not helped.
            let around = if self.history[cell] < 2 { 0 } else { u8::MAX };
            for near in board.layout.chosen(cell, around).chain([cell]) {
                let present = board.shares.of(near).iter().map(|share| share.component).chain(board.shares.pure(near));
                candidates.extend(
                    present.filter(|&id| board.roles.get(id as usize).is_some_and(|&role| role != Role::Dropped)),
                );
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
        let max_steps = if self.history[cell] == 0 { 1 } else { MAX_STEPS };
        best(0).filter(|plain| plain.cost < 0).or_else(|| with_detours.then(|| best(max_steps))?)
    }

    /// The cheapest move of one component on `cell`.
    pub(super) fn move_of(&self, cell: CellIndex, component: u32, max_steps: usize) -> Option<Move> {
        let board = self.board;
        let (detour, extra, hole) = if board.role(component) == Role::Spare {
            (Detour::default(), SPECK_COST, None)
        } else if self.closes_pinhole(cell, component) {
            (Detour::default(), PINHOLE_COST, None)
        } else if let Some(hole) = self.spare_hole(cell, component) {
            (Detour::default(), 0, Some(hole))
        } else {
            (board.detour(cell, component, max_steps, |near| self.price(near, component))?, 0, None)
        };
        if self.stakes == Stakes::Shapes && (extra > 0 || hole.is_some()) || board.role(component) == Role::Dropped {
            return None;
        }
        Some(Move { component, detour, cost: detour.cost + extra + self.price(cell, component)?, hole })
    }

    /// A hole in this cell of the source that is too small to have been shown, if the component could give up the cell
    /// by showing it.
    fn spare_hole(&self, cell: CellIndex, component: u32) -> Option<u32> {
        let board = self.board;
        let task = self.board.task;
        let is_inner = board.claims.is_contested(cell)
            && board.claims.neighbourhood(cell, component) & board.leaking == board.leaking;
        if !is_inner
            || board.role(component) == Role::Ignored
            || task.source.components().all()[component as usize].holes == 0
        {
            return None;
        }
        let is_spare = |&hole: &u32| task.is_pinhole(component, hole) && !board.anchors.is_shown(component, hole);
        task.holes_around(cell, component, 0).find(is_spare)
    }

    /// Whether a vacant cell is all that there is of a small hole, which the component may therefore close.
    fn closes_pinhole(&self, cell: CellIndex, component: u32) -> bool {
        let board = self.board;
        self.stakes == Stakes::Most
            && board.anchors.at(cell, component).is_some_and(|hole| board.task.is_pinhole(component, hole))
            && board.claims.neighbourhood(cell, component) & board.leaking == board.leaking
    }

    /// What a conflict in a cell costs. It rises each time that the cell is found in conflict.
    fn weight(&self, cell: CellIndex) -> i32 {
        WHOLE * (1 + i32::from(self.history[cell]))
    }

    /// The cost of toggling one claim, or `None` if that is not allowed.
    fn price(&self, cell: CellIndex, component: u32) -> Option<i32> {
        let board = self.board;
        let shares = self.board.shares;
        let weight = self.weight(cell);

        if self.pinned == Some((cell, component)) {
            return None;
        }
        let coverage = shares.of_class(cell, component);
        // A vacant cell that only rivals can fill must go to one of them in the end, so its own weight does not count.
        let least = if board.claims.is_vacant(cell) { WHOLE } else { weight };
        let fusing = board.layout.chosen(cell, board.rivals(cell, component)).map(|near| least.max(self.weight(near)));
        let fusing = fusing.max().map_or(0, |weight| weight + WHOLE);
        let other = board.claims.on(cell).into_iter().find(|&other| other != component);
        // A conflict that a plain change will end costs little, unless the cell has a history.
        let fleeting = weight - WHOLE + WHOLE / 8;
        if board.claims.has(cell, component) {
            let is_end = board.is_extremity(cell, component, board.claims.neighbourhood(cell, component));
            if is_end && self.stakes == Stakes::Shapes {
                return None;
            }
            let class = board.class(component);
            let (successor, conflict) = match other {
                Some(other) => (shares.of_class(cell, other), -weight),
                None => {
                    let second = shares.of(cell).iter().find(|share| share.class != class);
                    // Where the cell's history is that of a rival, leaving the cell must get cheaper as the history grows.
                    let history = if fusing > 0 { 0 } else { weight - WHOLE };
                    (second.map_or(0, |share| share.of_class.into()), history + VACATING_COST)
                }
            };
            return Some(coverage - successor + conflict - fusing + RETREAT_COST * i32::from(is_end));
        }
        // Moving onto another component of its class would end the contact with it only to make it worse.
        let is_on_rival = board.claims.on(cell).into_iter().any(|other| board.class(other) == board.class(component));
        let fusing = if is_on_rival { 2 * (weight + WHOLE) } else { fusing };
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
