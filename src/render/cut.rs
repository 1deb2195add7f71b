//! Reading a drawn picture by one threshold, and moving a pixel across it.

use super::blend::{BLACK, WHITE, mix, over};
use crate::foreground::Polarity;
use crate::raster::{Bitmap, Size};
use crate::samples::{self, select};

/// Two colours are told apart by luma only if theirs differ by this much. A higher value leaves more pairs without a
/// cut.
const MIN_CONTRAST: u8 = 32;

/// A threshold with the side of it that is foreground, for RGBA of eight bits. As when a file is read, what is
/// transparent has the tone of the background.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cut {
    pub(crate) polarity: Polarity,
    /// The lowest luma that is light, or the lowest alpha that is opaque.
    pub(crate) level: u8,
}

impl Cut {
    /// The cut halfway between a background and a foreground, or `None` if they have too little contrast, either on
    /// white or as the cut reads them.
    pub(crate) fn between(colours: [[u8; 4]; 2]) -> Option<Self> {
        let lumas_on = |backdrop| colours.map(|colour| luma(over(colour, backdrop)));
        let [background, foreground] = lumas_on(WHITE);
        if background.abs_diff(foreground) < MIN_CONTRAST {
            return None;
        }
        let (polarity, [darker, lighter]) = if foreground < background {
            (Polarity::Dark, [foreground, background])
        } else {
            (Polarity::Light, lumas_on(BLACK))
        };
        (lighter.saturating_sub(darker) >= MIN_CONTRAST).then(|| Self { polarity, level: darker.midpoint(lighter) + 1 })
    }

    pub(crate) fn is_by_alpha(self) -> bool {
        matches!(self.polarity, Polarity::Alpha { .. })
    }

    /// How many levels a pixel lies inside one side of the cut. It is 0 at the first level of that side, and negative
    /// on the other side.
    #[inline]
    pub(crate) fn depth(self, pixel: [u8; 4], foreground: bool) -> i32 {
        let (tone, is_upper) = match self.polarity {
            Polarity::Dark => (luma(over(pixel, WHITE)), !foreground),
            Polarity::Light => (luma(over(pixel, BLACK)), foreground),
            Polarity::Alpha { .. } => (pixel[3], foreground),
        };
        let above = i32::from(tone) - i32::from(self.level);
        if is_upper { above } else { -1 - above }
    }

    /// The mask of the pixels on the foreground's side.
    pub(crate) fn read(self, size: Size, pixels: &[[u8; 4]]) -> Bitmap {
        select(size, pixels, |pixel| self.depth(pixel, true) >= 0)
    }

    /// The pixel, moved by about `levels` toward one side. It is made darker, lighter, or more or less transparent, so
    /// it keeps its hue.
    pub(crate) fn pushed(self, pixel: [u8; 4], foreground: bool, levels: i32) -> [u8; 4] {
        let [red, green, blue, alpha] = pixel;
        let farthest = match (self.polarity, foreground) {
            (Polarity::Alpha { colour: [red, green, blue] }, true) if alpha == 0 => [red, green, blue, u8::MAX],
            (Polarity::Alpha { .. }, true) => [red, green, blue, u8::MAX],
            (_, false) if self.is_by_alpha() || alpha < u8::MAX => [0; 4],
            (Polarity::Dark, true) | (Polarity::Light, false) => BLACK,
            _ => WHITE,
        };
        let way = (self.depth(farthest, foreground) - self.depth(pixel, foreground)).max(1);
        mix(pixel, farthest, ((255 * levels + way - 1) / way).min(255) as u8)
    }
}

#[inline]
fn luma([red, green, blue, _]: [u8; 4]) -> u8 {
    samples::luma([red, green, blue])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::raster::testing::seeded;

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn a_cut_between_two_colours_has_each_on_its_own_side(background: [u8; 4], foreground: [u8; 4]) {
            if let Some(cut) = Cut::between([background, foreground]) {
                prop_assert!(cut.depth(background, false) > 0 && cut.depth(foreground, true) > 0, "{cut:?}");
            }
        }

        #[test]
        fn a_push_brings_any_pixel_just_across(pixel: [u8; 4], level in 8..248u8, kind in 0..3usize, foreground: bool) {
            let cut = Cut { polarity: [Polarity::Dark, Polarity::Light, Polarity::Alpha { colour: [9; 3] }][kind], level };
            let depth = cut.depth(pixel, foreground);
            if depth < 0 {
                let reached = cut.depth(cut.pushed(pixel, foreground, 2 - depth), foreground);
                prop_assert!((0..=5).contains(&reached), "{reached}");
            }
        }
    }
}
