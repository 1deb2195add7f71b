//! Downsampling by adaptive crossing numbers (Decencière & Bilodeau, "Building a reference image").
//!
//! Each block of 2×2 pixels takes the colour of its pixel of highest rank. A rank depends only on which neighbours
//! differ from the pixel, so black and white are treated alike and no connectivity is chosen.

use std::borrow::Cow;

use crate::budget::{Budget, Interrupted};
use crate::raster::{Axis, Bitmap, Grid, Size};

/// The rank of a pixel with no equal neighbour. It exceeds every crossing number, so such a pixel wins its block.
const ISOLATED: u8 = 5;

/// The rank of a pixel (the paper's reference value), indexed by its 3×3 window in raster order.
static RANKS: [u8; 512] = {
    let mut ranks = [0; 512];
    let mut window = 0;
    while window < 512 {
        ranks[window] = rank(window);
        window += 1;
    }
    ranks
};

/// The adaptive crossing number (definition 7), with the exception for isolated pixels (equation 7).
const fn rank(window: usize) -> u8 {
    /// Bits of the window, clockwise from the pixel above.
    const RING: [usize; 8] = [1, 2, 5, 8, 7, 6, 3, 0];
    let differing = if window >> 4 & 1 == 1 { !window & 0x1ff } else { window };
    let equal = 8 - differing.count_ones();
    if equal == 0 {
        return ISOLATED;
    }
    // A pixel with fewer than four equal neighbours is an object pixel, and counts the 4-connected groups of differing
    // pixels among its eight neighbours. Any other counts the 8-connected groups among four. Either way the groups are
    // the runs met on a walk around the pixel.
    let stride = if equal < 4 { 1 } else { 2 };
    let mut runs = 0;
    let mut step = 0;
    while step < 8 {
        runs += (differing >> RING[step] & !(differing >> RING[(step + stride) % 8]) & 1) as u8;
        step += stride;
    }
    let closed_ring = runs == 0 && differing >> RING[0] & 1 == 1;
    if closed_ring { 1 } else { runs }
}

/// Halves each side while it can, and ends with a step whose blocks are one or two pixels long.
pub(crate) fn reduce(source: &Bitmap, grid: &Grid, budget: &Budget) -> Result<Bitmap, Interrupted> {
    let target = grid.size();
    let mut image = Cow::Borrowed(source);
    while image.size() != target {
        let width = image.width().div_ceil(2).max(target.width());
        let height = image.height().div_ceil(2).max(target.height());
        let size = Size::new(width, height).expect("between two valid sizes");
        image = Cow::Owned(step(&image, size, budget)?);
    }
    Ok(image.into_owned())
}

/// One reduction, to a size at which each block is one or two pixels wide and high.
fn step(image: &Bitmap, size: Size, budget: &Budget) -> Result<Bitmap, Interrupted> {
    let columns = Axis::new(image.width(), size.width());
    let rows = Axis::new(image.height(), size.height());
    let mut result = Bitmap::new(size);
    for y in 0..size.height() {
        budget.check()?;
        let top = rows.span(y).start;
        let bottom = rows.span(y).end - 1;
        if image.row(top).iter().chain(image.row(bottom)).all(|&word| word == 0) {
            continue;
        }
        // The edge pixel repeats beyond the frame, which keeps the operator auto-dual.
        let lines = [top.saturating_sub(1), top, top + 1, top + 2].map(|y| image.row(y.min(image.height() - 1)));
        let words = result.row_mut(y);
        for (x, edges) in columns.edges().windows(2).enumerate() {
            let quad = |line| four_pixels(line, edges[0], image.width());
            let width = (edges[1] - edges[0]) as usize;
            let height = (bottom - top + 1) as usize;
            let upper = quad(lines[1]);
            let lower = quad(lines[2]);
            let colour = match (upper & 0b110, lower & 0b110) {
                (0, 0) => false,
                (0b110, 0b110) => true,
                _ => winner([quad(lines[0]), upper, lower, quad(lines[3])], width, height),
            };
            words[x / 64] |= u64::from(colour) << (x % 64);
        }
    }
    Ok(result)
}

