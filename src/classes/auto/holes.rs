//! Gives each footprint the holes of its source. A footprint is the set of all cells that a component touches. It is
//! connected, but it closes narrow passages, which makes false holes, and it covers narrow holes.

use std::cmp::Reverse;

use super::board::Board;
use super::detour::{self, MAX_DETOUR_FLIPS};
use super::gaps::Gaps;
use super::layout::CellIndex;
use super::moves::MustKeep;
use super::passages::Passages;
use super::shares::WHOLE;
use super::task::Role;
use crate::budget::{Budget, Interrupted};
use crate::classes::groups::{Groups, Span};
use crate::topology::OUTSIDE;

/// How many of the cells that a hole covers most are tried as its place.
const PLACES_TRIED: usize = 6;

/// The pixels that one gap of a hole has in one cell. Sorting puts the largest hole first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct HolePiece {
    hole_area: Reverse<u32>,
    hole: u32,
    cell: CellIndex,
    pixels: u32,
}

/// Opens false holes and makes the missing ones. Those smaller than a cell are made only if all regions must be kept.
/// Gives `false` if all regions must be kept and a hole could not be put right.
pub(super) fn correct(board: &mut Board, must_keep: MustKeep, budget: &Budget) -> Result<bool, Interrupted> {
    let task = board.task;
    let footprints = footprints(board, budget)?;
    let mut holed = Vec::new();
    for (id, component) in (0..).zip(task.source.components().all()) {
        let spans = footprints.get(id);
        let has_gaps = spans.windows(2).any(|pair| pair[0].y == pair[1].y);
        if spans.is_empty() || board.role(id) == Role::Ignored || !has_gaps && component.holes == 0 {
            continue;
        }
        budget.check()?;
        let mut is_shown = vec![false; component.holes as usize + 1];
        let footprint = has_gaps.then(|| Gaps::new(spans, task.source.connectivity()));
        if let Some(footprint) = footprint.filter(|footprint| footprint.sides.len() > 1) {
            let mut passages = Passages::new(board, id, &footprint);
            passages.source_sides().iter().for_each(|&side| is_shown[side as usize] = true);
            if !passages.open_all(board, budget)? && must_keep == MustKeep::AllRegions {
                return Ok(false);
            }
        }
        holed.extend((component.holes > 0).then_some((id, is_shown)));
    }
    // A new hole follows the claims of what lies in it, so those must have had their passages opened.
    for (id, is_shown) in holed {
        if !add_missing(board, id, &is_shown, must_keep, budget)? {
            return Ok(false);
        }
        board.journal.clear();
    }
    Ok(true)
}

/// The claims of each component, as runs of cells.
fn footprints(board: &Board, budget: &Budget) -> Result<Groups<Span>, Interrupted> {
    let claims = &board.claims;
    let mut spans = Vec::<(u32, Span)>::new();
    let mut latest = vec![usize::MAX; board.roles.len()];
    for y in 0..board.layout.size.height() {
        budget.check_every(64, y as usize)?;
        let row = board.layout.row(y);
        let mut cell = row.start;
        while cell < row.end {
            let next = claims.next_change(cell, row.end);
            let start = (cell - row.start) as u32;
            let end = (next - row.start) as u32;
            for component in claims.on(cell) {
                match spans.get_mut(latest[component as usize]) {
                    Some((_, span)) if span.y == y && span.end == start => span.end = end,
                    _ => {
                        latest[component as usize] = spans.len();
                        spans.push((component, Span { y, start, end }));
                    }
                }
            }
            cell = next;
        }
    }
    Ok(Groups::new(board.roles.len(), &spans))
}

