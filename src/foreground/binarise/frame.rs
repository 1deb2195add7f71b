//! The outermost pixels of a picture, which mostly show its background.

use crate::raster::{Bitmap, Rect, Size};

/// The share of the frame that a plain background covers.
pub(super) const PLAIN_FRAME: f64 = 0.75;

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

/// The share of the outermost pixels of a rectangle that are set.
pub(super) fn outline_share(bitmap: &Bitmap, Rect { left, top, right, bottom }: Rect) -> f64 {
    let (mut set, mut all) = (0, 0);
    for y in top..bottom {
        if y == top || y == bottom - 1 || right - left <= 2 {
            set += bitmap.count_in(y, left..right);
            all += right - left;
        } else {
            set += u32::from(bitmap.get(left, y)) + u32::from(bitmap.get(right - 1, y));
            all += 2;
        }
    }
    f64::from(set) / f64::from(all)
}
