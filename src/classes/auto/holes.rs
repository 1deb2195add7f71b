//! Gives each footprint the holes of its source. A footprint is the set of all cells that a component touches. It is
//! connected, but it closes narrow channels, which makes false holes, and it covers narrow holes.

use std::cmp::Reverse;

use super::board::Board;
use super::cells::Cell;
use super::channels::Channels;
use super::detour::MAX_STEPS;
use super::outline::Outline;
use super::shares::WHOLE;
use super::task::Role;
use crate::budget::{Budget, Interrupted};
use crate::classes::groups::{Groups, Span};
use crate::topology::OUTSIDE;

/// How many of the cells that a hole covers most are tried as its place.
const PLACES_TRIED: usize = 6;

/// Opens false holes, and makes the missing ones of `min_area` or more. Says whether it could do so everywhere.
pub(super) fn correct(board: &mut Board, min_area: u32, budget: &Budget) -> Result<bool, Interrupted> {
    let (task, footprints, mut complete) = (board.task, footprints(board, budget)?, true);
    for (id, component) in (0..).zip(task.source.components().all()) {
        let spans = footprints.get(id);
        let has_gaps = spans.windows(2).any(|pair| pair[0].y == pair[1].y);
        if spans.is_empty() || board.role(id) == Role::Ignored || !has_gaps && component.holes == 0 {
            continue;
        }
        budget.check()?;
        let mut is_shown = vec![false; component.holes as usize + 1];
        let footprint = has_gaps.then(|| Outline::new(spans, task.source.connectivity()));
        if let Some(footprint) = footprint.filter(|footprint| footprint.sides.len() > 1) {
            let mut channels = Channels::new(board, id, &footprint);
            channels.source_sides().iter().for_each(|&side| is_shown[side as usize] = true);
            complete &= channels.open_all(board, budget)?;
        }
        if component.holes > 0 {
            complete &= add_missing(board, id, &is_shown, min_area, budget)?;
        }
    }
    Ok(complete)
}

/// The claims of each component, as runs of cells.
fn footprints(board: &Board, budget: &Budget) -> Result<Groups<Span>, Interrupted> {
    let (claims, mut spans) = (&board.claims, Vec::<(u32, Span)>::new());
    let mut latest = vec![usize::MAX; board.roles.len()];
    for y in 0..board.layout.size.height() {
        budget.check_every(64, y as usize)?;
        let row = board.layout.row(y);
        let mut cell = row.start;
        while cell < row.end {
            let next = claims.next_change(cell, row.end);
            let (start, end) = ((cell - row.start) as u32, (next - row.start) as u32);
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

/// Pierces a component once for each of its holes that is large enough and not shown yet, the largest first.
fn add_missing(
    board: &mut Board,
    component: u32,
    is_shown: &[bool],
    min_area: u32,
    budget: &Budget,
) -> Result<bool, Interrupted> {
    let (task, outline) = (board.task, board.task.outline(component));
    let area = |side: u32| outline.sides[side as usize].area;
    let is_missing = |side: u32| side != OUTSIDE && !is_shown[side as usize] && area(side) >= min_area;
    let small = (1..is_shown.len() as u32).filter(|&side| area(side) < task.cell_area);
    board
        .shown_holes
        .extend(small.filter(|&side| is_shown[side as usize] || is_missing(side)).map(|side| (component, side)));

    let mut pieces = Vec::new();
    for gap in outline.gaps.iter().filter(|gap| is_missing(gap.side)) {
        for x in task.column_of(gap.start)..=task.column_of(gap.end - 1) {
            let span = task.grid.columns.span(x as u32);
            let pixels = span.end.min(gap.end as u32) - span.start.max(gap.start as u32);
            pieces.push((Reverse(area(gap.side)), gap.side, board.layout.at(x, task.row_of(gap.y)), pixels));
        }
    }
    pieces.sort_unstable();
    let mut complete = true;
    for (step, hole) in pieces.chunk_by(|a, b| a.1 == b.1).enumerate() {
        budget.check_every(64, step + 1)?;
        let pixels_by_cell =
            hole.chunk_by(|a, b| a.2 == b.2).map(|cell| (cell.iter().map(|piece| piece.3).sum(), cell[0].2));
        let mut places: Vec<(u32, Cell)> = pixels_by_cell.collect();
        // A cell that the component already surrounds needs no new wall.
        let open_sides = |cell| (!board.claims.neighbourhood(cell, component) & board.leaking).count_ones();
        places.sort_by_cached_key(|&(pixels, cell)| (open_sides(cell), Reverse(pixels)));
        let beside = board.layout.neighbours(places[0].1);
        let mut tried = places.iter().take(PLACES_TRIED).map(|place| place.1).chain(beside);
        complete &= tried.any(|cell| pierce(board, cell, component));
    }
    Ok(complete)
}

/// Makes a hole of one cell, after claiming whichever of the cells around it are needed as its wall.
fn pierce(board: &mut Board, cell: Cell, component: u32) -> bool {
    if board.claims.is_frame(cell) || board.layout.chosen(cell, board.leaking).any(|near| board.claims.is_frame(near)) {
        return false;
    }
    // What a failed try has claimed keeps the topology, and thinning takes it away again.
    let mut wall = std::iter::once(cell).chain(board.layout.chosen(cell, board.leaking));
    let is_walled = wall.all(|near| board.claims.has(near, component) || claim(board, near, component))
        && board.claims.has(cell, component)
        && board.claims.neighbourhood(cell, component) & board.leaking == board.leaking;
    if is_walled {
        board.toggle(cell, component);
    }
    is_walled
}

/// Claims one more cell for a component, moving a hole out of the way if need be.
fn claim(board: &mut Board, cell: Cell, component: u32) -> bool {
    let price = |near| Some(WHOLE + board.shares.own(near, component));
    let detour = board.detour(cell, component, MAX_STEPS, price).filter(|_| !board.claims.is_full(cell));
    detour.map(|detour| board.follow(detour, cell, component)).is_some()
}
