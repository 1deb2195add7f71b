//! How the cells of a result lie over the pixels of its source, whichever of the two is larger.

use std::ops::Range;

use crate::raster::{Axis, Grid, Rect, Size};
use crate::topology::{OUTSIDE, Regions};

/// In an enlarged picture, near means within at most this many cells. The bound keeps the check cheap.
const MAX_ENLARGED_NEARNESS: u32 = 8;

/// How many cells away from its original a region still counts as near.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Nearness {
    pub(crate) columns: u32,
    pub(crate) rows: u32,
}

impl Nearness {
    /// The nearness of one pixel of the coarser picture, up to [`MAX_ENLARGED_NEARNESS`].
    pub(crate) fn between(source: Size, result: Size) -> Self {
        let cells = |source: u32, result: u32| result.div_ceil(source).min(MAX_ENLARGED_NEARNESS);
        Self { columns: cells(source.width(), result.width()), rows: cells(source.height(), result.height()) }
    }
}

impl Default for Nearness {
    fn default() -> Self {
        Self { columns: 1, rows: 1 }
    }
}

/// One side of the frame. Lengths along it are in *units*: the pixels of whichever picture is finer on this side.
pub(super) struct AlignedAxis {
    /// Where each pixel begins, and then the whole length.
    pub(super) pixel_edges: Vec<u32>,
    /// Where each cell begins, and then the whole length.
    pub(super) cell_edges: Vec<u32>,
    /// The cell that each unit lies in.
    pub(super) cell_at: Vec<u32>,
    /// The pixel that each unit lies in.
    pixel_at: Vec<u32>,
    pub(super) nearness: u32,
}

impl AlignedAxis {
    fn new(pixel_edges: Vec<u32>, cell_edges: Vec<u32>, nearness: u32) -> Self {
        let table = |edges: &[u32]| {
            let mut table = Vec::with_capacity(edges[edges.len() - 1] as usize);
            for (index, &end) in (0..).zip(&edges[1..]) {
                table.resize(end as usize, index);
            }
            table
        };
        Self { cell_at: table(&cell_edges), pixel_at: table(&pixel_edges), pixel_edges, cell_edges, nearness }
    }

    fn whole(pixels: u32, cells: u32, nearness: u32) -> Self {
        let edges = |count: u32| Axis::new(pixels.max(cells), count).edges().to_vec();
        Self::new(edges(pixels), edges(cells), nearness)
    }

    fn part(axis: &Axis, cells: Range<u32>, nearness: u32) -> Self {
        let edges = &axis.edges()[cells.start as usize..=cells.end as usize];
        let pixels = edges[edges.len() - 1] - edges[0];
        Self::new((0..=pixels).collect(), edges.iter().map(|edge| edge - edges[0]).collect(), nearness)
    }

    pub(super) fn cells(&self) -> u32 {
        self.cell_edges.len() as u32 - 1
    }

    /// The cells over some pixels.
    #[inline]
    pub(super) fn cells_over(&self, pixels: Range<u32>) -> Range<u32> {
        let start = self.pixel_edges[pixels.start as usize];
        let end = self.pixel_edges[pixels.end as usize];
        self.cell_at[start as usize]..self.cell_at[end as usize - 1] + 1
    }

    /// The pixels under some cells.
    #[inline]
    pub(super) fn pixels_under(&self, cells: Range<u32>) -> Range<u32> {
        let start = self.cell_edges[cells.start as usize];
        let end = self.cell_edges[cells.end as usize];
        self.pixel_at[start as usize]..self.pixel_at[end as usize - 1] + 1
    }

    /// These cells and those near them.
    #[inline]
    pub(super) fn widened(&self, cells: Range<u32>) -> Range<u32> {
        cells.start.saturating_sub(self.nearness)..(cells.end + self.nearness).min(self.cells())
    }

