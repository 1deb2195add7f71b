//! Mixing colours.

use super::artwork::{Artwork, look_up};
use crate::raster::Size;

pub(crate) const BLACK: [u8; 4] = [0, 0, 0, 255];
pub(crate) const WHITE: [u8; 4] = [255; 4];

/// Mixes the background, at shade 0, with the foreground, at 255. Black and white give the shades or their inverse, and
/// an opaque colour on transparency has the shades as its alpha, so that a cut at 128 is the same in either.
pub(crate) fn blend(size: Size, shades: Vec<u8>, [background, foreground]: [[u8; 4]; 2]) -> Artwork {
    let ramp: Vec<[u8; 4]> = (0..=u8::MAX).map(|shade| mix(background, foreground, shade)).collect();
    let (channels, samples) = look_up(shades, &ramp);
    Artwork::Bytes { size, channels, samples }
}

/// A colour laid on another.
#[inline]
pub(crate) fn over([red, green, blue, alpha]: [u8; 4], behind: [u8; 4]) -> [u8; 4] {
    if alpha == u8::MAX { [red, green, blue, alpha] } else { mix(behind, [red, green, blue, u8::MAX], alpha) }
}

/// Mixes two colours, from all background at shade 0 to all foreground at 255. Each counts by its alpha, so that the
/// hidden colour of a transparent one leaves no fringe.
pub(super) fn mix(background: [u8; 4], foreground: [u8; 4], shade: u8) -> [u8; 4] {
    let behind = u32::from(background[3]) * u32::from(!shade);
    let before = u32::from(foreground[3]) * u32::from(shade);
    let total = behind + before;
    if total == 0 {
        let [red, green, blue, _] = if background[3] == 0 { foreground } else { background };
        return [red, green, blue, 0];
    }
    let channel = |index: usize| {
        ((u32::from(background[index]) * behind + u32::from(foreground[index]) * before + total / 2) / total) as u8
    };
    [channel(0), channel(1), channel(2), ((total + 127) / 255) as u8]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shade_survives_as_gray_and_as_alpha() {
        let black = [0, 0, 0, 255];
        let white = [255; 4];
        for shade in 0..=u8::MAX {
            assert_eq!(mix(black, white, shade), [shade, shade, shade, 255]);
            assert_eq!(mix(white, black, shade), [!shade, !shade, !shade, 255]);
            assert_eq!(mix([9, 9, 9, 0], [200, 30, 0, 255], shade), [200, 30, 0, shade]);
        }
    }
}
