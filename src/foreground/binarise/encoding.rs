//! How a file stores its pixels, as far as that bears on the foreground.

use crate::samples::{Depth, Layout, NumberKind, Page};

/// A value under this looks black at any depth, so it is more likely a class number than a tone meant for the eye. A
/// higher value reads more dark pictures as masks or label maps.
pub(super) const MIN_NON_BLACK_VALUE: f64 = 32.0;

/// What the headers of a page say about the numbers that it stores.
pub(in crate::foreground) struct SampleEncoding {
    pub(in crate::foreground) depth: Depth,
    /// The stored value of white, which is under 255 where tones were scaled up to 8 bits.
    pub(super) stored_white: f64,
    pub(super) white_is_zero: bool,
    pub(super) has_alpha: bool,
    pub(super) lossy: bool,
    /// The stored value that marks a pixel without data.
    pub(super) no_data: Option<f64>,
}

impl SampleEncoding {
    pub(in crate::foreground) fn of_page(page: &Page<'_>) -> Self {
        let layout = &page.layout;
        let stored_white = match layout {
            Layout::Table(table) => table.white.map_or(255.0, f64::from),
            Layout::Samples(samples) => samples.white,
        };
        Self {
            depth: layout.depth(),
            stored_white,
            white_is_zero: layout.white_is_zero(),
            has_alpha: layout.has_alpha(),
            lossy: page.lossy,
            no_data: page.no_data,
        }
    }

    /// A gray tone counted from the file's own zero, which is white in some TIFFs.
    pub(super) fn value(&self, tone: f64) -> f64 {
        if self.white_is_zero { self.depth.white - tone } else { tone }
    }

    /// The number that the file stores for a gray tone.
    pub(super) fn label(&self, tone: f64) -> f64 {
        self.depth.round(self.value(tone) * (self.stored_white / self.depth.white))
    }

    /// Whether `label` names a gray tone. At 1, 2 and 4 bits, the 8-bit tone names it too, as it can mean nothing else.
    pub(super) fn names(&self, label: i64, tone: f64) -> bool {
        let label = label as f64;
        label == self.label(tone) || (label == tone && label > self.stored_white)
    }

    /// Whether a gray picture whose extreme tones are these has the values of a mask: none above 0 for its background,
    /// and 1 or another number that looks black for its foreground.
    pub(super) fn is_mask(&self, tones: [f64; 2]) -> bool {
        let [a, b] = tones.map(|tone| self.value(tone));
        let low = a.min(b);
        let high = a.max(b);
        if low == high {
            high == 1.0 && !self.lossy
        } else if self.depth.number == NumberKind::Float && high <= 1.0 {
            high > 0.0 && low < high / 2.0
        } else {
            low <= 0.0 && high > 0.0 && high < MIN_NON_BLACK_VALUE
        }
    }

    /// A threshold that `high` reaches and `low` does not.
    pub(super) fn between(&self, low: f64, high: f64) -> f64 {
        let middle =
            if self.depth.number == NumberKind::Float { low.midpoint(high) } else { low.midpoint(high).ceil() };
        if middle > low { middle } else { high }
    }

    /// The threshold for a picture of one tone. Masks mark their foreground with 1 or 255 at any depth.
    pub(super) fn uniform_threshold(&self, tone: f64, gray: bool) -> f64 {
        let holds_ones = gray && self.value(tone) == 1.0 && !self.lossy;
        match self.depth.number {
            NumberKind::Float => 0.5,
            _ if holds_ones && self.white_is_zero => self.depth.white,
            _ if holds_ones || self.depth.white > f64::from(u16::MAX) => 1.0,
            _ if tone == 255.0 => 128.0,
            _ => (self.depth.white / 2.0).ceil(),
        }
    }

    /// Whether a threshold is a share of white: a fraction, in a file whose samples are whole numbers from black to
    /// white.
    pub(super) fn is_share(&self, threshold: f64) -> bool {
        let spans_depth = self.depth.number == NumberKind::Unsigned && self.depth.white <= f64::from(u16::MAX);
        spans_depth && threshold > 0.0 && threshold < 1.0
    }

    /// The tone that a given threshold means in a picture whose lightest tone is `lightest`. In a mask of 0 and 1, the
    /// 1 takes the place of white.
    pub(super) fn threshold_tone(&self, threshold: f64, lightest: f64) -> f64 {
        if self.is_share(threshold) && lightest > 1.0 { (threshold * self.depth.white).ceil() } else { threshold }
    }
}
