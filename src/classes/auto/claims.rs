//! Which components claim each cell. While the engine works, a cell can have several claims or none.

use super::layout::{CellIndex, CellLayout};
use super::shares::{FRAME, MAX_SHARES};

/// Fills the places of a list that hold no claim.
const NONE: u32 = FRAME + 1;
/// This bit marks the second slot of a cell as the index of a longer list.
const LONG: u32 = 1 << 31;

/// The claims on one cell, copied so that they can be walked while claims change.
#[derive(Clone, Copy)]
pub(super) struct Claimants([u32; MAX_SHARES]);

impl IntoIterator for Claimants {
    type Item = u32;
    type IntoIter = std::iter::TakeWhile<std::array::IntoIter<u32, MAX_SHARES>, fn(&u32) -> bool>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter().take_while(|&component| component < FRAME)
    }
}

/// The components that claim each cell. Nearly all cells have at most two, which are stored in place.
pub(super) struct Claims {
    layout: CellLayout,
    /// Up to two claims in place, or the first claim and the index of the whole list.
    slots: Vec<[u32; 2]>,
    long_lists: Vec<[u32; MAX_SHARES]>,
    /// The indices of the long lists that are free to be used again.
    unused_lists: Vec<u32>,
}

impl Claims {
    /// Starts with the one claim on each cell that `first` gives, if any.
    pub(super) fn new(layout: CellLayout, first: impl Fn(CellIndex) -> Option<u32>) -> Self {
        let slots = (0..layout.count()).map(|cell| [first(cell).unwrap_or(NONE), NONE]).collect();
        Self { layout, slots, long_lists: Vec::new(), unused_lists: Vec::new() }
    }

    /// The oldest claim on a cell inside the frame.
    #[inline]
    pub(super) fn first(&self, cell: CellIndex) -> Option<u32> {
        Some(self.slots[cell][0]).filter(|&component| component < FRAME)
    }

    /// Whether a cell lies beyond the frame.
    #[inline]
    pub(super) fn is_frame(&self, cell: CellIndex) -> bool {
        self.slots[cell][0] == FRAME
    }

    /// Whether a cell has no claim.
    #[inline]
    pub(super) fn is_vacant(&self, cell: CellIndex) -> bool {
        self.slots[cell][0] == NONE
    }

    /// Whether a cell has more than one claim.
    #[inline]
    pub(super) fn is_contested(&self, cell: CellIndex) -> bool {
        self.slots[cell][1] != NONE
    }

    /// Whether a cell can take no further claim.
    pub(super) fn is_full(&self, cell: CellIndex) -> bool {
        self.long_list(cell).is_some_and(|list| list[MAX_SHARES - 1] != NONE)
    }

    /// The first cell after `cell`, and before `end`, that may have other claims than `cell` has.
    #[inline]
    pub(super) fn next_change(&self, cell: CellIndex, end: CellIndex) -> CellIndex {
        let slot = self.slots[cell];
        // Comparing several cells at once is faster across the wide areas of one component.
        let blocks =
            self.slots[cell + 1..end].as_chunks::<4>().0.iter().take_while(|&&block| block == [slot; 4]).count();
        let rest = cell + 1 + 4 * blocks;
        rest + self.slots[rest..end].iter().take_while(|&&next| next == slot).count()
    }

    #[inline]
    fn long_list(&self, cell: CellIndex) -> Option<&[u32; MAX_SHARES]> {
        self.slots[cell][1].checked_sub(LONG).map(|index| &self.long_lists[index as usize])
    }

    /// The components that claim a cell, the oldest claim first.
    #[inline]
    pub(super) fn on(&self, cell: CellIndex) -> Claimants {
        Claimants(self.long_list(cell).copied().unwrap_or_else(|| {
            let mut list = [NONE; MAX_SHARES];
            list[..2].copy_from_slice(&self.slots[cell]);
            list
        }))
    }

    #[inline]
    pub(super) fn has(&self, cell: CellIndex, component: u32) -> bool {
        let [first, second] = self.slots[cell];
        (first == component)
            | (second == component)
            | self.long_list(cell).is_some_and(|list| list.contains(&component))
    }

    #[inline]
    fn slots_around(&self, cell: CellIndex) -> [[u32; 2]; 8] {
        let three = |middle: CellIndex| &self.slots[middle - 1..middle + 2];
        let above = three(cell - self.layout.stride);
        let level = three(cell);
        let below = three(cell + self.layout.stride);
        [above[0], above[1], above[2], level[0], level[2], below[0], below[1], below[2]]
    }

    /// The oldest claim on each neighbour of a cell, or a number that is no component, and whether any has more claims.
    #[inline]
    pub(super) fn firsts_around(&self, cell: CellIndex) -> ([u32; 8], bool) {
        let around = self.slots_around(cell);
        (around.map(|slot| slot[0]), around.iter().fold(false, |any, slot| any | (slot[1] != NONE)))
    }

    /// The neighbours of a cell inside the frame that a component claims, as [`crate::topology::simple`] takes them.
    #[inline]
    pub(super) fn neighbourhood(&self, cell: CellIndex, component: u32) -> u8 {
        let around = self.slots_around(cell);
        let mut bits = 0;
        let mut any_long = 0;
        for (direction, [first, second]) in around.into_iter().enumerate() {
            bits |= u8::from((first == component) | (second == component)) << direction;
            any_long |= second & LONG;
        }
        if any_long != 0 {
            for direction in (0..8).filter(|&direction| around[direction][1] >= LONG) {
                bits |= u8::from(self.has(self.layout.neighbour(cell, direction), component)) << direction;
            }
        }
        bits
    }

    #[inline]
    pub(super) fn toggle(&mut self, cell: CellIndex, component: u32) {
        if self.has(cell, component) { self.remove(cell, component) } else { self.add(cell, component) }
    }

    /// Adds a claim that a cell does not have yet. The cell must not be full.
    #[inline]
    pub(super) fn add(&mut self, cell: CellIndex, component: u32) {
        debug_assert!(!self.has(cell, component) && !self.is_frame(cell));
        match self.slots[cell] {
            [NONE, _] => self.slots[cell][0] = component,
            [_, NONE] => self.slots[cell][1] = component,
            _ => {
                let mut list = self.on(cell).0;
                *list.iter_mut().find(|entry| **entry == NONE).expect("the cell is not full") = component;
                self.store(cell, list);
            }
        }
    }

    /// Removes a claim that a cell has.
    #[inline]
    pub(super) fn remove(&mut self, cell: CellIndex, component: u32) {
        debug_assert!(self.has(cell, component));
        let [first, second] = self.slots[cell];
        if second < LONG {
            self.slots[cell] = [if first == component { second } else { first }, NONE];
        } else {
            let mut list = [NONE; MAX_SHARES];
            let others = self.on(cell).into_iter().filter(|&other| other != component);
            list.iter_mut().zip(others).for_each(|(entry, other)| *entry = other);
            self.store(cell, list);
        }
    }

    fn store(&mut self, cell: CellIndex, list: [u32; MAX_SHARES]) {
        self.unused_lists.extend(self.slots[cell][1].checked_sub(LONG));
        if list[2] == NONE {
            self.slots[cell] = [list[0], list[1]];
            return;
        }
        let index = self.unused_lists.pop().unwrap_or_else(|| {
            self.long_lists.push(list);
            self.long_lists.len() as u32 - 1
        });
        self.long_lists[index as usize] = list;
        self.slots[cell] = [list[0], LONG | index];
    }
}
