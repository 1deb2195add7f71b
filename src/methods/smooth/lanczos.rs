//! A Lanczos reduction that reads the ends of runs and not pixels, so that empty paper costs nothing.
//!
//! A row is a sum of steps, one at each end of a run, and the filter is linear. So each end adds the filter's step
//! response to a few cells. These are kept as differences from the cell on the left until the rows have been filtered
//! too, and are summed only once for each row of the result.

use std::f32::consts::PI;
use std::ops::Range;
use std::sync::LazyLock;

use fearless_simd::{Level, dispatch};

use crate::budget::{Budget, Interrupted};
use crate::raster::Size;
use crate::topology::Picture;

/// The kernel's radius, in cells.
const LOBES: usize = 3;
/// A step changes at most this many differences between neighbouring cells.
const TAPS: usize = 2 * LOBES + 2;
/// The kernel is sampled this many times in each cell.
const SAMPLES: usize = 1024;
/// Source rows are added up in bands before they are filtered. A cell has at least this many, which hides the banding.
const BANDS_PER_CELL: u32 = 4;

static KERNEL: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let sinc = |x: f32| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
    (0..LOBES * SAMPLES).map(|step| step as f32 / SAMPLES as f32).map(|x| sinc(x) * sinc(x / LOBES as f32)).collect()
});

/// One value for each of the cells that a source position affects.
struct CellTaps {
    first_cell: usize,
    values: [f32; TAPS],
}

/// A row of the result that is still collecting bands.
#[derive(Clone)]
struct OpenRow {
    /// The sum of the weights of the source rows so far.
    weight: f32,
    /// The weighted sum of each cell's difference from the cell on its left.
    differences: Vec<f32>,
}

/// The filter along one side.
struct AxisWeights {
    pixels: u32,
    cells: u32,
    cells_per_pixel: f64,
}

impl AxisWeights {
    fn new(pixels: u32, cells: u32) -> Self {
        Self { pixels, cells, cells_per_pixel: f64::from(cells) / f64::from(pixels) }
    }

    /// The first cell that a position in the source may affect, and its weights for that cell and the next ones.
    /// They are not normalised.
    fn weights(&self, position: f64) -> CellTaps {
        let centre = position * self.cells_per_pixel - 0.5;
        let kernel = &*KERNEL;
        let first = (centre - (LOBES - 1) as f64).max(0.0) as usize;
        let offset = (centre - first as f64) as f32;
        let weight = |tap: usize| {
            let sample = ((offset - tap as f32).abs() * SAMPLES as f32 + 0.5) as usize;
            kernel.get(sample).copied().filter(|_| first + tap < self.cells as usize).unwrap_or(0.0)
        };
        CellTaps { first_cell: first, values: std::array::from_fn(weight) }
    }

    /// For each `x` from 0 to the width, what a run from `x` to the right edge adds to the differences between
    /// neighbouring cells: the first cell that changes, and the changes from there on.
    fn steps(&self) -> Vec<CellTaps> {
        let mut steps: Vec<_> = (0..self.pixels).map(|x| self.weights(f64::from(x) + 0.5)).collect();
        let mut totals = vec![0.0; self.cells as usize + TAPS];
        for CellTaps { first_cell: first, values: weights } in &steps {
            totals[*first..].iter_mut().zip(weights).for_each(|(total, weight)| *total += weight);
        }
        // This holds the shade of each cell for a run that starts at the pixel in hand and goes to the edge.
        let mut shades = vec![0.0; totals.len()];
        for CellTaps { first_cell: first, values: weights } in steps.iter_mut().rev() {
            let mut left = 0.0;
            for (cell, weight) in (*first..).zip(weights) {
                if cell < self.cells as usize {
                    shades[cell] += *weight / totals[cell];
                }
                *weight = shades[cell] - left;
                left = shades[cell];
            }
        }
        steps.push(CellTaps { first_cell: 0, values: [0.0; TAPS] });
        steps
    }
}

/// The source at a size that is no larger, as bytes with 255 for the foreground.
pub(crate) fn shrink(source: &Picture, size: Size, budget: &Budget) -> Result<Vec<u8>, Interrupted> {
    dispatch!(Level::new(), _ => filter_bands(source, size, budget))
}

