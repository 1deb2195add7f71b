//! Bilinear sampling of a bitmap, for results that are no smaller than their source.

use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Size};

/// The shade of each pixel of a result whose point `(x, y)` lies over `source_point(x, y)`. `steepening` multiplies
/// the distance of each shade from mid-gray, which keeps an enlarged edge sharp.
pub(super) fn resample(
    source: &Bitmap,
    size: Size,
    source_point: impl Fn(f64, f64) -> (f64, f64),
    steepening: f32,
    budget: &Budget,
) -> Result<Vec<u8>, Interrupted> {
    let shade = |x: u32, y: u32| {
        let (x, y) = source_point(f64::from(x) + 0.5, f64::from(y) + 0.5);
        let left = (x - 0.5).floor();
        let top = (y - 0.5).floor();
        let across = (x - 0.5 - left) as f32;
        let down = (y - 0.5 - top) as f32;
        let in_row = |y: i32| {
            let bits = source.bits_from(left as i32, y);
            (bits & 1) as f32 * (1.0 - across) + (bits >> 1 & 1) as f32 * across
        };
        let coverage = in_row(top as i32) * (1.0 - down) + in_row(top as i32 + 1) * down;
        (((coverage - 0.5) * steepening + 0.5) * 255.0 + 0.5) as u8
    };
    let mut shades = Vec::with_capacity(size.pixels());
    for y in 0..size.height() {
        budget.check()?;
        shades.extend((0..size.width()).map(|x| shade(x, y)));
    }
    Ok(shades)
}
