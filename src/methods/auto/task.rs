//! What every stage needs to know about the job in hand.

use super::thin::ThinParts;
use crate::budget::{Budget, Interrupted};
use crate::measure::ink::Ink;
use crate::measure::worth;
use crate::methods::reach::Reach;
use crate::raster::{Axis, Bitmap, Grid, Rect};
use crate::topology::{Picture, simple};

/// The largest area, in cells, of which one cell is a fair likeness. Larger regions never come back as dots.
const MAX_DOT_CELLS: u32 = 4;
/// A region that spans this many cells reads as a line, however little of them it covers.
const MIN_LINE_SPAN: u32 = 3;

/// A source and the grid that it is reduced to. It stays the same through all stages and attempts.
pub(super) struct Task<'a> {
    pub(super) source: &'a Picture,
    pub(super) ink: &'a Ink<'a>,
    pub(super) grid: &'a Grid,
    pub(super) reach: Reach,
    /// The cells that may be within reach of ink. No other cell is.
    pub(super) near_ink: Bitmap,
    /// Whether the objective is `balanced`.
    pub(super) is_balanced: bool,
    /// The thin parts that must not retreat. Only `balanced` has any.
    pub(super) thin: Option<ThinParts>,
}

impl<'a> Task<'a> {
    pub(super) fn new(
        source: &'a Picture,
        ink: &'a Ink<'a>,
        reach: Reach,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let near_ink = reach.spread(ink.with_foreground().clone(), budget)?;
        Ok(Self { source, ink, grid: ink.grid(), reach, near_ink, is_balanced: false, thin: None })
    }

    /// This task under `balanced`, which keeps the frame's edge and the thin parts that the `wanted` picture lacks.
    pub(super) fn balanced(self, wanted: &Bitmap) -> Self {
        Self { is_balanced: true, thin: ThinParts::find(self.ink, wanted), ..self }
    }

    /// Whether a single cell is a fair likeness of a region. A larger one that is missing has merged with another.
    pub(super) fn is_dot_sized(&self, region: u32) -> bool {
        self.source.regions().get(region).area <= self.cell_area().saturating_mul(MAX_DOT_CELLS)
    }

    /// Source pixels in an average cell, rounded up.
    pub(super) fn cell_area(&self) -> u32 {
        worth::cell_area(self.source.size(), self.grid.size())
    }

    /// The cells over a region's bounding box.
    pub(super) fn cells_of(&self, region: u32) -> Rect {
        self.grid.to_cells(self.source.regions().get(region).bbox)
    }

    /// The cell over the middle of a region's bounding box.
    pub(super) fn middle_cell(&self, region: u32) -> (u32, u32) {
        let Rect { left, top, right, bottom } = self.source.regions().get(region).bbox;
        (self.grid.columns.cell_of(left.midpoint(right)), self.grid.rows.cell_of(top.midpoint(bottom)))
    }

    /// The longer side of a region's bounding box, in whole cells.
    pub(super) fn span(&self, region: u32) -> u32 {
        let bbox = self.source.regions().get(region).bbox;
        let Grid { columns, rows, .. } = self.grid;
        let in_cells =
            |pixels: u32, axis: &Axis| (u64::from(pixels) * u64::from(axis.cells()) / u64::from(axis.pixels())) as u32;
        in_cells(bbox.width(), columns).max(in_cells(bbox.height(), rows))
    }

    /// Whether a region reads as a line.
    pub(super) fn is_long(&self, region: u32) -> bool {
        self.span(region) >= MIN_LINE_SPAN
    }

    /// Whether a pixel of this colour is within reach of a cell.
    #[inline]
    pub(super) fn has_colour_near(&self, x: u32, y: u32, foreground: bool) -> bool {
        if self.reach.covers_neighbours && foreground {
            return self.near_ink.get(x, y);
        }
        self.ink.with_colour(foreground).get(x, y) || self.reach.has_colour(self.source, x, y, foreground)
    }

    /// Whether a cell holds pixels of a region of this colour that `wanted` accepts.
    pub(super) fn has_region_in(&self, x: u32, y: u32, foreground: bool, wanted: impl Fn(u32) -> bool) -> bool {
        let columns = self.grid.columns.span(x);
        let regions = self.source.regions();
        self.grid.rows.span(y).filter(|&row| self.source.bitmap().any_in(row, columns.clone(), foreground)).any(|row| {
            let mut runs = regions.runs_from(columns.start, row).take_while(|run| run.start < columns.end);
            runs.any(|run| regions.get(run.region).foreground == foreground && wanted(run.region))
        })
    }

    /// Whether flipping a cell of `picture` would make a thin part retreat.
    #[inline]
    pub(super) fn thin_part_needs(&self, picture: &Bitmap, x: u32, y: u32) -> bool {
        self.thin.as_ref().is_some_and(|thin| thin.needs(picture, x, y))
    }

    /// Whether flipping a simple cell of `picture` would change the frame's edge, which only `balanced` keeps.
    #[inline]
    pub(super) fn frame_needs(&self, picture: &Bitmap, x: u32, y: u32) -> bool {
        let beyond = simple::beyond(picture.size(), x, y);
        self.is_balanced
            && beyond != 0
            && !simple::is_simple(simple::neighbourhood(picture, x, y) | beyond, self.source.connectivity())
    }

    /// Whether a cell reaches a region's bounding box: a quick test that `Reach::has_region` can only narrow.
    pub(super) fn box_within_reach(&self, region: u32, x: u32, y: u32) -> bool {
        let bbox = self.source.regions().get(region).bbox;
        let columns = self.reach.columns.inside(x);
        let rows = self.reach.rows.inside(y);
        columns.start < bbox.right && bbox.left < columns.end && rows.start < bbox.bottom && bbox.top < rows.end
    }
}
