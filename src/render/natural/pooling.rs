//! Averaging rows in groups, which leaves a Lanczos resize of a large photograph much less to do.
//!
//! A fine and regular pattern can beat against the groups. So they are small beside a cell, and only files that were
//! compressed with loss are pooled, which dithers and screens seldom are.

use fearless_simd::{Level, dispatch};

use super::lanczos::{Window, hull};

/// A cell keeps at least this many pooled rows. A higher value pools less, and is slower.
const MIN_ROWS_PER_CELL: f64 = 3.0;
/// A group has at most this many rows, so that its sum fits in 16 bits with room for rounding.
const MAX_GROUP_ROWS: f64 = 128.0;

pub(super) struct Pooling {
    /// The number of rows in a full group.
    group: u16,
    /// The number of rows so far in the current group.
    pooled: u16,
    /// The number of rows that are still to come.
    left: u32,
    sums: Vec<u16>,
    means: Vec<u8>,
}

impl Pooling {
    /// The pooling for a window that is resized to `height`, and that window counted in pooled rows. Gives `None` if no
    /// rows can be pooled.
    pub(super) fn new(window: Window, height: u32, channels: usize) -> Option<(Self, Window)> {
        let [left, top, right, bottom] = window;
        let group = ((bottom - top) / f64::from(height) / MIN_ROWS_PER_CELL).floor().min(MAX_GROUP_ROWS);
        (group > 1.0).then(|| {
            let samples = hull(window).width() as usize * channels;
            let pooling = Self {
                group: group as u16,
                pooled: 0,
                left: hull(window).height(),
                sums: vec![0; samples],
                means: vec![0; samples],
            };
            (pooling, [left, top.fract() / group, right, (bottom - top.floor()) / group])
        })
    }

    /// Takes the next row of the window's hull, and gives the mean of the group that it completes.
    pub(super) fn push(&mut self, row: &[u8]) -> Option<&[u8]> {
        dispatch!(Level::new(), _ => add(&mut self.sums, row));
        self.pooled += 1;
        self.left -= 1;
        if self.pooled < self.group && self.left > 0 {
            return None;
        }
        let rows = std::mem::take(&mut self.pooled);
        dispatch!(Level::new(), _ => take_means(&mut self.sums, rows, &mut self.means));
        Some(&self.means)
    }
}

#[inline(always)]
fn add(sums: &mut [u16], row: &[u8]) {
    for (sum, &sample) in sums.iter_mut().zip(row) {
        *sum += u16::from(sample);
    }
}

/// Turns the sums into means, and clears them. It divides by multiplying with a fraction of 16 bits, which vectors can
/// do.
#[inline(always)]
fn take_means(sums: &mut [u16], rows: u16, means: &mut [u8]) {
    let fraction = u16::MAX / rows;
    for (mean, sum) in means.iter_mut().zip(sums) {
        let rounded = std::mem::take(sum) + rows / 2 + 1;
        *mean = ((u32::from(rounded) * u32::from(fraction)) >> 16) as u8;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_tone_survives_any_group_and_the_short_one_at_the_end() {
        let tones = Vec::from_iter(0..=u8::MAX);
        for rows in 6..600 {
            let (mut pooling, window) = Pooling::new([0.0, 0.0, 256.0, rows.into()], 1, 1).unwrap();
            let means = Vec::from_iter((0..rows).filter_map(|_| pooling.push(&tones).map(<[u8]>::to_vec)));
            assert_eq!(means, vec![tones.clone(); hull(window).height() as usize], "{rows} rows");
        }
    }
}
