//! The cells along the centre lines of thin strokes and gaps. Topology alone does not protect the end of a branch,
//! which Chen & Peng leave as an open problem (section 6); rewarding these cells does.

use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Grid, set_bits};
use crate::topology::simple::{self, Lane, SIDES};
use crate::topology::{Connectivity, Picture};

/// A cell that a centre line passes through.
struct CrossedCell {
    /// The number of the line's pixels in the cell.
    pixels: u32,
    x: u32,
    y: u32,
}

/// Finds the cells of lines, one cell thick, that follow the parts of one colour that are about a cell thick or
/// thinner.
pub(super) fn centre_cells(
    source: &Picture,
    grid: &Grid,
    foreground: bool,
    budget: &Budget,
) -> Result<Vec<(u32, u32)>, Interrupted> {
    let cell = grid.columns.pixels().div_ceil(grid.columns.cells()).max(grid.rows.pixels().div_ceil(grid.rows.cells()));
    let mut peeled = source.bitmap().clone();
    if !source.connectivity().joins_corners(foreground) {
        part_corners(source.bitmap(), &mut peeled, foreground, budget)?;
    }
    peel(&mut peeled, foreground, cell / 2 + 1, budget)?;
    let crossed = crossed_cells(&peeled, grid, foreground, budget)?;
    let connectivity =
        if source.connectivity().joins_corners(foreground) { Connectivity::Eight } else { Connectivity::Four };
    without_clipped_cells(crossed, grid, connectivity, budget)
}

/// The cells that hold thin pixels of one colour, in raster order.
fn crossed_cells(
    peeled: &Bitmap,
    grid: &Grid,
    foreground: bool,
    budget: &Budget,
) -> Result<Vec<CrossedCell>, Interrupted> {
    let columns = grid.columns.cell_table();
    let mut counts = vec![0u32; grid.size().width() as usize];
    let mut cells = Vec::new();
    for row in 0..grid.rows.cells() {
        budget.check_every(16, row as usize)?;
        for y in grid.rows.span(row) {
            for index in 0..peeled.stride() {
                for bit in set_bits(thin_pixels(peeled, y, index, foreground)) {
                    counts[columns[index * 64 + bit as usize] as usize] += 1;
                }
            }
        }
        for (x, count) in counts.iter_mut().enumerate().filter(|(_, count)| **count > 0) {
            cells.push(CrossedCell { pixels: std::mem::take(count), x: x as u32, y: row });
        }
    }
    Ok(cells)
}

/// Drops the cells that a slanting line only clips at a corner, beginning with the least crossed. The lines keep their
/// ends and their topology.
fn without_clipped_cells(
    mut cells: Vec<CrossedCell>,
    grid: &Grid,
    connectivity: Connectivity,
    budget: &Budget,
) -> Result<Vec<(u32, u32)>, Interrupted> {
    let mut lines = Bitmap::new(grid.size());
    cells.iter().for_each(|cell| lines.set(cell.x, cell.y, true));
    cells.sort_by_key(|cell| cell.pixels);
    let mut kept = Vec::with_capacity(cells.len());
    for (step, CrossedCell { x, y, .. }) in cells.into_iter().enumerate() {
        budget.check_at(step)?;
        let around = simple::neighbourhood(&lines, x, y);
        let is_end = (around & SIDES).count_ones() <= 1 && around.count_ones() <= 2;
        if simple::is_simple(around, connectivity) && !is_end {
            lines.set(x, y, false);
        } else {
            kept.push((x, y));
        }
    }
    Ok(kept)
}

/// Three rows around word `index` of row `y`, with the pixels of the given colour set.
#[inline]
fn lanes(bitmap: &Bitmap, y: u32, index: usize, foreground: bool) -> [Lane; 3] {
    let row = |y: u32| if y < bitmap.height() { bitmap.row(y) } else { &[] };
    [y.wrapping_sub(1), y, y + 1].map(|y| Lane::of(row(y), index).xor(if foreground { 0 } else { !0 }))
}

/// Flips the pixels of one colour that meet another of it only across a corner. Peeling would keep those as links.
fn part_corners(source: &Bitmap, parted: &mut Bitmap, foreground: bool, budget: &Budget) -> Result<(), Interrupted> {
    for y in 0..source.height() {
        budget.check_every(64, y as usize)?;
        for (index, word) in parted.row_mut(y).iter_mut().enumerate() {
            let [above, level, below] = lanes(source, y, index, foreground);
            let corners = |other: Lane| !other.centre & (other.left & !level.left | other.right & !level.right);
            *word ^= level.centre & (corners(above) | corners(below));
        }
    }
    Ok(())
}

/// The pixels of one colour in a word that lie in no 2×2 square of that colour.
fn thin_pixels(bitmap: &Bitmap, y: u32, index: usize, foreground: bool) -> u64 {
    let [above, level, below] = lanes(bitmap, y, index, foreground);
    let squares = |other: Lane| other.centre & (other.left & level.left | other.right & level.right);
    level.centre & !(squares(above) | squares(below))
}

/// Thins one colour by up to `rounds` pixels from each side, keeping line ends: the parallel rule of Guo & Hall.
fn peel(bitmap: &mut Bitmap, foreground: bool, rounds: u32, budget: &Budget) -> Result<(), Interrupted> {
    let stride = bitmap.stride();
    let height = bitmap.height() as usize;
    let tail = bitmap.tail_mask();
    // This holds the last step that changed each row or one beside it. A row that has been left alone for two steps
    // cannot change.
    let mut touched = vec![0; height];
    let mut flips = Vec::new();
    for step in 1..=2 * rounds {
        for y in (0..height).filter(|&y| touched[y] + 2 >= step) {
            budget.check_every(64, y)?;
            for index in 0..stride {
                let [above, level, below] = lanes(bitmap, y as u32, index, foreground);
                if level.centre == 0 || above.centre & below.centre & level.left & level.right == !0 {
                    continue;
                }
                let removable = level.centre
                    & removable(above, level, below, step % 2 == 0)
                    & if index + 1 == stride { tail } else { !0 };
                if removable != 0 {
                    flips.push((y, index, removable));
                }
            }
        }
        for (y, index, bits) in flips.drain(..) {
            bitmap.row_mut(y as u32)[index] ^= bits;
            touched[y.saturating_sub(1)..(y + 2).min(height)].fill(step);
        }
    }
    Ok(())
}

/// The pixels of a word that one step of Guo & Hall's rule removes. The two steps peel from opposite sides.
fn removable(above: Lane, level: Lane, below: Lane, second_step: bool) -> u64 {
    let n = above.centre;
    let ne = above.right;
    let e = level.right;
    let se = below.right;
    let s = below.centre;
    let sw = below.left;
    let w = level.left;
    let nw = above.left;
    let two_or_more = |[a, b, c, d]: [u64; 4]| a & b | c & d | (a | b) & (c | d);
    let all = |[a, b, c, d]: [u64; 4]| a & b & c & d;
    let pairs = [nw | n, ne | e, se | s, sw | w];
    let other_pairs = [n | ne, e | se, s | sw, w | nw];
    let other_side = if second_step { (n | ne | !se) & e } else { (s | sw | !nw) & w };
    simple::simple_word(above, level, below)
        & two_or_more(pairs)
        & two_or_more(other_pairs)
        & !(all(pairs) & all(other_pairs))
        & !other_side
}
