//! Choosing the two colours of a mask, where the caller has given both, one or neither.

use crate::foreground::Polarity;
use crate::render::{BLACK, WHITE};

/// Two colours are hard to tell apart unless some channel differs by this much.
const VISIBLE_DIFFERENCE: u8 = 96;

/// The colours of the background and of the foreground. One that is not given is the source's own, unless the shape
/// would then be hard to see: `background=000000` turns black ink white.
pub(crate) fn palette(polarity: Polarity, color: Option<[u8; 4]>, background: Option<[u8; 4]>) -> [[u8; 4]; 2] {
    let (own_background, own_color) = match polarity {
        Polarity::Dark => (WHITE, BLACK),
        Polarity::Light => (BLACK, WHITE),
        Polarity::Alpha { colour: [red, green, blue] } => ([0; 4], [red, green, blue, 255]),
    };
    let visible_beside = |given: [u8; 4], own: [u8; 4]| {
        let is_alike = (0..3).all(|channel| given[channel].abs_diff(own[channel]) < VISIBLE_DIFFERENCE);
        let is_hidden = if given[3] == 0 || own[3] == 0 { given[3] == own[3] } else { is_alike };
        if is_hidden { opposite(given) } else { own }
    };
    let [mut background, color] = match (background, color) {
        (Some(background), Some(color)) => [background, color],
        (Some(background), None) => [background, visible_beside(background, own_color)],
        (None, Some(color)) => [visible_beside(color, own_background), color],
        (None, None) => [own_background, own_color],
    };
    // A viewer that ignores transparency still sees the shape against this hidden colour.
    if background[3] == 0 {
        background[..3].copy_from_slice(&opposite(color)[..3]);
    }
    [background, color]
}

/// Black for a light colour, and white for a dark one.
fn opposite([red, green, blue, _]: [u8; 4]) -> [u8; 4] {
    let sum = u32::from(red) + u32::from(green) + u32::from(blue);
    if 2 * sum > 3 * 255 { BLACK } else { WHITE }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_colour_that_is_not_given_never_hides_the_shape() {
        let navy = [0, 0, 40, 255];
        let red = [255, 0, 0, 255];
        assert_eq!(palette(Polarity::Dark, None, Some(navy)), [navy, WHITE]);
        assert_eq!(palette(Polarity::Light, Some(navy), None), [WHITE, navy]);
        assert_eq!(palette(Polarity::Light, Some(red), None), [BLACK, red]);
        let icon = Polarity::Alpha { colour: [0; 3] };
        assert_eq!(palette(icon, Some([0; 4]), None), [WHITE, [0; 4]]);
    }
}
