//! Keeps each hole that was made by piercing near its place in the source.
//!
//! Simple changes keep a hole, but could walk it anywhere. So each such hole has an anchor: one of its cells that lies
//! near the source's hole. The component may claim that cell only if the anchor can move to another one.

use std::collections::{HashMap, HashSet};

use super::layout::CellIndex;

/// The anchors of all holes on a board.
pub(super) struct Anchors {
    /// The hole, by its number in the component's gaps, that each component has anchored in a cell.
    holes: HashMap<(CellIndex, u32), u32>,
    /// Each component with each of its holes that has an anchor.
    shown: HashSet<(u32, u32)>,
    /// The number of anchors in each cell, which spares most cells the look-up.
    counts: Vec<u8>,
}

impl Anchors {
    pub(super) fn new(cells: usize) -> Self {
        Self { holes: HashMap::new(), shown: HashSet::new(), counts: vec![0; cells] }
    }

    /// The hole of a component that is anchored in a cell.
    #[inline]
    pub(super) fn at(&self, cell: CellIndex, component: u32) -> Option<u32> {
        (self.counts[cell] > 0).then(|| self.holes.get(&(cell, component)).copied())?
    }

    pub(super) fn is_shown(&self, component: u32, hole: u32) -> bool {
        self.shown.contains(&(component, hole))
    }

    pub(super) fn place(&mut self, cell: CellIndex, component: u32, hole: u32) {
        self.holes.insert((cell, component), hole);
        self.shown.insert((component, hole));
        self.counts[cell] = self.counts[cell].wrapping_add(1);
    }

    /// Removes the anchor that a component has in a cell, if there is one.
    pub(super) fn lift(&mut self, cell: CellIndex, component: u32) {
        if let Some(hole) = self.holes.remove(&(cell, component)) {
            self.shown.remove(&(component, hole));
            self.counts[cell] = self.counts[cell].wrapping_sub(1);
        }
    }
}
