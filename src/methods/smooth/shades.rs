//! Choosing the resample that suits a change of size or a turn.

use super::constrain::constrain;
use super::{bilinear, lanczos};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Axis, Bitmap, Size};
use crate::topology::Picture;

/// An enlarged edge is made this much steeper at most. More would show the source's pixels as steps.
const MAX_STEEPENING: f32 = 2.0;

/// A byte for each pixel of `result`, which shows the source's frame at any size. 255 is foreground, and a shade is
/// 128 or more exactly where `result` is set.
pub(crate) fn shades(source: &Picture, result: &Bitmap, budget: &Budget) -> Result<Vec<u8>, Interrupted> {
    let from = source.size();
    let to = result.size();
    let shrunk = to.clamped(from);
    let mut shades = if shrunk == to {
        lanczos::shrink(source, to, budget)?
    } else if shrunk == from {
        let across = f64::from(from.width()) / f64::from(to.width());
        let down = f64::from(from.height()) / f64::from(to.height());
        // The outermost pixels are repeated, so that a shape which meets the frame does not fade there.
        let inside = |position: f64, side: u32| position.clamp(0.5, f64::from(side) - 0.5);
        let point = |x, y| (inside(x * across, from.width()), inside(y * down, from.height()));
        let steepening = (across.max(down).recip() as f32).min(MAX_STEEPENING);
        bilinear::resample(source.bitmap(), to, point, steepening, budget)?
    } else {
        stretch(&lanczos::shrink(source, shrunk, budget)?, shrunk, to)
    };
    constrain(&mut shades, result, budget)?;
    Ok(shades)
}

/// [`shades`] for a result whose point `(x, y)` lies over the source's point `source_point(x, y)`. The centre of the
/// first pixel is `(0.5, 0.5)` in both.
pub(crate) fn shades_mapped(
    source: &Picture,
    result: &Bitmap,
    source_point: impl Fn(f64, f64) -> (f64, f64),
    budget: &Budget,
) -> Result<Vec<u8>, Interrupted> {
    let mut shades = bilinear::resample(source.bitmap(), result.size(), source_point, 1.0, budget)?;
    constrain(&mut shades, result, budget)?;
    Ok(shades)
}

/// Enlarges shades by repeating pixels, for a result that shrinks along one side and grows along the other.
fn stretch(shades: &[u8], from: Size, to: Size) -> Vec<u8> {
    let columns = Axis::new(to.width(), from.width()).cell_table();
    let rows = Axis::new(to.height(), from.height()).cell_table();
    let row = |y: u32| &shades[y as usize * from.width() as usize..];
    rows.into_iter().flat_map(|y| columns.iter().map(move |&x| row(y)[x as usize])).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::raster::testing::{any_bitmap, art, seeded, size};
    use crate::topology::Connectivity;

    fn shades_of(source: &Bitmap, result: &Bitmap) -> Vec<u8> {
        shades(&Picture::of(source.clone(), Connectivity::Eight), result, &Budget::unlimited()).unwrap()
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn a_cut_at_128_gives_the_binary_picture(source in any_bitmap(70, 12), result in any_bitmap(70, 12)) {
            let shades = shades_of(&source, &result);
            let cut = Bitmap::from_fn(result.size(), |x, y| shades[(y * result.width() + x) as usize] >= 128);
            prop_assert_eq!(cut, result);
        }
    }

    #[test]
    fn at_the_size_of_the_source_nothing_is_gray() {
        let picture = art("##..# #.#.. ....#");
        assert!(shades_of(&picture, &picture).iter().all(|&shade| shade == 0 || shade == 255));
    }

    #[test]
    fn an_edge_has_the_shade_of_the_share_that_it_covers() {
        let source = Bitmap::from_fn(size(64, 8), |x, _| x < 34);
        let shades = shades_of(&source, &art("####...."));
        assert!(shades[1] >= 250 && (55..75).contains(&shades[4]) && shades[6] <= 5, "{shades:?}");
    }

    #[test]
    fn a_hairline_and_a_hairline_gap_stand_out_from_both_sides() {
        for (colour, result) in [(true, "...#...."), (false, "###.####")] {
            let shades = shades_of(&Bitmap::from_fn(size(128, 16), |x, _| (x == 56) == colour), &art(result));
            assert!(shades[3].abs_diff(shades[2]).min(shades[3].abs_diff(shades[4])) >= 100, "{shades:?}");
        }
    }

    #[test]
    fn lines_and_gaps_are_visible_where_a_resize_is_evenly_gray() {
        let source = Bitmap::from_fn(size(64, 8), |x, _| x % 2 == 0);
        let shades = shades_of(&source, &art("#.#.#.#."));
        assert!(shades.windows(2).all(|pair| pair[0].abs_diff(pair[1]) >= 48), "{shades:?}");
    }
}
