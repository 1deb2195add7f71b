//! Opens the narrow passages of the source that a footprint has closed.
//!
//! The cells that a footprint leaves free fall into connected *pockets*. Pockets that lie on one side of the component
//! in the source, in one hole or outside it, must be joined. The way between them is found among the source's runs, so
//! that a wall is cut where the source has its opening and not merely where the wall is thin.

use std::collections::HashMap;

use super::board::Board;
use super::detour;
use super::gaps::{Gap, Gaps};
use super::layout::CellIndex;
use super::task::ClassTask;
use crate::budget::{Budget, Interrupted};
use crate::topology::{DisjointSets, OUTSIDE, simple};

/// Bounds the searches of one component, in visits for each of its gaps, so that the work stays linear.
const VISITS_PER_GAP: usize = 16;

/// The most neighbours that may move to make room for one cell of a wall.
const MAX_WALL_DETOUR_FLIPS: usize = 2;

/// A gap of the source that the search for a way has reached.
#[derive(Clone, Copy)]
struct Visited {
    gap: usize,
    /// The index of the visit that this one was reached from.
    previous: usize,
    /// The column at which the way enters the gap.
    x: i32,
}

/// The work of opening the passages of one component.
pub(super) struct Passages<'a> {
    task: &'a ClassTask<'a>,
    component: u32,
    /// The gaps of the component in the source.
    source: &'a Gaps,
    /// The gaps of its footprint, whose sides are the pockets.
    footprint: &'a Gaps,
    /// The side of the source on which each pocket lies.
    sides: Vec<u32>,
    /// Which pockets have been joined.
    joined: DisjointSets,
    /// The pocket of each cell that has been freed here.
    freed: HashMap<CellIndex, u32>,
    /// For each gap of the source, the last pocket whose search has reached it.
    reached_by: Vec<u32>,
    visits_left: usize,
}

impl<'a> Passages<'a> {
    pub(super) fn new(board: &Board<'a>, component: u32, footprint: &'a Gaps) -> Self {
        let task = board.task;
        let source = board.task.gaps(component);
        let mut passages = Self {
            task,
            component,
            source,
            footprint,
            sides: vec![OUTSIDE],
            joined: DisjointSets::new(footprint.sides.len()),
            freed: HashMap::new(),
            reached_by: vec![OUTSIDE; source.all.len()],
            visits_left: VISITS_PER_GAP * source.all.len(),
        };
        for pocket in 1..footprint.sides.len() as u32 {
            let (x, y) = passages.first_pixel(pocket);
            passages.sides.push(source.side_at(x, y).unwrap_or(OUTSIDE));
        }
        passages
    }

    /// The side of the source on which each pocket lies.
    pub(super) fn source_sides(&self) -> &[u32] {
        &self.sides
    }

    fn first_pixel(&self, pocket: u32) -> (i32, i32) {
        let gap = self.footprint.all[self.footprint.sides[pocket as usize].first_gap as usize];
        let grid = self.task.grid;
        (grid.columns.edges()[gap.start as usize] as i32, grid.rows.edges()[gap.y as usize] as i32)
    }

    /// Joins the pockets of each side. Says whether it could join them all.
    pub(super) fn open_all(&mut self, board: &mut Board, budget: &Budget) -> Result<bool, Interrupted> {
        let mut pockets: Vec<u32> = (0..self.sides.len() as u32).collect();
        // Searches start from the smaller pockets, where they have less to explore.
        pockets.sort_by_key(|&pocket| (self.sides[pocket as usize], self.footprint.sides[pocket as usize].area));
        let sides = self.sides.clone();
        let mut complete = true;
        for group in pockets.chunk_by(|&a, &b| sides[a as usize] == sides[b as usize]) {
            let (&largest, others) = group.split_last().expect("no group is empty");
            for (step, &pocket) in others.iter().enumerate() {
                budget.check_every(64, step + 1)?;
                if self.joined.root(pocket) != self.joined.root(largest) {
                    complete &= self.way_out(pocket).is_some_and(|way| self.dig(board, pocket, &way));
                }
            }
        }
        Ok(complete)
    }

    /// The column of a free cell under a gap of the source that `pocket` is not joined to, as near to `x` as can be.
    fn foreign_column(&mut self, gap: Gap, pocket: u32, x: i32) -> Option<i32> {
        let first = self.task.column_of(gap.start);
        let last = self.task.column_of(gap.end - 1);
        let own = self.joined.root(pocket);
        let free = &self.footprint.all[self.footprint.overlapping(self.task.row_of(gap.y), first, last + 1)];
        let foreign = free.iter().filter(|free| self.joined.root(free.side) != own);
        let column = self.task.column_of(x);
        foreign
            .map(|free| column.clamp(free.start.max(first), (free.end - 1).min(last)))
            .min_by_key(|at| at.abs_diff(column))
    }

