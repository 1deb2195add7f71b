//! The borders of a partition, linked into polygons.

use super::borders::{self, Border, HalfBorder};
use super::check;
use super::partition::{OwnedRuns, Part, Partition, PieceImage};
use super::projection::Projection;
use super::simplify::{SimplifyLimits, simplify};
use super::{Point, cross};
use crate::budget::{Budget, Interrupted};
use crate::raster::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum TraceError {
    #[error("outlines are traced in pictures of up to 500 million pixels; use crop")]
    TooManyPixels,
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

/// The halves of borders that follow one another around a piece, from `first` on.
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
    /// The rings are in the order of parts and then of pieces. The outer ring of a piece comes first.
    pub(super) rings: Vec<Ring>,
}

impl<'a> Outlines<'a> {
    /// Traces and simplifies the borders of a partition. None moves by more than `tolerance`, which is in source
    /// pixels.
    pub(crate) fn trace(
        partition: &'a Partition,
        tolerance: f64,
        projection: Projection,
        budget: &Budget,
    ) -> Result<Self, TraceError> {
        let size = partition.size;
        let point_grid = Size::new(2 * size.width() + 1, 2 * size.height() + 1).ok_or(TraceError::TooManyPixels)?;
        let image = PieceImage::of(partition, budget)?;
        let mut borders = borders::trace(partition, &image, point_grid, budget)?;
        if tolerance > 0.0 {
            let limits = SimplifyLimits { tolerance: 2.0 * tolerance, slack: projection.slack() };
            simplify(&mut borders, partition, image, point_grid, limits, budget)?;
        }
        borders.iter_mut().flat_map(|border| &mut border.points).for_each(|point| *point = projection.apply(*point));
        let mut outlines = Self { partition, projection, borders, rings: Vec::new() };
        outlines.link_rings(budget)?;
        Ok(outlines)
    }

    /// The class of each source pixel, by the polygon that holds its centre. `None` unless each polygon has one outer
    /// ring, no two lines meet but at their ends, and the rings nest as their polygons say.
    pub(crate) fn redrawn(&self, budget: &Budget) -> Result<Option<OwnedRuns>, Interrupted> {
        check::redraw(self, budget)
    }

    /// Collects the rings, and tells holes from outer rings by the sign of their area.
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
                for half in self.halves(ring) {
                    is_linked[half.border as usize][usize::from(half.is_reversed)] = true;
                    let segments = self.borders[half.border as usize].points.windows(2);
                    let swept: i128 = segments.map(|ends| cross([0, 0], ends[0], ends[1])).sum();
                    area += if half.is_reversed { -swept } else { swept };
                }
                self.rings.push(Ring { is_hole: area <= 0, ..ring });
            }
        }
        self.rings.sort_by_key(|ring| (self.partition.pieces[ring.piece as usize], ring.piece, ring.is_hole));
        Ok(())
    }

    fn halves(&self, ring: Ring) -> impl Iterator<Item = HalfBorder> + use<'_> {
        let borders = &self.borders[..];
        std::iter::successors(Some(ring.first), move |half| {
            Some(borders[half.border as usize].next[usize::from(half.is_reversed)]).filter(|&next| next != ring.first)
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
        self.halves(ring).flat_map(|HalfBorder { border, is_reversed }| {
            let points = &self.borders[border as usize].points;
            let last = points.len() - 1;
            (0..last).map(move |index| points[if is_reversed { last - index } else { index }])
        })
    }
}
