//! Estimates how bright the paper is at each place of a page, as if nothing were written on it.
//!
//! The picture is averaged over a coarse grid, and a morphological closing wipes out the ink there. A closing keeps
//! gradients and the edges of shadows where they are, which a blur would not.

use super::tones::Tones;
use crate::budget::{Budget, Interrupted};
use crate::codec::planes::Level;

/// The most cells along a side of the grid.
const CELLS: u32 = 256;
/// The closing reaches over this share of the shorter side, this share of the longer, or these pixels: whichever is
/// most. Ink up to twice as wide is wiped out, and shadows any wider are kept.
const REACH_OF_SHORTER: f64 = 1.0 / 20.0;
const REACH_OF_LONGER: f64 = 1.0 / 48.0;
const REACH_PIXELS: f64 = 8.0;
/// Paper in the deepest shadow is this bright beside the brightest. What is darker is ink, however wide.
pub(super) const DEEPEST_SHADOW: f32 = 0.25;
/// An area with paper on all four sides is ink, however wide, if it has less than this share of their brightness.
const ENCLOSED_INK: f32 = 0.6;

/// One value for each square cell of a picture.
#[derive(Clone)]
pub(super) struct Cells {
    /// The side of a cell, in pixels.
    pub(super) side: usize,
    pub(super) columns: usize,
    pub(super) values: Vec<f32>,
}

impl Cells {
    /// The mean of each cell, given the brightness of each level.
    pub(super) fn means<T: Level>(
        tones: &Tones<'_, T>,
        brightness: &[f32],
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let size = tones.planes.size;
        let (side, width) = (size.width().max(size.height()).div_ceil(CELLS).max(2) as usize, size.width() as usize);
        let (columns, mut values) = (width.div_ceil(side), Vec::new());
        for band in tones.planes.tones.chunks(side * width) {
            let mut sums = vec![0.0; columns];
            for row in band.chunks_exact(width) {
                budget.check()?;
                for (sum, cell) in sums.iter_mut().zip(row.chunks(side)) {
                    *sum += cell.iter().map(|level| brightness[level.get()]).sum::<f32>();
                }
            }
            let pixels = |column: usize| band.len() / width * side.min(width - column * side);
            values.extend(sums.iter().enumerate().map(|(column, sum)| sum / pixels(column) as f32));
        }
        Ok(Self { side, columns, values })
    }

    pub(super) fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    /// The value of a cell, or of the nearest one if it lies beyond the grid.
    pub(super) fn at(&self, column: isize, row: isize) -> f32 {
        let clamp = |index: isize, count: usize| index.clamp(0, count as isize - 1) as usize;
        self.values[clamp(row, self.rows()) * self.columns + clamp(column, self.columns)]
    }

    /// How far the closing reaches, in cells.
    pub(super) fn reach(&self) -> usize {
        let (shorter, longer) = (self.columns.min(self.rows()) as f64, self.columns.max(self.rows()) as f64);
        (REACH_OF_SHORTER * shorter).max(REACH_OF_LONGER * longer).max(REACH_PIXELS / self.side as f64).ceil() as usize
    }

    /// The brightness of the paper, given these means of dark ink on light paper.
    pub(super) fn paper(&self) -> Self {
        // The grid is extended first, since each of the two filters takes its reach from every side.
        let (reach, pad) = (self.reach(), 2 * self.reach() as isize);
        let rows = -pad..self.rows() as isize + pad;
        let values = rows.flat_map(|row| (-pad..self.columns as isize + pad).map(move |column| self.at(column, row)));
        let extended = Self { side: self.side, columns: self.columns + 4 * reach, values: values.collect() };
        let mut paper = extended.filtered(reach, f32::max).filtered(reach, f32::min);
        paper.fill_enclosed_ink();
        paper
    }

    /// Combines the values of each square that reaches so far from its centre and lies wholly inside the grid.
    fn filtered(mut self, reach: usize, combine: impl Fn(f32, f32) -> f32) -> Self {
        let (window, rows) = (2 * reach + 1, self.rows());
        for stride in [1, self.columns] {
            // Each pass doubles the span that a value covers.
            let mut span = 1;
            while span < window {
                let step = span.min(window - span);
                let (kept, ahead) = (self.values.iter(), self.values.iter().skip(step * stride));
                self.values = kept.zip(ahead).map(|(&own, &other)| combine(own, other)).collect();
                span += step;
            }
        }
        let columns = self.columns - 2 * reach;
        let values = self.values.chunks(self.columns).take(rows - 2 * reach).flat_map(|row| &row[..columns]);
        Self { columns, values: values.copied().collect(), side: self.side }
    }

    /// Raises the areas that are ink although they are too wide for the closing. Shadows come in from the frame.
    fn fill_enclosed_ink(&mut self) {
        let (columns, rows) = (self.columns, self.rows());
        // For each cell, the dimmest of the four brightest values that lie to its left, right, top and bottom.
        let mut surround = vec![f32::MAX; self.values.len()];
        let mut sweep = |cells: &mut dyn Iterator<Item = usize>| {
            cells.fold(0.0, |brightest: f32, cell| {
                let brightest = brightest.max(self.values[cell]);
                surround[cell] = surround[cell].min(brightest);
                brightest
            });
        };
        let across = (0..rows).map(|row| (row * columns..(row + 1) * columns).step_by(1));
        for line in across.chain((0..columns).map(|column| (column..rows * columns).step_by(columns))) {
            sweep(&mut line.clone());
            sweep(&mut line.rev());
        }
        for (value, surround) in self.values.iter_mut().zip(surround) {
            if *value < ENCLOSED_INK * surround {
                *value = surround;
            }
        }
    }

    pub(super) fn brightest(&self) -> f32 {
        self.values.iter().copied().fold(0.0, f32::max)
    }

    /// The mean step between neighbouring cells where the values cross from `low` to `high`, as a share of that span.
    pub(super) fn steepness(&self, low: f32, high: f32) -> f32 {
        let across = self.values.chunks(self.columns).flat_map(|row| row.iter().zip(&row[1..]));
        let pairs = across.chain(self.values.iter().zip(&self.values[self.columns..]));
        let crossings = pairs.filter(|&(&a, &b)| (a < low.midpoint(high)) != (b < low.midpoint(high)));
        let (sum, count) = crossings.fold((0.0, 0.0), |(sum, count), (a, b)| (sum + (a - b).abs(), count + 1.0));
        sum / (count * (high - low)).max(f32::EPSILON)
    }

    /// The values along a row of pixels, interpolated between the centres of the cells.
    pub(super) fn interpolate(&self, y: usize, row: &mut [f32]) {
        let place = |pixel: usize| (pixel as f32 + 0.5) / self.side as f32 - 0.5;
        let (above, down) = (place(y).floor() as isize, place(y) - place(y).floor());
        let value = |column| self.at(column, above) * (1.0 - down) + self.at(column, above + 1) * down;
        // The first stretch lies before the first centre, where the value stays level.
        let (first, rest) = row.split_at_mut((self.side / 2).min(row.len()));
        first.fill(value(0));
        let start = place(self.side / 2);
        for (column, stretch) in (0..).zip(rest.chunks_mut(self.side)) {
            let (left, rise) = (value(column), value(column + 1) - value(column));
            for (step, pixel) in (0_u16..).zip(stretch) {
                *pixel = left + rise * (start + f32::from(step) / self.side as f32);
            }
        }
    }
}
