//! Counts of levels, and their best split in two (Otsu, 1979).

use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::{PlaneSample, Scale};
use crate::raster::Bitmap;

/// The budget is polled after this many pixels.
const POLL_PIXELS: usize = 1 << 19;
/// Blocks of this many equal pixels are counted in one step, since most of a mask or drawing is flat.
const BLOCK: usize = 32;

/// How many pixels have each level.
#[derive(Default)]
pub(super) struct Histogram {
    /// Only the levels that occur, ascending.
    pub(super) bins: Vec<Bin>,
}

#[derive(Clone, Copy)]
pub(super) struct Bin {
    pub(super) level: usize,
    pub(super) pixels: u64,
}

/// A division of the levels into a dark class and a light one.
#[derive(Clone, Copy)]
pub(super) struct Split {
    /// The lowest level that is light: the middle of the gap between the classes.
    pub(super) cut: usize,
    /// The difference between the mean tones of the classes.
    pub(super) contrast: f64,
    /// The share of the variance that lies between the classes: 1 for two tones, 0.75 for a ramp, 0.64 for noise.
    pub(super) separation: f64,
}

impl Histogram {
    /// Counts the pixels of a plane that are not `hidden`.
    pub(super) fn of<T: PlaneSample>(
        plane: &[T],
        hidden: Option<&Bitmap>,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        // A tiny plane, such as that of a picture with two values, needs no counter for every possible level.
        let top = if plane.len() > BLOCK { T::MAX } else { plane.iter().max().map_or(0, |level| level.get()) };
        // Neighbours are often equal. With a table for each of a pair, the second need not wait for the first's
        // counter.
        let mut counts = vec![0; top + 1];
        let mut second_counts = vec![0; top + 1];
        let mut count = |part: &[T]| {
            let (blocks, rest) = part.as_chunks::<BLOCK>();
            for block in blocks {
                if block.iter().fold(true, |same, &level| same & (level == block[0])) {
                    counts[block[0].get()] += BLOCK as u64;
                } else {
                    for [first, second] in block.as_chunks().0 {
                        counts[first.get()] += 1;
                        second_counts[second.get()] += 1;
                    }
                }
            }
            rest.iter().for_each(|level| counts[level.get()] += 1);
        };
        let row_length = hidden.map_or(POLL_PIXELS, |hidden| hidden.width() as usize);
        for (y, row) in (0..).zip(plane.chunks(row_length)) {
            budget.check()?;
            // This is where the current visible stretch began, or `None` inside a hidden one.
            let mut start = Some(0);
            if let Some(hidden) = hidden {
                hidden.for_each_edge(y, |x| match start.take() {
                    Some(start) => count(&row[start..x as usize]),
                    None => start = Some(x as usize),
                });
            }
            if let Some(start) = start {
                count(&row[start..]);
            }
        }
        counts.iter_mut().zip(second_counts).for_each(|(count, more)| *count += more);
        Ok(Self::from_counts(counts))
    }

    /// `counts` holds the number of pixels of each level, from 0 up.
    pub(super) fn from_counts(counts: Vec<u64>) -> Self {
        let bins = counts.into_iter().enumerate().map(|(level, pixels)| Bin { level, pixels });
        Self { bins: bins.filter(|bin| bin.pixels > 0).collect() }
    }

    pub(super) fn levels(&self) -> impl DoubleEndedIterator<Item = usize> + Clone {
        self.bins.iter().map(|bin| bin.level)
    }

    /// How many different levels occur.
    pub(super) fn level_count(&self) -> usize {
        self.bins.len()
    }

    pub(super) fn lowest(&self) -> usize {
        self.levels().next().unwrap_or(0)
    }

    pub(super) fn highest(&self) -> usize {
        self.levels().next_back().unwrap_or(0)
    }

    pub(super) fn total(&self) -> u64 {
        self.bins.iter().map(|bin| bin.pixels).sum()
    }

    /// The lowest level that, with those under it, holds more than `share` of the pixels.
    pub(super) fn quantile(&self, share: f64) -> usize {
        let wanted = share * self.total() as f64;
        let mut seen = 0;
        let reached = self.bins.iter().find(|bin| {
            seen += bin.pixels;
            seen as f64 > wanted
        });
        reached.map_or(self.highest(), |bin| bin.level)
    }

    /// The split with the most variance between its classes; `None` for fewer than two levels.
    pub(super) fn split(&self, scale: &Scale) -> Option<Split> {
        let total = self.total() as f64;
        let tones = || self.bins.iter().map(|bin| (scale.tone(bin.level), bin.pixels as f64));
        let mean = tones().map(|(tone, count)| tone * count).sum::<f64>() / total;
        let variance = tones().map(|(tone, count)| (tone - mean).powi(2) * count).sum::<f64>() / total;
        // These sum up the dark class: its pixels, and how far their tones fall short of the mean.
        let mut below = 0.0;
        let mut deficit = 0.0;
        let mut best = None::<Split>;
        for ((tone, count), pair) in tones().zip(self.bins.windows(2)) {
            below += count;
            deficit += (mean - tone) * count;
            let contrast = deficit / below + deficit / (total - below);
            let separation = contrast * deficit / total / variance;
            if best.as_ref().is_none_or(|best| separation > best.separation) {
                best = Some(Split { cut: (pair[0].level + pair[1].level).div_ceil(2), contrast, separation });
            }
        }
        best
    }
}
