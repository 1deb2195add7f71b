//! Counts of levels, and their best split in two (Otsu, 1979).

use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::{Level, Scale};

/// The budget is polled after this many pixels.
pub(super) const POLL_PIXELS: usize = 1 << 19;
/// So many equal pixels are counted in one step, since most of a mask or drawing is flat.
const BLOCK: usize = 32;

/// The levels that occur, ascending, each with its number of pixels.
#[derive(Clone)]
pub(super) struct Histogram(pub(super) Vec<(usize, u64)>);

/// Two classes of levels.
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
    pub(super) fn of<T: Level>(plane: &[T], budget: &Budget) -> Result<Self, Interrupted> {
        // Neighbours are often equal, and counting them apart lets the second not wait for the first.
        let [mut counts, mut second_counts] = [(); 2].map(|()| vec![0; T::MAX + 1]);
        for part in plane.chunks(POLL_PIXELS) {
            budget.check()?;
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
        }
        counts.iter_mut().zip(second_counts).for_each(|(count, more)| *count += more);
        Ok(Self::from_counts(counts))
    }

    pub(super) fn of_levels<T: Level>(levels: impl Iterator<Item = T>) -> Self {
        let mut counts = vec![0; T::MAX + 1];
        levels.for_each(|level| counts[level.get()] += 1);
        Self::from_counts(counts)
    }

    pub(super) fn from_counts(counts: Vec<u64>) -> Self {
        Self(counts.into_iter().enumerate().filter(|&(_, count)| count > 0).collect())
    }

    pub(super) fn levels(&self) -> impl DoubleEndedIterator<Item = usize> + Clone {
        self.0.iter().map(|&(level, _)| level)
    }

    pub(super) fn lowest(&self) -> usize {
        self.levels().next().unwrap_or(0)
    }

    pub(super) fn highest(&self) -> usize {
        self.levels().next_back().unwrap_or(0)
    }

    pub(super) fn total(&self) -> u64 {
        self.0.iter().map(|&(_, count)| count).sum()
    }

    /// The share of the pixels whose level passes `test`.
    pub(super) fn share(&self, test: impl Fn(usize) -> bool) -> f64 {
        let passing: u64 = self.0.iter().filter(|&&(level, _)| test(level)).map(|&(_, count)| count).sum();
        passing as f64 / self.total().max(1) as f64
    }

    /// The lowest level that, with those under it, holds more than `share` of the pixels.
    pub(super) fn quantile(&self, share: f64) -> usize {
        let (wanted, mut seen) = (share * self.total() as f64, 0);
        let reached = self.0.iter().find(|&&(_, count)| {
            seen += count;
            seen as f64 > wanted
        });
        reached.map_or(self.highest(), |&(level, _)| level)
    }

    /// Takes pixels of one level out of the count.
    pub(super) fn remove(&mut self, level: usize, pixels: u64) {
        self.0.retain_mut(|(own, count)| {
            *count -= if *own == level { pixels.min(*count) } else { 0 };
            *count > 0
        });
    }

    /// The commonest level among those that pass `test`; the lowest on a tie.
    pub(super) fn commonest(&self, test: impl Fn(usize) -> bool) -> Option<usize> {
        self.0.iter().rev().filter(|&&(level, _)| test(level)).max_by_key(|&&(_, count)| count).map(|&(level, _)| level)
    }

    /// The split with the most variance between its classes; `None` for fewer than two levels.
    pub(super) fn split(&self, scale: &Scale) -> Option<Split> {
        let total = self.total() as f64;
        let tones = || self.0.iter().map(|&(level, count)| (scale.tone(level), count as f64));
        let mean = tones().map(|(tone, count)| tone * count).sum::<f64>() / total;
        let variance = tones().map(|(tone, count)| (tone - mean).powi(2) * count).sum::<f64>() / total;
        let (mut below, mut deficit, mut best) = (0.0, 0.0, None::<Split>);
        for ((tone, count), pair) in tones().zip(self.0.windows(2)) {
            below += count;
            deficit += (mean - tone) * count;
            let contrast = deficit / below + deficit / (total - below);
            let separation = contrast * deficit / total / variance;
            if best.as_ref().is_none_or(|best| separation > best.separation) {
                best = Some(Split { cut: (pair[0].0 + pair[1].0).div_ceil(2), contrast, separation });
            }
        }
        best
    }
}
