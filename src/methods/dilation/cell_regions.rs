//! The thumbnail under construction: a source region in every cell, changed only in ways that keep the region tree.

use std::collections::VecDeque;

use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Size};
use crate::topology::simple::{NEIGHBOURS, SIDES, is_simple};
use crate::topology::{Connectivity, OUTSIDE, Picture, Regions};

/// The column and row of a cell. It may lie beyond the frame.
pub(super) type Cell = (i32, i32);

/// The source region that each cell of the thumbnail shows.
pub(super) struct CellRegions<'a> {
    regions: &'a Regions,
    connectivity: Connectivity,
    size: Size,
    /// For each cell, twice its region's id, plus one for foreground. A ring of cells around the frame holds the
    /// outside.
    entries: Vec<u32>,
}

impl<'a> CellRegions<'a> {
    /// Gives every cell to the outside.
    pub(super) fn new(source: &'a Picture, size: Size) -> Self {
        let entries = vec![2 * OUTSIDE; (size.width() as usize + 2) * (size.height() as usize + 2)];
        Self { regions: source.regions(), connectivity: source.connectivity(), size, entries }
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = Cell> + use<> {
        let width = self.size.width() as i32;
        let height = self.size.height() as i32;
        (0..height).flat_map(move |y| (0..width).map(move |x| (x, y)))
    }

    #[inline]
    pub(super) fn contains(&self, (x, y): Cell) -> bool {
        (x as u32) < self.size.width() && (y as u32) < self.size.height()
    }

    #[inline]
    fn index(&self, (x, y): Cell) -> usize {
        (y + 1) as usize * (self.size.width() as usize + 2) + (x + 1) as usize
    }

    /// The region of a cell that lies at most one step beyond the frame.
    #[inline]
    pub(super) fn region(&self, cell: Cell) -> u32 {
        self.entries[self.index(cell)] / 2
    }

    #[inline]
    pub(super) fn is_foreground(&self, cell: Cell) -> bool {
        self.entries[self.index(cell)] % 2 == 1
    }

    #[inline]
    pub(super) fn put(&mut self, cell: Cell, region: u32) {
        let index = self.index(cell);
        self.entries[index] = 2 * region + u32::from(self.regions.get(region).foreground);
    }

    /// The cells that a cell of `region` would be connected to.
    pub(super) fn adjacent(&self, (x, y): Cell, region: u32) -> impl Iterator<Item = Cell> + Clone + use<> {
        let corners = self.connectivity.joins_corners(self.regions.get(region).foreground);
        NEIGHBOURS.into_iter().filter(move |(dx, dy)| corners || dx * dy == 0).map(move |(dx, dy)| (x + dx, y + dy))
    }

    /// The one region that can take this cell without a change of topology, if there is one.
    #[inline]
    pub(super) fn taker(&self, (x, y): Cell) -> Option<u32> {
        if !self.contains((x, y)) {
            return None;
        }
        let around = NEIGHBOURS.map(|(dx, dy)| self.entries[self.index((x + dx, y + dy))]);
        let foreground = around.iter().rev().fold(0, |set, entry| set << 1 | (entry % 2) as u8);
        if !is_simple(foreground, self.connectivity) {
            return None;
        }
        let new_colour = !self.is_foreground((x, y));
        let same = if new_colour { foreground } else { !foreground };
        let touching = if self.connectivity.joins_corners(new_colour) { same } else { same & SIDES };
        Some(around[touching.trailing_zeros() as usize] / 2)
    }

    /// Flips simple cells breadth first from `starts`, wherever `accept(cell, old_region, new_region)` agrees.
    pub(super) fn dilate(
        &mut self,
        starts: impl Iterator<Item = Cell>,
        accept: impl Fn(Cell, u32, u32) -> bool,
        budget: &Budget,
    ) -> Result<(), Interrupted> {
        let step =
            |thumbnail: &Self, cell| thumbnail.taker(cell).filter(|&to| accept(cell, thumbnail.region(cell), to));
        let mut queue = VecDeque::new();
        for (index, cell) in starts.enumerate() {
            budget.check_at(index)?;
            queue.extend(step(self, cell).map(|_| cell));
        }
        let mut flips = 0;
        while let Some(cell) = queue.pop_front() {
            let Some(region) = step(self, cell) else { continue };
            self.put(cell, region);
            flips += 1;
            budget.check_at(flips)?;
            let around = NEIGHBOURS.map(|(dx, dy)| (cell.0 + dx, cell.1 + dy));
            queue.extend(around.into_iter().filter(|&next| self.region(next) != region));
        }
        Ok(())
    }

    pub(super) fn to_bitmap(&self) -> Bitmap {
        Bitmap::from_fn(self.size, |x, y| self.is_foreground((x as i32, y as i32)))
    }
}