#[inline(always)]
fn filter_bands(source: &Picture, size: Size, budget: &Budget) -> Result<Vec<u8>, Interrupted> {
    let width = size.width() as usize;
    let height = source.size().height();
    let steps = AxisWeights::new(source.size().width(), size.width()).steps();
    let down = AxisWeights::new(height, size.height());
    let band_height = (height / size.height() / BANDS_PER_CELL).max(1);

    let mut band = vec![0.0; width + TAPS];
    // Row `y` of the result is kept at `y % TAPS` until it is finished.
    let mut open = vec![OpenRow { weight: 0.0, differences: vec![0.0; width] }; TAPS];
    let mut shades = Vec::with_capacity(size.pixels());
    let mut finished = 0;
    for top in (0..height).step_by(band_height as usize) {
        budget.check_every(16, (top / band_height) as usize)?;
        let rows = top..(top + band_height).min(height);
        let CellTaps { first_cell: first, values: weights } = down.weights(f64::from(rows.start + rows.end) / 2.0);
        for y in finished..first {
            finish_row(&mut open[y % TAPS], &mut shades);
        }
        finished = first;
        let inked = add_rows(source, rows.clone(), &steps, &mut band);
        let columns = inked.start.min(width)..inked.end.min(width);
        for (y, weight) in (first..).zip(weights).filter(|&(_, weight)| weight != 0.0) {
            let OpenRow { weight: total, differences: sums } = &mut open[y % TAPS];
            *total += weight * rows.len() as f32;
            sums[columns.clone()].iter_mut().zip(&band[columns.clone()]).for_each(|(sum, part)| *sum += weight * part);
        }
        band[inked].fill(0.0);
    }
    for y in finished..size.height() as usize {
        finish_row(&mut open[y % TAPS], &mut shades);
    }
    Ok(shades)
}

/// Adds the steps of some rows to `band`, and gives the part of it that they changed.
#[inline(always)]
fn add_rows(source: &Picture, rows: Range<u32>, steps: &[CellTaps], band: &mut [f32]) -> Range<usize> {
    let mut left = usize::MAX;
    let mut right = 0;
    for y in rows {
        let runs = source.regions().foreground_runs(y);
        for &[start, end] in runs {
            let CellTaps { first_cell: first, values: rise } = &steps[start as usize];
            let CellTaps { first_cell: last, values: fall } = &steps[end as usize];
            band[*first..][..TAPS].iter_mut().zip(*rise).for_each(|(sum, rise)| *sum += rise);
            band[*last..][..TAPS].iter_mut().zip(*fall).for_each(|(sum, fall)| *sum -= fall);
        }
        if let (Some(&[start, _]), Some(&[_, end])) = (runs.first(), runs.last()) {
            left = left.min(steps[start as usize].first_cell);
            right = right.max(steps[(end as usize).min(steps.len() - 2)].first_cell + TAPS);
        }
    }
    left.min(right)..right
}

/// Sums the differences of a row into shades, and clears it for the next use.
fn finish_row(OpenRow { weight: total, differences: sums }: &mut OpenRow, shades: &mut Vec<u8>) {
    let scale = 255.0 / std::mem::take(total);
    let mut shade = 0.0;
    shades.extend(sums.iter_mut().map(|sum| {
        shade += std::mem::take(sum);
        (shade * scale + 0.5) as u8
    }));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::testing::{Rng, size};
    use crate::topology::Connectivity;

    #[test]
    fn it_agrees_with_filtering_every_pixel() {
        let kernel = |x: f64| {
            let sinc = |x: f64| if x == 0.0 { 1.0 } else { x.sin() / x };
            if x.abs() < 3.0 { sinc(x * f64::from(PI)) * sinc(x * f64::from(PI) / 3.0) } else { 0.0 }
        };
        let mut rng = Rng::new(1);
        for (width, height) in [(90, 60), (45, 17), (13, 9), (7, 5), (1, 1), (89, 2)] {
            let source = rng.blobs(size(90, 60), 30, 9);
            let picture = Picture::of(source.clone(), Connectivity::Eight);
            let shades = shrink(&picture, size(width, height), &Budget::unlimited()).unwrap();
            assert_eq!(shades.len() as u32, width * height);
            for (cell, &shade) in (0..).zip(&shades) {
                let along = |pixel: u32, pixels: u32, cell: u32, cells: u32| {
                    kernel((f64::from(pixel) + 0.5) * f64::from(cells) / f64::from(pixels) - 0.5 - f64::from(cell))
                };
                let mut ink = 0.0;
                let mut total = 0.0;
                for (x, y) in (0..60).flat_map(|y| (0..90).map(move |x| (x, y))) {
                    let weight = along(x, 90, cell % width, width) * along(y, 60, cell / width, height);
                    ink += if source.get(x, y) { weight } else { 0.0 };
                    total += weight;
                }
                let expected = (255.0 * ink / total).clamp(0.0, 255.0);
                assert!((f64::from(shade) - expected).abs() < 8.0, "{shade} is not {expected} at {width}x{height}");
            }
        }
    }
}
