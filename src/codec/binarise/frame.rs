//! The outermost pixels of a picture, which mostly show its background.

use std::cmp::Ordering;

use crate::raster::{Bitmap, Size};

/// The share of the frame that a plain background covers.
pub(super) const PLAIN_FRAME: f64 = 0.75;
/// Tones under this pass for black, and those as close to 255 for white.
pub(super) const NEAR_BLACK: f64 = 32.0;

/// Each pixel of the frame, once.
pub(super) fn frame(size: Size) -> impl Iterator<Item = (u32, u32)> {
    let (right, bottom) = (size.width() - 1, size.height() - 1);
    (0..=bottom).flat_map(move |y| {
        let step = if y == 0 || y == bottom { 1 } else { right.max(1) };
        (0..=right).step_by(step as usize).map(move |x| (x, y))
    })
}

/// The values of a plane along the frame.
pub(super) fn frame_values<T: Copy>(size: Size, plane: &[T]) -> impl Iterator<Item = T> {
    frame(size).map(move |(x, y)| plane[y as usize * size.width() as usize + x as usize])
}

/// Whether set pixels are the rarer kind along the frame or, on a tie there, at most half of the picture.
pub(super) fn set_pixels_are_rarer(bitmap: &Bitmap) -> bool {
    let lead: i64 = frame(bitmap.size()).map(|(x, y)| if bitmap.get(x, y) { 1 } else { -1 }).sum();
    match lead.cmp(&0) {
        Ordering::Equal => 2 * bitmap.count() <= bitmap.size().pixels() as u64,
        order => order == Ordering::Less,
    }
}
