//! The range of samples that have more than 8 bits, such as heights or 12 bits in 16.

use super::error::Result;
use super::layout::{Depth, NumberKind};
use super::page::Page;
use crate::raster::Size;

/// About so many pixels are looked at.
const SAMPLED_PIXELS: usize = 1 << 16;
/// Samples that stay below this share of white use only their lower bits, as 12 or 14 bits in 16 do.
const UNUSED_DEPTH_SHARE: f64 = 0.25;
/// Floats are tones from 0 to 1 if they stray no further than this beyond either end.
const OVERSHOOT: f64 = 0.25;
/// In colour they may be HDR, whose highlights are up to so many times white.
const HIGHLIGHTS: f64 = 64.0;
/// The core of the range leaves out one in so many of the different values at each end.
const TAIL_PARTS: usize = 20;
/// A value that lies more than so many times the core's length beyond it is a hot pixel or a mark for no data.
const OUTLIER_DISTANCE: f64 = 2.0;

impl Depth {
    /// Whether deep samples in this range can be seen on their nominal scale.
    pub(super) fn shows(self, [lowest, highest]: [f64; 2], has_colour: bool) -> bool {
        let is_on_scale = match self.number {
            NumberKind::Unsigned => true,
            NumberKind::Signed => false,
            NumberKind::Float => {
                lowest >= -OVERSHOOT && highest <= if has_colour { HIGHLIGHTS } else { 1.0 + OVERSHOOT }
            }
        };
        is_on_scale && highest >= UNUSED_DEPTH_SHARE * self.white
    }
}

pub(super) struct RangeSurvey {
    /// The pixels from one that is looked at to the next, and those that come before the next.
    stride: usize,
    skipped: usize,
    /// The stored samples that are not white, and the number of pixels that were looked at and of the white ones.
    values: Vec<f64>,
    pixels: usize,
    whites: usize,
}

impl RangeSurvey {
    pub(super) fn new(size: Size) -> Self {
        // The stride is odd, so that it does not keep to the same columns of a picture with an even width.
        Self { stride: (size.pixels() / SAMPLED_PIXELS) | 1, skipped: 0, values: Vec::new(), pixels: 0, whites: 0 }
    }

    pub(super) fn add<'p>(&mut self, page: &Page<'_>, row: impl ExactSizeIterator<Item = &'p [u8]>) -> Result<()> {
        let width = row.len();
        for pixel in row.skip(self.skipped).step_by(self.stride) {
            let shade = page.shown(pixel)?;
            let samples = page.layout.as_stored(shade.channels);
            self.pixels += 1;
            if samples == [page.layout.depth().white; 3] {
                self.whites += 1;
            } else if shade.alpha > 0.0 {
                self.values.extend(&samples[..if shade.is_gray() { 1 } else { 3 }]);
            }
        }
        self.skipped = (self.skipped + self.stride - width % self.stride) % self.stride;
        Ok(())
    }

    /// The lowest and the highest value that is no outlier, among those that were looked at and the `known` ones. `None`
    /// if they are equal, or if the page is mostly white and so plainly uses its scale.
    pub(super) fn range(&self, known: [f64; 2]) -> Option<[f64; 2]> {
        let mut values = Vec::from_iter(self.values.iter().copied().chain(known).filter(|value| value.is_finite()));
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        if values.len() < 2 || 2 * self.whites >= self.pixels {
            return None;
        }
        let tail = values.len() / TAIL_PARTS;
        let low = values[tail];
        let high = values[values.len() - 1 - tail];
        let margin = OUTLIER_DISTANCE * (high - low);
        values.retain(|value| (low - margin..=high + margin).contains(value));
        Some([values[0], values[values.len() - 1]])
    }
}
