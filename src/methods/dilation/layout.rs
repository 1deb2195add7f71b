//! The first picture: a dot for each region, inside a blot for each region that has others in it.
//!
//! The paper draws the bounding box of the inner dots. The box of a bent region covers its neighbours, so here the blot
//! is the region's own outline, filled. The tree is laid out from the root, one depth at a time.

use std::ops::Range;

use super::board::{Board, Cell};
use super::coverage::Coverage;
use crate::budget::Budget;
use crate::methods::MethodError;
use crate::raster::Size;
use crate::topology::simple::NEIGHBOURS;
use crate::topology::{Picture, Regions};

/// How many of a region's own cells are tried for its dot.
const SITES: usize = 48;

pub(super) fn lay_out<'a>(
    source: &'a Picture,
    coverage: &Coverage,
    size: Size,
    budget: &Budget,
) -> Result<Board<'a>, MethodError> {
    let regions = source.regions();
    let (levels, subtrees) = (levels(regions), subtrees(regions));
    let mut board = Board::new(source, size);
    for mut level in levels {
        // Regions with little choice go first.
        level.sort_by_key(|&region| coverage.cells_of(region).len());
        let mut starts = Vec::new();
        for &region in &level {
            budget.check()?;
            let (x, y) = place_dot(&mut board, regions, coverage, region).ok_or(MethodError::NotFound)?;
            if subtrees[region as usize].len() > 1 {
                starts.extend(NEIGHBOURS.map(|(dx, dy)| (x + dx, y + dy)));
            }
        }
        let inside_outline = |cell, from, to: u32| {
            let subtree = &subtrees[to as usize];
            let enclosed = |region: u32| subtree.contains(&subtrees[region as usize].start);
            let at_this_depth = regions.get(to).foreground == regions.get(level[0]).foreground;
            at_this_depth
                && regions.get(to).parent == from
                && subtree.len() > 1
                && coverage.regions_in(cell).any(enclosed)
        };
        board.dilate(starts, inside_outline, budget)?;
    }
    Ok(board)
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

/// Puts a region's dot in one of its own cells, or failing that beside one.
fn place_dot(board: &mut Board, regions: &Regions, coverage: &Coverage, region: u32) -> Option<Cell> {
    let own = coverage.best_cells(region, SITES);
    let beside = own.iter().flat_map(|&(x, y)| NEIGHBOURS.map(|(dx, dy)| (x + dx, y + dy)));
    let site = own.iter().copied().chain(beside).find(|&site| make_room(board, regions, site, region))?;
    board.put(site, region);
    Some(site)
}

/// Gives `site` and the cells adjacent to it to the region's parent, by simple flips. Changes nothing if it fails.
fn make_room(board: &mut Board, regions: &Regions, site: Cell, region: u32) -> bool {
    if !board.contains(site) {
        return false;
    }
    let parent = regions.get(region).parent;
    let needed = board.adjacent(site, region).chain([site]);
    let mut undo = Vec::new();
    // The parent advances first. If that is not enough, whatever hems it in retreats, from ever further around.
    for radius in 1..=3 {
        loop {
            if needed.clone().all(|cell| board.region(cell) == parent) {
                return true;
            }
            let before = undo.len();
            for cell in (-radius..=radius).flat_map(|dy| (-radius..=radius).map(move |dx| (site.0 + dx, site.1 + dy))) {
                let Some(to) = board.taker(cell) else { continue };
                let from = board.region(cell);
                let advances =
                    to == parent && (regions.get(from).parent == parent || needed.clone().any(|c| c == cell));
                let retreats = radius > 1 && from != parent && to != parent && to == regions.get(from).parent;
                if advances || retreats {
                    undo.push((cell, from));
                    board.put(cell, to);
                }
            }
            if undo.len() == before {
                break;
            }
        }
    }
    undo.into_iter().rev().for_each(|(cell, region)| board.put(cell, region));
    false
}
