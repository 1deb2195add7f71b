//! Finds a few simple changes around a cell after which the cell itself can change. That is how a line bends around
//! an obstacle, a dot steps aside, or a wall moves to let something in.

use super::board::Board;
use super::cells::CellIndex;
use super::task::Role;
use crate::topology::simple::from_rows;

/// The most neighbours that change before the cell does.
pub(super) const MAX_STEPS: usize = 3;

/// The bit of each neighbour, and of the centre, in a 5×5 window.
const NEIGHBOUR_BITS: [u32; 8] = [6, 7, 8, 11, 13, 16, 17, 18];
const CENTRE_BIT: u32 = 12;

/// The neighbours to toggle first, in order, and what that costs.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Detour {
    pub(super) cost: i32,
    steps: [u8; MAX_STEPS],
    length: usize,
}

impl Detour {
    pub(super) fn directions(&self) -> impl Iterator<Item = usize> + use<> {
        self.steps.into_iter().take(self.length).map(usize::from)
    }
}

struct DetourSearch<'a, F, G> {
    simple: &'a [bool; 256],
    price: F,
    /// Whether the cell may change when it has this neighbourhood, as far as anchors go.
    is_anchored: G,
    prices: [Option<Option<i32>>; 8],
    /// One bit for each set of toggled neighbours that has been reached.
    seen: [u64; 4],
    best: Option<Detour>,
}

impl Board<'_> {
    /// The cheapest detour of at most `max_steps` after which `cell` is simple for `component`. `price` gives the cost
    /// of toggling a neighbour, or `None` to forbid it.
    pub(super) fn detour(
        &self,
        cell: CellIndex,
        component: u32,
        max_steps: usize,
        price: impl Fn(CellIndex) -> Option<i32>,
    ) -> Option<Detour> {
        if self.is_simple(cell, component) && self.spares_anchors(cell, component) {
            return Some(Detour::default());
        }
        if max_steps == 0 || matches!(self.role(component), Role::Spare | Role::Dropped) {
            return None;
        }
        let cells = (0..).zip(self.layout.window(cell));
        let window = cells.fold(0, |bits, (bit, near)| bits | u32::from(self.claims.has(near, component)) << bit);
        let price = |direction| {
            let near = self.layout.neighbour(cell, direction);
            let is_barred = self.anchors.at(near, component).is_some()
                || self.is_settled[near]
                || self.claims.is_frame(near)
                || self.claims.is_full(near) && !self.claims.has(near, component);
            if is_barred { None } else { price(near) }
        };
        let anchored = self.anchors.at(cell, component);
        let is_anchored = |after| anchored.is_none_or(|hole| self.next_anchor(cell, component, hole, after).is_some());
        let mut search =
            DetourSearch { simple: self.simple, price, is_anchored, prices: [None; 8], seen: [0; 4], best: None };
        search.extend(window, 0, Detour::default(), max_steps);
        search.best
    }

    /// Toggles the neighbours of a detour, and then the cell.
    pub(super) fn follow(&mut self, detour: Detour, cell: CellIndex, component: u32) {
        detour.directions().for_each(|direction| self.toggle(self.layout.neighbour(cell, direction), component));
        self.toggle(cell, component);
    }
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

    fn extend(&mut self, window: u32, toggled: u8, so_far: Detour, max_steps: usize) {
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
            if !arrives && so_far.length + 1 == max_steps {
                continue;
            }
            let Some(price) = *self.prices[direction].get_or_insert_with(|| (self.price)(direction)) else { continue };
            let mut detour = Detour { cost: so_far.cost + price, length: so_far.length + 1, ..so_far };
            detour.steps[so_far.length] = direction as u8;
            if !arrives {
                self.extend(window, set, detour, max_steps);
            } else if self.best.is_none_or(|best| detour.cost < best.cost) {
                self.best = Some(detour);
            }
        }
    }
}
