//! A Lanczos resize that takes its source row by row, and holds only a few of them.
//!
//! Each row is added to the few rows of the result that it reaches, which runs on whole vectors. Only the finished rows
//! are then resized across. `fast_image_resize` cannot do this, since it needs the whole source.

use std::collections::VecDeque;
use std::f64::consts::PI;
use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x4};

use crate::budget::{Budget, Interrupted};
use crate::raster::{Rect, Size};
use crate::samples::ColourImage;

/// How far the kernel reaches, in pixels of the smaller picture.
const LOBES: f64 = 3.0;
/// This many source rows are added at a time.
const BAND_ROWS: usize = 16;
/// The sums of this many samples stay in registers while a band is added.
const LANES: usize = 32;
/// A pixel of the result is built from this many partial sums. With several, an addition need not wait for the one
/// before.
const PARTS: usize = 4;

/// The left, top, right and bottom of a part of a picture. They may lie within pixels.
pub(super) type Window = [f64; 4];

/// The pixels that a window touches.
pub(super) fn hull([left, top, right, bottom]: Window) -> Rect {
    Rect::of(left as u32..right.ceil() as u32, top as u32..bottom.ceil() as u32)
}

/// For each pixel along one side of the result, the source pixels that it is made of, and their weights.
struct Taps {
    /// The source pixels, counted from the first that the window touches. Neither end of the spans ever moves
    /// backwards.
    spans: Vec<Range<usize>>,
    /// Each pixel has `stride` weights, of which those beyond its span are zero.
    weights: Vec<f32>,
    stride: usize,
}

impl Taps {
    /// The taps that resize the stretch from `from` to `to` to `count` pixels.
    fn new(from: f64, to: f64, count: u32) -> Self {
        let scale = (to - from) / f64::from(count);
        let pixels = to.ceil() - from.floor();
        let stretch = scale.max(1.0);
        let reach = if scale == 1.0 && from.fract() == 0.0 { 0.5 } else { LOBES * stretch };
        let stride = ((2.0 * reach + 1.0).min(pixels).ceil() as usize).next_multiple_of(PARTS);
        let mut taps = Self { spans: Vec::new(), weights: vec![0.0; stride * count as usize], stride };
        for (index, weights) in taps.weights.chunks_exact_mut(stride).enumerate() {
            let centre = from.fract() + (index as f64 + 0.5) * scale;
            let span = (centre - reach).round() as usize..(centre + reach).round().min(pixels) as usize;
            let unscaled = Vec::from_iter(span.clone().map(|pixel| kernel((pixel as f64 + 0.5 - centre) / stretch)));
            let total: f64 = unscaled.iter().sum();
            weights.iter_mut().zip(unscaled).for_each(|(weight, unscaled)| *weight = (unscaled / total) as f32);
            taps.spans.push(span);
        }
        taps
    }

    fn weights(&self, index: usize) -> &[f32] {
        &self.weights[index * self.stride..][..self.spans[index].len()]
    }
}

/// The Lanczos kernel sinc(x) sinc(x / 3), up to a constant factor. It needs only one sine, since that of three times
/// an angle follows from that of the angle.
fn kernel(distance: f64) -> f64 {
    let angle = PI * distance / LOBES;
    let sine = angle.sin();
    match distance.abs() {
        0.0 => 3.0,
        ..LOBES => (3.0 - 4.0 * sine * sine) * (sine / angle).powi(2),
        _ => 0.0,
    }
}

/// The resize of one window of a picture. What lies beyond the window has no part in the result.
pub(super) struct Lanczos {
    hull: Rect,
    columns: Taps,
    rows: Taps,
    /// The latest rows of the window, each padded to `stride` samples.
    band: Vec<u8>,
    stride: usize,
    /// The number of source rows so far.
    taken: usize,
    /// The sums of the rows of the result that have been begun and are not finished.
    pending: VecDeque<Vec<f32>>,
    /// The number of finished rows of the result.
    finished: usize,
    result: ColourImage,
    /// The window and the size of a second resize, if the result still has to go through one.
    second_pass: Option<(Window, Size)>,
}

