//! Keeps each hole that was made by piercing near its place in the source.
//!
//! Simple changes keep a hole, but could walk it anywhere. So each such hole has an anchor: one of its cells that lies
//! near the source's hole. The component may claim that cell only if the anchor can move to another one.

use std::collections::{HashMap, HashSet};

use super::cells::CellIndex;

pub(super) struct Anchors {
    /// The hole, by its number in the component's outline, that each component has anchored in a cell.
    holes: HashMap<(CellIndex, u32), u32>,
    shown: HashSet<(u32, u32)>,
    /// The number of anchors in each cell, which spares most cells the look-up.
    counts: Vec<u8>,
}

impl Anchors {
    pub(super) fn new(cells: usize) -> Self {
        Self { holes: HashMap::new(), shown: HashSet::new(), counts: vec![0; cells] }
    }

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

    pub(super) fn lift(&mut self, cell: CellIndex, component: u32) {
        if let Some(hole) = self.holes.remove(&(cell, component)) {
            self.shown.remove(&(component, hole));
            self.counts[cell] = self.counts[cell].wrapping_sub(1);
        }
    }
}
