//! The rows that keep neighbouring cells in agreement with the region tree, and every region present.

use std::collections::BTreeSet;

use super::model::Model;
use crate::raster::Rect;
use crate::topology::OUTSIDE;
use crate::topology::simple::NEIGHBOURS;

/// With more candidates than this in a cell, only the conflict in hand gets a row.
const FEW_CANDIDATES: usize = 4;

/// One choice: a cell takes the candidate in this slot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub(super) cell: usize,
    pub(super) slot: usize,
    pub(super) coefficient: i32,
}

/// The terms add up to at most `limit`.
#[derive(Clone, Debug)]
pub(super) struct Constraint {
    pub(super) terms: Vec<Term>,
    pub(super) limit: i32,
    /// The cells to point at if this row cannot be met.
    pub(super) place: Rect,
}

impl Constraint {
    pub(super) fn new(limit: i32, place: Rect) -> Self {
        Self { terms: Vec::new(), limit, place }
    }

    /// Adds "this cell takes this region", which is a constant unless the cell has a choice.
    pub(super) fn add(&mut self, model: &Model, cell: usize, region: u32, coefficient: i32) {
        match model.scores.slot(cell, region) {
            Some(_) if model.scores.of(cell).len() == 1 => self.limit -= coefficient,
            Some(slot) => self.terms.push(Term { cell, slot, coefficient }),
            None => {}
        }
    }
}

impl Model<'_> {
    /// Whether two regions may hold cells that share a side, or only a corner.
    #[inline]
    fn may_touch(&self, a: u32, b: u32, corner: bool) -> bool {
        let first = self.source.regions().get(a);
        let second = self.source.regions().get(b);
        if a == b {
            true
        } else if corner {
            first.foreground != second.foreground || !self.source.connectivity().joins_corners(first.foreground)
        } else {
            first.parent == b || second.parent == a
        }
    }

    pub(super) fn rect(&self, cell: usize) -> Rect {
        let (x, y) = self.place(cell);
        Rect::pixel(x, y)
    }

    /// Rows against the conflicts of a cell with its neighbours and the frame. `seen` holds the pairs already done.
    pub(super) fn conflict_rows(
        &self,
        choice: &[u32],
        cell: usize,
        seen: &mut BTreeSet<(usize, usize)>,
        rows: &mut Vec<Constraint>,
    ) {
        let place = self.place(cell);
        if self.touches_frame(place) && !self.may_touch(choice[cell], OUTSIDE, false) {
            rows.push(self.exclusion(Constraint::new(0, self.rect(cell)), cell, OUTSIDE, false));
        }
        for offset in NEIGHBOURS {
            let corner = offset.0 != 0 && offset.1 != 0;
            let Some(other) =
                self.beside(place, offset).filter(|&other| !self.may_touch(choice[cell], choice[other], corner))
            else {
                continue;
            };
            if !seen.insert((cell.min(other), cell.max(other))) {
                continue;
            }
            for (here, there) in [(cell, other), (other, cell)] {
                let candidates = self.scores.of(here);
                for region in candidates.iter().map(|candidate| candidate.region) {
                    let clashes =
                        self.scores.of(there).iter().any(|rival| !self.may_touch(region, rival.region, corner));
                    if clashes && (region == choice[here] || candidates.len() <= FEW_CANDIDATES) {
                        let mut row = Constraint::new(1, self.rect(here).union(self.rect(there)));
                        row.add(self, here, region, 1);
                        rows.push(self.exclusion(row, there, region, corner));
                    }
                }
            }
        }
    }

    /// Adds the candidates of `cell` that may not touch `region`.
    fn exclusion(&self, mut row: Constraint, cell: usize, region: u32, corner: bool) -> Constraint {
        for rival in self.scores.of(cell).iter().filter(|rival| !self.may_touch(region, rival.region, corner)) {
            row.add(self, cell, rival.region, 1);
        }
        row
    }

    /// Some cell takes this region.
    pub(super) fn presence_row(&self, region: u32) -> Constraint {
        let bbox = self.source.regions().get(region).bbox;
        let size = self.source.size();
        let cells = self.grid.to_cells(Rect {
            left: bbox.left.saturating_sub(self.reach.0),
            top: bbox.top.saturating_sub(self.reach.1),
            right: bbox.right.saturating_add(self.reach.0).min(size.width()),
            bottom: bbox.bottom.saturating_add(self.reach.1).min(size.height()),
        });
        let mut row = Constraint::new(-1, cells);
        for y in cells.top..cells.bottom {
            (cells.left..cells.right).for_each(|x| row.add(self, self.cell(x, y), region, -1));
        }
        row
    }
}