impl Lanczos {
    pub(super) fn new(window: Window, size: Size, channels: usize) -> Self {
        let [left, top, right, bottom] = window;
        let hull = hull(window);
        // Adding rows to a picture that is about to lose its width could take thousands of times the work of either
        // size, so such a picture is narrowed first.
        if size.height() > hull.height() && size.width() < hull.width() {
            let narrow = Size::new(size.width(), hull.height()).expect("it is smaller than the result");
            let rest = [0.0, top.fract(), size.width().into(), bottom - top.floor()];
            let first = Self::new([left, hull.top.into(), right, hull.bottom.into()], narrow, channels);
            return Self { second_pass: Some((rest, size)), ..first };
        }
        Self {
            hull,
            columns: Taps::new(left, right, size.width()),
            rows: Taps::new(top, bottom, size.height()),
            band: Vec::new(),
            // Pixels are read in groups, and each as four samples, so some beyond the last are read too.
            stride: (hull.width() as usize * channels + 4 * PARTS).next_multiple_of(LANES),
            taken: 0,
            pending: VecDeque::new(),
            finished: 0,
            result: ColourImage { size, channels, samples: Vec::with_capacity(size.pixels() * channels) },
            second_pass: None,
        }
    }

    /// Resizes a picture that is in memory.
    pub(super) fn resize(
        image: &ColourImage,
        window: Window,
        size: Size,
        budget: &Budget,
    ) -> Result<ColourImage, Interrupted> {
        let mut lanczos = Self::new(window, size, image.channels);
        let hull = lanczos.hull;
        let columns = hull.left as usize * image.channels..hull.right as usize * image.channels;
        for row in image.rows().take(hull.bottom as usize).skip(hull.top as usize) {
            lanczos.push(&row[columns.clone()], budget)?;
        }
        lanczos.finish(budget)
    }

    /// The most bytes that a resize holds beside its result, for a window of `rows` rows with `samples` samples each.
    #[cfg(feature = "server")]
    pub(super) fn memory(samples: u64, rows: u64) -> u64 {
        let pending = (2.0 * LOBES) as u64 + 2;
        samples * (rows.min(BAND_ROWS as u64) + rows.min(pending) * size_of::<f32>() as u64)
    }

    /// Takes the next row of the window's hull.
    pub(super) fn push(&mut self, row: &[u8], budget: &Budget) -> Result<(), Interrupted> {
        self.band.extend_from_slice(row);
        self.band.resize(self.band.len().next_multiple_of(self.stride), 0);
        self.taken += 1;
        if self.taken.is_multiple_of(BAND_ROWS) || self.taken == self.hull.height() as usize {
            self.add_band(budget)?;
            self.band.clear();
        }
        Ok(())
    }

    pub(super) fn finish(self, budget: &Budget) -> Result<ColourImage, Interrupted> {
        match self.second_pass {
            Some((window, size)) => Self::resize(&self.result, window, size, budget),
            None => Ok(self.result),
        }
    }

    /// Adds the band to each row of the result that it reaches, and finishes the rows that need no more.
    fn add_band(&mut self, budget: &Budget) -> Result<(), Interrupted> {
        let band_top = self.taken - self.band.len() / self.stride;
        let mut begun = std::mem::take(&mut self.pending);
        let spans = self.rows.spans.iter().enumerate().skip(self.finished);
        for (y, span) in spans.take_while(|(_, span)| span.start < self.taken) {
            budget.check_every(16, y)?;
            let mut sums = begun.pop_front().unwrap_or_else(|| vec![0.0; self.stride]);
            let first = span.start.max(band_top);
            let rows = &self.band[(first - band_top) * self.stride..];
            let weights = &self.rows.weights(y)[first - span.start..];
            dispatch!(Level::new(), _ => add_rows(&mut sums, rows, weights));
            if span.end <= self.taken {
                dispatch!(Level::new(), simd => resize_across(simd, &sums, &self.columns, &mut self.result));
                self.finished += 1;
            } else {
                self.pending.push_back(sums);
            }
        }
        Ok(())
    }
}

