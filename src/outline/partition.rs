//! A picture as *parts* that fill its frame, and the *pieces* into which those are cut to become polygons.

use std::ops::Range;

use crate::budget::{Budget, Interrupted};
use crate::classes::ClassPicture;
use crate::raster::Size;
use crate::topology::{Connectivity, DisjointSets, Picture};

/// Pixels of a row that belong together. They begin where the run before them ends.
#[derive(Clone, Copy)]
pub(super) struct OwnedRun {
    pub(super) end: u32,
    /// The part, piece or class that the pixels belong to.
    pub(super) owner: u32,
}

/// A picture as rows of runs. The runs of a row cover it, and none is empty.
#[derive(Default)]
pub(crate) struct OwnedRuns {
    /// Where each row ends in `runs`.
    ends: Vec<usize>,
    runs: Vec<OwnedRun>,
}

impl OwnedRuns {
    pub(super) fn push(&mut self, row: impl IntoIterator<Item = OwnedRun>) {
        self.runs.extend(row);
        self.ends.push(self.runs.len());
    }

    fn indices(&self, y: u32) -> Range<usize> {
        y.checked_sub(1).map_or(0, |above| self.ends[above as usize])..self.ends[y as usize]
    }

    /// The pixels and the owner of each run of a row, left to right.
    pub(crate) fn spans(&self, y: u32) -> impl Iterator<Item = (Range<u32>, u32)> {
        let mut start = 0;
        self.runs[self.indices(y)].iter().map(move |run| (std::mem::replace(&mut start, run.end)..run.end, run.owner))
    }
}

/// A region of a mask, or a component of a label map.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    /// The number by which reports name it.
    pub(crate) id: u32,
    /// Its class, which in a mask is 1 for the foreground and 0 for the background.
    pub(crate) class: u32,
    /// The number of its pixels.
    pub(crate) area: u32,
    /// Whether it is written as a polygon. The background of a mask and an ignored class are not.
    pub(crate) counts: bool,
    joins_corners: bool,
}

/// The parts of a picture and their pieces. A part is one piece, unless another part crosses it at a corner and so cuts
/// it.
pub(crate) struct Partition {
    pub(super) size: Size,
    pub(super) connectivity: Connectivity,
    pub(crate) parts: Vec<Part>,
    /// The part of each piece.
    pub(super) pieces: Vec<u32>,
    /// The runs of the picture, whose owners are pieces.
    pub(super) rows: OwnedRuns,
    /// How often a border turns or meets another, inside the frame.
    pub(crate) corners: u64,
}

impl Partition {
    pub(crate) fn of_mask(picture: &Picture, budget: &Budget) -> Result<Self, Interrupted> {
        let regions = picture.regions();
        let connectivity = picture.connectivity();
        let mut rows = OwnedRuns::default();
        for y in 0..picture.size().height() {
            rows.push(regions.runs(y).map(|run| OwnedRun { end: run.end, owner: run.region }));
        }
        let parts = (0..).zip(regions.all()).map(|(id, region)| Part {
            id,
            class: region.foreground.into(),
            area: region.area,
            counts: region.foreground,
            joins_corners: connectivity.joins_corners(region.foreground),
        });
        Self::new(picture.size(), connectivity, parts.collect(), rows, budget)
    }

    pub(crate) fn of_classes(picture: &ClassPicture, budget: &Budget) -> Result<Self, Interrupted> {
        let connectivity = picture.connectivity();
        let mut rows = OwnedRuns::default();
        for y in 0..picture.size().height() {
            rows.push(picture.component_runs(y).map(|(end, owner)| OwnedRun { end, owner }));
        }
        let parts = (1..).zip(picture.components().all()).map(|(id, component)| Part {
            id,
            class: component.class,
            area: component.area,
            counts: !picture.is_ignored(component.class),
            joins_corners: connectivity.joins_corners(true),
        });
        Self::new(picture.size(), connectivity, parts.collect(), rows, budget)
    }

