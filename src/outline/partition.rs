//! A picture as parts that fill its frame, and the pieces in which those lie flat.

use std::ops::Range;

use crate::budget::{Budget, Interrupted};
use crate::classes::ClassPicture;
use crate::raster::Size;
use crate::topology::{Connectivity, DisjointSets, Picture};

/// Rows of runs, each with its end and its owner. The runs of a row cover it, and none is empty.
#[derive(Default)]
pub(crate) struct OwnedRuns {
    /// Where each row ends in `runs`.
    ends: Vec<usize>,
    runs: Vec<(u32, u32)>,
}

impl OwnedRuns {
    pub(super) fn push(&mut self, row: impl IntoIterator<Item = (u32, u32)>) {
        self.runs.extend(row);
        self.ends.push(self.runs.len());
    }

    fn indices(&self, y: u32) -> Range<usize> {
        y.checked_sub(1).map_or(0, |above| self.ends[above as usize])..self.ends[y as usize]
    }

    /// The pixels and the owner of each run of a row, left to right.
    pub(crate) fn spans(&self, y: u32) -> impl Iterator<Item = (Range<u32>, u32)> {
        let mut start = 0;
        self.runs[self.indices(y)].iter().map(move |&(end, owner)| (std::mem::replace(&mut start, end)..end, owner))
    }
}

/// A region of a mask, or a component of a label map.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    /// What reports call it.
    pub(crate) id: u32,
    /// In a mask, 1 for the foreground and 0 for the background.
    pub(crate) class: u32,
    /// In pixels.
    pub(crate) area: u32,
    /// False for the background of a mask and for an ignored class.
    pub(crate) counts: bool,
    joins_corners: bool,
}

/// A part is one piece, unless another part crosses it at a corner and so cuts it.
pub(crate) struct Partition {
    pub(super) size: Size,
    pub(super) connectivity: Connectivity,
    pub(crate) parts: Vec<Part>,
    /// The part of each piece.
    pub(super) pieces: Vec<u32>,
    /// Their owners are pieces.
    pub(super) rows: OwnedRuns,
    /// How often a border turns or meets another, inside the frame.
    pub(crate) corners: u64,
}

impl Partition {
    pub(crate) fn of_mask(picture: &Picture, budget: &Budget) -> Result<Self, Interrupted> {
        let regions = picture.regions();
        let connectivity = picture.connectivity();
        let mut rows = OwnedRuns::default();
        (0..picture.size().height()).for_each(|y| rows.push(regions.runs(y).map(|run| (run.end, run.region))));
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
        (0..picture.size().height()).for_each(|y| rows.push(picture.component_runs(y)));
        let parts = (1..).zip(picture.components().all()).map(|(id, component)| Part {
            id,
            class: component.class,
            area: component.area,
            counts: !picture.is_ignored(component.class),
            joins_corners: connectivity.joins_corners(true),
        });
        Self::new(picture.size(), connectivity, parts.collect(), rows, budget)
    }

    /// The owners in `rows` are parts.
    fn new(
        size: Size,
        connectivity: Connectivity,
        parts: Vec<Part>,
        rows: OwnedRuns,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let mut this = Self { size, connectivity, parts, pieces: Vec::new(), rows, corners: 0 };
        let runs = &this.rows.runs;
        let mut sets = DisjointSets::new(this.rows.runs.len());
        for y in 1..size.height() {
            budget.check_every(64, y as usize)?;
            let mut upper = this.rows.indices(y - 1).start;
            let mut lower = this.rows.indices(y).start;
            loop {
                let (upper_end, above) = runs[upper];
                let (lower_end, below) = runs[lower];
                if above == below {
                    sets.join(upper as u32, lower as u32);
                } else if upper_end == lower_end && upper_end < size.width() {
                    match this.bridge([above, runs[upper + 1].1, below, runs[lower + 1].1]) {
                        Some(part) if part == above => _ = sets.join(upper as u32, lower as u32 + 1),
                        Some(_) => _ = sets.join(upper as u32 + 1, lower as u32),
                        None => {}
                    }
                }
                if upper_end.min(lower_end) == size.width() {
                    break;
                }
                let is_straight = upper_end == lower_end && above == below && runs[upper + 1].1 == runs[lower + 1].1;
                this.corners += u64::from(!is_straight);
                upper += usize::from(upper_end <= lower_end);
                lower += usize::from(lower_end <= upper_end);
            }
        }
        for (run, piece) in this.rows.runs.iter_mut().zip(sets.into_ids()) {
            let part = std::mem::replace(&mut run.1, piece);
            this.pieces.extend((piece as usize == this.pieces.len()).then_some(part));
        }
        Ok(this)
    }

    /// The part that passes diagonally through a corner, given those of the four pixels around it in raster order. Of
    /// two that cross, only one can pass. It is the smaller, which is the likelier to be a line.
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

    /// `None` for what stands in for a piece.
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

    /// Gives the piece that was there.
    pub(super) fn replace(&mut self, x: i64, y: i64, piece: u32) -> u32 {
        let index = self.index(x, y);
        std::mem::replace(&mut self.pieces[index], piece)
    }
}
