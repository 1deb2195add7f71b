//! Chooses which pixels are the foreground: by label, by transparency or by tone.

mod alpha;
mod colour;
mod frame;
mod histogram;
mod labels;
mod many_tones;
mod texture;
mod two_tones;

pub(super) use alpha::backdrop;
pub(super) use many_tones::many_tones;
pub(super) use two_tones::two_tones;

use super::error::{CodecError, Result};
use super::layout::{Depth, Layout, Number};
use crate::raster::Bitmap;

/// Which pixels the caller means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Foreground {
    /// Opaque pixels where transparency carries the shape, else the tone that is rarer along the frame.
    #[default]
    Auto,
    Dark,
    Light,
    Alpha,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct BinariseOptions {
    pub(crate) foreground: Foreground,
    /// The lowest luma that is light, or the lowest alpha that is opaque; found from the picture when `None`.
    pub(crate) threshold: Option<f64>,
    /// Palette indices or gray values that make up the foreground.
    pub(crate) labels: Vec<i64>,
}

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
}

/// What the choice needs to know about the file.
pub(super) struct Source {
    pub(super) depth: Depth,
    /// The stored value of white, which is under 255 where tones were scaled up to 8 bits.
    stored_white: f64,
    has_alpha: bool,
    lossy: bool,
}

impl Source {
    pub(super) fn new(layout: &Layout, lossy: bool) -> Self {
        let stored_white = match layout {
            Layout::Table(table) => table.white.map_or(255.0, f64::from),
            Layout::Samples(samples) => samples.white,
        };
        Self { depth: layout.depth(), stored_white, has_alpha: layout.has_alpha(), lossy }
    }

    /// The gray value that the file stores for a tone.
    fn label(&self, tone: f64) -> f64 {
        self.depth.round(tone * (self.stored_white / self.depth.white))
    }

    /// Whether `labels` names a tone or palette index. At 1, 2 and 4 bits its 8-bit value can mean nothing else.
    fn is_named(&self, tone: f64, labels: &[i64]) -> bool {
        let stored = self.label(tone);
        labels
            .iter()
            .map(|&label| label as f64)
            .any(|label| label == stored || (label == tone && label > self.stored_white))
    }

    /// The threshold for a picture of one tone. Masks mark their foreground with 1 or 255 at any depth.
    fn uniform_threshold(&self, tone: f64, gray: bool) -> f64 {
        match self.depth.number {
            Number::Float => 0.5,
            _ if self.depth.white > 65535.0 || (gray && tone == 1.0 && !self.lossy) => 1.0,
            _ if tone == 255.0 => 128.0,
            _ => (self.depth.white / 2.0).ceil(),
        }
    }
}

impl BinariseOptions {
    /// Refuses what no picture in such a file could honour.
    pub(super) fn check(&self, source: &Source) -> Result<()> {
        let Depth { number, white } = source.depth;
        let range = match number {
            Number::Unsigned => 0.0..=white,
            Number::Signed => -white - 1.0..=white,
            Number::Float => f64::MIN..=f64::MAX,
        };
        let outside = |name, value: f64| {
            let allowed = match number {
                Number::Float => "a finite number".to_owned(),
                _ => format!("{} to {}", range.start(), range.end()),
            };
            Err(CodecError::parameter(name, format!("{value} is beyond the depth of this image; use {allowed}")))
        };
        if let Some(threshold) = self.threshold.filter(|threshold| !range.contains(threshold)) {
            return outside("threshold", threshold);
        }
        if let Some(label) = self.labels.iter().map(|&label| label as f64).find(|label| !range.contains(label)) {
            return outside("label", label);
        }
        if !self.labels.is_empty() && (self.threshold.is_some() || self.foreground == Foreground::Alpha) {
            let detail = "labels choose the foreground by themselves; leave out threshold and foreground=alpha";
            return Err(CodecError::parameter("label", detail));
        }
        if self.foreground == Foreground::Alpha && !source.has_alpha {
            return Err(CodecError::parameter("foreground", "the image has no transparency; use auto, dark or light"));
        }
        Ok(())
    }
}

impl Binarised {
    /// From the bitmap of the light pixels.
    fn by_tone(mut bitmap: Bitmap, threshold: f64, foreground: Foreground) -> Self {
        let light = match foreground {
            Foreground::Auto => frame::set_pixels_are_rarer(&bitmap),
            chosen => chosen == Foreground::Light,
        };
        if !light {
            bitmap.invert();
        }
        let polarity = if light { Polarity::Light } else { Polarity::Dark };
        Self { bitmap, polarity, threshold: Some(threshold), labels: Vec::new() }
    }

    fn by_alpha(bitmap: Bitmap, threshold: f64, colour: [u8; 3]) -> Self {
        Self { bitmap, polarity: Polarity::Alpha { colour }, threshold: Some(threshold), labels: Vec::new() }
    }

    /// `darkest` tells that the chosen pixels are darker than all others.
    fn by_labels(bitmap: Bitmap, labels: Vec<i64>, darkest: bool, foreground: Foreground) -> Self {
        let dark = foreground == Foreground::Dark || (foreground == Foreground::Auto && darkest);
        Self { bitmap, polarity: if dark { Polarity::Dark } else { Polarity::Light }, threshold: None, labels }
    }
}

fn labels_on_true_colour() -> CodecError {
    let detail = "the image is in true colour, so it has no palette indices or gray values; \
                  send a palette or gray image, or use foreground and threshold";
    CodecError::parameter("label", detail)
}
