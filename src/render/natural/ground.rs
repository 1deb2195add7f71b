//! The colours to put around a picture and behind it, where the caller names none.

use crate::raster::Size;
use crate::render::{WHITE, over};
use crate::samples::luma;

/// The ground for a picture that white would hide.
const CHARCOAL: [u8; 4] = [48, 48, 48, 255];
/// White hides a picture whose edges have this many times more contrast on charcoal.
const HIDING_RATIO: f64 = 1.5;

/// The median colour along the frame, in which padding is least noticed.
pub(crate) fn border_colour(pixels: &[[u8; 4]], size: Size) -> [u8; 4] {
    let width = size.width() as usize;
    let sides = pixels.chunks_exact(width).flat_map(|row| [row[0], row[width - 1]]);
    let top_and_bottom = pixels[..width].iter().chain(&pixels[pixels.len() - width..]);
    let mut border = Vec::from_iter(sides.chain(top_and_bottom.copied()));
    let middle = border.len() / 2;
    *border.select_nth_unstable_by_key(middle, |&colour| (colour[3], tone(colour), colour)).1
}

/// What shows through transparency in a format that has none. It is white, unless that would hide much of the picture,
/// as it does a white logo.
pub(crate) fn backdrop(pixels: &[[u8; 4]], size: Size) -> [u8; 4] {
    if pixels.iter().all(|pixel| pixel[3] == u8::MAX) {
        return WHITE;
    }
    let contrast_on = |ground: [u8; 4]| {
        let tones = Vec::from_iter(pixels.iter().map(|&pixel| tone(over(pixel, ground))));
        let steps = |distance: usize| tones.iter().zip(&tones[distance..]).map(|(a, b)| u64::from(a.abs_diff(*b)));
        steps(1).chain(steps(size.width() as usize)).sum::<u64>() as f64
    };
    if contrast_on(CHARCOAL) > HIDING_RATIO * contrast_on(WHITE) { CHARCOAL } else { WHITE }
}

#[inline]
fn tone([red, green, blue, _]: [u8; 4]) -> u8 {
    luma([red, green, blue])
}
