//! The lowest and the highest value of each channel in each cell, gathered row by row.

use fearless_simd::{Level, dispatch};

use super::plane::Plane;
use crate::raster::{Axis, Grid};
use crate::samples::ColourImage;

/// The outer lobes of Lanczos leave ripples of up to this many levels beside a sharp edge. A higher value clears
/// stronger ones.
const MAX_RIPPLE: u8 = 10;

pub(super) struct Extremes {
    grid: Grid,
    /// For each sample of a row, its extremes over the rows of the current cell.
    column_lows: Vec<u8>,
    column_highs: Vec<u8>,
    /// The number of rows so far.
    taken: u32,
    /// The extremes of the finished cells, in one plane for each channel.
    pub(super) lows: Vec<Plane<u8>>,
    pub(super) highs: Vec<Plane<u8>>,
}

impl Extremes {
    pub(super) fn new(grid: Grid, channels: usize) -> Self {
        let samples = grid.columns.pixels() as usize * channels;
        let planes = || (0..channels).map(|_| Plane::with_room_for(grid.size())).collect();
        Self {
            column_lows: vec![u8::MAX; samples],
            column_highs: vec![0; samples],
            taken: 0,
            lows: planes(),
            highs: planes(),
            grid,
        }
    }

    pub(super) fn push(&mut self, row: &[u8]) {
        dispatch!(Level::new(), _ => widen(&mut self.column_lows, &mut self.column_highs, row));
        let cell = self.grid.rows.cell_of(self.taken);
        self.taken += 1;
        if self.taken == self.grid.rows.span(cell).end {
            let columns = &self.grid.columns;
            fold_cells(&mut self.column_lows, columns, u8::min, &mut self.lows);
            fold_cells(&mut self.column_highs, columns, u8::max, &mut self.highs);
            self.column_lows.fill(u8::MAX);
            self.column_highs.fill(0);
        }
    }

    /// Takes the ripples out of the alpha of cells that are all transparent or all opaque. They can hardly be seen, but
    /// alpha is stored without loss, and they would double the bytes of a logo.
    pub(super) fn clear_ripples(&self, image: &mut ColourImage) {
        let (Some(lows), Some(highs)) = (self.lows.get(3), self.highs.get(3)) else { return };
        let transparencies = lows.values.iter().zip(&highs.values);
        for (pixel, (&least, &most)) in image.samples.as_chunks_mut::<4>().0.iter_mut().zip(transparencies) {
            if least == u8::MAX && pixel.iter().all(|&sample| sample >= u8::MAX - MAX_RIPPLE) {
                *pixel = [u8::MAX; 4];
            } else if most == 0 && pixel[3] <= MAX_RIPPLE {
                pixel[3] = 0;
            }
        }
    }
}

/// Extends the range of each sample to include the one in `row`.
#[inline(always)]
fn widen(lows: &mut [u8], highs: &mut [u8], row: &[u8]) {
    for ((low, high), &sample) in lows.iter_mut().zip(highs).zip(row) {
        *low = sample.min(*low);
        *high = sample.max(*high);
    }
}

/// Adds the extremes of the cells of a row to each plane. The row is overwritten on the way.
fn fold_cells(row: &mut [u8], columns: &Axis, fold: impl Fn(u8, u8) -> u8, planes: &mut [Plane<u8>]) {
    let channels = planes.len();
    // Each round doubles the pixels that a sample stands for. Then two samples cover a cell, one from each of its ends.
    let mut covered = 1;
    while 2 * covered <= (columns.pixels() / columns.cells()) as usize {
        let ahead = row[covered * channels..].to_vec();
        row.iter_mut().zip(ahead).for_each(|(sample, ahead)| *sample = fold(*sample, ahead));
        covered *= 2;
    }
    for (channel, plane) in planes.iter_mut().enumerate() {
        let sample = |x: usize| row[x * channels + channel];
        let of_cell = |edges: &[u32]| fold(sample(edges[0] as usize), sample(edges[1] as usize - covered));
        plane.values.extend(columns.edges().windows(2).map(of_cell));
    }
}