/// Pierces a component once for each hole that must be kept and is not shown yet, the largest first. Gives `false` if
/// all regions must be kept and one hole found no place.
fn add_missing(
    board: &mut Board,
    component: u32,
    is_shown: &[bool],
    must_keep: MustKeep,
    budget: &Budget,
) -> Result<bool, Interrupted> {
    let task = board.task;
    let gaps = board.task.gaps(component);
    let min_area = if must_keep == MustKeep::AllRegions { 0 } else { task.cell_area };
    let area = |side: u32| gaps.sides[side as usize].area;
    let is_missing = |side: u32| side != OUTSIDE && !is_shown[side as usize] && area(side) >= min_area;
    let mut pieces = Vec::new();
    for gap in gaps.all.iter().filter(|gap| is_missing(gap.side)) {
        for x in task.column_of(gap.start)..=task.column_of(gap.end - 1) {
            let span = task.grid.columns.span(x as u32);
            let pixels = span.end.min(gap.end as u32) - span.start.max(gap.start as u32);
            let cell = board.layout.at(x, task.row_of(gap.y));
            pieces.push(HolePiece { hole_area: Reverse(area(gap.side)), hole: gap.side, cell, pixels });
        }
    }
    pieces.sort_unstable();

    for (step, hole) in pieces.chunk_by(|a, b| a.hole == b.hole).enumerate() {
        budget.check_every(64, step + 1)?;
        let places = places_for_hole(board, component, hole);
        let Some(anchor) = places.into_iter().find(|&cell| pierce(board, cell, component)) else {
            if must_keep == MustKeep::AllRegions {
                return Ok(false);
            }
            continue;
        };
        board.anchors.place(anchor, component, hole[0].hole);
    }
    Ok(true)
}

/// The cells that might show a hole, the most fitting first.
fn places_for_hole(board: &Board, component: u32, hole: &[HolePiece]) -> Vec<CellIndex> {
    let mut by_cell: Vec<&[HolePiece]> = hole.chunk_by(|a, b| a.cell == b.cell).collect();
    // A cell that the component already surrounds needs no new wall.
    let open_sides = |cell| (!board.claims.neighbourhood(cell, component) & board.hole_links).count_ones();
    let pixels = |pieces: &[HolePiece]| pieces.iter().map(|piece| piece.pixels).sum::<u32>();
    by_cell.sort_by_cached_key(|pieces| (open_sides(pieces[0].cell), Reverse(pixels(pieces))));
    let mut places: Vec<CellIndex> = by_cell.iter().take(PLACES_TRIED).map(|pieces| pieces[0].cell).collect();
    // Failing those, the hole goes next to its best place, and as far from other holes and the border as it can.
    let mut beside = board.layout.neighbours(places[0]);
    let open_neighbours = |cell| board.claims.neighbourhood(cell, component).count_zeros();
    beside.sort_by_key(|&cell| if board.claims.is_frame(cell) { u32::MAX } else { open_neighbours(cell) });
    places.extend(beside);
    places
}

/// Makes a hole of one cell, after claiming whichever of the cells around it are needed as its wall.
fn pierce(board: &mut Board, cell: CellIndex, component: u32) -> bool {
    if board.claims.is_frame(cell)
        || board.layout.chosen(cell, board.hole_links).any(|near| board.claims.is_frame(near))
    {
        return false;
    }
    // What a failed try has claimed keeps the topology, and thinning takes it away again.
    let mut wall = std::iter::once(cell).chain(board.layout.chosen(cell, board.hole_links));
    let is_walled = wall.all(|near| board.claims.has(near, component) || claim(board, near, component))
        && board.claims.has(cell, component)
        && board.claims.neighbourhood(cell, component) & board.hole_links == board.hole_links;
    if is_walled {
        board.toggle(cell, component);
    }
    is_walled
}

/// Claims one more cell for a component. If need be, it moves a hole out of the way.
fn claim(board: &mut Board, cell: CellIndex, component: u32) -> bool {
    let price = |near| Some(WHOLE + board.shares.own(near, component));
    let detour = detour::find(board, cell, component, MAX_DETOUR_FLIPS, price).filter(|_| !board.claims.is_full(cell));
    detour.map(|detour| detour::follow(board, detour, cell, component)).is_some()
}
