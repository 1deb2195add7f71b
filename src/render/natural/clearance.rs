//! Finds where strokes have *clearance*: enough empty space beside them to be strengthened.
//!
//! The strokes of a drawing have empty space beside them. The thin marks of a photograph, a halftone or a dither have
//! little, and strengthening them would change its tones. This is decided for wide areas, since a gain that changed
//! from word to word would make print blotchy.

use super::extremes::Extremes;
use super::lanczos::Lanczos;
use super::plane::{ChannelSum, Plane, ramp};
use crate::budget::{Budget, Interrupted};
use crate::raster::Size;
use crate::samples::ColourImage;

/// A cell is calm if its range of values is this many times less than the largest nearby. A higher value finds less
/// empty space.
const MIN_CALM_RATIO: u16 = 4;
/// That largest range is looked for up to this many cells away.
const CONTRAST_RADIUS: usize = 2;
/// Empty space is looked for up to this many cells from a stroke.
const SPACE_RADIUS: usize = 3;
/// An area has no clearance up to the first of these shares of empty space around its strokes, and full clearance from
/// the second. A lone line has about 0.8, dense print 0.4, and a photograph 0.2. Higher values strengthen fewer
/// pictures.
const EMPTY_SHARES: [f32; 2] = [0.2, 0.36];
/// Clearance is worked out for square tiles with a side of this many cells.
const TILE: usize = 13;
/// The area that decides for a tile extends this many tiles to each side of it. A lower value makes print blotchy.
const AREA_RADIUS: usize = 2;

/// The clearance of each cell, from 0 in a texture to 255 in a drawing. `change` is how much each cell would change
/// with full clearance.
pub(super) fn clearance(change: &Plane<u16>, extremes: &Extremes, budget: &Budget) -> Result<Plane<u8>, Interrupted> {
    let width = change.width;
    let height = change.values.len() / width;
    let around = empty_space(extremes).fold_square(SPACE_RADIUS, |a, b| a + b);
    let weighted = change.zip(&around, |change, empty| u32::from(change) * u32::from(empty));

    let cells_around = (2 * SPACE_RADIUS + 1).pow(2) as f32;
    let tiles = area_sums(&weighted).zip(&area_sums(&change.map(u32::from)), |weighted, weight| {
        let share = if weight > 0.0 { weighted / weight / cells_around } else { 1.0 };
        (255.0 * ramp(share, EMPTY_SHARES)) as u8
    });
    if tiles.values.iter().all(|&clearance| clearance == tiles.values[0]) {
        return Ok(change.map(|_| tiles.values[0]));
    }

    // The tiles are enlarged smoothly, so that their edges do not show.
    let size = |across: usize, down: usize| Size::new(across as u32, down as u32).expect("a thumbnail has pixels");
    let coarse = ColourImage { size: size(tiles.width, height.div_ceil(TILE)), channels: 1, samples: tiles.values };
    let window = [0, 0, width, height].map(|edge| edge as f64 / TILE as f64);
    Ok(Plane { width, values: Lanczos::resize(&coarse, window, size(width, height), budget)?.samples })
}

/// Gives 1 for the middle of three calm cells in a row or a column, and 0 elsewhere. The gaps of a halftone are
/// shorter.
fn empty_space(Extremes { lows, highs, .. }: &Extremes) -> Plane<u8> {
    let mut range = ChannelSum::new(lows);
    highs.iter().zip(lows).for_each(|(high, low)| range.add(&high.zip(low, u8::saturating_sub)));
    let largest = range.sum.fold_square(CONTRAST_RADIUS, u16::max);
    let calm = range.sum.zip(&largest, |range, largest| u8::from(MIN_CALM_RATIO * range <= largest));
    calm.fold_across(1, u8::min).zip(&calm.fold_down(1, u8::min), u8::max)
}

/// For each tile, the sum of the values in the area around it.
fn area_sums(plane: &Plane<u32>) -> Plane<f32> {
    let mut tiles = Plane { width: plane.width.div_ceil(TILE), values: Vec::new() };
    for band in plane.values.chunks(TILE * plane.width) {
        let mut columns = vec![0; plane.width];
        for row in band.chunks_exact(plane.width) {
            columns.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
        }
        tiles.values.extend(columns.chunks(TILE).map(|tile| tile.iter().sum::<u32>() as f32));
    }
    tiles.fold_square(AREA_RADIUS, |a, b| a + b)
}
