//! What stays the same through all attempts at one size: the source, the grid, and what each cell holds.

use std::cell::OnceCell;

use super::extremities::Extremities;
use super::gaps::Gaps;
use super::layout::CellIndex;
use super::shares::Shares;
use crate::classes::groups::{Groups, Span};
use crate::classes::picture::ClassPicture;
use crate::raster::{Axis, Grid, Rect};
use crate::topology::OUTSIDE;

/// What comes first when there is little room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    /// A picture that looks like the source. Blends, and specks that are not worth their distortion, are given up.
    Clean,
    /// Every class, and every region if all of them fit.
    Complete,
    /// All classes and regions, or nothing. If they do not fit, little time is spent on the picture.
    Exact,
}

/// What the engine owes to a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// The component covers a cell or more, or is the largest of its class.
    Required,
    /// A speck that stands alone on another class. It is shown at its full length unless it is in the way.
    Object,
    /// A speck that may shrink to one cell, and is shown unless it is in the way.
    Dot,
    /// A speck that is not shown, but may be called on to fill a cell that nothing else can take.
    Hidden,
    /// A speck that was beside a conflict which found no room. It stays out.
    GivenUp,
    /// The component stands for all pixels of an ignored class, whose topology does not matter.
    Ignored,
}

impl Role {
    /// Whether the component has claims of its own.
    pub(super) fn is_shown(self) -> bool {
        matches!(self, Self::Required | Self::Object | Self::Dot)
    }
}

/// A label map and the grid that it is reduced to. Components are known by their index in the source.
pub(super) struct ClassTask<'a> {
    pub(super) source: &'a ClassPicture,
    pub(super) grid: &'a Grid,
    pub(super) shares: Shares<'a>,
    /// The class of each component.
    pub(super) classes: &'a [u32],
    /// The source pixels in a cell. A component with fewer is a speck.
    pub(super) cell_area: u32,
    /// For each class, whether it has several components.
    pub(super) is_scattered: Vec<bool>,
    pub(super) extremities: Extremities,
    /// The runs of each component.
    pub(super) spans: Groups<Span>,
    /// What [`ClassTask::gaps`] has worked out so far.
    pub(super) gaps: Vec<OnceCell<Box<Gaps>>>,
}

impl ClassTask<'_> {
    /// The gaps of a component in the source. Few components ever need them, so they are found on first use.
    pub(super) fn gaps(&self, component: u32) -> &Gaps {
        self.gaps[component as usize]
            .get_or_init(|| Box::new(Gaps::new(self.spans.get(component), self.source.connectivity())))
    }

    /// The holes of a component that have pixels in a cell, or within `reach` cells of it. Some come more than once.
    pub(super) fn holes_around(&self, cell: CellIndex, component: u32, reach: u32) -> impl Iterator<Item = u32> {
        let (x, y) = self.shares.layout.position(cell);
        let gaps = self.gaps(component);
        let pixels = self.grid.to_source(Rect::pixel(x as u32, y as u32).grown(reach, self.grid.size()));
        let indices =
            pixels.rows().flat_map(move |y| gaps.overlapping(y as i32, pixels.left as i32, pixels.right as i32));
        indices.map(|index| gaps.all[index].side).filter(|&side| side != OUTSIDE)
    }

    /// Whether a hole of a component is smaller than a cell.
    pub(super) fn is_pinhole(&self, component: u32, hole: u32) -> bool {
        self.gaps(component).sides[hole as usize].area < self.cell_area
    }

    /// How many cells a component reaches across or down, whichever is more, to the nearest whole number above zero.
    pub(super) fn length_in_cells(&self, component: u32) -> u32 {
        let bbox = self.source.components().all()[component as usize].bbox;
        let cells = |pixels: u32, axis: &Axis| {
            (2 * u64::from(pixels) * u64::from(axis.cells()) / u64::from(axis.pixels())).div_ceil(2)
        };
        cells(bbox.width(), &self.grid.columns).max(cells(bbox.height(), &self.grid.rows)).max(1) as u32
    }

    /// The cell over the middle of a component's middle run.
    pub(super) fn middle_cell(&self, component: u32) -> CellIndex {
        let spans = self.spans.get(component);
        let Span { y, start, end } = spans[spans.len() / 2];
        self.shares.layout.at(self.column_of(start.midpoint(end - 1) as i32), self.row_of(y as i32))
    }

    /// The source pixels of a component.
    pub(super) fn area(&self, component: u32) -> u32 {
        self.source.components().all()[component as usize].area
    }

    /// The column of cells over a column of pixels. One step beyond the frame stays one step beyond it.
    #[inline]
    pub(super) fn column_of(&self, x: i32) -> i32 {
        cell_of(&self.grid.columns, x)
    }

    /// The row of cells over a row of pixels. One step beyond the frame stays one step beyond it.
    #[inline]
    pub(super) fn row_of(&self, y: i32) -> i32 {
        cell_of(&self.grid.rows, y)
    }
}

#[inline]
fn cell_of(axis: &Axis, pixel: i32) -> i32 {
    match u32::try_from(pixel) {
        Err(_) => -1,
        Ok(pixel) if pixel >= axis.pixels() => axis.cells() as i32,
        Ok(pixel) => axis.cell_of(pixel) as i32,
    }
}