/// Adds as many rows as have a weight. Every sum is built in the same order, so vectors of any width give the same
/// bits.
#[inline(always)]
fn add_rows(sums: &mut [f32], rows: &[u8], weights: &[f32]) {
    let sums = sums.as_chunks_mut::<LANES>().0;
    let rows = rows.as_chunks::<LANES>().0;
    let blocks = sums.len();
    for (block, sums) in sums.iter_mut().enumerate() {
        let mut lanes = *sums;
        for (samples, weight) in rows[block..].iter().step_by(blocks).zip(weights) {
            lanes = std::array::from_fn(|lane| lanes[lane] + weight * f32::from(samples[lane]));
        }
        *sums = lanes;
    }
}

#[inline(always)]
fn resize_across<S: Simd>(simd: S, sums: &[f32], columns: &Taps, result: &mut ColourImage) {
    match result.channels {
        1 => resize_pixels::<S, 1>(simd, sums, columns, &mut result.samples),
        3 => resize_pixels::<S, 3>(simd, sums, columns, &mut result.samples),
        _ => resize_pixels::<S, 4>(simd, sums, columns, &mut result.samples),
    }
}

/// Each pixel is taken as a vector of four sums, of which those beyond its `N` channels are dropped.
#[inline(always)]
fn resize_pixels<S: Simd, const N: usize>(simd: S, sums: &[f32], columns: &Taps, samples: &mut Vec<u8>) {
    for (span, weights) in columns.spans.iter().zip(columns.weights.chunks_exact(columns.stride)) {
        let mut parts = [f32x4::splat(simd, 0.0); PARTS];
        let groups = &weights.as_chunks::<PARTS>().0[..span.len().div_ceil(PARTS)];
        for (first, weights) in span.clone().step_by(PARTS).zip(groups) {
            let pixels = &sums[first * N..][..(PARTS - 1) * N + 4];
            for part in 0..PARTS {
                parts[part] += f32x4::from_slice(simd, &pixels[part * N..][..4]) * weights[part];
            }
        }
        let total: [f32; 4] = parts.into_iter().fold(f32x4::splat(simd, 0.5), |total, part| total + part).into();
        samples.extend_from_slice(&total.map(|value| value as u8)[..N]);
    }
}

#[cfg(test)]
mod tests {
    use image::RgbImage;
    use image::imageops::{FilterType, crop_imm, resize};
    use proptest::prelude::*;

    use super::*;
    use crate::raster::testing::{seeded, size};

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn any_window_at_any_size_is_resized_as_image_does_it(
            [left, top] in [0..9_u32, 0..9_u32],
            [width, height, across, down] in [1..70_u32, 1..70_u32, 1..70_u32, 1..70_u32],
        ) {
            // The tones stay clear of black and white, so that no ringing is clipped between the two passes.
            let tone = |x: u32, y: u32| 90 + ((x * 7919 + y * 104_729).wrapping_mul(2_654_435_761) >> 26) as u8;
            let source = RgbImage::from_fn(80, 80, |x, y| [tone(x, y), tone(y, x), 99].into());
            let expected = resize(&*crop_imm(&source, left, top, width, height), across, down, FilterType::Lanczos3);

            let image = ColourImage { size: size(80, 80), channels: 3, samples: source.into_raw() };
            let window = [left, top, left + width, top + height].map(f64::from);
            let ours = Lanczos::resize(&image, window, size(across, down), &Budget::unlimited()).unwrap();
            prop_assert_eq!(ours.samples.len(), expected.len());
            prop_assert!(ours.samples.iter().zip(expected.iter()).all(|(ours, expected)| ours.abs_diff(*expected) <= 1));
        }
    }
}
