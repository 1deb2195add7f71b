//! Gives thin strokes back some of the contrast that a resize took from them.
//!
//! A dark stroke is what a closing fills, and the closing is its *baseline*. Its *depth* is its contrast in the source,
//! which the lowest value of its cells gives. Its ink in the thumbnail, over that depth, is its *width* in cells. A
//! stroke of less than a cell has its contrast multiplied by a gain that depends on nothing but that width. So a line
//! keeps one weight and its anti-aliasing, a thinner line stays lighter than a thicker one, and bold print is left
//! alone.
//!
//! Light strokes are the dark ones of the negative.

use super::clearance::clearance;
use super::extremes::Extremes;
use super::plane::{ChannelSum, Plane, WHOLE_WEIGHT, ramp};
use crate::budget::{Budget, Interrupted};
use crate::samples::ColourImage;

/// A stroke of this many cells or more needs no help. Below it, the gain is the square root of how much thinner it is.
/// A higher value strengthens wider strokes too.
const FULL_WIDTH: f32 = 0.95;
/// No contrast is multiplied by more than this. A higher value makes dense drawings heavy.
const MAX_GAIN: f32 = 2.6;
/// The closing fills what is up to twice this many cells wide.
const CLOSING_RADIUS: usize = 2;
/// The grain of paper and the noise of a sensor reach this many levels beyond their baseline, which is not counted as
/// ink. A higher value lets more textures be strengthened.
const MAX_GRAIN_LEVELS: u8 = 10;
/// A mark is noise up to the first of these depths, in levels, and a stroke from the second on. Higher values leave
/// more faint marks alone.
const DEPTHS: [f32; 2] = [16.0, 28.0];
/// A mark is a dot up to the first of these widths, in source pixels, and a line from the second on. No line is thinner
/// than a pixel, but a dot has little ink for the length over which it is measured. Higher values leave more marks
/// alone.
const LINE_WIDTHS: [f32; 2] = [0.3, 0.7];
/// Gains are held in units of one part in this many.
const GAIN_UNITS: u16 = 128;

/// Strengthens the dark and the light strokes of a resized `image`. `factor` is the side of a cell in source pixels.
pub(super) fn strengthen(
    image: &mut ColourImage,
    extremes: &Extremes,
    factor: f32,
    budget: &Budget,
) -> Result<(), Interrupted> {
    let Extremes { lows, highs, .. } = extremes;
    let channels = split(image);
    let darkening = darkenings(&channels, lows, highs, factor, budget)?;
    let negative = |planes: &[Plane<u8>]| Vec::from_iter(planes.iter().map(|plane| plane.map(|value| !value)));
    let lightening = darkenings(&negative(&channels), &negative(highs), &negative(lows), factor, budget)?;

    let mut change = ChannelSum::new(&channels);
    darkening.iter().zip(&lightening).for_each(|(darker, lighter)| change.add(&darker.zip(lighter, u8::max)));
    let clearance = clearance(&change.sum, extremes, budget)?;
    let with_clearance = |change: u8, clearance: u8| ((u16::from(change) * u16::from(clearance) + 255) >> 8) as u8;
    for (index, mut channel) in channels.into_iter().enumerate() {
        channel.update(&darkening[index].zip(&clearance, with_clearance), u8::saturating_sub);
        channel.update(&lightening[index].zip(&clearance, with_clearance), u8::saturating_add);
        let pixels = image.samples.chunks_exact_mut(image.channels);
        pixels.zip(channel.values).for_each(|(pixel, value)| pixel[index] = value);
    }
    Ok(())
}

/// One plane for each channel of an image.
fn split(image: &ColourImage) -> Vec<Plane<u8>> {
    let plane = |index: usize| Plane {
        width: image.size.width() as usize,
        values: image.samples.chunks_exact(image.channels).map(|pixel| pixel[index]).collect(),
    };
    (0..image.channels).map(plane).collect()
}

/// How much darker each channel of the dark strokes becomes. All channels share one gain, so that hues stay.
fn darkenings(
    channels: &[Plane<u8>],
    lows: &[Plane<u8>],
    highs: &[Plane<u8>],
    factor: f32,
    budget: &Budget,
) -> Result<Vec<Plane<u8>>, Interrupted> {
    let mut strokes = Vec::new();
    let mut ink = ChannelSum::new(channels);
    let mut depth = ChannelSum::new(channels);
    for ((channel, low), high) in channels.iter().zip(lows).zip(highs) {
        budget.check()?;
        let stroke = Strokes::find(channel, low, high);
        ink.add(&stroke.ink);
        depth.add(&stroke.depth);
        strokes.push((stroke.contrast, stroke.reserve));
    }
    // A line crosses a square of three cells for a length of about three.
    let gains = ink.sum.fold_square(1, |a, b| a + b).zip(&depth.sum, |ink, depth| {
        let width = f32::from(ink) / f32::from(3 * depth.max(1));
        extra_gain(width, f32::from(depth) / f32::from(WHOLE_WEIGHT), factor)
    });
    let darkening = |(mut contrast, reserve): (Plane<u8>, Plane<u8>)| {
        contrast.update(&gains, scaled);
        contrast.update(&reserve, u8::min);
        contrast
    };
    Ok(strokes.into_iter().map(darkening).collect())
}

#[inline]
fn scaled(contrast: u8, gain: u8) -> u8 {
    ((u16::from(contrast) * u16::from(gain) + GAIN_UNITS / 2) / GAIN_UNITS).min(u8::MAX.into()) as u8
}

/// The gain minus 1, in [`GAIN_UNITS`], for a stroke of this width in cells and this depth in levels.
#[inline]
fn extra_gain(width: f32, depth: f32, factor: f32) -> u8 {
    let gain = (FULL_WIDTH / width.max(factor.recip())).sqrt().clamp(1.0, MAX_GAIN);
    let certainty = ramp(depth, DEPTHS) * ramp(width * factor, LINE_WIDTHS);
    ((gain - 1.0) * certainty * f32::from(GAIN_UNITS)) as u8
}

/// The dark strokes of one channel, in levels.
struct Strokes {
    /// How far a pixel lies below its baseline.
    contrast: Plane<u8>,
    /// How far the darkest source pixel of a stroke nearby lies below that baseline.
    depth: Plane<u8>,
    /// The contrast, plus how far the baseline itself lies below the lightest source pixel. A texture or dense print
    /// darkens its own baseline, which makes its strokes count as wide.
    ink: Plane<u8>,
    /// How far a pixel lies above the darkest source pixel nearby, which it must not pass.
    reserve: Plane<u8>,
}

impl Strokes {
    fn find(channel: &Plane<u8>, low: &Plane<u8>, high: &Plane<u8>) -> Self {
        // Lanczos leaves a light halo beside a dark line, which must not be taken for the baseline.
        let tone = channel.zip(high, u8::min);
        let baseline = tone.fold_square(CLOSING_RADIUS, u8::max).fold_square(CLOSING_RADIUS, u8::min);
        let contrast = baseline.zip(&tone, u8::saturating_sub);

        let mut depth = baseline.zip(low, u8::saturating_sub);
        depth.update(&contrast, |depth, contrast| if contrast > 0 { depth } else { 0 });
        let depth = depth.fold_square(1, u8::max);

        let mut ink =
            high.zip(&baseline, |high, baseline| high.saturating_sub(baseline).saturating_sub(MAX_GRAIN_LEVELS));
        ink.update(&depth, u8::min);
        ink.update(&contrast, u8::saturating_add);
        Self { contrast, depth, ink, reserve: tone.zip(&low.fold_square(1, u8::min), u8::saturating_sub) }
    }
}
