//! The constraints that keep each region connected.
//!
//! Where a region lies in pieces, the largest is its main piece and the others are strays. Each stray gets separator
//! cuts: if a cell of the stray and a cell of the main piece (their anchors) both take the region, so does some cell of
//! each layer around the stray.

use std::collections::{HashMap, HashSet};

use super::constraints::Constraint;
use super::model::Model;
use crate::budget::{Budget, Interrupted};
use crate::topology::simple::NEIGHBOURS;
use crate::topology::{OUTSIDE, Regions};

/// No further layer is added around a stray piece once its layers hold this many cells, which keeps each cut local.
const MAX_LAYER_CELLS: usize = 2000;
/// A piece with no cell that must take its region gets cuts for this many of its cells.
const MAX_ANCHORS: usize = 6;
/// A round adds no cuts for further pieces once its cuts have more terms than this.
const MAX_CUT_TERMS_PER_ROUND: usize = 100_000;

/// Adds cuts around the stray pieces. No two neighbouring cells of `choice` may be in conflict.
pub(super) fn add_cuts(
    model: &Model,
    choice: &[u32],
    constraints: &mut Vec<Constraint>,
    budget: &Budget,
) -> Result<(), Interrupted> {
    let pieces = Regions::label(&model.picture(choice), model.source.connectivity(), budget)?;
    let region_of = |piece: u32| {
        let piece_info = pieces.get(piece);
        if piece == OUTSIDE { OUTSIDE } else { choice[model.cell(piece_info.first_x, piece_info.bbox.top)] }
    };
    let mut main_pieces = vec![None; model.source.regions().all().len()];
    for piece in 0..pieces.all().len() as u32 {
        let main = &mut main_pieces[region_of(piece) as usize];
        if main.is_none_or(|main| main != OUTSIDE && pieces.get(main).area < pieces.get(piece).area) {
            *main = Some(piece);
        }
    }
    let mut main_anchors = HashMap::new();
    let mut terms = 0;
    for piece in 1..pieces.all().len() as u32 {
        let region = region_of(piece);
        let Some(main) = main_pieces[region as usize].filter(|&main| main != piece) else { continue };
        budget.check()?;
        // The outside needs no anchor cell, because it is always present beyond the frame.
        let main_anchor = (main != OUTSIDE).then(|| {
            *main_anchors.entry(main).or_insert_with(|| anchors(model, &cells_of(model, &pieces, main), region)[0])
        });
        let cells = cells_of(model, &pieces, piece);
        let layers = layers(model, choice, &cells, region);
        for stray_anchor in anchors(model, &cells, region) {
            for layer in &layers {
                let place = layer.iter().map(|&cell| model.rect(cell)).reduce(|a, b| a.union(b));
                let mut constraint =
                    Constraint::new(i32::from(main_anchor.is_some()), place.unwrap_or(pieces.get(piece).bbox));
                for anchor in main_anchor.into_iter().chain([stray_anchor]) {
                    constraint.add(model, anchor, region, 1);
                }
                layer.iter().for_each(|&cell| constraint.add(model, cell, region, -1));
                terms += constraint.terms.len() + 1;
                constraints.push(constraint);
            }
        }
        if terms > MAX_CUT_TERMS_PER_ROUND {
            break;
        }
    }
    Ok(())
}

/// The cells of a piece, in raster order.
fn cells_of(model: &Model, pieces: &Regions, piece: u32) -> Vec<usize> {
    let bbox = pieces.get(piece).bbox;
    let runs =
        |y| pieces.runs_from(bbox.left, y).take_while(|run| run.start < bbox.right).filter(|run| run.region == piece);
    (bbox.top..bbox.bottom)
        .flat_map(|y| runs(y).flat_map(move |run| model.cell(run.start, y)..model.cell(run.end, y)))
        .collect()
}

/// The cells of a piece at which its cuts are anchored: one cell that has no other candidate, or else the few that
/// score highest for the region.
fn anchors(model: &Model, cells: &[usize], region: u32) -> Vec<usize> {
    if let Some(&fixed) = cells.iter().find(|&&cell| model.scores.of(cell).len() == 1) {
        return vec![fixed];
    }
    let mut anchors = cells.to_vec();
    anchors.sort_by(|&a, &b| model.scores.score(b, region).total_cmp(&model.scores.score(a, region)));
    anchors.truncate(MAX_ANCHORS);
    anchors
}

/// Sets of candidate cells, none of which has the region now, that every path out of the piece must cross.
/// One empty set means that there is no way out.
fn layers(model: &Model, choice: &[u32], piece: &[usize], region: u32) -> Vec<Vec<usize>> {
    let corners = model.source.connectivity().joins_corners(model.source.regions().get(region).foreground);
    let neighbours = |cell: usize| {
        let offsets = NEIGHBOURS.into_iter().filter(move |(dx, dy)| corners || dx * dy == 0);
        let place = model.place(cell);
        offsets.filter_map(move |offset| model.beside(place, offset))
    };
    let mut depth: HashMap<usize, usize> = HashMap::new();
    let mut layers: Vec<Vec<usize>> = Vec::new();
    let is_inside = |cell: usize| choice[cell] == region && piece.binary_search(&cell).is_ok();
    let mut last_is_cut = true;
    while depth.len() < MAX_LAYER_CELLS {
        let mut next = Vec::new();
        for cell in layers.last().map_or(piece, Vec::as_slice).iter().flat_map(|&cell| neighbours(cell)) {
            if !is_inside(cell) && model.scores.slot(cell, region).is_some() && !depth.contains_key(&cell) {
                depth.insert(cell, layers.len());
                next.push(cell);
            }
        }
        if next.is_empty() {
            return vec![next];
        }
        last_is_cut = next.iter().all(|&cell| choice[cell] != region);
        let escapes = region == OUTSIDE && next.iter().any(|&cell| model.touches_frame(model.place(cell)));
        layers.push(next);
        if escapes || !last_is_cut {
            break;
        }
    }
    prune_dead_ends(&mut layers, &depth, neighbours);
    // A layer that has a cell of the region is no cut, and served only to tell which cells lead on.
    layers.truncate(layers.len() - usize::from(!last_is_cut));
    layers
}

/// Keeps in each layer, from the outermost inward, only the cells from which a path leads on to the last layer. Dead
/// ends would weaken a cut. `depth` gives the layer of each cell.
fn prune_dead_ends<I: Iterator<Item = usize>>(
    layers: &mut [Vec<usize>],
    depth: &HashMap<usize, usize>,
    neighbours: impl Fn(usize) -> I,
) {
    let mut onward: HashSet<usize> = layers.last().into_iter().flatten().copied().collect();
    for level in (0..layers.len() - 1).rev() {
        layers[level].retain(|&cell| neighbours(cell).any(|other| onward.contains(&other)));
        let mut stack = layers[level].clone();
        while let Some(cell) = stack.pop() {
            if onward.insert(cell) {
                stack.extend(neighbours(cell).filter(|other| depth.get(other).is_some_and(|&depth| depth >= level)));
            }
        }
    }
}
