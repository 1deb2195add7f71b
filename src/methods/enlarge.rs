//! Enlarging a small picture so that its staircases become straight edges, with its topology unchanged.
//!
//! Pixels are first repeated. Then, as in morphological anti-aliasing, a triangle is cut off each corner that is one
//! step of a staircase, from the middle of the one edge to the middle of the other. Other corners stay sharp, so a
//! rectangle remains a rectangle and a lone pixel a square. Only simple points are flipped.

use super::baseline;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Axis, Bitmap, Size, set_bits};
use crate::topology::Picture;
use crate::topology::simple::{self, Lane};

/// Under this scale a triangle holds no whole pixel.
const MIN_SCALE: u32 = 2;
/// Edges are followed for this many source pixels. More would turn a small ledge into a long slope.
const MAX_EDGE: i32 = 8;
/// The lowest shade that is foreground.
const CUT: u8 = 128;

/// Whether a result of this size is large enough for straightening to show.
pub(crate) fn applies(source: Size, result: Size) -> bool {
    result.width() / source.width() >= MIN_SCALE && result.height() / source.height() >= MIN_SCALE
}

/// The source at a size that is no smaller than its own.
pub(crate) fn straighten(source: &Picture, size: Size, budget: &Budget) -> Result<Bitmap, Interrupted> {
    let mut result = baseline::nearest(source.bitmap(), size, budget)?;
    for_each_cut_pixel(source, size, budget, |x, y, colour, share| {
        if share > 0.5 && simple::is_simple(simple::neighbourhood(&result, x, y), source.connectivity()) {
            result.set(x, y, !colour);
        }
    })?;
    Ok(result)
}

/// A byte for each pixel of what [`straighten`] made: the share of it that is foreground, and 128 or more exactly where
/// it is set.
pub(crate) fn shades(source: &Picture, result: &Bitmap, budget: &Budget) -> Result<Vec<u8>, Interrupted> {
    let mut shades = Vec::with_capacity(result.size().pixels());
    for y in 0..result.height() {
        budget.check_every(16, y as usize)?;
        shades.extend((0..result.width()).map(|x| if result.get(x, y) { u8::MAX } else { 0 }));
    }
    for_each_cut_pixel(source, result.size(), budget, |x, y, colour, share| {
        let shade = (255.0 * if colour { 1.0 - share } else { share }).round() as u8;
        shades[y as usize * result.width() as usize + x as usize] =
            if result.get(x, y) { shade.max(CUT) } else { shade.min(CUT - 1) };
    })?;
    Ok(shades)
}

/// Calls `visit(x, y, colour, share)` for each result pixel of which a triangle takes some `share` away from `colour`.
/// The pixels of a triangle come from its corner outward, so that each one is a simple point when its turn comes.
fn for_each_cut_pixel(
    source: &Picture,
    size: Size,
    budget: &Budget,
    mut visit: impl FnMut(u32, u32, bool, f64),
) -> Result<(), Interrupted> {
    let bitmap = source.bitmap();
    let axes = [Axis::new(size.width(), bitmap.width()), Axis::new(size.height(), bitmap.height())];
    for y in 1..bitmap.height() {
        for (step, x) in turning_points(bitmap, y).enumerate() {
            budget.check_every(16, step)?;
            for toward in [[-1, -1], [1, -1], [-1, 1], [1, 1]] {
                let corner = Corner { point: [x as i32, y as i32], toward };
                if let Some(edges) = corner.staircase_edges(source) {
                    let colour = corner.colour(bitmap, [0, 0]) == Some(true);
                    corner.cut(edges, &axes, budget, |x, y, share| visit(x, y, colour, share))?;
                }
            }
        }
    }
    Ok(())
}

/// The points on the line above row `y`, inside the frame, where an outline turns or two outlines meet.
fn turning_points(bitmap: &Bitmap, y: u32) -> impl Iterator<Item = u32> {
    let in_word = move |index: usize| {
        let (above, below) = (Lane::of(bitmap.row(y - 1), index), Lane::of(bitmap.row(y), index));
        let (before, after) = (above.left ^ below.left, above.centre ^ below.centre);
        let turns = (before ^ after) | (before & after & (above.left ^ above.centre));
        set_bits(turns).map(move |bit| index as u32 * u64::BITS + bit)
    };
    (0..bitmap.stride()).flat_map(in_word).filter(|&x| x > 0 && x < bitmap.width())
}

