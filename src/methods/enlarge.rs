//! Enlarging a small picture so that its staircases become straight edges, with its topology unchanged.
//!
//! As in morphological anti-aliasing, a triangle is cut off each corner that is one step of a staircase, from the middle
//! of the one edge to the middle of the other. Other corners stay sharp, so a rectangle remains a rectangle and a lone
//! pixel a square. That outline is sampled finely. The result starts as the source's pixels repeated, and moves toward
//! the outline by flips of simple points only.

use super::baseline;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Axis, Bitmap, Size};
use crate::topology::{Picture, simple};

/// Samples of the outline along each side of a result pixel.
const SAMPLES: u32 = 4;
/// The samples of a larger result would take too long, for a picture that no screen shows as a thumbnail.
const MAX_PIXELS: usize = 1 << 22;
/// Edges are followed for this many source pixels. More would turn a small ledge into a long slope.
const MAX_EDGE: i32 = 8;
/// A pixel that is not simple yet can become so once its neighbours have flipped. It gets this many turns.
const MAX_PASSES: usize = 6;
/// The lowest shade that is foreground.
const CUT: u8 = 128;

/// Whether a result of this size is an enlargement that should be straightened. In a matrix code or in pixel art, whose
/// details are single pixels, even the staircases are meant to be square.
pub(crate) fn applies(source: &Picture, result: Size, budget: &Budget) -> Result<bool, Interrupted> {
    if source.size() == result || result.clamped(source.size()) != source.size() || result.pixels() > MAX_PIXELS {
        return Ok(false);
    }
    let (mut steps, mut blocks) = (0, 0);
    for_each_corner(source, budget, |_, kind| {
        *(if matches!(kind, Kind::Block) { &mut blocks } else { &mut steps }) += 1
    })?;
    Ok(steps >= blocks)
}

