//! Fits signed, 32-bit, 64-bit and floating-point tones into 16-bit levels that keep their order.

use std::collections::HashSet;

use crate::samples::{Depth, Samples};

const LEVELS: usize = 1 << 16;
/// Up to this many different tones each get a level of their own. It is under [`LEVELS`] to leave room for the cuts
/// that a request asks for.
const MAX_DISTINCT: usize = 60_000;

/// The different tones that a picture holds.
pub(super) struct DistinctTones {
    /// The bit patterns of the tones. Collecting stops once there are too many to give each a level.
    distinct: HashSet<u64>,
    /// The two lowest tones and the two highest, outermost first.
    lowest: [f64; 2],
    highest: [f64; 2],
    are_whole_numbers: bool,
}

impl DistinctTones {
    pub(super) fn new() -> Self {
        Self {
            distinct: HashSet::new(),
            lowest: [f64::INFINITY; 2],
            highest: [f64::NEG_INFINITY; 2],
            are_whole_numbers: true,
        }
    }

    pub(super) fn add_row(&mut self, samples: &Samples, row: &[u8]) {
        let mut previous: &[u8] = &[];
        for pixel in row.chunks_exact(samples.bytes * samples.count) {
            if pixel != previous {
                previous = pixel;
                let shade = samples.shade(pixel);
                self.add(shade.luma(samples.depth()));
                if shade.alpha == 0.0 {
                    // A transparent pixel may be laid over black or over white, so both need a level.
                    self.add(0.0);
                    self.add(samples.white);
                }
            }
        }
    }

    fn add(&mut self, tone: f64) {
        if tone != self.lowest[0] {
            self.lowest = [self.lowest[0].min(tone), self.lowest[1].min(self.lowest[0].max(tone))];
        }
        if tone != self.highest[0] {
            self.highest = [self.highest[0].max(tone), self.highest[1].max(self.highest[0].min(tone))];
        }
        self.are_whole_numbers = self.are_whole_numbers && tone.fract() == 0.0;
        if self.distinct.len() <= MAX_DISTINCT {
            self.distinct.insert(tone.to_bits());
        }
    }

    /// The lowest tone of each level, ascending: every tone where there are few enough, else even steps.
    /// A level then starts at each of `cuts`, so that comparing with those stays exact.
    pub(super) fn levels(self, depth: Depth, cuts: impl Iterator<Item = f64>) -> Vec<f64> {
        // Either extreme may be a no-data value such as -9999, which would leave few steps for the data.
        let from = self.lowest[1];
        let to = self.highest[1];
        let extremes = [self.lowest[0], self.highest[0]];
        let mut levels: Vec<_> = if self.distinct.len() <= MAX_DISTINCT {
            self.distinct.into_iter().map(f64::from_bits).collect()
        } else if self.are_whole_numbers && to - from < (LEVELS - extremes.len()) as f64 {
            (0..=(to - from) as u32).map(|step| from + f64::from(step)).chain(extremes).collect()
        } else {
            let step = (to - from) / MAX_DISTINCT as f64;
            let even = (0..=MAX_DISTINCT).map(|index| depth.round(from + step * index as f64));
            even.chain(extremes).chain(cuts).take(LEVELS).collect()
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
