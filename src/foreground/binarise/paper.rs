//! Estimates how bright the paper is at each place of a page, as if nothing were written on it.
//!
//! The picture is averaged over a coarse grid, and a morphological closing wipes out the ink there. A closing keeps
//! gradients and the edges of shadows where they are, which a blur would not.

use std::iter::repeat_n;

use super::measured_picture::MeasuredPicture;
use crate::budget::Interrupted;
use crate::foreground::planes::PlaneSample;

/// The paper is estimated in up to this many blocks along the longer side. A higher value follows finer changes of
/// light, and costs more.
const MAX_BLOCKS_PER_SIDE: u32 = 192;
/// The closing reaches this share of the picture's side, and so removes ink of up to twice that width. A higher value
/// keeps wider strokes as ink, and takes wider shadows for ink too.
const CLOSING_REACH_SHARE: f64 = 0.05;
/// In a small picture it reaches at least this many pixels.
const MIN_CLOSING_REACH_PIXELS: f64 = 8.0;
/// An area with paper on all four sides is ink, however wide, if it has less than this share of their brightness. A
/// higher value takes paler areas for ink.
const MAX_ENCLOSED_INK_SHARE: f32 = 0.6;

/// One value for each square block of a picture.
pub(super) struct BlockGrid {
    /// The side of a block, in pixels.
    pub(super) side: usize,
    pub(super) columns: usize,
    pub(super) rows: usize,
    pub(super) values: Vec<f32>,
}

impl BlockGrid {
    /// The mean of each block, given the brightness of each level.
    pub(super) fn means<T: PlaneSample>(
        picture: &MeasuredPicture<'_, T>,
        brightness: &[f32],
    ) -> Result<Self, Interrupted> {
        let size = picture.planes.size;
        let side = size.width().max(size.height()).div_ceil(MAX_BLOCKS_PER_SIDE).max(2) as usize;
        let width = size.width() as usize;
        let columns = width.div_ceil(side);
        let mut values = Vec::new();
        for top in (0..size.height()).step_by(side) {
            let mut sums = vec![0.0; columns];
            // Three rows of a block are enough for its mean.
            let rows = (top..size.height().min(top + side as u32)).step_by(side.div_ceil(3));
            for y in rows.clone() {
                picture.budget.check()?;
                let row = picture.row_over_ground(y);
                for (sum, block) in sums.iter_mut().zip(row.chunks(side)) {
                    *sum += block.iter().map(|level| brightness[level.get()]).sum::<f32>();
                }
            }
            let pixels = |column: usize| rows.len() * side.min(width - column * side);
            values.extend(sums.iter().enumerate().map(|(column, sum)| sum / pixels(column) as f32));
        }
        Ok(Self { side, columns, rows: values.len() / columns, values })
    }

    /// The value of a block, or of the nearest one if it lies beyond the grid.
    #[inline]
    pub(super) fn at(&self, column: isize, row: isize) -> f32 {
        self.row(row)[column.clamp(0, self.columns as isize - 1) as usize]
    }

    #[inline]
    fn row(&self, row: isize) -> &[f32] {
        &self.values[row.clamp(0, self.rows as isize - 1) as usize * self.columns..][..self.columns]
    }

    /// How far the closing reaches, in blocks.
    pub(super) fn reach(&self) -> usize {
        let grid_side = (self.values.len() as f64).sqrt();
        (CLOSING_REACH_SHARE * grid_side).max(MIN_CLOSING_REACH_PIXELS / self.side as f64).ceil() as usize
    }

    /// The brightness of the paper, given these means of dark ink on light paper.
    pub(super) fn paper(&self) -> Self {
        let reach = self.reach();
        // The grid is padded first, since each of the two filters takes its reach from every side.
        let mut paper = self.padded(2 * reach).filtered(reach, f32::max).filtered(reach, f32::min);
        paper.fill_enclosed_ink();
        paper
    }

    /// The grid with its outermost values repeated `pad` times on every side.
    fn padded(&self, pad: usize) -> Self {
        let columns = self.columns + 2 * pad;
        let rows = self.rows + 2 * pad;
        let mut values = Vec::with_capacity(columns * rows);
        for row in 0..rows {
            let row = self.row(row as isize - pad as isize);
            values.extend(repeat_n(row[0], pad));
            values.extend_from_slice(row);
            values.extend(repeat_n(row[row.len() - 1], pad));
        }
        Self { side: self.side, columns, rows, values }
    }

    /// Combines the values of each square that extends `reach` blocks from its centre and lies wholly inside the grid.
    fn filtered(mut self, reach: usize, combine: impl Fn(f32, f32) -> f32) -> Self {
        let window = 2 * reach + 1;
        let rows = self.rows;
        for stride in [1, self.columns] {
            // Each pass doubles the span that a value covers.
            let mut span = 1;
            while span < window {
                let step = span.min(window - span);
                let kept = self.values.iter();
                let ahead = &self.values[step * stride..];
                self.values = kept.zip(ahead).map(|(&own, &other)| combine(own, other)).collect();
                span += step;
            }
        }
        let columns = self.columns - 2 * reach;
        let values = self.values.chunks(self.columns).take(rows - 2 * reach).map(|row| &row[..columns]);
        Self { side: self.side, columns, rows: rows - 2 * reach, values: values.collect::<Vec<_>>().concat() }
    }

    /// Gives the brightness of the paper around them to dark areas that were too wide for the closing. An area that
    /// paper encloses is taken for ink, because a shadow would come in from the frame.
    fn fill_enclosed_ink(&mut self) {
        // For each block, the dimmest of the four brightest values that lie to its left, right, top and bottom.
        let mut enclosing = vec![f32::MAX; self.values.len()];
        let columns = self.columns;
        for backwards in [false, true] {
            let order = |step: usize, count: usize| if backwards { count - 1 - step } else { step };
            let mut in_column = vec![0.0_f32; columns];
            for row in (0..self.rows).map(|step| order(step, self.rows)) {
                let mut in_row = 0.0_f32;
                for column in (0..columns).map(|step| order(step, columns)) {
                    let block = row * columns + column;
                    in_row = in_row.max(self.values[block]);
                    in_column[column] = in_column[column].max(self.values[block]);
                    enclosing[block] = enclosing[block].min(in_row).min(in_column[column]);
                }
            }
        }
        for (value, enclosing) in self.values.iter_mut().zip(enclosing) {
            if *value < MAX_ENCLOSED_INK_SHARE * enclosing {
                *value = enclosing;
            }
        }
    }

    /// The values along a row of pixels, interpolated between the centres of the blocks.
    pub(super) fn interpolate(&self, y: usize, row: &mut [f32]) {
        let place = |pixel: usize| (pixel as f32 + 0.5) / self.side as f32 - 0.5;
        let above = place(y).floor() as isize;
        let down = place(y) - place(y).floor();
        let centres =
            self.row(above).iter().zip(self.row(above + 1)).map(|(upper, lower)| upper + (lower - upper) * down);
        let centres: Vec<_> = centres.collect();
        // The first stretch lies before the first centre, where the value stays level, as it does after the last.
        let (first, rest) = row.split_at_mut((self.side / 2).min(row.len()));
        first.fill(centres[0]);
        let start = place(self.side / 2);
        for (column, stretch) in rest.chunks_mut(self.side).enumerate() {
            let rise = centres.get(column + 1).map_or(0.0, |next| next - centres[column]);
            let mut value = centres[column] + rise * start;
            let step = rise / self.side as f32;
            for pixel in stretch {
                *pixel = value;
                value += step;
            }
        }
    }
}
