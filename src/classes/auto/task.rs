//! What stays the same through all attempts at one size: the source, the grid, and which components must be kept.

use std::cell::OnceCell;

use super::outline::Outline;
use super::shares::Shares;
use crate::classes::groups::{Groups, Span};
use crate::classes::picture::ClassPicture;
use crate::raster::Grid;

/// What the engine owes to a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It covers a cell or more, or it is the largest of its class.
    Required,
    /// It is smaller than a cell, and is shown unless it is in the way.
    Dust,
    /// It is smaller than a cell and not shown, but may be called on to fill a cell that nothing else can take.
    Spare,
    /// It was in the way, and stays out.
    Dropped,
    /// It stands for all pixels of an ignored class, whose topology does not matter.
    Ignored,
}

pub(super) struct Task<'a> {
    pub(super) source: &'a ClassPicture,
    pub(super) grid: &'a Grid,
    pub(super) shares: Shares<'a>,
    /// The class of each component.
    pub(super) classes: &'a [u32],
    /// The least area that covers a cell, in source pixels.
    pub(super) cell_area: u32,
    pub(super) spans: Groups<Span>,
    pub(super) outlines: Vec<OnceCell<Box<Outline>>>,
}

impl Task<'_> {
    /// The outline of a component in the source. Few are ever needed, so each is made on first use.
    pub(super) fn outline(&self, component: u32) -> &Outline {
        self.outlines[component as usize]
            .get_or_init(|| Box::new(Outline::new(self.spans.get(component), self.source.connectivity())))
    }

    pub(super) fn area(&self, component: u32) -> u32 {
        self.source.components().all()[component as usize].area
    }

    /// The column of cells over a column of pixels. One step beyond the frame stays one step beyond it.
    #[inline]
    pub(super) fn column_of(&self, x: i32) -> i32 {
        cell_of(&self.grid.columns, x)
    }

    /// As [`Task::column_of`], for rows.
    #[inline]
    pub(super) fn row_of(&self, y: i32) -> i32 {
        cell_of(&self.grid.rows, y)
    }
}

#[inline]
fn cell_of(axis: &crate::raster::Axis, pixel: i32) -> i32 {
    match u32::try_from(pixel) {
        Err(_) => -1,
        Ok(pixel) if pixel >= axis.pixels() => axis.cells() as i32,
        Ok(pixel) => axis.cell_of(pixel) as i32,
    }
}
