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
    // The weighted foreground of the current result row in each source column. One extra entry stays 0, so that the
    // last column has a next one.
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

#[cfg(test)]
mod tests {
    use crate::measure::thinness;
    use crate::raster::testing::{Rng, art, size};
    use crate::topology::{Betti, Connectivity, Nearness, Picture, verify};

    use super::*;

    fn magnified(source: &Bitmap, width: u32, height: u32) -> Bitmap {
        by_area(source, size(width, height), &Budget::unlimited()).unwrap()
    }

    fn labelled(bitmap: Bitmap) -> Picture {
        Picture::of(bitmap, Connectivity::Eight)
    }

    fn betti(source: &Bitmap, side: u32) -> (u32, u32) {
        let Betti { components, holes } = labelled(magnified(source, side, side)).regions().betti();
        (components, holes)
    }

    fn keeps_topology(source: &Picture, side: u32) -> bool {
        let result = labelled(magnified(source.bitmap(), side, side));
        verify(source, &result, Nearness::default(), &Budget::unlimited()).unwrap().preserved
    }

    /// A full square of 12 pixels with this hole, at each of several places.
    fn with_hole(hole: &str) -> impl Iterator<Item = Bitmap> {
        let hole = art(hole);
        (0..36).map(move |i| Bitmap::from_fn(size(12, 12), |x, y| !hole.at(x as i32 - 2 - i % 6, y as i32 - 2 - i / 6)))
    }

    /// Square pictures, from specks to nearly solid, each with a larger side.
    fn cases(count: usize) -> impl Iterator<Item = (Picture, u32)> {
        let mut rng = Rng::new(1);
        (0..count).map(move |round| {
            let side = 3 + rng.below(7);
            let source = rng.noise(size(side, side), [0.2, 0.5, 0.8, 0.9][round % 4]);
            (labelled(source), side + 1 + rng.below(side))
        })
    }

    #[test]
    fn a_pixel_is_foreground_when_half_of_its_area_is() {
        let mut rng = Rng::new(2);
        for _ in 0..40 {
            let width = 1 + rng.below(8);
            let height = 1 + rng.below(8);
            let source = rng.noise(size(width, height), 0.5);
            let wide = width + rng.below(70);
            let high = height + rng.below(12);
            let expected = Bitmap::from_fn(size(wide, high), |x, y| {
                let parts = (0..width * height).map(|i| (x * width + i % width, y * height + i / width));
                2 * parts.filter(|&(x, y)| source.get(x / wide, y / high)).count() >= source.size().pixels()
            });
            assert_eq!(magnified(&source, wide, high), expected);
        }
    }

    #[test]
    fn properties_1_1_and_1_3_holes_of_two_and_three_pixels_stay_whole() {
        for source in ["##", "# #", "## #.", ".# ##"].into_iter().flat_map(with_hole) {
            assert!((13..26).all(|side| betti(&source, side) == (1, 1)), "{source:?}");
        }
    }

    #[test]
    fn property_1_2_a_hole_of_one_pixel_stays_above_the_root_of_two() {
        for source in with_hole("#") {
            assert!((17..30).all(|side| betti(&source, side) == (1, 1)), "{source:?}");
        }
    }

    #[test]
    fn figure_4_a_hole_of_one_pixel_vanishes_at_four_thirds() {
        assert_eq!(betti(&art("### #.# ###"), 4), (1, 0));
    }

    #[test]
    fn properties_1_4_and_1_5_components_do_not_join_and_holes_stay_whole() {
        for (source, side) in cases(1500) {
            let result = labelled(magnified(source.bitmap(), side, side));
            let under = |at: u32| (2 * at + 1) * source.size().width() / (2 * side);
            let pixels = (0..side * side).map(|i| (i % side, i / side));
            let kept = pixels.filter(|&(x, y)| result.bitmap().get(x, y) == source.bitmap().get(under(x), under(y)));
            let pairs: Vec<_> =
                kept.map(|(x, y)| (source.regions().at(under(x), under(y)), result.regions().at(x, y))).collect();
            for (id, region) in (0..).zip(source.regions().all()).skip(1) {
                let mut images: Vec<_> = pairs.iter().filter(|pair| pair.0 == id).map(|pair| pair.1).collect();
                images.dedup();
                if region.foreground {
                    assert!(pairs.iter().all(|pair| pair.0 == id || !images.contains(&pair.1)), "{source:?}");
                } else if region.area > 1 {
                    assert_eq!(images.len(), 1, "{:?}", source.bitmap());
                }
            }
        }
    }

    #[test]
    fn property_1_5_does_not_keep_a_hole_with_a_thin_wall_closed() {
        let diamond = Bitmap::from_fn(size(9, 9), |x, y| x.abs_diff(4) + y.abs_diff(4) == 3);
        assert_eq!((betti(&diamond, 9).1, betti(&diamond, 10).1), (1, 0));
    }

    #[test]
    fn property_1_6_a_factor_of_two_or_more_keeps_everything() {
        for (source, side) in cases(600) {
            assert!(keeps_topology(&source, side + source.size().width() - 1), "{:?}", source.bitmap());
        }
    }

    #[test]
    fn figure_5_a_diagonal_line_breaks_at_ten_ninths() {
        let source = Bitmap::from_fn(size(9, 9), |x, y| x == y + 1);
        assert!(betti(&source, 10).0 > 1);
    }

    #[test]
    fn properties_1_7_and_1_8_hold_for_components_of_more_than_two_pixels() {
        let thick = |(source, _): &(Picture, u32)| {
            let thinness = thinness::measure(source, &Budget::unlimited()).unwrap();
            source.regions().all().iter().zip(thinness).skip(1).all(|(region, thinness)| match region.foreground {
                true => thinness != Some(1) && region.area > 2,
                false => region.area > 1,
            })
        };
        let cases: Vec<_> = cases(4000).filter(thick).collect();
        assert!(cases.len() > 300);
        for (source, side) in cases {
            assert!(keeps_topology(&source, side), "{side} {:?}", source.bitmap());
        }
    }

    #[test]
    fn properties_1_7_and_1_8_fail_for_a_diagonal_pair() {
        let source = art("..... ..... .#... ..#.. .....");
        assert_eq!(thinness::measure(&labelled(source.clone()), &Budget::unlimited()).unwrap()[1], Some(2));
        assert_ne!(betti(&source, 6), (1, 0));
    }
}
