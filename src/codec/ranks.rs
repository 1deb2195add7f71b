//! Fits signed, 32-bit, 64-bit and floating-point tones into 16-bit levels that keep their order.

use std::collections::HashSet;

use super::layout::{Depth, Samples, View};

/// Leaves room among 65536 levels for the cuts that a request asks for.
const MAX_DISTINCT: usize = 60_000;

/// The tones that a picture holds.
pub(super) struct Census {
    /// Bit patterns; collecting stops once there are too many to give each a level.
    distinct: HashSet<u64>,
    lowest: f64,
    highest: f64,
    whole: bool,
}

impl Census {
    pub(super) fn new() -> Self {
        Self { distinct: HashSet::new(), lowest: f64::INFINITY, highest: f64::NEG_INFINITY, whole: true }
    }

    pub(super) fn add_row(&mut self, samples: &Samples, row: &[u8]) {
        let mut previous: &[u8] = &[];
        for pixel in row.chunks_exact(samples.bytes * samples.count) {
            if pixel != previous {
                previous = pixel;
                let shade = samples.shade(pixel);
                self.add(shade.tone(samples.depth(), View::Luma));
                if shade.alpha == 0.0 {
                    // Either may be needed as a backdrop.
                    self.add(0.0);
                    self.add(samples.white);
                }
            }
        }
    }

    fn add(&mut self, tone: f64) {
        (self.lowest, self.highest) = (self.lowest.min(tone), self.highest.max(tone));
        self.whole = self.whole && tone.fract() == 0.0;
        if self.distinct.len() <= MAX_DISTINCT {
            self.distinct.insert(tone.to_bits());
        }
    }

    /// The lowest tone of each level, ascending: every tone where there are few enough, else even steps.
    /// A level then starts at each of `cuts`, so that comparing with those stays exact.
    pub(super) fn levels(self, depth: Depth, cuts: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut levels: Vec<_> = if self.distinct.len() <= MAX_DISTINCT {
            self.distinct.into_iter().map(f64::from_bits).collect()
        } else if self.whole && self.highest - self.lowest < 65536.0 {
            (0..=(self.highest - self.lowest) as u32).map(|step| self.lowest + f64::from(step)).collect()
        } else {
            let step = (self.highest - self.lowest) / MAX_DISTINCT as f64;
            let even = (0..=MAX_DISTINCT).map(|index| depth.round(self.lowest + step * index as f64));
            even.chain(cuts).take(1 << 16).collect()
        };
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        levels
    }
}

/// The level that holds `tone`.
pub(super) fn rank(levels: &[f64], tone: f64) -> usize {
    levels.partition_point(|&lowest| lowest <= tone).saturating_sub(1)
}
