//! A coarse model of the foreground that keeps every gap, and every wall that crosses a cell.
//!
//! The frame is cut into square cells. Each connected piece of foreground in a cell stands for the whole square, so a
//! cell that a wall divides holds two squares. Pieces that touch share the corners that their cells have in common.
//! The model is the graph of those corners, joined along the sides and diagonals of each square.
//!
//! Every path of the source runs through a chain of these squares. Pulled tight within the chain, it bends only at
//! corners and gets no longer. So a distance in the graph never exceeds the distance in the source.

use std::ops::Range;

use super::metric::Point;
use crate::budget::{Budget, Interrupted};
use crate::topology::{DisjointSets, Picture};

/// The corners of a cell, as steps across and down from its top left one.
const CORNERS: [Point; 4] = [(0, 0), (1, 0), (0, 1), (1, 1)];

/// The corners of all pieces, and the pieces that join them.
pub(super) struct PieceGraph {
    /// Where each row's entries begin in `spans`.
    row_starts: Vec<u32>,
    spans: Vec<PieceSpan>,
    /// Four corners for each piece.
    corners: Vec<u32>,
    /// The place of each corner, as the pixel to its lower right.
    places: Vec<Point>,
    /// Where each corner's entries begin in `pieces`.
    corner_starts: Vec<u32>,
    /// The pieces that meet at each corner.
    pieces: Vec<u32>,
}

/// The part of a run that lies in one cell.
struct PieceSpan {
    /// The column after its last pixel.
    end: u32,
    piece: u32,
}

/// The pieces found so far, row by row. A piece whose arms meet further down is listed once for each arm, with the same
/// corners.
#[derive(Default)]
struct Squares {
    /// The cell of each piece.
    cells: Vec<Point>,
    /// Four elements for each piece. Those that are one corner of the graph are in one set.
    corners: DisjointSets,
    /// Where each finished row's entries end in `spans`, after a first entry of 0.
    row_starts: Vec<u32>,
    spans: Vec<PieceSpan>,
}

impl Squares {
    /// Finds the pieces of the components that `wanted` marks, in cells of `side` pixels.
    fn find(source: &Picture, wanted: &[bool], side: u32, budget: &Budget) -> Result<Self, Interrupted> {
        // Where corners connect, a span also touches those above that end just before it or start just after it.
        let slant = u32::from(source.connectivity().joins_corners(true));
        let mut squares = Self { row_starts: vec![0], ..Self::default() };
        let mut above: Vec<(Range<u32>, u32)> = Vec::new();
        let mut row = Vec::new();
        for y in 0..source.size().height() {
            budget.check()?;
            let mut ahead = &above[..];
            for run in source.regions().runs(y).filter(|run| wanted[run.region as usize]) {
                let mut left = None;
                for column in run.start / side..run.end.div_ceil(side) {
                    let cell = (column, y / side);
                    let xs = run.start.max(column * side)..run.end.min((column + 1) * side);
                    ahead = &ahead[ahead.iter().take_while(|(other, _)| other.end + slant <= xs.start).count()..];
                    let touching = ahead.iter().take_while(|(other, _)| other.start < xs.end + slant);
                    let touching = touching.map(|&(_, piece)| piece);
                    let continued = touching.clone().find(|&piece| squares.cells[piece as usize] == cell);
                    let piece = continued.unwrap_or_else(|| squares.add(cell));
                    for other in touching.chain(left).filter(|&other| other != piece) {
                        squares.join(piece, other);
                    }
                    left = Some(piece);
                    row.push((xs, piece));
                }
            }
            squares.spans.extend(row.iter().map(|(xs, piece)| PieceSpan { end: xs.end, piece: *piece }));
            squares.row_starts.push(squares.spans.len() as u32);
            std::mem::swap(&mut above, &mut row);
            row.clear();
        }
        Ok(squares)
    }

    /// Starts a new piece in a cell, and returns its id.
    fn add(&mut self, cell: Point) -> u32 {
        for _ in CORNERS {
            self.corners.add();
        }
        self.cells.push(cell);
        self.cells.len() as u32 - 1
    }

    /// Unites the corners that the cells of two touching pieces have in common.
    fn join(&mut self, a: u32, b: u32) {
        let cell = self.cells[a as usize];
        let other = self.cells[b as usize];
        for (corner, (across, down)) in (0..).zip(CORNERS) {
            let across = (cell.0 + across).wrapping_sub(other.0);
            let down = (cell.1 + down).wrapping_sub(other.1);
            if across <= 1 && down <= 1 {
                self.corners.join(4 * a + corner, 4 * b + 2 * down + across);
            }
        }
    }
}

impl PieceGraph {
    /// Models the components that `wanted` marks, on cells of `side` pixels.
    pub(super) fn new(source: &Picture, wanted: &[bool], side: u32, budget: &Budget) -> Result<Self, Interrupted> {
        let squares = Squares::find(source, wanted, side, budget)?;
        let corners = squares.corners.into_ids();
        let count = corners.iter().max().map_or(0, |&last| last as usize + 1);
        let mut places = vec![(0, 0); count];
        let mut corner_starts = vec![0; count + 1];
        for (cell, own) in squares.cells.iter().zip(corners.chunks_exact(4)) {
            for (&corner, (across, down)) in own.iter().zip(CORNERS) {
                places[corner as usize] = ((cell.0 + across) * side, (cell.1 + down) * side);
                corner_starts[corner as usize] += 1;
            }
        }
        budget.check()?;
        // A counting sort: the running totals are the ends of the lists, and filling moves each to its list's start.
        (1..=count).for_each(|corner| corner_starts[corner] += corner_starts[corner - 1]);
        let mut pieces = vec![0; corners.len()];
        for (index, &corner) in (0..).zip(&corners) {
            corner_starts[corner as usize] -= 1;
            pieces[corner_starts[corner as usize] as usize] = index / 4;
        }
        Ok(Self { row_starts: squares.row_starts, spans: squares.spans, corners, places, corner_starts, pieces })
    }

    pub(super) fn corner_count(&self) -> usize {
        self.places.len()
    }

    #[inline]
    pub(super) fn place(&self, corner: u32) -> Point {
        self.places[corner as usize]
    }

    #[inline]
    fn corners_of(&self, piece: u32) -> &[u32] {
        &self.corners[4 * piece as usize..][..4]
    }

    /// The corners of the piece that holds a pixel of a wanted component.
    #[inline]
    pub(super) fn corners_around(&self, (x, y): Point) -> &[u32] {
        let row = &self.spans[self.row_starts[y as usize] as usize..self.row_starts[y as usize + 1] as usize];
        self.corners_of(row[row.partition_point(|span| span.end <= x)].piece)
    }

    /// The corners of every piece that meets at a corner. Some come more than once.
    #[inline]
    pub(super) fn neighbours(&self, corner: u32) -> impl Iterator<Item = u32> {
        let pieces = &self.pieces
            [self.corner_starts[corner as usize] as usize..self.corner_starts[corner as usize + 1] as usize];
        pieces.iter().flat_map(|&piece| self.corners_of(piece)).copied()
    }
}