/// The pixels `x - 1..=x + 2` of a row, repeating the edge pixel beyond the frame.
#[inline]
fn four_pixels(row: &[u64], x: u32, width: u32) -> usize {
    if (1..62).contains(&(x % 64)) && x + 2 < width {
        return (row[x as usize / 64] >> (x % 64 - 1) & 0b1111) as usize;
    }
    (0..4).fold(0, |bits, offset| {
        let x = (x + offset).saturating_sub(1).min(width - 1);
        bits | ((row[x as usize / 64] >> (x % 64) & 1) as usize) << offset
    })
}

/// The colour of the first pixel of highest rank in a block. `around` has four rows of four pixels, starting one pixel
/// above and to the left of the block.
#[inline]
fn winner(around: [usize; 4], width: usize, height: usize) -> bool {
    let mut best_rank = 0;
    let mut colour = around[1] >> 1 & 1 == 1;
    for y in 0..height {
        for x in 0..width {
            let window = (around[y] >> x & 7) | (around[y + 1] >> x & 7) << 3 | (around[y + 2] >> x & 7) << 6;
            if RANKS[window] > best_rank {
                best_rank = RANKS[window];
                colour = window >> 4 & 1 == 1;
            }
        }
    }
    colour
}

#[cfg(test)]
mod tests {
    use crate::raster::testing::{Rng, art, size};
    use crate::topology::{Betti, Connectivity, Picture};

    use super::*;

    fn reduced(source: &Bitmap, size: Size) -> Bitmap {
        reduce(source, &Grid::new(source.size(), size).unwrap(), &Budget::unlimited()).unwrap()
    }

    fn rank_at(image: &Bitmap, x: u32, y: u32) -> u8 {
        let clamped = |at: u32, side: u32| at.saturating_sub(1).min(side - 1);
        let pixel = |bit: u32| image.get(clamped(x + bit % 3, image.width()), clamped(y + bit / 3, image.height()));
        RANKS[(0..9).map(|bit| usize::from(pixel(bit)) << bit).sum::<usize>()]
    }

    #[test]
    fn ranks_count_the_groups_of_differing_neighbours() {
        let cases = [
            ("### ### ###", 0),
            (".## ### ###", 0),
            ("... ### ###", 1),
            ("... .## ...", 1),
            ("... ### ...", 2),
            ("#.# ### #.#", 2),
            ("#.# .#. .#.", 3),
            ("#.# .#. #.#", 1),
            ("... .#. ...", ISOLATED),
        ];
        for (window, expected) in cases {
            assert_eq!(rank_at(&art(window), 1, 1), expected, "{window}");
        }
    }

    #[test]
    fn a_step_samples_each_block_where_the_reference_is_highest() {
        let mut rng = Rng::new(1);
        for _ in 0..60 {
            let width = 1 + rng.below(140);
            let height = 1 + rng.below(9);
            let source = rng.noise(size(width, height), 0.4);
            let result = size(width - rng.below(width / 2 + 1), height - rng.below(height / 2 + 1));
            let grid = Grid::new(source.size(), result).unwrap();
            let expected = Bitmap::from_fn(result, |x, y| {
                let block = grid.rows.span(y).flat_map(|y| grid.columns.span(x).map(move |x| (x, y)));
                let (x, y) = block.rev().max_by_key(|&(x, y)| rank_at(&source, x, y)).unwrap();
                source.get(x, y)
            });
            assert_eq!(reduced(&source, result), expected);
        }
    }

    #[test]
    fn the_operator_is_auto_dual_at_any_ratio() {
        let mut rng = Rng::new(2);
        for _ in 0..100 {
            let width = 1 + rng.below(90);
            let height = 1 + rng.below(40);
            let mut source = rng.blobs(size(width, height), 30, 6);
            let result = size(1 + rng.below(width), 1 + rng.below(height));
            let mut expected = reduced(&source, result);
            source.invert();
            expected.invert();
            assert_eq!(reduced(&source, result), expected);
        }
    }

    #[test]
    fn a_c_stays_open_where_max_pooling_closes_it() {
        let source = art("######## ######## ##....## ##....## ##...... ##....## ######## ########");
        let pooled = Bitmap::from_fn(size(4, 4), |x, y| (0..4).any(|i| source.get(2 * x + i % 2, 2 * y + i / 2)));
        let betti = |bitmap| Picture::of(bitmap, Connectivity::Eight).regions().betti();
        assert_eq!(betti(pooled), Betti { components: 1, holes: 1 });
        assert_eq!(betti(reduced(&source, size(4, 4))), Betti { components: 1, holes: 0 });
    }
}
