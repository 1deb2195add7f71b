//! The constraints that keep neighbouring cells in agreement with the region tree, and every region present.

use std::collections::BTreeSet;

use super::model::Model;
use crate::raster::Rect;
use crate::topology::OUTSIDE;
use crate::topology::simple::NEIGHBOURS;

/// When a cell in conflict has at most this many candidates, each one that could clash with the neighbour gets a
/// constraint. With more, only the chosen one does.
const MAX_CANDIDATES_CONSTRAINED_TOGETHER: usize = 4;

/// A term of a constraint: `coefficient` if the cell takes the candidate in this slot, and otherwise 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub(super) cell: usize,
    pub(super) slot: usize,
    pub(super) coefficient: i32,
}

/// A linear constraint: the terms add up to at most `limit`.
#[derive(Clone, Debug)]
pub(super) struct Constraint {
    pub(super) terms: Vec<Term>,
    pub(super) limit: i32,
    /// The cells to report if this constraint cannot be met.
    pub(super) place: Rect,
}

impl Constraint {
    pub(super) fn new(limit: i32, place: Rect) -> Self {
        Self { terms: Vec::new(), limit, place }
    }

    /// Adds the term "this cell takes this region". It is 0 if the region is no candidate there, and a constant, which
    /// moves to the limit, if the region is the only candidate.
    pub(super) fn add(&mut self, model: &Model, cell: usize, region: u32, coefficient: i32) {
        match model.scores.slot(cell, region) {
            Some(_) if model.scores.of(cell).len() == 1 => self.limit -= coefficient,
            Some(slot) => self.terms.push(Term { cell, slot, coefficient }),
            None => {}
        }
    }
}

/// Adds constraints against the conflicts of a cell with its neighbours and the frame. Two cells are in conflict when
/// their regions may not touch. `seen` holds the pairs of cells that already have their constraints.
pub(super) fn add_conflicts(
    model: &Model,
    choice: &[u32],
    cell: usize,
    seen: &mut BTreeSet<(usize, usize)>,
    constraints: &mut Vec<Constraint>,
) {
    let place = model.place(cell);
    if model.touches_frame(place) && !model.may_touch(choice[cell], OUTSIDE, false) {
        constraints.push(with_rivals(model, Constraint::new(0, model.rect(cell)), cell, OUTSIDE, false));
    }
    for offset in NEIGHBOURS {
        let corner = offset.0 != 0 && offset.1 != 0;
        let Some(other) =
            model.beside(place, offset).filter(|&other| !model.may_touch(choice[cell], choice[other], corner))
        else {
            continue;
        };
        if !seen.insert((cell.min(other), cell.max(other))) {
            continue;
        }
        for (here, there) in [(cell, other), (other, cell)] {
            let candidates = model.scores.of(here);
            for region in candidates.iter().map(|candidate| candidate.region) {
                let clashes = model.scores.of(there).iter().any(|rival| !model.may_touch(region, rival.region, corner));
                if clashes && (region == choice[here] || candidates.len() <= MAX_CANDIDATES_CONSTRAINED_TOGETHER) {
                    let mut constraint = Constraint::new(1, model.rect(here).union(model.rect(there)));
                    constraint.add(model, here, region, 1);
                    constraints.push(with_rivals(model, constraint, there, region, corner));
                }
            }
        }
    }
}

/// Adds to a constraint the candidates of `cell` that may not touch `region`.
fn with_rivals(model: &Model, mut constraint: Constraint, cell: usize, region: u32, corner: bool) -> Constraint {
    for rival in model.scores.of(cell).iter().filter(|rival| !model.may_touch(region, rival.region, corner)) {
        constraint.add(model, cell, rival.region, 1);
    }
    constraint
}

/// The constraint that some cell takes this region.
pub(super) fn presence(model: &Model, region: u32) -> Constraint {
    let bbox = model.source.regions().get(region).bbox;
    let size = model.source.size();
    let (reach_x, reach_y) = model.reach;
    let cells = model.grid.to_cells(Rect {
        left: bbox.left.saturating_sub(reach_x),
        top: bbox.top.saturating_sub(reach_y),
        right: bbox.right.saturating_add(reach_x).min(size.width()),
        bottom: bbox.bottom.saturating_add(reach_y).min(size.height()),
    });
    let mut constraint = Constraint::new(-1, cells);
    for y in cells.top..cells.bottom {
        (cells.left..cells.right).for_each(|x| constraint.add(model, model.cell(x, y), region, -1));
    }
    constraint
}
