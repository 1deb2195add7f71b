//! The first picture: a dot for each region, inside a blot for each region that has others in it.
//!
//! The paper draws the bounding box of the inner dots. The box of a bent region covers its neighbours, so here the blot
//! is the region's own outline, filled. The tree is laid out from the root, one depth at a time.

use std::ops::Range;

use super::board::{Cell, Placements};
use super::coverage::Coverage;
use crate::budget::Budget;
use crate::methods::MethodError;
use crate::raster::Size;
use crate::topology::simple::NEIGHBOURS;
use crate::topology::{Picture, Regions};

/// How many of a region's own cells are tried for its dot.
const SITES: usize = 48;

/// How often a depth is tried, each time starting with the regions that found no room before.
const ATTEMPTS: usize = 8;

/// When more regions than this find no room, no other order will help.
const MAX_FAILURES: usize = 32;

pub(super) fn lay_out<'a>(
    source: &'a Picture,
    coverage: &Coverage,
    size: Size,
    budget: &Budget,
) -> Result<Placements<'a>, MethodError> {
    let regions = source.regions();
    let subtrees = subtrees(regions);
    let mut board = Placements::new(source, size);
    for mut level in levels(regions) {
        // Regions with little choice go first.
        level.sort_by_key(|&region| coverage.cells_of(region).len().min(SITES));
        let dots = place_level(&mut board, regions, coverage, &mut level, budget)?;
        let blots = level.iter().zip(dots).filter(|&(&region, _)| subtrees[region as usize].len() > 1);
        let starts = blots.flat_map(|(_, (x, y))| NEIGHBOURS.map(|(dx, dy)| (x + dx, y + dy)));
        let inside_outline = |cell, from, to: u32| {
            let region = regions.get(to);
            let subtree = &subtrees[to as usize];
            let enclosed = |other: u32| subtree.contains(&subtrees[other as usize].start);
            let grows = region.foreground == regions.get(level[0]).foreground && subtree.len() > 1;
            grows && region.parent == from && coverage.regions_in(cell).any(enclosed)
        };
        board.dilate(starts, inside_outline, budget)?;
    }
    Ok(board)
}

/// Places a dot for each region of one depth, and gives the dots in the order in which it leaves `level`.
fn place_level(
    board: &mut Placements,
    regions: &Regions,
    coverage: &Coverage,
    level: &mut [u32],
    budget: &Budget,
) -> Result<Vec<Cell>, MethodError> {
    for _ in 0..ATTEMPTS {
        let mut placer = DotPlacer { board, regions, coverage, journal: Vec::new() };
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

/// The preorder numbers of each region and all that it encloses. The first is its own.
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

/// Places dots on a board, and can take them back.
struct DotPlacer<'a, 'b> {
    board: &'a mut Placements<'b>,
    regions: &'a Regions,
    coverage: &'a Coverage,
    /// Each changed cell, with the region that it had.
    journal: Vec<(Cell, u32)>,
}

impl DotPlacer<'_, '_> {
    fn put(&mut self, cell: Cell, region: u32) {
        self.journal.push((cell, self.board.region(cell)));
        self.board.put(cell, region);
    }

    /// Takes back all changes but the first `kept`.
    fn undo(&mut self, kept: usize) {
        self.journal.drain(kept..).rev().for_each(|(cell, region)| self.board.put(cell, region));
    }

    /// Puts a region's dot in one of its own cells, or failing that beside one.
    fn place_dot(&mut self, region: u32) -> Option<Cell> {
        let own = self.coverage.best_cells(region, SITES);
        let beside = own.iter().flat_map(|&(x, y)| NEIGHBOURS.map(|(dx, dy)| (x + dx, y + dy)));
        let beside = beside.filter(|site| !own.contains(site));
        let site = own.iter().copied().chain(beside).find(|&site| self.make_room(site, region))?;
        self.put(site, region);
        Some(site)
    }

    /// Gives `site` and the cells adjacent to it to the region's parent, by simple flips. Changes nothing if it fails.
    fn make_room(&mut self, site: Cell, region: u32) -> bool {
        if !self.board.contains(site) {
            return false;
        }
        let parent = self.regions.get(region).parent;
        let needed = self.board.adjacent(site, region).chain([site]);
        let kept = self.journal.len();
        // The parent advances first. If that is not enough, whatever hems it in retreats, from ever further around.
        for radius in 1..=3 {
            let square = (-radius..=radius).flat_map(|dy| (-radius..=radius).map(move |dx| (site.0 + dx, site.1 + dy)));
            loop {
                if needed.clone().all(|cell| self.board.region(cell) == parent) {
                    return true;
                }
                let before = self.journal.len();
                for cell in square.clone() {
                    let Some(to) = self.board.taker(cell) else { continue };
                    let from = self.board.region(cell);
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
