//! The moves that can settle a conflict, and what each costs.
//!
//! A cell is in conflict when it has several claims or none, or when its owner touches another component of its own
//! class. A move toggles one component's claim on that cell, after a detour if need be, so it keeps the topology of all
//! but specks and pinholes. It may cause conflicts nearby, and pays for them by the weight of their cells.

use super::board::Board;
use super::detour::{self, Detour, MAX_DETOUR_FLIPS};
use super::extremities;
use super::layout::CellIndex;

use super::shares::WHOLE;
use super::task::Role;

/// A component of fewer cells than this may not stray beyond the cells next to its source.
const SMALL_CELLS: u32 = 4;
/// The cost for a larger component to claim a cell that is further away.
const STRAYING_COST: i32 = 2 * WHOLE;
/// The cost of leaving a cell without a claim, which a neighbour can mostly fill at once.
const VACATING_COST: i32 = WHOLE * 3 / 8;
/// The cost of shortening a thin part by one cell, or changing the frame's edge.
const RETREAT_COST: i32 = 2 * WHOLE;
/// The cost of showing a speck only because it fills a cell. Anything else that the first few steps find is better.
const SPECK_COST: i32 = 3 * WHOLE;
/// The cost of closing a hole that is smaller than a cell.
const PINHOLE_COST: i32 = WHOLE / 2;
/// The cost of a new conflict that one plain change will end.
const FLEETING_CONFLICT_COST: i32 = WHOLE / 8;
/// After a cell has been in conflict this often, components whose pixels only lie next to it may fill it too.
const CONFLICTS_BEFORE_WIDER_CHOICE: u8 = 2;

/// What moves must leave as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MustKeep {
    /// Every region that covers a cell or more, if there is room.
    VisibleRegions,
    /// Every component and hole.
    AllRegions,
    /// Every region and its extremities. No speck or pinhole may be added either.
    Extremities,
}

/// Adding or removing the claim of one component on a cell, after a detour.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub(super) component: u32,
    pub(super) detour: Detour,
    /// The cost is below zero when the move does more good than harm.
    pub(super) cost: i32,
    /// The small hole of the component that the move brings back.
    pub(super) hole: Option<u32>,
}

/// Makes a move on a cell. A hidden speck that moves is shown from then on.
pub(super) fn play(board: &mut Board, Move { component, detour, hole, .. }: Move, cell: CellIndex) {
    detour::follow(board, detour, cell, component);
    hole.inspect(|&hole| board.anchors.place(cell, component, hole));
    if board.role(component) == Role::Hidden {
        board.roles[component as usize] = Role::Dot;
    }
}