/// The source at a size to which this [`applies`].
pub(crate) fn straighten(source: &Picture, size: Size, budget: &Budget) -> Result<Bitmap, Interrupted> {
    let (mut result, mut wrong) = (baseline::nearest(source.bitmap(), size, budget)?, Vec::new());
    for_each_coverage(source, size, budget, |x, y, covered| {
        let half = SAMPLES * SAMPLES / 2;
        if covered != half && result.get(x, y) != (covered > half) {
            wrong.push((x, y));
        }
    })?;
    // Passes go down and up in turn, since a triangle can only be peeled from its outer side.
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

/// A byte for each pixel of what [`straighten`] made: the share of it that lies within the outline, and 128 or more
/// exactly where it is set.
pub(crate) fn shades(source: &Picture, result: &Bitmap, budget: &Budget) -> Result<Vec<u8>, Interrupted> {
    let mut shades = Vec::with_capacity(result.size().pixels());
    for_each_coverage(source, result.size(), budget, |x, y, covered| {
        let shade = (covered * 255 / (SAMPLES * SAMPLES)) as u8;
        shades.push(if result.get(x, y) { shade.max(CUT) } else { shade.min(CUT - 1) });
    })?;
    Ok(shades)
}

/// Calls `visit(x, y, covered)` for each result pixel, row by row, with the number of its samples within the outline.
fn for_each_coverage(
    source: &Picture,
    size: Size,
    budget: &Budget,
    mut visit: impl FnMut(u32, u32, u32),
) -> Result<(), Interrupted> {
    let fine = Size::new(size.width() * SAMPLES, size.height() * SAMPLES).expect("the result is small");
    let samples = outline(source, fine, budget)?;
    for y in 0..size.height() {
        budget.check_every(16, y as usize)?;
        let rows: [&[u64]; SAMPLES as usize] = std::array::from_fn(|row| samples.row(y * SAMPLES + row as u32));
        for x in 0..size.width() {
            let (word, shift) = ((x * SAMPLES / u64::BITS) as usize, x * SAMPLES % u64::BITS);
            let block = rows.iter().fold(0, |block, row| block << SAMPLES | row[word] >> shift & ((1 << SAMPLES) - 1));
            visit(x, y, block.count_ones());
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
        if let Kind::Step(edges) = kind {
            corner.cut(edges, &axes, !corner.colour(bitmap, [0, 0]), &mut result);
        }
    })?;
    Ok(result)
}

fn for_each_corner(source: &Picture, budget: &Budget, mut visit: impl FnMut(Corner, Kind)) -> Result<(), Interrupted> {
    for y in 0..source.size().height() {
        budget.check_every(4, y as usize)?;
        // A pixel can only jut out where a run ends.
        source.bitmap().for_each_edge(y, |x| {
            for toward in [[-1, -1], [1, -1], [-1, 1], [1, 1]] {
                let corner = Corner { pixel: [x as i32 + toward[0].min(0), y as i32], toward };
                corner.kind(source).into_iter().for_each(|kind| visit(corner, kind));
            }
        });
    }
    Ok(())
}

/// One corner of a source pixel.
#[derive(Clone, Copy)]
struct Corner {
    pixel: [i32; 2],
    /// The direction from the corner into the pixel.
    toward: [i32; 2],
}

/// A straight piece of the outline that starts at a corner.
#[derive(Clone, Copy)]
struct Edge {
    length: i32,
    /// Whether it ends in a turn the same way as at the corner. In a staircase, the turns alternate.
    turns_back: bool,
    /// The steps from the corner's pixel to the one across the edge.
    beside: [i32; 2],
}

enum Kind {
    /// One step of a staircase, with the lengths of its two edges.
    Step([i32; 2]),
    /// A detail of one pixel that is meant to be square.
    Block,
}

impl Corner {
    /// The pixel at this many steps from the corner's own, away from the corner.
    fn step(self, steps: [i32; 2]) -> [i32; 2] {
        [0, 1].map(|axis| self.pixel[axis] + steps[axis] * self.toward[axis])
    }

    fn colour(self, bitmap: &Bitmap, steps: [i32; 2]) -> bool {
        let [x, y] = self.step(steps);
        bitmap.at(x, y)
    }

    fn is_in_frame(self, bitmap: &Bitmap, steps: [i32; 2]) -> bool {
        let [x, y] = self.step(steps);
        (x as u32) < bitmap.width() && (y as u32) < bitmap.height()
    }

    /// The edge that leaves this corner along an axis.
    fn edge(self, axis: usize, source: &Picture) -> Edge {
        let (colour, [across, down]) = (|steps| self.colour(source.bitmap(), steps), [[1, 0], [0, 1]][axis]);
        let own = colour([0, 0]);
        let inner = |step: i32| [step * across, step * down];
        let outer = |step: i32| [step * across - down, step * down - across];
        let is_straight = |step| colour(inner(step)) == own && colour(outer(step)) != own;
        let length = (1..MAX_EDGE).find(|&step| !is_straight(step)).unwrap_or(MAX_EDGE);
        let goes_on =
            colour(outer(length)) == own && (colour(inner(length)) == own || source.connectivity().joins_corners(own));
        Edge { length, turns_back: length < MAX_EDGE && !goes_on, beside: outer(0) }
    }

    /// What the pixel is at this corner, if it juts out and one of the two edges is a single pixel long.
    fn kind(self, source: &Picture) -> Option<Kind> {
        let colour = |steps| self.colour(source.bitmap(), steps);
        let own = colour([0, 0]);
        let is_joined = colour([-1, -1]) == own && source.connectivity().joins_corners(own);
        if colour([-1, 0]) == own || colour([0, -1]) == own || is_joined {
            return None;
        }
        let edges = [0, 1].map(|axis| self.edge(axis, source));
        let is_step = |axis: usize| {
            let (riser, before) = (edges[axis], edges[1 - axis]);
            riser.length == 1 && !riser.turns_back && {
                let next = Self { pixel: self.step(riser.beside), toward: self.toward.map(|way| -way) };
                let after = next.edge(1 - axis, source);
                // The top of a curve is not much shorter than the step below it, but a stub on a line is.
                let is_stub =
                    |top: Edge, base: Edge| top.turns_back && (base.turns_back || base.length > 2 * top.length);
                !is_stub(before, after) && !is_stub(after, before)
            }
        };
        // A long edge on the frame is where the shape was cut off, and no slope should open a gap there.
        let slope = |edge: Edge| {
            if edge.length == MAX_EDGE && !self.is_in_frame(source.bitmap(), edge.beside) { 1 } else { edge.length }
        };
        if is_step(0) || is_step(1) {
            return Some(Kind::Step(edges.map(slope)));
        }
        edges.iter().any(|edge| edge.length == 1).then_some(Kind::Block)
    }

    /// Paints the triangle between the corner and the middles of its edges.
    fn cut(self, edges: [i32; 2], axes: &[Axis; 2], colour: bool, result: &mut Bitmap) {
        let position = |axis: usize, steps: i32| {
            axes[axis].edges()[(self.pixel[axis] - self.toward[axis].min(0) + steps * self.toward[axis]) as usize]
        };
        let [x, y] = [0, 1].map(|axis| position(axis, 0));
        let [across, down] =
            [0, 1].map(|axis| f64::from(position(axis, 0).abs_diff(position(axis, edges[axis]))) / 2.0);
        for row in 0..down as u32 {
            // Samples that lie exactly on the long side always become background, so that cuts and fills even out.
            let reach = across * (1.0 - (f64::from(row) + 0.5) / down);
            let length = (reach + 0.5 + if colour { -1e-9 } else { 1e-9 }) as u32;
            let columns = if self.toward[0] > 0 { x..x + length } else { x - length..x };
            result.fill(if self.toward[1] > 0 { y + row } else { y - 1 - row }, columns, colour);
        }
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
            |bitmap| applies(&Picture::of(bitmap, Connectivity::Eight), size(210, 210), &Budget::unlimited()).unwrap();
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
            prop_assert_eq!(&Bitmap::from_fn(size, |x, y| shades[(y * size.width() + x) as usize] >= CUT), &result);
            let verdict = verify(&source, &Picture::of(result, connectivity), Nearness::between(source.size(), size), &budget);
            prop_assert!(verdict.unwrap().preserved);
        }
    }
}
