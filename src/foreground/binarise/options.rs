//! What the caller says about the foreground.

use super::encoding::SampleEncoding;
use crate::samples::{Depth, ImageError, NumberKind, Result};

/// Which pixels the caller means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Foreground {
    /// The choice is made from the picture.
    #[default]
    Auto,
    Dark,
    Light,
    Alpha,
}

impl Foreground {
    /// The caller's choice or, if there was none, the tone that the picture is known to mean.
    pub(super) fn or_tone(self, light: bool) -> Self {
        match self {
            Self::Auto if light => Self::Light,
            Self::Auto => Self::Dark,
            chosen => chosen,
        }
    }

    pub(super) fn is_light(self) -> bool {
        self == Self::Light
    }
}

/// Where dark ends and light begins.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Threshold {
    /// The threshold is found from the picture.
    #[default]
    Auto,
    /// The threshold follows the brightness of the paper from place to place.
    Local,
    /// The lowest luma that is light, or the lowest alpha that is opaque.
    At(f64),
}

impl Threshold {
    /// The number that the caller gave, if any.
    pub(crate) fn value(self) -> Option<f64> {
        match self {
            Self::At(value) => Some(value),
            Self::Auto | Self::Local => None,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct BinariseOptions {
    pub(crate) foreground: Foreground,
    pub(crate) threshold: Threshold,
    /// Palette indices or gray values that make up the foreground.
    pub(crate) labels: Vec<i64>,
}

impl BinariseOptions {
    /// Refuses options that contradict each other, or that no picture with this encoding could honour.
    pub(in crate::foreground) fn check(&self, encoding: &SampleEncoding) -> Result<()> {
        let Depth { number, white } = encoding.depth;
        let range = match number {
            NumberKind::Unsigned => 0.0..=white,
            NumberKind::Signed => -white - 1.0..=white,
            NumberKind::Float => f64::MIN..=f64::MAX,
        };
        let outside = |name, value: f64| {
            let allowed = match number {
                NumberKind::Float => "a finite number".to_owned(),
                _ => format!("{} to {}", range.start(), range.end()),
            };
            Err(ImageError::parameter(name, format!("{value} is beyond the depth of this image; use {allowed}")))
        };
        if let Some(threshold) = self.threshold.value().filter(|threshold| !range.contains(threshold)) {
            return outside("threshold", threshold);
        }
        if let Some(label) = self.labels.iter().map(|&label| label as f64).find(|label| !range.contains(label)) {
            return outside("label", label);
        }
        if !self.labels.is_empty() && (self.threshold != Threshold::Auto || self.foreground == Foreground::Alpha) {
            let detail = "labels choose the foreground by themselves; leave out threshold and foreground=alpha";
            return Err(ImageError::parameter("label", detail));
        }
        if self.foreground == Foreground::Alpha && !encoding.has_alpha {
            return Err(ImageError::parameter("foreground", "the image has no transparency; use auto, dark or light"));
        }
        if self.foreground == Foreground::Alpha && self.threshold == Threshold::Local {
            let detail = "a local threshold follows the light, which transparency does not show; \
                          give a number, or leave out foreground=alpha";
            return Err(ImageError::parameter("threshold", detail));
        }
        Ok(())
    }
}
