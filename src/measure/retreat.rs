//! Retreat: how far a thin part of the source, of either colour, lies from anything that shows it.

use super::ink::Ink;
use crate::raster::Bitmap;

/// The largest distance from a source pixel's cell to a cell of the pixel's colour, in cells and counting a diagonal
/// step as one. What lies beyond the frame has neither colour. A colour that vanished gives the longer side.
pub(crate) fn max_retreat(ink: &Ink, result: &Bitmap) -> u32 {
    farthest(ink.with_foreground(), result.clone()).max(farthest(ink.with_background(), result.of_colour(false)))
}

/// The largest distance from a cell of `present` to a cell of `shown`.
fn farthest(present: &Bitmap, mut shown: Bitmap) -> u32 {
    /// Up to this distance, growing the set a word at a time is faster than a distance transform.
    const MAX_GROWN_DISTANCE: u32 = 16;
    for distance in 0..MAX_GROWN_DISTANCE {
        if present.words().iter().zip(shown.words()).all(|(present, shown)| present & !shown == 0) {
            return distance;
        }
        shown = shown.grown();
    }
    if shown.is_empty() {
        return shown.width().max(shown.height());
    }
    MAX_GROWN_DISTANCE + farthest_by_chamfer(present, &shown)
}

/// Finds what [`farthest`] does by the two passes of a chessboard distance transform. `shown` must not be empty.
fn farthest_by_chamfer(present: &Bitmap, shown: &Bitmap) -> u32 {
    /// This stands for a distance that is not known yet. Adding a step to it cannot overflow.
    const FAR: u32 = u32::MAX / 2;
    let width = shown.width() as usize;
    let height = shown.height() as usize;
    // A border of one cell gives every cell all its neighbours.
    let stride = width + 2;
    let mut distances = vec![FAR; stride * (height + 2)];
    let cells = (0..height).flat_map(|y| (0..width).map(move |x| (x as u32, y as u32, (y + 1) * stride + x + 1)));
    let steps = [1, stride - 1, stride, stride + 1];
    for (x, y, at) in cells.clone() {
        let nearest = steps.iter().fold(FAR, |nearest, step| nearest.min(distances[at - step] + 1));
        distances[at] = if shown.get(x, y) { 0 } else { nearest };
    }
    let mut farthest = 0;
    for (x, y, at) in cells.rev() {
        distances[at] = steps.iter().fold(distances[at], |nearest, step| nearest.min(distances[at + step] + 1));
        farthest = farthest.max(if present.get(x, y) { distances[at] } else { 0 });
    }
    farthest
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Budget;
    use crate::raster::Grid;
    use crate::raster::testing::{Rng, size};

    #[test]
    fn retreat_agrees_with_a_search_from_every_pixel() {
        let mut rng = Rng::new(1);
        for round in 0..60 {
            let source = rng.noise(size(130, 14), [0.0, 0.01, 0.5, 0.99][round % 4]);
            let result = rng.noise(size(65, 5), [0.0, 0.004, 0.2, 0.996, 1.0][round % 5]);
            let grid = Grid::new(source.size(), result.size()).unwrap();
            let all = |bitmap: &Bitmap| {
                let width = bitmap.width();
                (0..bitmap.height()).flat_map(move |y| (0..width).map(move |x| (x, y)))
            };
            let retreat_of = |(x, y)| {
                let column = grid.columns.cell_of(x);
                let row = grid.rows.cell_of(y);
                let alike = all(&result).filter(|&(cx, cy)| result.get(cx, cy) == source.get(x, y));
                alike.map(|(cx, cy)| cx.abs_diff(column).max(cy.abs_diff(row))).min().unwrap_or(65)
            };
            let ink = Ink::count(&source, &grid, &Budget::unlimited()).unwrap();
            assert_eq!(Some(max_retreat(&ink, &result)), all(&source).map(retreat_of).max(), "round {round}");
        }
    }
}
