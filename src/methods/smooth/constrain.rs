//! Moving the shades of an ordinary resample until they show a given binary picture.

use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, set_bits};
use crate::topology::simple::Lane;

/// The lowest shade that is foreground.
const CUT: u8 = 128;
/// A line or gap that is one pixel wide differs by at least this much from the pixels on both sides of it.
const MIN_LINE_CONTRAST: u8 = 48;
/// A picture is faint when its foreground has to be raised by more than this factor on average.
const MIN_FAINT_RAISE: f32 = 1.35;
/// The part of the excess over [`MIN_FAINT_RAISE`] by which the other shades of such a picture are strengthened.
const STRENGTHENING_SHARE: f32 = 0.7;

/// Puts each shade on the side of the cut that `picture` gives it, and makes lines and gaps visible.
pub(crate) fn constrain(shades: &mut [u8], picture: &Bitmap, budget: &Budget) -> Result<(), Interrupted> {
    let width = picture.width() as usize;
    let tones = tone_curves(shades, picture);
    for (y, row) in (0..).zip(shades.chunks_exact_mut(width)) {
        budget.check_every(16, y as usize)?;
        for (shades, &word) in row.chunks_mut(64).zip(picture.row(y)) {
            for (bit, shade) in shades.iter_mut().enumerate() {
                *shade = tones[(word >> bit & 1) as usize][usize::from(*shade)];
            }
        }
    }
    set_thin_lines_apart(shades, picture, budget)
}

/// Gives each line and gap that is one pixel wide its contrast with the pixels on both sides of it.
fn set_thin_lines_apart(shades: &mut [u8], picture: &Bitmap, budget: &Budget) -> Result<(), Interrupted> {
    let width = picture.width() as usize;
    let height = picture.height();
    let row = |y: u32| if y < height { picture.row(y) } else { &[] };
    for y in 0..height {
        budget.check_every(16, y as usize)?;
        for index in 0..picture.stride() {
            let level = Lane::of(row(y), index);
            let word = |y: u32| row(y).get(index).copied().unwrap_or(0);
            let inside = if index + 1 == picture.stride() { picture.tail_mask() } else { !0 };
            let is_thin = |a: u64, b: u64| (level.centre ^ a) & (level.centre ^ b) & inside;
            for x in set_bits(is_thin(level.left, level.right)).map(|bit| index * 64 + bit as usize) {
                let at = y as usize * width + x;
                set_apart(shades, at, [(x > 0).then(|| at - 1), (x + 1 < width).then_some(at + 1)]);
            }
            for x in set_bits(is_thin(word(y.wrapping_sub(1)), word(y + 1))).map(|bit| index * 64 + bit as usize) {
                let at = y as usize * width + x;
                set_apart(shades, at, [at.checked_sub(width), (y + 1 < height).then_some(at + width)]);
            }
        }
    }
    Ok(())
}

/// The new shade for each old one, for background pixels and for foreground pixels.
///
/// In a faint picture, such as a page at a small size, most foreground pixels have to be raised to the cut. Alone they
/// would stand out as dots from neighbours that were almost as strong. So the other shades are strengthened too, by a
/// part of the same factor, and the picture looks like a bolder resize.
fn tone_curves(shades: &[u8], picture: &Bitmap) -> [[u8; 256]; 2] {
    // The sums of the foreground's shades start at 1, so that a blank picture has a ratio too.
    let mut before = 1u64;
    let mut after = 1u64;
    for (y, row) in (0..).zip(shades.chunks_exact(picture.width() as usize)) {
        for (shades, &word) in row.chunks(64).zip(picture.row(y)) {
            for shade in set_bits(word).map(|bit| shades[bit as usize]) {
                before += u64::from(shade);
                after += u64::from(shade.max(CUT));
            }
        }
    }
    let gain = 1.0 + STRENGTHENING_SHARE * (after as f32 / before as f32 - MIN_FAINT_RAISE).max(0.0);
    [
        std::array::from_fn(|shade| ((shade as f32 * gain) as u8).min(CUT - 1)),
        std::array::from_fn(|shade| ((shade as f32 * gain) as u8).max(CUT)),
    ]
}

/// Moves a pixel and its neighbours of the other colour away from each other, half of the way each. All of them move
/// away from the cut, so no contrast that was made before gets smaller.
fn set_apart(shades: &mut [u8], pixel: usize, neighbours: [Option<usize>; 2]) {
    for neighbour in neighbours.into_iter().flatten() {
        let (high, low) = if shades[pixel] >= CUT { (pixel, neighbour) } else { (neighbour, pixel) };
        let lacking = MIN_LINE_CONTRAST.saturating_sub(shades[high] - shades[low]);
        shades[high] += lacking.div_ceil(2);
        shades[low] -= lacking / 2;
    }
}