    /// The cells that are not near the frame. The range is empty if all are.
    pub(super) fn inner(&self) -> Range<u32> {
        let start = self.nearness.min(self.cells());
        start..self.cells().saturating_sub(self.nearness).max(start)
    }
}

/// The lengths of the shortest and of the longest interval between edges.
fn extents(edges: &[u32]) -> (u64, u64) {
    let lengths = edges.windows(2).map(|pair| u64::from(pair[1] - pair[0]));
    lengths.fold((u64::MAX, 0), |(least, most), length| (least.min(length), most.max(length)))
}

/// How cells lie over pixels along both sides of the frame. Areas are in square units.
pub(super) struct Alignment {
    pub(super) columns: AlignedAxis,
    pub(super) rows: AlignedAxis,
    pub(super) smallest_cell: u64,
    pub(super) largest_cell: u64,
    pub(super) smallest_pixel: u64,
    pub(super) largest_pixel: u64,
}

impl Alignment {
    /// Aligns two pictures of any sizes that show the same frame.
    pub(super) fn of_sizes(source: Size, result: Size, nearness: Nearness) -> Self {
        Self::new(
            AlignedAxis::whole(source.width(), result.width(), nearness.columns),
            AlignedAxis::whole(source.height(), result.height(), nearness.rows),
        )
    }

    /// Aligns some cells of a grid with the pixels under them, each counted from the corner of that window.
    pub(super) fn of_window(grid: &Grid, cells: Rect, nearness: Nearness) -> Self {
        Self::new(
            AlignedAxis::part(&grid.columns, cells.left..cells.right, nearness.columns),
            AlignedAxis::part(&grid.rows, cells.top..cells.bottom, nearness.rows),
        )
    }

    fn new(columns: AlignedAxis, rows: AlignedAxis) -> Self {
        let areas = |across: &[u32], down: &[u32]| {
            let (narrowest, widest) = extents(across);
            let (lowest, tallest) = extents(down);
            (narrowest * lowest, widest * tallest)
        };
        let (smallest_cell, largest_cell) = areas(&columns.cell_edges, &rows.cell_edges);
        let (smallest_pixel, largest_pixel) = areas(&columns.pixel_edges, &rows.pixel_edges);
        Self { columns, rows, smallest_cell, largest_cell, smallest_pixel, largest_pixel }
    }

    /// The cells over a rectangle of pixels.
    pub(super) fn cells_over(&self, pixels: Rect) -> Rect {
        Rect::of(self.columns.cells_over(pixels.columns()), self.rows.cells_over(pixels.rows()))
    }

    /// Which of up to 64 `cells` of row `y` are near a source region: bit 0 stands for the first of them.
    /// It stops looking once all of them are.
    pub(super) fn near_cells(&self, source: &Regions, region: u32, cells: Range<u32>, y: u32) -> u64 {
        let bits = |part: Range<u32>| {
            let below = |x: u32| u64::MAX.unbounded_shr(64 - (x.clamp(cells.start, cells.end) - cells.start));
            below(part.end) & !below(part.start)
        };
        let all = bits(cells.clone());
        let mut near = 0;
        if region == OUTSIDE {
            near = if self.rows.inner().contains(&y) { all & !bits(self.columns.inner()) } else { all };
        }
        let columns = self.columns.pixels_under(self.columns.widened(cells.clone()));
        let own = self.rows.pixels_under(y..y + 1);
        let rows = self.rows.pixels_under(self.rows.widened(y..y + 1));
        // The search usually ends in the cell's own rows, so it starts there.
        let middle = own.start.midpoint(own.end);
        for row in (middle..own.end).chain((rows.start..middle).rev()).chain(own.end..rows.end) {
            if near == all {
                break;
            }
            for run in source.runs_from(columns.start, row).take_while(|run| run.start < columns.end) {
                if run.region == region {
                    near |= bits(self.columns.widened(self.columns.cells_over(run.start..run.end)));
                }
            }
        }
        near
    }
}
