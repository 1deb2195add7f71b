//! Gains: an objective as one number for each cell, which is the form that `auto` works with.

use fearless_simd::{Level, dispatch};

use super::{WindowScores, strokes};
use crate::budget::{Budget, Interrupted};
use crate::measure::ink::{BLOCK_CELLS, Ink};
use crate::measure::similarity::Overlap;
use crate::methods::Objective;
use crate::raster::{Bitmap, Grid};
use crate::topology::Picture;

/// The gain of a cell of average size that is full of ink.
pub(in crate::methods) const FULL_CELL_GAIN: i16 = 1024;
/// Under `objective=strokes`, a cell on the centre line of a thin stroke has this gain, whatever its ink.
const STROKE_GAIN: i16 = 3 * FULL_CELL_GAIN;
/// Under that objective, a cell on the centre line of a thin gap has this gain.
const GAP_GAIN: i16 = -2 * FULL_CELL_GAIN;

/// What making each cell foreground adds to the objective, in steps of 1/[`FULL_CELL_GAIN`] of a cell.
#[derive(Clone)]
pub(in crate::methods) struct Gains {
    values: Vec<i16>,
    /// The cells with a positive gain: the best picture, topology aside.
    wanted: Bitmap,
}

impl Gains {
    /// Works out the gains of an objective. The `window` objective needs its `scores`.
    pub(in crate::methods) fn new(
        objective: Objective,
        scores: Option<&WindowScores>,
        source: &Picture,
        ink: &Ink,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        match (objective, scores) {
            (Objective::Window { .. }, Some(scores)) => Ok(Self::for_window(scores, source, ink.grid())),
            (Objective::Strokes, _) => Self::for_strokes(source, ink, budget),
            _ => Ok(Self::for_iou(ink, ink.ceiling())),
        }
    }

    /// The gains of IoU, made linear around the value `level`: a cell gains its ink, and pays that IoU for each of its
    /// other pixels.
    pub(in crate::methods) fn for_iou(ink: &Ink, level: Overlap) -> Self {
        let grid = ink.grid();
        let mean_area = f64::from(grid.columns.pixels()) * f64::from(grid.rows.pixels()) / grid.size().pixels() as f64;
        let scale = (f64::from(FULL_CELL_GAIN) / mean_area) as f32;
        let price = level.iou() as f32;
        let mut values = blank_gains(grid, price, scale);
        let width = grid.size().width() as usize;
        dispatch!(Level::new(), _ => for block in ink.blocks() {
            let areas = ink.areas(block);
            let mut gains = [0; BLOCK_CELLS];
            for ((gain, ink), area) in gains.iter_mut().zip(block.ink).zip(areas) {
                let rounded = ((ink as f32 - price * (area - ink) as f32) * scale) as i16;
                // Rounding must not change which cells are wanted, and a blank cell always costs something.
                *gain = if level.is_raised_by(ink, area) { rounded.max(1) } else { rounded.min(-i16::from(ink == 0)) };
            }
            let row = &mut values[block.y as usize * width..][block.x as usize..width];
            row.iter_mut().zip(gains).for_each(|(value, gain)| *value = gain);
        });
        Self { values, wanted: ink.select(|ink, area| level.is_raised_by(ink, area)) }
    }

    /// The best foreground score of each cell less its best background score.
    fn for_window(scores: &WindowScores, source: &Picture, grid: &Grid) -> Self {
        let scale = f64::from(FULL_CELL_GAIN) / scores.largest();
        let mut values = Vec::with_capacity(grid.size().pixels());
        let wanted = Bitmap::from_fn(grid.size(), |_, _| {
            let mut best = [0.0f64; 2];
            for candidate in scores.of(values.len()) {
                let best = &mut best[usize::from(source.regions().get(candidate.region).foreground)];
                *best = best.max(candidate.score);
            }
            let gain = (best[1] - best[0]) * scale;
            values.push(if gain > 0.0 { gain.ceil() as i16 } else { gain as i16 });
            gain > 0.0
        });
        Self { values, wanted }
    }

    /// Majority pooling, overruled along the centre lines of thin strokes and gaps.
    fn for_strokes(source: &Picture, ink: &Ink, budget: &Budget) -> Result<Self, Interrupted> {
        let mut gains = Self::for_iou(ink, Overlap { intersection: 1, union: 1 });
        // Strokes come last, and so win a cell that a gap runs through too.
        for (foreground, reward) in [(false, GAP_GAIN), (true, STROKE_GAIN)] {
            for (x, y) in strokes::centre_cells(source, ink.grid(), foreground, budget)? {
                gains.values[y as usize * gains.wanted.width() as usize + x as usize] = reward;
                gains.wanted.set(x, y, foreground);
            }
        }
        Ok(gains)
    }

    #[inline]
    pub(in crate::methods) fn at(&self, x: u32, y: u32) -> i32 {
        self.values[y as usize * self.wanted.width() as usize + x as usize].into()
    }

    pub(in crate::methods) fn wanted(&self) -> &Bitmap {
        &self.wanted
    }

    /// The sum of the gains of a picture's foreground cells.
    pub(in crate::methods) fn total(&self, picture: &Bitmap) -> f64 {
        let row_total =
            |y| (0..picture.width()).filter(|&x| picture.get(x, y)).map(|x| i64::from(self.at(x, y))).sum::<i64>();
        (0..picture.height()).map(row_total).sum::<i64>() as f64
    }
}

/// The gain that each cell would have without any ink. `price` is the cost of a pixel, and `scale` turns it into gain.
fn blank_gains(grid: &Grid, price: f32, scale: f32) -> Vec<i16> {
    let mut values = Vec::with_capacity(grid.size().pixels());
    let mut blank_rows: [Vec<i16>; 2] = Default::default();
    for y in 0..grid.rows.cells() {
        // Rows have one of two heights, and these differ by one.
        let blank = &mut blank_rows[grid.rows.extent(y) as usize % 2];
        if blank.is_empty() {
            blank.extend((0..grid.columns.cells()).map(|x| ((-price * grid.area(x, y) as f32 * scale) as i16).min(-1)));
        }
        values.extend_from_slice(blank);
    }
    values
}
