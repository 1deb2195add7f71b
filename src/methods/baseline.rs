//! The ordinary resizes, which take no care of topology.

use crate::budget::{Budget, Interrupted};
use crate::measure::ink::Ink;
use crate::raster::{Bitmap, Size, nearest_positions};

/// Area pooling: a cell is foreground when at least half of it is.
pub(crate) fn area(ink: &Ink) -> Bitmap {
    ink.select(|ink, area| ink >= area - ink)
}

/// Each result pixel copies the source pixel under its centre. This shrinks or enlarges.
pub(crate) fn nearest(source: &Bitmap, size: Size, budget: &Budget) -> Result<Bitmap, Interrupted> {
    if size == source.size() {
        return Ok(source.clone());
    }
    let columns = nearest_positions(source.width(), size.width());
    let rows = nearest_positions(source.height(), size.height());
    let mut result = Bitmap::new(size);
    let stride = result.stride();
    for (y, &row) in rows.iter().enumerate() {
        budget.check_every(16, y)?;
        if y > 0 && rows[y - 1] == row {
            result.words_mut().copy_within((y - 1) * stride..y * stride, y * stride);
            continue;
        }
        for (word, columns) in result.row_mut(y as u32).iter_mut().zip(columns.chunks(64)) {
            *word = columns.iter().rev().fold(0, |word, &x| word << 1 | u64::from(source.get(x, row)));
        }
    }
    Ok(result)
}

#[cfg(test)]
mod tests {
    use crate::raster::Grid;
    use crate::raster::testing::{art, size};

    use super::*;

    #[test]
    fn area_pooling_keeps_half_full_cells() {
        let source = art("#.#.## ..#..#");
        let grid = Grid::new(source.size(), size(3, 1)).unwrap();
        assert_eq!(area(&Ink::count(&source, &grid, &Budget::unlimited()).unwrap()), art(".##"));
    }

    #[test]
    fn nearest_reads_centres_and_repeats_pixels() {
        let resized = |text, width, height| nearest(&art(text), size(width, height), &Budget::unlimited()).unwrap();
        assert_eq!(resized("...### .#.#.# ...###", 2, 1), art("#."));
        assert_eq!(resized("#.", 4, 2), art("##.. ##.."));
    }
}