/// A point between four source pixels, and the direction in which one of the four lies from it.
#[derive(Clone, Copy)]
struct Corner {
    point: [i32; 2],
    toward: [i32; 2],
}

impl Corner {
    /// The colour at this many steps from the corner's pixel, away from the point. `None` is beyond the frame.
    fn colour(self, bitmap: &Bitmap, steps: [i32; 2]) -> Option<bool> {
        let [x, y] = [0, 1].map(|axis| self.point[axis] + self.toward[axis].min(0) + steps[axis] * self.toward[axis]);
        ((x as u32) < bitmap.width() && (y as u32) < bitmap.height()).then(|| bitmap.at(x, y))
    }

    /// The lengths of the two edges that meet here, if the pixel juts out at the point as one step of a staircase.
    fn staircase_edges(self, source: &Picture) -> Option<[i32; 2]> {
        let colour = |steps| self.colour(source.bitmap(), steps);
        let own = colour([0, 0])?;
        let joins_corners = source.connectivity().joins_corners(own);
        if colour([-1, 0])? == own || colour([0, -1])? == own || (colour([-1, -1])? == own && joins_corners) {
            return None;
        }
        // For each edge: its length, and whether the outline then goes on the way it came, as a staircase does.
        let edges = [[1, 0], [0, 1]].map(|[across, down]| {
            let inner = |step: i32| colour([step * across, step * down]);
            let outer = |step: i32| colour([step * across - down, step * down - across]);
            let length =
                (1..MAX_EDGE).find(|&step| inner(step) != Some(own) || outer(step) != Some(!own)).unwrap_or(MAX_EDGE);
            (length, outer(length) == Some(own) && (inner(length) == Some(own) || joins_corners))
        });
        edges.contains(&(1, true)).then(|| edges.map(|(length, _)| length))
    }

    /// Calls `visit(x, y, share)` for the result pixels that the triangle between the middles of the edges touches.
    fn cut(
        self,
        edges: [i32; 2],
        axes: &[Axis; 2],
        budget: &Budget,
        mut visit: impl FnMut(u32, u32, f64),
    ) -> Result<(), Interrupted> {
        let position =
            |axis: usize, steps: i32| axes[axis].edges()[(self.point[axis] + steps * self.toward[axis]) as usize];
        let [across, down] =
            [0, 1].map(|axis| f64::from(position(axis, 0).abs_diff(position(axis, edges[axis]))) / 2.0);
        let pixel = |axis: usize, step: i32| {
            position(axis, 0).wrapping_add_signed(self.toward[axis].min(0) + step * self.toward[axis])
        };
        let slope = (across.powi(-2) + down.powi(-2)).sqrt();
        for row in 0..down.ceil() as i32 {
            budget.check_every(64, row as usize + 1)?;
            for column in 0..across.ceil() as i32 {
                // How far the pixel's centre lies inside the long side, in pixels.
                let depth = (1.0 - (f64::from(column) + 0.5) / across - (f64::from(row) + 0.5) / down) / slope;
                if depth <= -0.5 {
                    break;
                }
                visit(pixel(0, column), pixel(1, row), (0.5 + depth).min(1.0));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::raster::testing::{any_bitmap, art, seeded, size};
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

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_topology_stays_and_the_shades_agree(source in any_bitmap(12, 9), extra in (0..70u32, 0..40u32), four: bool) {
            let (connectivity, budget) = (if four { Connectivity::Four } else { Connectivity::Eight }, Budget::unlimited());
            let size = size(2 * source.width() + extra.0, 2 * source.height() + extra.1);
            let source = Picture::of(source, connectivity);
            let result = straighten(&source, size, &budget).unwrap();
            let shades = shades(&source, &result, &budget).unwrap();
            prop_assert_eq!(&Bitmap::from_fn(size, |x, y| shades[(y * size.width() + x) as usize] >= CUT), &result);
            let verdict = verify(&source, &Picture::of(result, connectivity), Nearness::between(source.size(), size), &budget);
            prop_assert!(verdict.unwrap().preserved);
        }
    }
}
