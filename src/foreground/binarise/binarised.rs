//! The foreground that was chosen, and how.

use super::options::Foreground;
use super::warning::Warning;
use crate::raster::Bitmap;

/// How the foreground looks in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Polarity {
    Dark,
    #[default]
    Light,
    /// A shape of this colour on transparency.
    Alpha {
        colour: [u8; 3],
    },
}

impl Polarity {
    pub(super) fn is_light(self) -> bool {
        self == Self::Light
    }
}

/// A mask, with what the report needs to say about how it was chosen.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Binarised {
    pub(crate) bitmap: Bitmap,
    pub(crate) polarity: Polarity,
    /// `None` when labels or colours chose the foreground, or the threshold was local.
    pub(crate) threshold: Option<f64>,
    /// The labels taken as foreground, whether given or recognised.
    pub(crate) labels: Vec<i64>,
    /// Whether the threshold followed the light from place to place, so that no one number describes it.
    pub(crate) local_threshold: bool,
    /// Whether the choice between dark and light was a guess from the picture.
    pub(crate) guessed: bool,
    /// The darkest tone and the lightest, unless the page has only two values. For a shape on transparency, they are
    /// the ends of the whole scale.
    pub(crate) shades: Option<[f64; 2]>,
    /// Whether the picture has continuous tones, so that its shapes depend on the threshold.
    pub(crate) is_photograph: bool,
    /// How well the mask explains the edges of the picture, from 0 to 1.
    pub(super) score: f32,
    /// No two warnings have the same code.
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
            shades: None,
            is_photograph: false,
            score: 1.0,
            warnings: Vec::new(),
        }
    }

    /// Takes one tone of a picture, given the bitmap of its light pixels.
    pub(super) fn by_tone(mut bitmap: Bitmap, light: bool) -> Self {
        if !light {
            bitmap.invert();
        }
        Self::new(bitmap, if light { Polarity::Light } else { Polarity::Dark })
    }

    /// A mask of the pixels that have these `labels`. `look` says whether they are light or dark in the source.
    pub(super) fn by_labels(bitmap: Bitmap, labels: Vec<i64>, look: Foreground) -> Self {
        Self { labels, ..Self::new(bitmap, if look.is_light() { Polarity::Light } else { Polarity::Dark }) }
    }

    /// Records the threshold that made the mask.
    pub(super) fn cut_at(self, threshold: f64) -> Self {
        Self { threshold: Some(threshold), ..self }
    }

    /// Adds the warning, if there is one and its code is new.
    pub(super) fn warned(mut self, warning: Option<Warning>) -> Self {
        if let Some(warning) = warning.filter(|new| self.warnings.iter().all(|old| old.code != new.code)) {
            self.warnings.push(warning);
        }
        self
    }
}
