//! Enlarging a small picture so that its staircases become straight edges, with its topology unchanged.
//!
//! The outline without its steps is sampled finely. The result starts as the source's pixels repeated, and moves toward
//! the outline by flips of simple points only.

use super::baseline;
use crate::budget::{Budget, Interrupted};
use crate::raster::staircase::{Corner, CornerKind, Pixels, corners};
use crate::raster::{Axis, Bitmap, Size};
use crate::topology::{Picture, simple};

/// The samples along each side of a result pixel: the first of these whose total keeps within [`MAX_SAMPLES`], or 1.
const SAMPLES_PER_SIDE: [u32; 2] = [4, 2];
/// The most samples of the outline for the whole picture. Each takes one bit.
const MAX_SAMPLES: usize = 1 << 26;
/// How often a pixel is tried. One that is not simple yet can become so once its neighbours have flipped.
const MAX_PASSES: usize = 6;
/// The lowest shade that is foreground.
const MIN_FOREGROUND_SHADE: u8 = 128;
/// The shade of a pixel that is exactly half covered.
const HALF_COVERED: u8 = u8::MAX / 2;

/// Whether more of the source's corners belong to blocks than to staircases. That is so in a matrix code or in pixel
/// art, whose details are single pixels, and there even the staircases are meant to be square.
pub(crate) fn is_meant_to_be_square(source: &Picture, budget: &Budget) -> Result<bool, Interrupted> {
    let mut steps = 0;
    let mut blocks = 0;
    for_each_corner(source, budget, |_, kind| {
        if matches!(kind, CornerKind::Block) {
            blocks += 1;
        } else {
            steps += 1;
        }
    })?;
    Ok(steps < blocks)
}

/// Enlarges the source to `size`, neither side of which is shorter than the source's, and straightens its staircases.
pub(crate) fn straighten(source: &Picture, size: Size, budget: &Budget) -> Result<Bitmap, Interrupted> {
    let mut result = baseline::nearest(source.bitmap(), size, budget)?;
    let mut wrong = Vec::new();
    for_each_coverage(source, size, budget, |x, y, shade| {
        if shade != HALF_COVERED && result.get(x, y) != (shade > HALF_COVERED) {
            wrong.push((x, y));
        }
    })?;
    // Passes alternate in direction, since the pixels of a cut-off corner become simple only from its outer side.
    for _ in 0..MAX_PASSES {
        budget.check()?;
        wrong.retain(|&(x, y)| {
            let is_simple = simple::is_simple(simple::neighbourhood(&result, x, y), source.connectivity());
            result.set(x, y, result.get(x, y) != is_simple);
            !is_simple
        });
        wrong.reverse();
    }
    Ok(result)
}

/// A shade for each pixel of what [`straighten`] made: the share of the pixel that lies within the outline, clamped so
/// that it is 128 or more exactly where `result` is set.
pub(crate) fn shades(source: &Picture, result: &Bitmap, budget: &Budget) -> Result<Vec<u8>, Interrupted> {
    let mut shades = Vec::with_capacity(result.size().pixels());
    for_each_coverage(source, result.size(), budget, |x, y, shade| {
        shades.push(if result.get(x, y) {
            shade.max(MIN_FOREGROUND_SHADE)
        } else {
            shade.min(MIN_FOREGROUND_SHADE - 1)
        });
    })?;
    Ok(shades)
}

/// Calls `visit(x, y, shade)` for each result pixel, row by row, with the share of its samples within the outline.
fn for_each_coverage(
    source: &Picture,
    size: Size,
    budget: &Budget,
    mut visit: impl FnMut(u32, u32, u8),
) -> Result<(), Interrupted> {
    let side =
        SAMPLES_PER_SIDE.into_iter().find(|side| size.pixels() * side.pow(2) as usize <= MAX_SAMPLES).unwrap_or(1);
    let fine = Size::new(size.width() * side, size.height() * side).expect("it has no more samples than a size may");
    let samples = outline(source, fine, budget)?;
    let shades = Vec::from_iter((0..=side.pow(2)).map(|covered| (covered * 255 / side.pow(2)) as u8));
    for y in 0..size.height() {
        budget.check_every(16, y as usize)?;
        let rows = Vec::from_iter((0..side).map(|row| samples.row(y * side + row)));
        for x in 0..size.width() {
            let word = (x * side / u64::BITS) as usize;
            let shift = x * side % u64::BITS;
            let block = rows.iter().fold(0, |block, row| block << side | row[word] >> shift & ((1 << side) - 1));
            visit(x, y, shades[block.count_ones() as usize]);
        }
    }
    Ok(())
}

