//! Magnification by area weights (Parui, algorithm 1), in exact integer arithmetic.
//!
//! A result pixel is foreground when at least half of it lies over foreground.

use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Size};

/// The one or two source lines under a result line: the paper's IROW, R and S. The weights add up to the source's side.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Cover {
    first: u32,
    first_weight: u32,
    next_weight: u32,
}

impl Cover {
    /// Lengths are counted in units that make a source line `result` long and a result line `source` long.
    fn of(line: u32, source: u32, result: u32) -> Self {
        let start = u64::from(line) * u64::from(source);
        let first_weight = source.min(result - (start % u64::from(result)) as u32);
        Self { first: (start / u64::from(result)) as u32, first_weight, next_weight: source - first_weight }
    }
}

/// Magnifies to `size`, which is no smaller than the source. Each axis scales by the exact ratio of its sides.
pub(crate) fn by_area(source: &Bitmap, size: Size, budget: &Budget) -> Result<Bitmap, Interrupted> {
    let columns: Vec<_> = (0..size.width()).map(|x| Cover::of(x, source.width(), size.width())).collect();
    let half = (source.size().pixels() as u32).div_ceil(2);
    let mut result = Bitmap::new(size);
    let stride = result.stride();
    // The foreground's share of the current result row in each source column, and a last one that has no weight.
    let mut ink = vec![0; source.width() as usize + 1];
    let mut previous = None;
    for y in 0..size.height() {
        budget.check()?;
        let row = Cover::of(y, source.height(), size.height());
        if previous.replace(row) == Some(row) {
            let start = y as usize * stride;
            result.words_mut().copy_within(start - stride..start, start);
            continue;
        }
        let next = (row.first + 1).min(source.height() - 1);
        for (x, ink) in (0..source.width()).zip(&mut ink) {
            *ink = row.first_weight * u32::from(source.get(x, row.first))
                + row.next_weight * u32::from(source.get(x, next));
        }
        for (word, columns) in result.row_mut(y).iter_mut().zip(columns.chunks(64)) {
            for (bit, column) in columns.iter().enumerate() {
                let first = column.first as usize;
                let area = column.first_weight * ink[first] + column.next_weight * ink[first + 1];
                *word |= u64::from(area >= half) << bit;
            }
        }
    }
    Ok(result)
}
