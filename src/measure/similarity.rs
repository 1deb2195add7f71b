//! Overlap of two foregrounds: IoU and Dice.

use crate::raster::Bitmap;

/// Foreground pixels that two pictures share, and that either has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Overlap {
    pub(crate) intersection: u64,
    pub(crate) union: u64,
}

impl Overlap {
    /// The overlap of two bitmaps of one size.
    pub(crate) fn between(a: &Bitmap, b: &Bitmap) -> Self {
        let intersection = a.words().iter().zip(b.words()).map(|(a, b)| u64::from((a & b).count_ones())).sum();
        Self { intersection, union: a.count() + b.count() - intersection }
    }

    /// Intersection over union. Two empty foregrounds agree fully.
    pub(crate) fn iou(self) -> f64 {
        if self.union == 0 { 1.0 } else { self.intersection as f64 / self.union as f64 }
    }

    pub(crate) fn dice(self) -> f64 {
        if self.union == 0 { 1.0 } else { 2.0 * self.intersection as f64 / (self.union + self.intersection) as f64 }
    }

    /// The pixels that are foreground in only one of the two pictures.
    pub(crate) fn mismatch(self) -> u64 {
        self.union - self.intersection
    }

    /// Whether making a cell foreground raises an IoU that stands at this level. The cell has `area` pixels, of which
    /// `ink` are foreground.
    #[inline(always)]
    pub(crate) fn is_raised_by(self, ink: u32, area: u32) -> bool {
        // No picture has more than 2³¹ pixels, and products of 32 bits can be taken several at a time.
        let product = |a: u32, b: u64| u64::from(a) * u64::from(b as u32);
        product(ink, self.union) > product(area - ink, self.intersection)
    }

    /// Whether this has the higher IoU.
    pub(crate) fn beats(self, other: Self) -> bool {
        self.intersection * other.union > other.intersection * self.union
    }
}