    /// The cells from another pocket to this one, along a way that stays clear of the component in the source.
    fn way_out(&mut self, pocket: u32) -> Option<Vec<(i32, i32)>> {
        let task = self.task;
        let source = self.source;
        let (x, y) = self.first_pixel(pocket);
        let reach = i32::from(task.source.connectivity().joins_corners(false));
        // The search is breadth first, so it finds the way through the fewest gaps.
        let mut entries = vec![Visited { gap: source.overlapping(y, x, x + 1).next()?, previous: 0, x }];
        self.reached_by[entries[0].gap] = pocket;
        let mut next = 0;
        let goal = loop {
            let &Visited { gap, previous, x } = entries.get(next)?;
            let gap = source.all[gap];
            self.visits_left = self.visits_left.checked_sub(1)?;
            if source.is_beyond(gap.y) {
                let upward = gap.y < source.all[entries[previous].gap].y;
                let row = if upward { task.row_of(gap.y + 1) - 1 } else { task.row_of(gap.y - 1) + 1 };
                break (task.column_of(x), row);
            }
            if let Some(column) = self.foreign_column(gap, pocket, x) {
                break (column, task.row_of(gap.y));
            }
            for y in [gap.y - 1, gap.y + 1] {
                for other in source.overlapping(y, gap.start - reach, gap.end.saturating_add(reach)) {
                    if std::mem::replace(&mut self.reached_by[other], pocket) != pocket {
                        entries.push(Visited { gap: other, previous: next, x: nearest_within(source.all[other], x) });
                    }
                }
            }
            next += 1;
        };
        Some(self.trace_back(&entries, next, goal))
    }

    /// The cells from `goal`, which lies under the gap of the visit `last`, back to the first visit.
    fn trace_back(&self, visits: &[Visited], mut last: usize, goal: (i32, i32)) -> Vec<(i32, i32)> {
        let mut way = vec![goal];
        let mut walk_to = |x: i32, y: i32| {
            let to_column = self.task.column_of(x);
            let to_row = self.task.row_of(y);
            let (mut column, mut row) = way[way.len() - 1];
            while (column, row) != (to_column, to_row) {
                column += (to_column - column).signum();
                row += (to_row - row).signum();
                way.push((column, row));
            }
        };
        let gap_of = |visit: usize| self.source.all[visits[visit].gap];
        let mut x = visits[last].x;
        while last != 0 {
            let here = gap_of(last);
            last = visits[last].previous;
            let before = gap_of(last);
            let leaving = nearest_within(here, nearest_within(before, x));
            x = nearest_within(before, leaving);
            walk_to(leaving, here.y);
            walk_to(x, before.y);
        }
        walk_to(visits[0].x, gap_of(0).y);
        way
    }

    /// The pocket that a free cell belongs to, as the root of the pockets that it has been joined to.
    fn pocket_at(&mut self, board: &Board, cell: CellIndex) -> Option<u32> {
        let (x, y) = board.layout.position(cell);
        let pocket = self.footprint.side_at(x, y).or_else(|| self.freed.get(&cell).copied())?;
        Some(self.joined.root(pocket))
    }

    /// Frees cells along a way until `pocket` has been joined to another one.
    fn dig(&mut self, board: &mut Board, pocket: u32, way: &[(i32, i32)]) -> bool {
        let component = self.component;
        let side = self.sides[pocket as usize];
        let mut around = Vec::new();
        let corners = self.task.source.connectivity().joins_corners(false);
        for &(x, y) in way {
            let cell = board.layout.at(x, y);
            if !board.claims.has(cell, component) {
                continue;
            }
            // A pocket of another side must first get a wall between it and this cell.
            for near in board.layout.chosen(cell, !board.claims.neighbourhood(cell, component) & board.hole_links) {
                if self.pocket_at(board, near).is_some_and(|other| self.sides[other as usize] != side) {
                    self.wall_off(board, near, cell);
                }
            }
            let free = !board.claims.neighbourhood(cell, component);
            around.clear();
            around.extend(
                board.layout.chosen(cell, free & board.hole_links).filter_map(|near| self.pocket_at(board, near)),
            );
            around.sort_unstable();
            around.dedup();
            // If one pocket touched the cell from two directions, freeing the cell would split the component.
            let is_safe = around.len() == usize::from(simple::groups(free, corners))
                && free & board.component_links != board.component_links
                && around.iter().all(|&other| self.sides[other as usize] == side);
            let Some(&first) = around.first().filter(|_| is_safe) else { continue };
            let arrived = around.len() > 1 && around.contains(&self.joined.root(pocket));
            board.toggle(cell, component);
            self.freed.insert(cell, first);
            for &other in &around {
                self.joined.join(first, other);
            }
            if arrived {
                return true;
            }
        }
        false
    }

    /// Claims the free cell `wall` if that keeps the topology, moving its pocket away from `cell` if need be.
    fn wall_off(&mut self, board: &mut Board, wall: CellIndex, cell: CellIndex) {
        if board.claims.is_frame(wall) || board.claims.is_full(wall) || board.claims.has(wall, self.component) {
            return;
        }
        let is_beside_cell =
            |near| near == cell || board.layout.chosen(cell, board.hole_links).any(|other| other == near);
        let price = |near| (!is_beside_cell(near)).then(|| 1 + board.shares.own(near, self.component));
        let Some(detour) = detour::find(board, wall, self.component, MAX_WALL_DETOUR_FLIPS, price) else { return };
        for near in detour.directions().map(|direction| board.layout.neighbour(wall, direction)).collect::<Vec<_>>() {
            let free = !board.claims.neighbourhood(near, self.component) & board.hole_links;
            if let Some(pocket) = board.layout.chosen(near, free).find_map(|other| self.pocket_at(board, other)) {
                self.freed.insert(near, pocket);
            }
            board.toggle(near, self.component);
        }
        board.toggle(wall, self.component);
    }
}

/// The pixel of a gap that is nearest to column `x`.
fn nearest_within(gap: Gap, x: i32) -> i32 {
    x.clamp(gap.start, gap.end - 1)
}
