//! Keeps each hole that was made by piercing near its place in the source.
//!
//! Simple changes keep a hole, but could walk it anywhere. So each such hole has an anchor: one of its cells that lies
//! near the source's hole. The component may claim that cell only if the anchor can move to another one.

use std::collections::{HashMap, HashSet};

use super::board::Board;
use super::cells::Cell;
use super::task::Task;
use crate::raster::Rect;
use crate::topology::OUTSIDE;

pub(super) struct Anchors {
    /// The hole, by its number in the component's outline, that each component has anchored in a cell.
    holes: HashMap<(Cell, u32), u32>,
    shown: HashSet<(u32, u32)>,
    /// The number of anchors in each cell, which spares most cells the look-up.
    counts: Vec<u8>,
}

impl Anchors {
    pub(super) fn new(cells: usize) -> Self {
        Self { holes: HashMap::new(), shown: HashSet::new(), counts: vec![0; cells] }
    }

    #[inline]
    pub(super) fn at(&self, cell: Cell, component: u32) -> Option<u32> {
        (self.counts[cell] > 0).then(|| self.holes.get(&(cell, component)).copied())?
    }

    pub(super) fn is_shown(&self, component: u32, hole: u32) -> bool {
        self.shown.contains(&(component, hole))
    }

    pub(super) fn place(&mut self, cell: Cell, component: u32, hole: u32) {
        self.holes.insert((cell, component), hole);
        self.shown.insert((component, hole));
        self.counts[cell] = self.counts[cell].wrapping_add(1);
    }

    pub(super) fn lift(&mut self, cell: Cell, component: u32) {
        if let Some(hole) = self.holes.remove(&(cell, component)) {
            self.shown.remove(&(component, hole));
            self.counts[cell] = self.counts[cell].wrapping_sub(1);
        }
    }
}

impl Task<'_> {
    /// The holes of a component that have pixels in a cell, or within `reach` cells of it. Some come more than once.
    pub(super) fn holes_around(&self, cell: Cell, component: u32, reach: u32) -> impl Iterator<Item = u32> {
        let ((x, y), outline) = (self.shares.layout.position(cell), self.outline(component));
        let pixels = self.grid.to_source(Rect::pixel(x as u32, y as u32).grown(reach, self.grid.size()));
        let gaps =
            pixels.rows().flat_map(move |y| outline.overlapping(y as i32, pixels.left as i32, pixels.right as i32));
        gaps.map(|gap| outline.gaps[gap].side).filter(|&side| side != OUTSIDE)
    }
}

impl Board<'_> {
    /// Where the anchor of a hole can go from `cell`, if the component claims these of its neighbours.
    pub(super) fn next_anchor(&self, cell: Cell, component: u32, hole: u32, neighbourhood: u8) -> Option<Cell> {
        let free =
            || self.layout.chosen(cell, !neighbourhood & self.leaking).filter(|&near| !self.claims.is_frame(near));
        (0..=1).find_map(|reach| {
            free().find(|&near| self.task.holes_around(near, component, reach).any(|found| found == hole))
        })
    }

    /// Whether a component's claim on a cell would leave all its holes anchored.
    #[inline]
    pub(super) fn spares_anchors(&self, cell: Cell, component: u32) -> bool {
        self.anchors.at(cell, component).is_none_or(|hole| {
            self.next_anchor(cell, component, hole, self.claims.neighbourhood(cell, component)).is_some()
        })
    }
}
