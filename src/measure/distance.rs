//! The exact Euclidean distance transform, one row at a time: distances along columns, then the lower envelope of
//! their parabolas along the row.

use crate::raster::Bitmap;

/// Distances between pixel centres, to the nearest pixel of one colour inside the frame.
pub(super) struct Distances {
    /// Row `x` holds the pixels of column `x` that have the colour.
    columns: Bitmap,
    /// The width and height of a pixel.
    pixel: (f64, f64),
    /// For each column, the rows of the nearest pixel of the colour above the current row, and of the nearest in or
    /// below it.
    nearest: Vec<(Option<u32>, Option<u32>)>,
    envelope: Vec<Parabola>,
    row: Vec<f64>,
}

/// The squared distance from the points of a row to the nearest pixel of one column.
#[derive(Clone, Copy)]
struct Parabola {
    column: f64,
    height: f64,
    /// The position along the row from which this parabola is the lowest, up to the next one's start.
    start: f64,
}

impl Distances {
    /// The distances to the pixels of `colour`. `pixel` is the width and height of a pixel.
    pub(super) fn to(bitmap: &Bitmap, colour: bool, pixel: (f64, f64)) -> Self {
        let mut columns = bitmap.transposed();
        if !colour {
            columns.invert();
        }
        let nearest = (0..bitmap.width()).map(|x| (None, next_set(columns.row(x), 0))).collect();
        Self { columns, pixel, nearest, envelope: Vec::new(), row: vec![f64::INFINITY; bitmap.width() as usize] }
    }

    /// The distances in row `y`, infinite when no pixel has the colour. Rows may be skipped but not revisited.
    pub(super) fn row(&mut self, y: u32) -> &[f64] {
        let (pixel_width, pixel_height) = self.pixel;
        let stretch = pixel_width * pixel_width;
        self.envelope.clear();
        for (x, (above, below)) in (0..).zip(&mut self.nearest) {
            while let Some(passed) = below.filter(|&row| row < y) {
                *above = Some(passed);
                *below = next_set(self.columns.row(x), passed + 1);
            }
            let Some(rows) = above.iter().chain(&*below).map(|row| row.abs_diff(y)).min() else { continue };
            let column = f64::from(x);
            let height = (f64::from(rows) * pixel_height).powi(2);
            let mut start = f64::NEG_INFINITY;
            while let Some(last) = self.envelope.last() {
                start = ((height - last.height) / (stretch * (column - last.column)) + column + last.column) / 2.0;
                if start > last.start {
                    break;
                }
                self.envelope.pop();
            }
            self.envelope.push(Parabola { column, height, start });
        }
        if !self.envelope.is_empty() {
            let mut lowest = 0;
            for (x, distance) in (0u32..).map(f64::from).zip(&mut self.row) {
                while self.envelope.get(lowest + 1).is_some_and(|next| next.start <= x) {
                    lowest += 1;
                }
                let Parabola { column, height, .. } = self.envelope[lowest];
                *distance = (((x - column) * pixel_width).powi(2) + height).sqrt();
            }
        }
        &self.row
    }
}

/// The first set bit at or after `from`.
#[inline]
fn next_set(words: &[u64], from: u32) -> Option<u32> {
    let mut index = from as usize / 64;
    let mut word = words.get(index)? & u64::MAX << (from % 64);
    while word == 0 {
        index += 1;
        word = *words.get(index)?;
    }
    Some(index as u32 * 64 + word.trailing_zeros())
}

#[cfg(test)]
mod tests {
    use crate::raster::testing::{Rng, size};

    use super::*;

    #[test]
    fn distances_agree_with_a_search_of_every_pixel() {
        let mut rng = Rng::new(1);
        for round in 0..60 {
            let width = 1 + rng.below(14);
            let height = 1 + rng.below(140);
            let bitmap = rng.noise(size(width, height), [0.0, 0.01, 0.3, 0.99, 1.0][round % 5]);
            let colour = round % 2 == 0;
            let pixel = [(1.0, 1.0), (4.0, 1.5), (1.0, 7.0 / 3.0)][round % 3];
            let all = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
            let targets: Vec<_> = all.filter(|&(x, y)| bitmap.get(x, y) == colour).collect();
            let mut distances = Distances::to(&bitmap, colour, pixel);
            for y in (0..height).filter(|_| rng.below(3) == 0) {
                for (x, &found) in (0u32..).zip(distances.row(y)) {
                    let to = |&(tx, ty): &(u32, u32)| {
                        (f64::from(x.abs_diff(tx)) * pixel.0).hypot(f64::from(y.abs_diff(ty)) * pixel.1)
                    };
                    let expected = targets.iter().map(to).fold(f64::INFINITY, f64::min);
                    assert!(found == expected || (found - expected).abs() < 1e-9, "{found} is not {expected}");
                }
            }
        }
    }
}