    /// Cuts the parts into pieces. The owners in `rows` are parts.
    fn new(
        size: Size,
        connectivity: Connectivity,
        parts: Vec<Part>,
        rows: OwnedRuns,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let mut partition = Self { size, connectivity, parts, pieces: Vec::new(), rows, corners: 0 };
        let mut sets = DisjointSets::new(partition.rows.runs.len());
        for y in 1..size.height() {
            budget.check_every(64, y as usize)?;
            partition.corners += partition.join_to_row_above(y, &mut sets);
        }
        // Each set of runs is a piece, and the pieces are numbered in the order of their first runs.
        for (run, piece) in partition.rows.runs.iter_mut().zip(sets.into_ids()) {
            if piece as usize == partition.pieces.len() {
                partition.pieces.push(run.owner);
            }
            run.owner = piece;
        }
        Ok(partition)
    }

    /// Joins the runs of row `y` to those above that are of the same piece. Gives the number of corners between the two
    /// rows at which a border turns or meets another.
    fn join_to_row_above(&self, y: u32, sets: &mut DisjointSets) -> u64 {
        let runs = &self.rows.runs;
        let width = self.size.width();
        let mut upper = self.rows.indices(y - 1).start;
        let mut lower = self.rows.indices(y).start;
        let mut corners = 0;
        loop {
            let OwnedRun { end: upper_end, owner: above } = runs[upper];
            let OwnedRun { end: lower_end, owner: below } = runs[lower];
            if above == below {
                sets.join(upper as u32, lower as u32);
            } else if upper_end == lower_end && upper_end < width {
                match self.bridge([above, runs[upper + 1].owner, below, runs[lower + 1].owner]) {
                    Some(part) if part == above => _ = sets.join(upper as u32, lower as u32 + 1),
                    Some(_) => _ = sets.join(upper as u32 + 1, lower as u32),
                    None => {}
                }
            }
            if upper_end.min(lower_end) == width {
                return corners;
            }
            let is_straight =
                upper_end == lower_end && above == below && runs[upper + 1].owner == runs[lower + 1].owner;
            corners += u64::from(!is_straight);
            upper += usize::from(upper_end <= lower_end);
            lower += usize::from(lower_end <= upper_end);
        }
    }

    /// The part that passes diagonally through a corner, given those of the four pixels around it in raster order. Of
    /// two that cross, only one can pass: the one that is written or, failing that, the smaller, which is more likely a
    /// line.
    pub(super) fn bridge(&self, [north_west, north_east, south_west, south_east]: [u32; 4]) -> Option<u32> {
        let diagonals = [(north_west, south_east), (north_east, south_west)].into_iter();
        let passing = diagonals.filter(|&(one, other)| one == other && self.parts[one as usize].joins_corners);
        passing.map(|(part, _)| part).min_by_key(|&part| {
            let Part { counts, area, .. } = self.parts[part as usize];
            (!counts, area, part)
        })
    }

    /// The stand-in for a piece that lies all around the frame.
    pub(super) fn beyond(&self) -> u32 {
        self.pieces.len() as u32
    }

    /// The part of a piece, or `None` for a stand-in such as [`Self::beyond`].
    pub(super) fn part_of(&self, piece: u32) -> Option<&Part> {
        self.pieces.get(piece as usize).map(|&part| &self.parts[part as usize])
    }
}

/// The piece of each pixel, and of a margin of one pixel around the frame.
pub(super) struct PieceImage {
    stride: usize,
    pieces: Vec<u32>,
}

impl PieceImage {
    pub(super) fn of(partition: &Partition, budget: &Budget) -> Result<Self, Interrupted> {
        let stride = partition.size.width() as usize + 2;
        let height = partition.size.height();
        let mut pieces = Vec::with_capacity(stride * (height as usize + 2));
        pieces.resize(stride + 1, partition.beyond());
        for y in 0..height {
            budget.check_every(64, y as usize)?;
            partition.rows.spans(y).for_each(|(span, piece)| pieces.resize(pieces.len() + span.len(), piece));
            pieces.extend([partition.beyond(); 2]);
        }
        pieces.resize(stride * (height as usize + 2), partition.beyond());
        Ok(Self { stride, pieces })
    }

    #[inline]
    fn index(&self, x: i64, y: i64) -> usize {
        (y + 1) as usize * self.stride + (x + 1) as usize
    }

    #[inline]
    pub(super) fn get(&self, x: i64, y: i64) -> u32 {
        self.pieces[self.index(x, y)]
    }

    /// Moves a pixel to another piece, and gives the one that it was in.
    pub(super) fn replace(&mut self, x: i64, y: i64, piece: u32) -> u32 {
        let index = self.index(x, y);
        std::mem::replace(&mut self.pieces[index], piece)
    }
}
