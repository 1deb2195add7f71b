//! The colours that inks print.

use super::colour_space::ColourSpace;
use super::layout::ColourModel;
use super::profile::Profile;

/// The Neugebauer model of a web offset press on coated paper: the colour in sRGB of each set of solid inks. In the
/// index, cyan counts 1, magenta 2, yellow 4 and black 8. Cyan lies beyond sRGB, so some values are negative.
const OVERPRINTS: [[f32; 3]; 16] = [
    [255.0, 255.0, 255.0],
    [-70.0, 167.0, 240.0],
    [235.0, 30.0, 140.0],
    [48.0, 55.0, 195.0],
    [255.0, 240.0, 30.0],
    [-20.0, 165.0, 80.0],
    [230.0, 40.0, 40.0],
    [65.0, 65.0, 60.0],
    [35.0, 33.0, 35.0],
    [0.0, 30.0, 42.0],
    [40.0, 10.0, 22.0],
    [10.0, 10.0, 24.0],
    [35.0, 35.0, 10.0],
    [0.0, 30.0, 18.0],
    [40.0, 12.0, 10.0],
    [18.0, 18.0, 18.0],
];
/// How much lighter than a straight mix the tints of each ink are.
const TINT_CURVES: [f32; 4] = [0.245, 0.0, 0.0, 0.2];

/// A way to turn CMYK into sRGB.
pub(super) enum Press {
    /// The file has a profile of its press.
    Profiled { profile: Profile<u8>, black_point_curve: Box<[u8; 256]> },
    /// The file has none, so the press of [`OVERPRINTS`] is assumed.
    Usual,
}

impl Press {
    pub(super) fn new(space: Option<&ColourSpace>) -> Self {
        match space.and_then(|space| Profile::new(space, ColourModel::Cmyk)) {
            Some(profile) => Self::Profiled { black_point_curve: profile.black_point_curve().into(), profile },
            None => Self::Usual,
        }
    }

    /// Replaces the four inks of each pixel with its opaque colour in sRGB.
    pub(super) fn print(&self, pixels: &mut [[u8; 4]]) {
        let Self::Profiled { profile, black_point_curve } = self else {
            return pixels.iter_mut().for_each(|pixel| *pixel = usual_colour(*pixel));
        };
        profile.convert(pixels);
        for pixel in pixels {
            let [red, green, blue, _] = pixel.map(|level| black_point_curve[usize::from(level)]);
            *pixel = [red, green, blue, u8::MAX];
        }
    }
}

/// Mixes the overprints, one ink at a time.
fn usual_colour(inks: [u8; 4]) -> [u8; 4] {
    let mut colours = OVERPRINTS;
    for ink in (0..4).rev() {
        let tint = f32::from(inks[ink]) / 255.0;
        let share = tint - TINT_CURVES[ink] * tint * (1.0 - tint);
        let (without, with) = colours.split_at_mut(1 << ink);
        for (value, inked) in without.as_flattened_mut().iter_mut().zip(with.as_flattened()) {
            *value += share * (inked - *value);
        }
    }
    let [red, green, blue] = colours[0].map(|value| (value + 0.5) as u8);
    [red, green, blue, u8::MAX]
}