/// The source at a much larger size, with the corners of its staircases cut off.
fn outline(source: &Picture, size: Size, budget: &Budget) -> Result<Bitmap, Interrupted> {
    let bitmap = source.bitmap();
    let mut result = baseline::nearest(bitmap, size, budget)?;
    let axes = [Axis::new(size.width(), bitmap.width()), Axis::new(size.height(), bitmap.height())];
    for_each_corner(source, budget, |corner, kind| {
        if let CornerKind::Step(edges) = kind {
            // Samples that lie exactly on a cut always become background, so that cuts and fills even out.
            let [own, beyond] = corner.colours(source);
            corner.cut(edges, &axes, own, |y, columns| result.fill(y, columns, beyond));
        }
    })?;
    Ok(result)
}

fn for_each_corner(
    source: &Picture,
    budget: &Budget,
    mut visit: impl FnMut(Corner, CornerKind),
) -> Result<(), Interrupted> {
    for y in 0..source.size().height() {
        budget.check_every(4, y as usize)?;
        // A pixel can only jut out where a run ends.
        source.bitmap().for_each_edge(y, |x| corners(source, x, y).for_each(|(corner, kind)| visit(corner, kind)));
    }
    Ok(())
}

impl Pixels for Picture {
    type Colour = bool;

    fn size(&self) -> Size {
        self.bitmap().size()
    }

    fn at(&self, [x, y]: [i32; 2]) -> bool {
        self.bitmap().at(x, y)
    }

    fn joins_corners(&self, colour: bool) -> bool {
        self.connectivity().joins_corners(colour)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::raster::Rect;
    use crate::raster::testing::{Rng, any_bitmap, art, seeded, size};
    use crate::topology::{Connectivity, Nearness, verify};

    fn enlarged(source: &Bitmap, scale: u32) -> Bitmap {
        let size = size(source.width() * scale, source.height() * scale);
        straighten(&Picture::of(source.clone(), Connectivity::Eight), size, &Budget::unlimited()).unwrap()
    }

    #[test]
    fn rectangles_bars_and_lone_pixels_keep_their_corners() {
        let source = art("###..#.... ###....... ###..####. .......... #.######## ..#......# ..#......# ..########");
        let result = enlarged(&source, 6);
        assert_eq!(result, baseline::nearest(&source, result.size(), &Budget::unlimited()).unwrap());
    }

    #[test]
    fn a_staircase_becomes_the_line_that_it_stands_for() {
        let below_line = |scale: u32| move |x: u32, y: u32| 2 * x + 1 + 3 * scale < 3 * (2 * y + 1);
        let result = enlarged(&Bitmap::from_fn(size(30, 10), |x, y| x < 3 * y), 9);
        let wrong = (27..216)
            .flat_map(|x| (0..90).map(move |y| (x, y)))
            .filter(|&(x, y)| result.get(x, y) != below_line(9)(x, y));
        assert_eq!(wrong.count(), 0, "{result:?}");
    }

    #[test]
    fn a_shape_that_touches_the_frame_is_as_round_as_one_with_a_margin() {
        let shape = art("....###.... .#########. ########### ########### .#########. ....###....");
        let with_margin = Bitmap::from_fn(size(13, 8), |x, y| shape.at(x as i32 - 1, y as i32 - 1));
        assert_eq!(enlarged(&shape, 8), enlarged(&with_margin, 8).cropped(Rect::of(8..96, 8..56)));
    }

    #[test]
    fn stubs_do_not_make_waves_of_their_line() {
        let source = Bitmap::from_fn(size(44, 6), |x, y| (2..4).contains(&y) || y == 1 && x % 14 / 2 == 3);
        let result = enlarged(&source, 6);
        assert_eq!(result, baseline::nearest(&source, result.size(), &Budget::unlimited()).unwrap());
    }

    #[test]
    fn a_disc_is_straightened_and_a_matrix_code_is_not() {
        let is_drawing =
            |bitmap| !is_meant_to_be_square(&Picture::of(bitmap, Connectivity::Eight), &Budget::unlimited()).unwrap();
        assert!(is_drawing(Bitmap::from_fn(size(21, 21), |x, y| x.abs_diff(10).pow(2) + y.abs_diff(10).pow(2) < 90)));
        assert!((0..50).all(|seed| !is_drawing(Rng::new(seed).noise(size(21, 21), 0.5))));
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_topology_stays_and_the_shades_agree(source in any_bitmap(12, 9), extra in (0..70u32, 0..40u32), four: bool) {
            let (connectivity, budget) = (if four { Connectivity::Four } else { Connectivity::Eight }, Budget::unlimited());
            let size = size(source.width() + extra.0, source.height() + extra.1);
            let source = Picture::of(source, connectivity);
            let result = straighten(&source, size, &budget).unwrap();
            let shades = shades(&source, &result, &budget).unwrap();
            let is_set = |x, y| shades[(y * size.width() + x) as usize] >= MIN_FOREGROUND_SHADE;
            prop_assert_eq!(&Bitmap::from_fn(size, is_set), &result);
            let verdict = verify(&source, &Picture::of(result, connectivity), Nearness::between(source.size(), size), &budget);
            prop_assert!(verdict.unwrap().preserved);
        }
    }
}
