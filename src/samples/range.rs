//! The range of samples that have more than 8 bits, such as heights or 12 bits in 16.

use super::error::Result;
use super::page::Page;
use super::shade::{Depth, NumberKind};
use crate::raster::Size;

/// About this many pixels are looked at.
const SAMPLED_PIXELS: usize = 1 << 16;
/// Samples that stay below this share of white use only their lower bits, as 12 or 14 bits in 16 do. A higher value
/// stretches more pictures.
const MIN_USED_DEPTH_SHARE: f64 = 0.25;
/// Floats are tones from 0 to 1 if they stray no further than this beyond either end. A higher value stretches fewer.
const MAX_OVERSHOOT: f64 = 0.25;
/// Floats in colour may be HDR, whose highlights are up to this many times white. A higher value stretches fewer.
const MAX_HIGHLIGHT: f64 = 64.0;
/// The core of the range leaves out one in this many of the different values at each end. A higher value widens it.
const TAIL_PARTS: usize = 20;
/// A value that lies more than this many times the core's length beyond it is a hot pixel or a mark for no data. A
/// higher value lets farther values set the range.
const MAX_INLIER_DISTANCE: f64 = 2.0;

/// Whether deep samples in this range can be seen on their nominal scale.
pub(super) fn is_visible_range(depth: Depth, [lowest, highest]: [f64; 2], has_colour: bool) -> bool {
    let is_on_scale = match depth.number {
        NumberKind::Unsigned => true,
        NumberKind::Signed => false,
        NumberKind::Float => {
            lowest >= -MAX_OVERSHOOT && highest <= if has_colour { MAX_HIGHLIGHT } else { 1.0 + MAX_OVERSHOOT }
        }
    };
    is_on_scale && highest >= MIN_USED_DEPTH_SHARE * depth.white
}

/// Looks at evenly spaced pixels as the rows go by, to find the range of their values.
pub(super) struct RangeSurvey {
    /// One pixel in this many is looked at.
    stride: usize,
    /// The number of pixels to skip at the start of the next row.
    skipped: usize,
    /// The stored samples of the pixels that are neither white nor transparent.
    values: Vec<f64>,
    /// The number of pixels that were looked at, and of the white ones among them.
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

    /// The lowest and the highest value that is no outlier, among those that were looked at and the `known` ones.
    /// `None` if they are equal, or if the page is mostly white and so plainly uses its scale.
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
        let margin = MAX_INLIER_DISTANCE * (high - low);
        values.retain(|value| (low - margin..=high + margin).contains(value));
        Some([values[0], values[values.len() - 1]])
    }
}
