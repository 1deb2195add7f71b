//! Separator cuts for a region that lies in pieces: if two anchor cells take it, so does a cell of each layer between.

use std::collections::{HashMap, HashSet};

use super::model::Model;
use super::rows::Constraint;
use crate::budget::{Budget, Interrupted};
use crate::topology::simple::NEIGHBOURS;
use crate::topology::{OUTSIDE, Regions};

/// Layers are followed no further than this many cells, which keeps each cut local.
const MAX_LAYER_CELLS: usize = 2000;
/// A piece with no cell that must take its region gets cuts for this many of its cells.
const MAX_ANCHORS: usize = 6;

impl Model<'_> {
    /// Adds cuts around each stray piece, up to about `max_terms` terms. The choice must be free of conflicts.
    pub(super) fn connection_rows(
        &self,
        choice: &[u32],
        rows: &mut Vec<Constraint>,
        max_terms: usize,
        budget: &Budget,
    ) -> Result<(), Interrupted> {
        let pieces = Regions::label(&self.picture(choice), self.source.connectivity(), budget)?;
        let region_of = |piece: u32| {
            let piece_info = pieces.get(piece);
            if piece == OUTSIDE { OUTSIDE } else { choice[self.cell(piece_info.first_x, piece_info.bbox.top)] }
        };
        let mut main = vec![None; self.source.regions().all().len()];
        for piece in 0..pieces.all().len() as u32 {
            let main = &mut main[region_of(piece) as usize];
            if main.is_none_or(|main| main != OUTSIDE && pieces.get(main).area < pieces.get(piece).area) {
                *main = Some(piece);
            }
        }
        let mut main_anchors = HashMap::new();
        let mut terms = 0;
        for piece in 1..pieces.all().len() as u32 {
            let region = region_of(piece);
            let Some(main) = main[region as usize].filter(|&main| main != piece) else { continue };
            budget.check()?;
            // The outside is anchored beyond the frame.
            let far = (main != OUTSIDE).then(|| {
                *main_anchors.entry(main).or_insert_with(|| self.anchors(&self.cells_of(&pieces, main), region)[0])
            });
            let cells = self.cells_of(&pieces, piece);
            let layers = self.layers(choice, &cells, region);
            for near in self.anchors(&cells, region) {
                for layer in &layers {
                    let place = layer.iter().map(|&cell| self.rect(cell)).reduce(|a, b| a.union(b));
                    let mut row = Constraint::new(i32::from(far.is_some()), place.unwrap_or(pieces.get(piece).bbox));
                    far.into_iter().chain([near]).for_each(|anchor| row.add(self, anchor, region, 1));
                    layer.iter().for_each(|&cell| row.add(self, cell, region, -1));
                    terms += row.terms.len() + 1;
                    rows.push(row);
                }
            }
            if terms > max_terms {
                break;
            }
        }
        Ok(())
    }

    fn cells_of(&self, pieces: &Regions, piece: u32) -> Vec<usize> {
        let bbox = pieces.get(piece).bbox;
        let runs = |y| {
            pieces.runs_from(bbox.left, y).take_while(|run| run.start < bbox.right).filter(|run| run.region == piece)
        };
        (bbox.top..bbox.bottom)
            .flat_map(|y| runs(y).flat_map(move |run| self.cell(run.start, y)..self.cell(run.end, y)))
            .collect()
    }

    /// One cell that has no other candidate, or else those that are least likely to give the region up.
    fn anchors(&self, cells: &[usize], region: u32) -> Vec<usize> {
        if let Some(&fixed) = cells.iter().find(|&&cell| self.scores.of(cell).len() == 1) {
            return vec![fixed];
        }
        let mut anchors = cells.to_vec();
        anchors.sort_by(|&a, &b| self.scores.score(b, region).total_cmp(&self.scores.score(a, region)));
        anchors.truncate(MAX_ANCHORS);
        anchors
    }

    /// Sets of candidate cells, none of which has the region now, that every path out of the piece must cross.
    /// One empty set means that there is no way out.
    fn layers(&self, choice: &[u32], piece: &[usize], region: u32) -> Vec<Vec<usize>> {
        let corners = self.source.connectivity().joins_corners(self.source.regions().get(region).foreground);
        let neighbours = |cell: usize| {
            let offsets = NEIGHBOURS.into_iter().filter(move |(dx, dy)| corners || dx * dy == 0);
            let place = self.place(cell);
            offsets.filter_map(move |offset| self.beside(place, offset))
        };
        let mut depth: HashMap<usize, usize> = HashMap::new();
        let mut layers: Vec<Vec<usize>> = Vec::new();
        let is_inside = |cell: usize| choice[cell] == region && piece.binary_search(&cell).is_ok();
        let mut last_is_cut = true;
        while depth.len() < MAX_LAYER_CELLS {
            let mut next = Vec::new();
            for cell in layers.last().map_or(piece, Vec::as_slice).iter().flat_map(|&cell| neighbours(cell)) {
                if !is_inside(cell) && self.scores.slot(cell, region).is_some() && !depth.contains_key(&cell) {
                    depth.insert(cell, layers.len());
                    next.push(cell);
                }
            }
            if next.is_empty() {
                return vec![next];
            }
            last_is_cut = next.iter().all(|&cell| choice[cell] != region);
            let escapes = region == OUTSIDE && next.iter().any(|&cell| self.touches_frame(self.place(cell)));
            layers.push(next);
            if escapes || !last_is_cut {
                break;
            }
        }

        // Dead ends weaken a cut. From the outermost layer inward, keep the cells from which a path leads on.
        let mut onward: HashSet<usize> = layers.last().into_iter().flatten().copied().collect();
        for level in (0..layers.len() - 1).rev() {
            layers[level].retain(|&cell| neighbours(cell).any(|other| onward.contains(&other)));
            let mut stack = layers[level].clone();
            while let Some(cell) = stack.pop() {
                if onward.insert(cell) {
                    stack
                        .extend(neighbours(cell).filter(|other| depth.get(other).is_some_and(|&depth| depth >= level)));
                }
            }
        }
        layers.truncate(layers.len() - usize::from(!last_is_cut));
        layers
    }
}
