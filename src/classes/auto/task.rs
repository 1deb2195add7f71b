//! What stays the same through all attempts at one size: the source, the grid, and which components must be kept.

use std::cell::OnceCell;

use super::cells::CellIndex;
use super::extremities::Extremities;
use super::outline::Outline;
use super::shares::Shares;
use crate::classes::groups::{Groups, Span};
use crate::classes::picture::ClassPicture;
use crate::raster::{Axis, Grid, Rect};
use crate::topology::OUTSIDE;

/// What comes first when there is little room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    /// A picture that looks like the source. Blends and a flood of tiny classes are given up.
    Faithful,
    /// As many classes and regions as fit.
    Complete,
    /// All of them or nothing. If they do not fit, little time is spent on the picture.
    Exact,
}

/// What the engine owes to a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It covers a cell or more, or it is the largest of its class.
    Required,
    /// It is smaller than a cell, and is shown at its full length unless it is in the way.
    Solitary,
    /// It is smaller than a cell, and is shown as a dot unless it is in the way.
    Dust,
    /// It is smaller than a cell and not shown, but may be called on to fill a cell that nothing else can take.
    Spare,
    /// It was in the way, and stays out.
    Dropped,
    /// It stands for all pixels of an ignored class, whose topology does not matter.
    Ignored,
}

impl Role {
    /// Whether the component has claims of its own.
    pub(super) fn is_shown(self) -> bool {
        matches!(self, Self::Required | Self::Solitary | Self::Dust)
    }
}

pub(super) struct ClassTask<'a> {
    pub(super) source: &'a ClassPicture,
    pub(super) grid: &'a Grid,
    pub(super) shares: Shares<'a>,
    /// The class of each component.
    pub(super) classes: &'a [u32],
    /// The least area that covers a cell, in source pixels.
    pub(super) cell_area: u32,
    /// For each class, whether it has several components.
    pub(super) is_scattered: Vec<bool>,
    pub(super) extremities: Extremities,
    pub(super) spans: Groups<Span>,
    pub(super) outlines: Vec<OnceCell<Box<Outline>>>,
}

impl ClassTask<'_> {
    /// The outline of a component in the source. Few are ever needed, so each is made on first use.
    pub(super) fn outline(&self, component: u32) -> &Outline {
        self.outlines[component as usize]
            .get_or_init(|| Box::new(Outline::new(self.spans.get(component), self.source.connectivity())))
    }

    /// The holes of a component that have pixels in a cell, or within `reach` cells of it. Some come more than once.
    pub(super) fn holes_around(&self, cell: CellIndex, component: u32, reach: u32) -> impl Iterator<Item = u32> {
        let (x, y) = self.shares.layout.position(cell);
        let outline = self.outline(component);
        let pixels = self.grid.to_source(Rect::pixel(x as u32, y as u32).grown(reach, self.grid.size()));
        let gaps =
            pixels.rows().flat_map(move |y| outline.overlapping(y as i32, pixels.left as i32, pixels.right as i32));
        gaps.map(|gap| outline.gaps[gap].side).filter(|&side| side != OUTSIDE)
    }

    /// Whether a hole of a component is smaller than a cell.
    pub(super) fn is_pinhole(&self, component: u32, hole: u32) -> bool {
        self.outline(component).sides[hole as usize].area < self.cell_area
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

    pub(super) fn area(&self, component: u32) -> u32 {
        self.source.components().all()[component as usize].area
    }

    /// The column of cells over a column of pixels. One step beyond the frame stays one step beyond it.
    #[inline]
    pub(super) fn column_of(&self, x: i32) -> i32 {
        cell_of(&self.grid.columns, x)
    }

    /// As [`ClassTask::column_of`], for rows.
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
