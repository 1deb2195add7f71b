//! The data of the integer program: the cells, their candidate regions, and the objective.

use crate::measure::ink::Ink;
use crate::measure::similarity::Overlap;
use crate::methods::objective::{Candidate, Gains, WindowScores};
use crate::raster::{Bitmap, Grid, Rect};
use crate::topology::Picture;

/// The cells, their candidates and the tree that they must show.
#[derive(Clone, Copy)]
pub(super) struct Model<'a> {
    pub(super) source: &'a Picture,
    pub(super) grid: &'a Grid,
    pub(super) scores: &'a WindowScores,
    /// How far a region may move across and down, in source pixels.
    pub(super) reach: (u32, u32),
}

impl Model<'_> {
    /// The column and row of a cell.
    pub(super) fn place(&self, cell: usize) -> (u32, u32) {
        let width = self.grid.size().width() as usize;
        ((cell % width) as u32, (cell / width) as u32)
    }

    pub(super) fn cell(&self, x: u32, y: u32) -> usize {
        y as usize * self.grid.size().width() as usize + x as usize
    }

    /// The rectangle of one cell, measured in cells.
    pub(super) fn rect(&self, cell: usize) -> Rect {
        let (x, y) = self.place(cell);
        Rect::pixel(x, y)
    }

    /// The cell at an offset from a place, unless that is beyond the frame.
    #[inline]
    pub(super) fn beside(&self, (x, y): (u32, u32), (dx, dy): (i32, i32)) -> Option<usize> {
        let x = x.wrapping_add_signed(dx);
        let y = y.wrapping_add_signed(dy);
        (x < self.grid.size().width() && y < self.grid.size().height()).then(|| self.cell(x, y))
    }

    pub(super) fn touches_frame(&self, (x, y): (u32, u32)) -> bool {
        x == 0 || y == 0 || x + 1 == self.grid.size().width() || y + 1 == self.grid.size().height()
    }

    /// Whether two regions may hold cells that share a side or, with `corner`, cells that share only a corner.
    #[inline]
    pub(super) fn may_touch(&self, a: u32, b: u32, corner: bool) -> bool {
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

    /// The thumbnail in which each cell has the colour of its chosen region.
    pub(super) fn picture(&self, choice: &[u32]) -> Bitmap {
        let mut picture = Bitmap::new(self.grid.size());
        for (y, row) in (0..).zip(choice.chunks(picture.width() as usize)) {
            let mut x = 0;
            for run in row.chunk_by(|a, b| a == b) {
                picture.fill(y, x..x + run.len() as u32, self.source.regions().get(run[0]).foreground);
                x += run.len() as u32;
            }
        }
        picture
    }
}

/// An objective that is a sum over the cells.
#[derive(Clone, Copy)]
pub(super) enum LinearObjective<'a> {
    /// Each candidate's own window score.
    Window,
    /// A gain for each cell that is foreground.
    Gains(&'a Gains),
    /// The linear form of IoU around a trial value.
    Iou(&'a Ink<'a>, Overlap),
}

impl LinearObjective<'_> {
    /// What giving a cell to a candidate adds to the objective.
    pub(super) fn of(&self, model: &Model, cell: usize, candidate: &Candidate) -> f64 {
        match *self {
            Self::Window => candidate.score,
            _ if !model.source.regions().get(candidate.region).foreground => 0.0,
            Self::Gains(gains) => {
                let (x, y) = model.place(cell);
                gains.at(x, y).into()
            }
            Self::Iou(ink, level) => {
                let (x, y) = model.place(cell);
                f64::from(ink.at(x, y)) - level.iou() * f64::from(model.grid.area(x, y) - ink.at(x, y))
            }
        }
    }

    /// The slot of a cell's best candidate. Ties go to the higher window score, since the region with most pixels
    /// nearby is the least likely to be in conflict.
    #[inline]
    pub(super) fn best(&self, model: &Model, cell: usize) -> usize {
        let candidates = model.scores.of(cell);
        if candidates.len() == 1 {
            return 0;
        }
        let ranks = candidates.iter().map(|candidate| (self.of(model, cell, candidate), candidate.score)).enumerate();
        ranks.reduce(|best, next| if next.1 > best.1 { next } else { best }).map_or(0, |(slot, _)| slot)
    }
}
