//! Where lines have room.
//!
//! Lines that lie closer together than the cells do cannot all be shown. Bringing some of them out makes staves wobble
//! and turns print and screentones into dots, so there an ordinary resize looks better.

use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Grid, Size, set_bits};

/// The scales at which a crowd is looked for: the radius over which outlines are averaged, the radius by which the
/// crowd is then widened to take in its own rim, and the weight of that scale. The small one finds pairs of lines.
const SCALES: [(usize, usize, f32); 2] = [(3, 2, 1.0), (1, 1, 0.75)];
/// The outlines for each cell up to which there is full room, and from which there is none. At the large scale, a lone
/// line has 0.3 and a stave 1.4.
const CROWDING: (f32, f32) = (0.7, 1.05);

/// For each cell, from 0 in a crowd to 1 where a line is by itself. A cell without an outline has 0 too: whatever a
/// result shows there was pushed out of a crowd, and would look like a stray dot.
pub(super) fn room(mask: &Bitmap, grid: &Grid, budget: &Budget) -> Result<Vec<f32>, Interrupted> {
    let (outlines, size) = (outlines(mask, grid, budget)?, grid.size());
    let mut room = Vec::from_iter(outlines.iter().map(|&count| f32::from(count > 0.0)));
    for (radius, widening, weight) in SCALES {
        budget.check()?;
        let sums = fold_squares(&outlines, size, radius, |a, b| a + b);
        let peaks = fold_squares(&sums, size, widening, |a, b| if a > b { a } else { b });
        let scale = weight / (2 * radius + 1).pow(2) as f32;
        for (room, peak) in room.iter_mut().zip(peaks) {
            *room = room.min((CROWDING.1 - peak * scale) / (CROWDING.1 - CROWDING.0)).max(0.0);
        }
    }
    Ok(room)
}

/// How many outlines cross each cell, whatever their direction.
fn outlines(mask: &Bitmap, grid: &Grid, budget: &Budget) -> Result<Vec<f32>, Interrupted> {
    let (columns, mut outlines) = (grid.columns.cell_table(), Vec::with_capacity(grid.size().pixels()));
    // For each cell of a row, the changes of colour from left to right and from top to bottom.
    let mut changes = vec![[0_u32; 2]; grid.size().width() as usize];
    for row in 0..grid.size().height() {
        budget.check_every(16, row as usize)?;
        for y in grid.rows.span(row) {
            mask.for_each_edge(y, |x| {
                if x > 0 && x < mask.width() {
                    changes[columns[x as usize] as usize][0] += 1;
                }
            });
            for (index, (above, level)) in mask.row(y.saturating_sub(1)).iter().zip(mask.row(y)).enumerate() {
                set_bits(above ^ level).for_each(|bit| changes[columns[64 * index + bit as usize] as usize][1] += 1);
            }
        }
        outlines.extend((0..).zip(&mut changes).map(|(column, changes)| {
            let [across, down] = std::mem::take(changes).map(|count| count as f32);
            ((across / grid.rows.extent(row) as f32).powi(2) + (down / grid.columns.extent(column) as f32).powi(2))
                .sqrt()
        }));
    }
    Ok(outlines)
}

/// Combines the values in the square around each cell, as far as it lies inside the frame.
fn fold_squares(values: &[f32], size: Size, radius: usize, fold: impl Fn(f32, f32) -> f32) -> Vec<f32> {
    let fold_line = |folded: &mut [f32], line: &[f32], step: usize| {
        for shift in (1..=radius).map(|distance| distance * step).filter(|&shift| shift < line.len()) {
            folded.iter_mut().zip(&line[shift..]).for_each(|(value, &next)| *value = fold(*value, next));
            folded[shift..].iter_mut().zip(line).for_each(|(value, &earlier)| *value = fold(*value, earlier));
        }
    };
    let (width, mut across) = (size.width() as usize, values.to_vec());
    across.chunks_exact_mut(width).zip(values.chunks_exact(width)).for_each(|(folded, row)| fold_line(folded, row, 1));
    let mut squares = across.clone();
    fold_line(&mut squares, &across, width);
    squares
}
