//! The first picture: each region is one cell (a dot), and a region that encloses others is grown to make room for
//! them.
//!
//! The paper draws the bounding box of the inner dots. The box of a bent region covers its neighbours, so here the
//! region grows to its own outline, filled. The tree is laid out from the root, one depth at a time.

use std::ops::Range;

use super::cell_regions::{Cell, CellRegions};
use super::coverage::Coverage;
use crate::budget::Budget;
use crate::methods::MethodError;
use crate::raster::Size;
use crate::topology::simple::NEIGHBOURS;
use crate::topology::{Picture, Regions};

/// How many of a region's own cells are tried for its dot.
const MAX_DOT_SITES: usize = 48;

/// Regions with fewer cells than this are placed first, in order of their number of cells.
const AMPLE_CELLS: usize = 48;

/// How often the regions of one depth are placed, each time starting with those that found no room before.
const MAX_ATTEMPTS: usize = 8;

/// When more regions than this find no room in one attempt, no other order is tried.
const MAX_FAILURES: usize = 32;

/// How far from the site of a dot, in cells, other regions may be flipped to make room for it.
const MAX_CLEARING_RADIUS: i32 = 3;

/// A first picture with the source's region tree, or [`MethodError::NotFound`] if some region finds no room.
pub(super) fn lay_out<'a>(
    source: &'a Picture,
    coverage: &Coverage,
    size: Size,
    budget: &Budget,
) -> Result<CellRegions<'a>, MethodError> {
    let regions = source.regions();
    let subtrees = subtrees(regions);
    let mut thumbnail = CellRegions::new(source, size);
    for mut level in levels(regions) {
        // Regions with few cells to choose from go first.
        level.sort_by_key(|&region| coverage.cells_of(region).len().min(AMPLE_CELLS));
        let dots = place_level(&mut thumbnail, regions, coverage, &mut level, budget)?;
        let enclosing = level.iter().zip(dots).filter(|&(&region, _)| subtrees[region as usize].len() > 1);
        let starts = enclosing.flat_map(|(_, (x, y))| NEIGHBOURS.map(|(dx, dy)| (x + dx, y + dy)));
        let inside_outline = |cell, from, to: u32| {
            let region = regions.get(to);
            let subtree = &subtrees[to as usize];
            let enclosed = |other: u32| subtree.contains(&subtrees[other as usize].start);
            let grows = region.foreground == regions.get(level[0]).foreground && subtree.len() > 1;
            grows && region.parent == from && coverage.regions_in(cell).any(enclosed)
        };
        thumbnail.dilate(starts, inside_outline, budget)?;
    }
    Ok(thumbnail)
}

/// Places a dot for each region of one depth. It may reorder `level`, and returns the dots in that new order.
fn place_level(
    thumbnail: &mut CellRegions,
    regions: &Regions,
    coverage: &Coverage,
    level: &mut [u32],
    budget: &Budget,
) -> Result<Vec<Cell>, MethodError> {
    for _ in 0..MAX_ATTEMPTS {
        let mut placer = DotPlacer { thumbnail, regions, coverage, journal: Vec::new() };
        let mut dots = Vec::with_capacity(level.len());
        let mut failures = 0;
        for index in 0..level.len() {
            budget.check()?;
            match placer.place_dot(level[index]) {
                Some(dot) => dots.push(dot),
                None if failures == MAX_FAILURES => return Err(MethodError::NotFound),
                None => {
                    level[..=index].rotate_right(1);
                    failures += 1;
                }
            }
        }
        if failures == 0 {
            return Ok(dots);
        }
        placer.undo(0);
    }
    Err(MethodError::NotFound)
}

/// The regions at each depth, starting with the children of the outside.
fn levels(regions: &Regions) -> Vec<Vec<u32>> {
    let mut depths = vec![0; regions.all().len()];
    let mut levels: Vec<Vec<u32>> = Vec::new();
    for (id, region) in regions.all().iter().enumerate().skip(1) {
        let above = depths[region.parent as usize];
        depths[id] = above + 1;
        levels.resize(levels.len().max(above + 1), Vec::new());
        levels[above].push(id as u32);
    }
    levels
}

/// For each region, the range of preorder numbers of its subtree. The range starts with the region's own number.
fn subtrees(regions: &Regions) -> Vec<Range<u32>> {
    let mut sizes = vec![1; regions.all().len()];
    for (id, region) in regions.all().iter().enumerate().skip(1).rev() {
        sizes[region.parent as usize] += sizes[id];
    }
    let mut ranges = vec![0..1; sizes.len()];
    for (id, region) in regions.all().iter().enumerate().skip(1) {
        let start = ranges[region.parent as usize].end;
        ranges[region.parent as usize].end += sizes[id];
        ranges[id] = start..start + 1;
    }
    ranges
}

/// Places dots, and can undo the changes that they took.
struct DotPlacer<'a, 'b> {
    thumbnail: &'a mut CellRegions<'b>,
    regions: &'a Regions,
    coverage: &'a Coverage,
    /// Each changed cell, with the region that it had.
    journal: Vec<(Cell, u32)>,
}

impl DotPlacer<'_, '_> {
    fn put(&mut self, cell: Cell, region: u32) {
        self.journal.push((cell, self.thumbnail.region(cell)));
        self.thumbnail.put(cell, region);
    }

    /// Takes back all changes but the first `kept`.
    fn undo(&mut self, kept: usize) {
        self.journal.drain(kept..).rev().for_each(|(cell, region)| self.thumbnail.put(cell, region));
    }

    /// Puts a region's dot in one of its own cells, or failing that beside one.
    fn place_dot(&mut self, region: u32) -> Option<Cell> {
        let own = self.coverage.best_cells(region, MAX_DOT_SITES);
        let beside = own.iter().flat_map(|&(x, y)| NEIGHBOURS.map(|(dx, dy)| (x + dx, y + dy)));
        let beside = beside.filter(|site| !own.contains(site));
        let site = own.iter().copied().chain(beside).find(|&site| self.make_room(site, region))?;
        self.put(site, region);
        Some(site)
    }

    /// Gives `site` and the cells adjacent to it to the region's parent, by simple flips. Changes nothing if it fails.
    fn make_room(&mut self, site: Cell, region: u32) -> bool {
        if !self.thumbnail.contains(site) {
            return false;
        }
        let parent = self.regions.get(region).parent;
        let needed = self.thumbnail.adjacent(site, region).chain([site]);
        let kept = self.journal.len();
        // At radius 1 only the parent takes cells. If that is not enough, the other regions within a growing radius
        // also give cells to their own parents.
        for radius in 1..=MAX_CLEARING_RADIUS {
            let square = (-radius..=radius).flat_map(|dy| (-radius..=radius).map(move |dx| (site.0 + dx, site.1 + dy)));
            loop {
                if needed.clone().all(|cell| self.thumbnail.region(cell) == parent) {
                    return true;
                }
                let before = self.journal.len();
                for cell in square.clone() {
                    let Some(to) = self.thumbnail.taker(cell) else { continue };
                    let from = self.thumbnail.region(cell);
                    let advances = to == parent && needed.clone().any(|other| other == cell);
                    let retreats = radius > 1 && from != parent && to == self.regions.get(from).parent;
                    if advances || (retreats && self.coverage.is_near(cell, to)) {
                        self.put(cell, to);
                    }
                }
                if self.journal.len() == before {
                    break;
                }
            }
        }
        self.undo(kept);
        false
    }
}
