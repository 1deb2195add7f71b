//! How a file stores its pixels, as far as that bears on the foreground.

use crate::codec::layout::{Depth, Layout, Number};

/// What the choice needs to know about the file.
pub(in crate::codec) struct Encoding {
    pub(in crate::codec) depth: Depth,
    /// The stored value of white, which is under 255 where tones were scaled up to 8 bits.
    stored_white: f64,
    pub(super) has_alpha: bool,
    pub(super) lossy: bool,
}

impl Encoding {
    pub(in crate::codec) fn new(layout: &Layout, lossy: bool) -> Self {
        let stored_white = match layout {
            Layout::Table(table) => table.white.map_or(255.0, f64::from),
            Layout::Samples(samples) => samples.white,
        };
        Self { depth: layout.depth(), stored_white, has_alpha: layout.has_alpha(), lossy }
    }

    /// The gray value that the file stores for a tone.
    pub(super) fn label(&self, tone: f64) -> f64 {
        self.depth.round(tone * (self.stored_white / self.depth.white))
    }

    /// Whether `labels` names a tone or palette index. At 1, 2 and 4 bits its 8-bit value can mean nothing else.
    pub(super) fn is_named(&self, tone: f64, labels: &[i64]) -> bool {
        let stored = self.label(tone);
        labels
            .iter()
            .map(|&label| label as f64)
            .any(|label| label == stored || (label == tone && label > self.stored_white))
    }

    /// The threshold for a picture of one tone. Masks mark their foreground with 1 or 255 at any depth.
    pub(super) fn uniform_threshold(&self, tone: f64, gray: bool) -> f64 {
        match self.depth.number {
            Number::Float => 0.5,
            _ if self.depth.white > 65535.0 || (gray && tone == 1.0 && !self.lossy) => 1.0,
            _ if tone == 255.0 => 128.0,
            _ => (self.depth.white / 2.0).ceil(),
        }
    }
}
