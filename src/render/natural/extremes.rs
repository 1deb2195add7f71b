//! The lowest and the highest value of each channel in each cell, gathered row by row.

use fearless_simd::{Level, dispatch};

use super::plane::Plane;
use crate::raster::Grid;

pub(super) struct Extremes {
    grid: Grid,
    /// For each sample of a row, its extremes over the rows of the current cell.
    column_lows: Vec<u8>,
    column_highs: Vec<u8>,
    taken: u32,
    /// One plane for each channel.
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
            match self.lows.len() {
                1 => self.finish_cells::<1>(),
                3 => self.finish_cells::<3>(),
                _ => self.finish_cells::<4>(),
            }
        }
    }

    fn finish_cells<const N: usize>(&mut self) {
        fold_cells::<N>(&self.column_lows, self.grid.columns.edges(), u8::min, &mut self.lows);
        fold_cells::<N>(&self.column_highs, self.grid.columns.edges(), u8::max, &mut self.highs);
        self.column_lows.fill(u8::MAX);
        self.column_highs.fill(0);
    }
}

#[inline(always)]
fn widen(lows: &mut [u8], highs: &mut [u8], row: &[u8]) {
    for ((low, high), &sample) in lows.iter_mut().zip(highs).zip(row) {
        *low = sample.min(*low);
        *high = sample.max(*high);
    }
}

/// Adds a row to each plane.
fn fold_cells<const N: usize>(row: &[u8], edges: &[u32], fold: impl Fn(u8, u8) -> u8, planes: &mut [Plane<u8>]) {
    let pixels = row.as_chunks::<N>().0;
    let of_cell = |edges: &[u32]| {
        let cell = &pixels[edges[0] as usize..edges[1] as usize];
        cell[1..].iter().fold(cell[0], |extreme, pixel| std::array::from_fn(|at| fold(extreme[at], pixel[at])))
    };
    let cells: Vec<[u8; N]> = edges.windows(2).map(of_cell).collect();
    for (channel, plane) in planes.iter_mut().enumerate() {
        plane.values.extend(cells.iter().map(|cell| cell[channel]));
    }
}
