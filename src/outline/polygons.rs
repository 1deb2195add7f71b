//! The borders of a partition, linked into polygons.

use super::borders::{self, Border, HalfBorder};
use super::partition::{Part, Partition, PieceImage};
use super::projection::Projection;
use super::simplify::simplify;
use super::{Point, cross};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Size};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum TraceError {
    #[error("outlines are traced in pictures of up to 500 million pixels; use crop")]
    TooManyPixels,
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

/// The sides that follow one another around a piece, from `first` on.
#[derive(Clone, Copy)]
pub(crate) struct Ring {
    pub(super) piece: u32,
    /// An outer ring has a positive area, which is clockwise with y down and anticlockwise with y up.
    pub(super) is_hole: bool,
    first: HalfBorder,
}

/// The polygons of all parts, in the coordinates of a [`Projection`].
pub(crate) struct Outlines<'a> {
    pub(super) partition: &'a Partition,
    pub(crate) projection: Projection,
    pub(super) borders: Vec<Border>,
    /// In the order of parts and then of pieces. The outer ring of a piece comes first.
    pub(super) rings: Vec<Ring>,
}

impl<'a> Outlines<'a> {
    /// No border moves by more than `tolerance`, which is in source pixels.
    pub(crate) fn trace(
        partition: &'a Partition,
        tolerance: f64,
        projection: Projection,
        budget: &Budget,
    ) -> Result<Self, TraceError> {
        let size = partition.size;
        let points = Size::new(2 * size.width() + 1, 2 * size.height() + 1).ok_or(TraceError::TooManyPixels)?;
        let canvas = PieceImage::of(partition, budget)?;
        let mut borders = borders::trace(partition, &canvas, Bitmap::new(points), budget)?;
        if tolerance > 0.0 {
            let lengths = (2.0 * tolerance, projection.slack());
            simplify(&mut borders, partition, canvas, Bitmap::new(points), lengths, budget)?;
        }
        borders.iter_mut().flat_map(|border| &mut border.points).for_each(|point| *point = projection.apply(*point));
        let mut outlines = Self { partition, projection, borders, rings: Vec::new() };
        outlines.link_rings(budget)?;
        Ok(outlines)
    }

    fn link_rings(&mut self, budget: &Budget) -> Result<(), Interrupted> {
        let mut is_linked = vec![[false; 2]; self.borders.len()];
        for (border, &Border { left, right, .. }) in (0..).zip(&self.borders) {
            budget.check_at(border as usize)?;
            for (is_reversed, piece) in [(false, right), (true, left)] {
                if is_linked[border as usize][usize::from(is_reversed)] || piece == self.partition.beyond() {
                    continue;
                }
                let ring = Ring { piece, is_hole: false, first: HalfBorder { border, is_reversed } };
                let mut area = 0;
                for side in self.sides(ring) {
                    is_linked[side.border as usize][usize::from(side.is_reversed)] = true;
                    let segments = self.borders[side.border as usize].points.windows(2);
                    let swept: i128 = segments.map(|ends| cross([0, 0], ends[0], ends[1])).sum();
                    area += if side.is_reversed { -swept } else { swept };
                }
                self.rings.push(Ring { is_hole: area <= 0, ..ring });
            }
        }
        self.rings.sort_by_key(|ring| (self.partition.pieces[ring.piece as usize], ring.piece, ring.is_hole));
        Ok(())
    }

    fn sides(&self, ring: Ring) -> impl Iterator<Item = HalfBorder> + use<'_> {
        let borders = &self.borders[..];
        std::iter::successors(Some(ring.first), move |side| {
            Some(borders[side.border as usize].next[usize::from(side.is_reversed)]).filter(|&next| next != ring.first)
        })
    }

    /// Each part with its rings.
    pub(crate) fn parts(&self) -> impl Iterator<Item = (&Part, &[Ring])> {
        let part = |ring: &Ring| self.partition.pieces[ring.piece as usize] as usize;
        let groups = self.rings.chunk_by(move |one, other| part(one) == part(other));
        groups.map(move |rings| (&self.partition.parts[part(&rings[0])], rings))
    }

    /// The polygons among the rings of a part, each as its outer ring and its holes.
    pub(crate) fn polygons(rings: &[Ring]) -> impl Iterator<Item = &[Ring]> {
        rings.chunk_by(|one, other| one.piece == other.piece)
    }

    /// The corners of a ring, each of them once.
    pub(crate) fn points(&self, ring: Ring) -> impl Iterator<Item = Point> {
        self.sides(ring).flat_map(|HalfBorder { border, is_reversed }| {
            let points = &self.borders[border as usize].points;
            let last = points.len() - 1;
            (0..last).map(move |index| points[if is_reversed { last - index } else { index }])
        })
    }
}
