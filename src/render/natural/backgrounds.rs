//! The colours to put around a picture and behind it, where the caller names none.

use crate::raster::Size;
use crate::render::{WHITE, over};
use crate::samples::luma;

/// The backdrops for a picture with transparency, in the order in which they are tried: white, charcoal and gray.
const BACKDROPS: [[u8; 4]; 3] = [WHITE, [48, 48, 48, 255], [144, 144, 144, 255]];
/// An edge with a contrast of this many levels is plain to see, and more counts as no better. A higher value lets
/// strong edges outweigh faint ones.
const CLEAR_CONTRAST: u8 = 64;
/// A backdrop serves if the edges of a picture keep this share of the most contrast that any backdrop gives them. A
/// higher value gives up white sooner.
const MIN_KEPT_CONTRAST_SHARE: f64 = 0.85;

/// The median colour along the frame, in which padding is least noticed.
pub(crate) fn border_colour(pixels: &[[u8; 4]], size: Size) -> [u8; 4] {
    let width = size.width() as usize;
    let sides = pixels.chunks_exact(width).flat_map(|row| [row[0], row[width - 1]]);
    let top_and_bottom = pixels[..width].iter().chain(&pixels[pixels.len() - width..]);
    let mut border = Vec::from_iter(sides.chain(top_and_bottom.copied()));
    let middle = border.len() / 2;
    let (_, median, _) = border.select_nth_unstable_by_key(middle, |&colour| (colour[3], tone(colour), colour));
    *median
}

/// What shows through transparency in a format that has none. It is white, unless that would hide much of the picture,
/// as it does a white logo.
pub(crate) fn backdrop(pixels: &[[u8; 4]], size: Size) -> [u8; 4] {
    if pixels.iter().all(|pixel| pixel[3] == u8::MAX) {
        return WHITE;
    }
    let tones = BACKDROPS.map(|backdrop| Vec::from_iter(pixels.iter().map(|&pixel| tone(over(pixel, backdrop)))));
    let mut kept = [0_u64; BACKDROPS.len()];
    let mut most = 0_u64;
    for distance in [1, size.width() as usize] {
        for at in distance..pixels.len() {
            let contrasts = tones.each_ref().map(|tones| tones[at].abs_diff(tones[at - distance]).min(CLEAR_CONTRAST));
            kept.iter_mut().zip(contrasts).for_each(|(kept, contrast)| *kept += u64::from(contrast));
            most += u64::from(contrasts.into_iter().fold(0, u8::max));
        }
    }
    let enough = kept.into_iter().fold(0, u64::max).min((MIN_KEPT_CONTRAST_SHARE * most as f64) as u64);
    BACKDROPS[kept.iter().position(|&kept| kept >= enough).expect("the best backdrop keeps enough")]
}

#[inline]
fn tone([red, green, blue, _]: [u8; 4]) -> u8 {
    luma([red, green, blue])
}
