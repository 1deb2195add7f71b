//! The foreground that was chosen, and how.

use super::frame;
use super::options::Foreground;
use super::warning::Warning;
use crate::raster::Bitmap;

/// How the foreground looks in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Polarity {
    Dark,
    Light,
    /// A shape of this colour on transparency.
    Alpha {
        colour: [u8; 3],
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Binarised {
    pub(crate) bitmap: Bitmap,
    pub(crate) polarity: Polarity,
    /// `None` when labels chose the foreground.
    pub(crate) threshold: Option<f64>,
    /// The labels taken as foreground, whether given or recognised.
    pub(crate) labels: Vec<i64>,
    /// Whether the threshold followed the light from place to place, so that no one number describes it.
    pub(crate) local_threshold: bool,
    /// Whether the choice between dark and light was a guess from the picture.
    pub(crate) guessed: bool,
    pub(crate) warnings: Vec<Warning>,
}

impl Binarised {
    pub(super) fn new(bitmap: Bitmap, polarity: Polarity) -> Self {
        Self {
            bitmap,
            polarity,
            threshold: None,
            labels: Vec::new(),
            local_threshold: false,
            guessed: false,
            warnings: Vec::new(),
        }
    }

    /// From the bitmap of the light pixels.
    pub(super) fn by_tone(mut bitmap: Bitmap, threshold: f64, foreground: Foreground) -> Self {
        let light = match foreground {
            Foreground::Auto => frame::set_pixels_are_rarer(&bitmap),
            chosen => chosen == Foreground::Light,
        };
        if !light {
            bitmap.invert();
        }
        let polarity = if light { Polarity::Light } else { Polarity::Dark };
        Self { threshold: Some(threshold), guessed: foreground == Foreground::Auto, ..Self::new(bitmap, polarity) }
    }

    pub(super) fn by_alpha(bitmap: Bitmap, threshold: f64, colour: [u8; 3]) -> Self {
        Self { threshold: Some(threshold), ..Self::new(bitmap, Polarity::Alpha { colour }) }
    }

    /// `darkest` tells that the chosen pixels are darker than all others.
    pub(super) fn by_labels(bitmap: Bitmap, labels: Vec<i64>, darkest: bool, foreground: Foreground) -> Self {
        let dark = foreground == Foreground::Dark || (foreground == Foreground::Auto && darkest);
        Self { labels, ..Self::new(bitmap, if dark { Polarity::Dark } else { Polarity::Light }) }
    }
}