/// Prices moves by the board and by how often each cell has been in conflict.
pub(super) struct Pricing<'a> {
    pub(super) board: &'a Board<'a>,
    /// How often the search in hand has found each cell in conflict.
    pub(super) history: &'a [u8],
    pub(super) must_keep: MustKeep,
    /// A claim that no move may take away.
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
            let around = if self.history[cell] < CONFLICTS_BEFORE_WIDER_CHOICE { 0 } else { u8::MAX };
            for near in board.layout.chosen(cell, around).chain([cell]) {
                let present = board.shares.of(near).iter().map(|share| share.component).chain(board.shares.pure(near));
                candidates.extend(
                    present.filter(|&id| board.roles.get(id as usize).is_some_and(|&role| role != Role::GivenUp)),
                );
            }
            candidates.sort_unstable();
            candidates.dedup();
        } else {
            candidates.extend(board.claims.on(cell));
        }
        let best = |max_flips| {
            candidates.iter().filter_map(|&id| self.move_of(cell, id, max_flips)).min_by_key(|found| found.cost)
        };
        // Most conflicts end with one plain change, which is much cheaper to find.
        let max_flips = if self.history[cell] == 0 { 1 } else { MAX_DETOUR_FLIPS };
        best(0).filter(|plain| plain.cost < 0).or_else(|| with_detours.then(|| best(max_flips))?)
    }

    /// The cheapest move of one component on `cell`.
    pub(super) fn move_of(&self, cell: CellIndex, component: u32, max_flips: usize) -> Option<Move> {
        let board = self.board;
        let (detour, extra, hole) = if board.role(component) == Role::Hidden {
            (Detour::default(), SPECK_COST, None)
        } else if self.closes_pinhole(cell, component) {
            (Detour::default(), PINHOLE_COST, None)
        } else if let Some(hole) = self.spare_hole(cell, component) {
            (Detour::default(), 0, Some(hole))
        } else {
            (detour::find(board, cell, component, max_flips, |near| self.price(near, component))?, 0, None)
        };
        if self.must_keep == MustKeep::Extremities && (extra > 0 || hole.is_some())
            || board.role(component) == Role::GivenUp
        {
            return None;
        }
        Some(Move { component, detour, cost: detour.cost + extra + self.price(cell, component)?, hole })
    }

    /// A hole in this cell of the source that is too small to have been shown, if the component could give up the cell
    /// by showing it. This lets a thin line cross its host, and halves the visible errors of real maps.
    fn spare_hole(&self, cell: CellIndex, component: u32) -> Option<u32> {
        let board = self.board;
        let task = self.board.task;
        let is_inner = board.claims.is_contested(cell)
            && board.claims.neighbourhood(cell, component) & board.hole_links == board.hole_links;
        if !is_inner
            || board.role(component) == Role::Ignored
            || task.source.components().all()[component as usize].holes == 0
        {
            return None;
        }
        let is_spare = |&hole: &u32| task.is_pinhole(component, hole) && !board.anchors.is_shown(component, hole);
        task.holes_around(cell, component, 0).find(is_spare)
    }

    /// Whether a vacant cell is all that there is of a small hole, which the component may therefore close. Otherwise
    /// the cell would be forced, and a visible region might pay for it.
    fn closes_pinhole(&self, cell: CellIndex, component: u32) -> bool {
        let board = self.board;
        self.must_keep == MustKeep::VisibleRegions
            && board.anchors.at(cell, component).is_some_and(|hole| board.task.is_pinhole(component, hole))
            && board.claims.neighbourhood(cell, component) & board.hole_links == board.hole_links
    }

    /// What a conflict in a cell costs. It rises each time that the cell is found in conflict.
    fn weight(&self, cell: CellIndex) -> i32 {
        WHOLE * (1 + i32::from(self.history[cell]))
    }

    /// The cost of toggling one claim, or `None` if that is not allowed.
    fn price(&self, cell: CellIndex, component: u32) -> Option<i32> {
        if self.pinned == Some((cell, component)) {
            None
        } else if self.board.claims.has(cell, component) {
            self.price_of_leaving(cell, component)
        } else {
            self.price_of_entering(cell, component)
        }
    }

    /// What it costs that a component in this cell touches a rival, or zero if it touches none.
    fn fusing_cost(&self, cell: CellIndex, component: u32) -> i32 {
        let board = self.board;
        // A vacant cell that only rivals can fill must go to one of them in the end, so its own weight does not count.
        let least = if board.claims.is_vacant(cell) { WHOLE } else { self.weight(cell) };
        let weights = board.layout.chosen(cell, board.rivals(cell, component)).map(|near| least.max(self.weight(near)));
        weights.max().map_or(0, |weight| weight + WHOLE)
    }

    /// The accuracy that is lost when a component leaves a cell, with the conflicts that this ends or causes.
    fn price_of_leaving(&self, cell: CellIndex, component: u32) -> Option<i32> {
        let board = self.board;
        let shares = board.shares;
        let is_extremity =
            extremities::is_extremity(board, cell, component, board.claims.neighbourhood(cell, component));
        if is_extremity && self.must_keep == MustKeep::Extremities {
            return None;
        }
        let weight = self.weight(cell);
        let fusing = self.fusing_cost(cell, component);
        let without_it = match board.claims.on(cell).into_iter().find(|&other| other != component) {
            Some(other) => -shares.of_class(cell, other) - weight,
            None => {
                let next_class = shares.of(cell).iter().find(|share| share.class != board.class(component));
                // Where the cell's history is that of a rival, leaving the cell must get cheaper as the history grows.
                let history = if fusing > 0 { 0 } else { weight - WHOLE };
                history + VACATING_COST - next_class.map_or(0, |share| i32::from(share.of_class))
            }
        };
        Some(shares.of_class(cell, component) + without_it - fusing + RETREAT_COST * i32::from(is_extremity))
    }

    /// The accuracy that is lost when a component enters a cell, with the conflicts that this ends or causes.
    fn price_of_entering(&self, cell: CellIndex, component: u32) -> Option<i32> {
        let board = self.board;
        let shares = board.shares;
        let is_small = board.task.area(component) / SMALL_CELLS < board.task.cell_area;
        let straying = match shares.is_near(cell, component) {
            true => 0,
            false if is_small && !board.claims.is_vacant(cell) => return None,
            false => STRAYING_COST,
        };
        let weight = self.weight(cell);
        // Moving onto another component of its class would end the contact with it only to make it worse.
        let is_on_rival = board.claims.on(cell).into_iter().any(|other| board.class(other) == board.class(component));
        let fusing = if is_on_rival { 2 * (weight + WHOLE) } else { self.fusing_cost(cell, component) };
        let displaced = match board.claims.first(cell) {
            None => shares.best(cell) - weight,
            Some(other) if board.claims.is_contested(cell) || !board.is_simple(cell, other) => {
                shares.of_class(cell, other) + weight
            }
            // A conflict that a plain change will end costs little, unless the cell has a history.
            Some(other) => shares.of_class(cell, other) + weight - WHOLE + FLEETING_CONFLICT_COST,
        };
        Some(displaced - shares.of_class(cell, component) + fusing + straying)
    }
}
