//! Finds a few simple changes around a cell after which the cell itself can change. That is how a line bends around
//! an obstacle, a dot steps aside, or a wall moves to let something in.

use super::board::Board;
use super::layout::CellIndex;
use super::task::Role;
use crate::topology::simple::from_rows;

/// The most neighbours that change before the cell does.
pub(super) const MAX_DETOUR_FLIPS: usize = 3;

/// The bit of each neighbour, and of the centre, in a 5×5 window whose cells are numbered in raster order.
const NEIGHBOUR_BITS: [u32; 8] = [6, 7, 8, 11, 13, 16, 17, 18];
const CENTRE_BIT: u32 = 12;

/// The neighbours to toggle first, in order, and what that costs.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Detour {
    pub(super) cost: i32,
    /// The directions of the neighbours. Only the first `length` count.
    steps: [u8; MAX_DETOUR_FLIPS],
    length: usize,
}

impl Detour {
    pub(super) fn directions(&self) -> impl Iterator<Item = usize> + use<> {
        self.steps.into_iter().take(self.length).map(usize::from)
    }
}

/// A depth-first search over the sets of neighbours that can be toggled.
struct DetourSearch<'a, F, G> {
    simple: &'a [bool; 256],
    /// The cost of toggling the neighbour in a direction, or `None` if that is forbidden.
    price: F,
    /// Whether the cell may change when it has this neighbourhood, as far as anchors go.
    is_anchored: G,
    /// What `price` has said so far.
    prices: [Option<Option<i32>>; 8],
    /// One bit for each set of toggled neighbours that has been reached.
    seen: [u64; 4],
    best: Option<Detour>,
}

/// The cheapest detour of at most `max_flips` neighbours after which `cell` is simple for `component`. `price` gives
/// the cost of toggling a neighbour, or `None` to forbid it.
pub(super) fn find(
    board: &Board,
    cell: CellIndex,
    component: u32,
    max_flips: usize,
    price: impl Fn(CellIndex) -> Option<i32>,
) -> Option<Detour> {
    if board.is_simple(cell, component) && board.spares_anchors(cell, component) {
        return Some(Detour::default());
    }
    if max_flips == 0 || matches!(board.role(component), Role::Hidden | Role::GivenUp) {
        return None;
    }
    let cells = (0..).zip(board.layout.window(cell));
    let window = cells.fold(0, |bits, (bit, near)| bits | u32::from(board.claims.has(near, component)) << bit);
    let price = |direction| {
        let near = board.layout.neighbour(cell, direction);
        let is_barred = board.anchors.at(near, component).is_some()
            || board.is_forced[near]
            || board.claims.is_frame(near)
            || board.claims.is_full(near) && !board.claims.has(near, component);
        if is_barred { None } else { price(near) }
    };
    let anchored = board.anchors.at(cell, component);
    let is_anchored = |after| anchored.is_none_or(|hole| board.next_anchor(cell, component, hole, after).is_some());
    let mut search =
        DetourSearch { simple: board.simple, price, is_anchored, prices: [None; 8], seen: [0; 4], best: None };
    search.extend(window, 0, Detour::default(), max_flips);
    search.best
}

/// Toggles the neighbours of a detour, and then the cell.
pub(super) fn follow(board: &mut Board, detour: Detour, cell: CellIndex, component: u32) {
    detour.directions().for_each(|direction| board.toggle(board.layout.neighbour(cell, direction), component));
    board.toggle(cell, component);
}

/// The neighbourhood of one of the inner 3×3 bits of a window.
#[inline]
fn neighbourhood(window: u32, bit: u32) -> u8 {
    let row = |first: u32| (window >> first) as u8;
    from_rows(row(bit - 6), row(bit - 1), row(bit + 4))
}

impl<F: Fn(usize) -> Option<i32>, G: Fn(u8) -> bool> DetourSearch<'_, F, G> {
    #[inline]
    fn is_simple(&self, window: u32, bit: u32) -> bool {
        self.simple[usize::from(neighbourhood(window, bit))]
    }

    /// Tries each further neighbour after those in the set `toggled`, whose flips have led to this `window`.
    fn extend(&mut self, window: u32, toggled: u8, so_far: Detour, max_flips: usize) {
        for (direction, bit) in NEIGHBOUR_BITS.into_iter().enumerate() {
            let set = toggled | 1 << direction;
            let window = window ^ 1 << bit;
            let word = usize::from(set / 64);
            let flag = 1 << (set % 64);
            if set == toggled || self.seen[word] & flag != 0 || !self.is_simple(window, bit) {
                continue;
            }
            self.seen[word] |= flag;
            let arrives = self.is_simple(window, CENTRE_BIT) && (self.is_anchored)(neighbourhood(window, CENTRE_BIT));
            if !arrives && so_far.length + 1 == max_flips {
                continue;
            }
            let Some(price) = *self.prices[direction].get_or_insert_with(|| (self.price)(direction)) else { continue };
            let mut detour = Detour { cost: so_far.cost + price, length: so_far.length + 1, ..so_far };
            detour.steps[so_far.length] = direction as u8;
            if !arrives {
                self.extend(window, set, detour, max_flips);
            } else if self.best.is_none_or(|best| detour.cost < best.cost) {
                self.best = Some(detour);
            }
        }
    }
}
