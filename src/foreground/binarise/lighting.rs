//! The local threshold: each pixel is compared with the brightness of the paper around it.

use super::binarised::Binarised;
use super::bitmaps::{inverted, sampled_rows};
use super::histogram::Histogram;
use super::measured_picture::MeasuredPicture;
use super::options::Foreground;
use super::paper::BlockGrid;
use super::survey_point::SurveyPoint;
use crate::budget::Interrupted;
use crate::foreground::planes::{PlaneSample, Scale};
use crate::raster::Bitmap;
use crate::samples::{Depth, gather};

/// A picture tells whether its ink is dark or light from this skewness on. A higher value leaves that to the caller's
/// `foreground` more often.
const MIN_DECISIVE_SKEW: f64 = 0.3;
/// Paper in the deepest shadow has this share of the brightest paper's light. What is darker is ink, however wide. A
/// higher value takes more shadows for ink.
const MIN_SHADOW_BRIGHTNESS_SHARE: f32 = 0.25;
/// Paper gets this level in the histogram of the evened picture. It is under 255, so that noise shows on both sides.
const EVENED_PAPER_LEVEL: f64 = 200.0;
/// The paper's tone and noise are measured on the pixels that have at least this share of its brightness. A higher
/// value keeps more faint ink out of that measurement.
const MIN_PAPER_BRIGHTNESS_SHARE: f64 = 0.75;
/// Ink is darker than its paper by at least this many standard deviations of the noise. A higher value drops more
/// noise, and more faint ink.
const MIN_INK_DEVIATIONS: f64 = 4.5;
/// Ink is darker than its paper by at least this share, even where there is no noise. A higher value drops fainter ink.
const MIN_INK_CONTRAST_SHARE: f32 = 0.15;
/// The share of a normal distribution that lies under one standard deviation above its mean.
const ONE_DEVIATION: f64 = 0.84;
/// The skewness is estimated from about this many blocks.
const SKEW_SAMPLES: usize = 1 << 12;

/// A picture seen as dark ink on light paper. One of light ink is seen in negative.
///
/// Hidden pixels are seen in the tone of the ground, so that they pass neither for ink nor for bright paper.
pub(super) struct InkOnPaper<'a, T> {
    picture: &'a MeasuredPicture<'a, T>,
    light_ink: bool,
    /// The brightness of each level, from 0 to 1.
    brightness: Vec<f32>,
    /// The brightness of the paper in each block.
    paper: BlockGrid,
    /// Ink is darker than this share of its paper.
    cut: f32,
}

impl<'a, T: PlaneSample> InkOnPaper<'a, T> {
    /// `foreground` is taken for the tone of the ink where the picture leaves that open.
    pub(super) fn new(picture: &'a MeasuredPicture<'a, T>, foreground: Foreground) -> Result<Self, Interrupted> {
        let [darkest, lightest] = picture.tone_range();
        let black = darkest.min(0.0);
        let range = (lightest - black).max(f64::MIN_POSITIVE);
        let tones = (0..=picture.planes.scale.top()).map(|level| picture.tone(level));
        let mut brightness: Vec<_> = tones.map(|tone| ((tone - black) / range).clamp(0.0, 1.0) as f32).collect();
        let mut means = BlockGrid::means(picture, &brightness)?;
        let skew = skewness(&means);
        let light_ink = if skew.abs() < MIN_DECISIVE_SKEW { foreground.is_light() } else { skew > 0.0 };
        if light_ink {
            brightness.iter_mut().chain(&mut means.values).for_each(|value| *value = 1.0 - *value);
        }
        let mut paper = means.paper();
        let brightest = paper.values.iter().copied().fold(0.0, f32::max);
        let dimmest = (MIN_SHADOW_BRIGHTNESS_SHARE * brightest).max(f32::EPSILON);
        paper.values.iter_mut().for_each(|value| *value = value.max(dimmest));
        let page = Self { picture, light_ink, brightness, paper, cut: 0.0 };
        Ok(Self { cut: page.threshold(), ..page })
    }

    /// Gives each pixel of a row its brightness as a share of its paper's.
    fn even_out(&self, y: u32, row: &mut [f32]) {
        self.paper.interpolate(y as usize, row);
        let levels = self.picture.row_over_ground(y);
        row.iter_mut().zip(&*levels).for_each(|(value, level)| *value = self.brightness[level.get()] / *value);
    }

    /// The histogram of some evened rows, with paper at [`EVENED_PAPER_LEVEL`].
    fn evened_histogram(&self) -> Histogram {
        let size = self.picture.planes.size;
        let mut row = vec![0.0; size.width() as usize];
        let mut counts = vec![0; 256];
        for y in sampled_rows(size).step_by(3) {
            self.even_out(y, &mut row);
            row.iter().for_each(|&share| counts[usize::from((EVENED_PAPER_LEVEL as f32 * share) as u8)] += 1);
        }
        Histogram::from_counts(counts)
    }

    /// Otsu's threshold of the evened picture, kept clear of the paper's noise, as a share of the paper's brightness.
    fn threshold(&self) -> f32 {
        let mut evened = self.evened_histogram();
        let otsu = evened.split(&Scale::linear(Depth::BYTE)).map_or(EVENED_PAPER_LEVEL, |split| split.cut as f64);
        evened.bins.retain(|bin| bin.level as f64 >= MIN_PAPER_BRIGHTNESS_SHARE * EVENED_PAPER_LEVEL);
        let paper = if evened.bins.is_empty() { EVENED_PAPER_LEVEL } else { evened.quantile(0.5) as f64 };
        let noise = MIN_INK_DEVIATIONS * (evened.quantile(ONE_DEVIATION) as f64 - paper);
        let clearance = noise.max(f64::from(MIN_INK_CONTRAST_SHARE) * paper);
        // However strong the noise is, it does not push the threshold under half of the paper's brightness.
        let highest = (paper - clearance).max(paper / 2.0);
        (otsu.min(highest) / EVENED_PAPER_LEVEL) as f32
    }

    /// Whether a point is ink, judged by the paper of its block without interpolation.
    pub(super) fn is_ink(&self, point: &SurveyPoint) -> bool {
        let [column, row] = [point.x, point.y].map(|pixel| (pixel / self.paper.side as u32) as isize);
        self.brightness[usize::from(point.level)] < self.cut * self.paper.at(column, row)
    }

    /// Thresholds the whole picture. The ink is the foreground, unless the caller asked for the tone of the paper.
    pub(super) fn read(&self, foreground: Foreground) -> Result<Binarised, Interrupted> {
        let mut ink = Bitmap::new(self.picture.planes.size);
        let mut row = vec![0.0; ink.width() as usize];
        for y in 0..ink.height() {
            self.picture.budget.check()?;
            self.even_out(y, &mut row);
            for (word, block) in ink.row_mut(y).iter_mut().zip(row.chunks(64)) {
                let mut flags = [0; 64];
                flags.iter_mut().zip(block).for_each(|(flag, &share)| *flag = u8::from(share < self.cut));
                *word = gather(&flags);
            }
        }
        let light = if self.light_ink { ink } else { inverted(ink) };
        let chosen = self.picture.take_tone(light, foreground.or_tone(self.light_ink));
        Ok(Binarised { local_threshold: true, guessed: foreground == Foreground::Auto, ..chosen })
    }
}

/// The skewness of the differences between the blocks and their surroundings. Ink is rare and far from its paper, so
/// dark ink makes this negative and light ink positive. Gradients and the edges of shadows add as much to either side.
fn skewness(means: &BlockGrid) -> f64 {
    let reach = means.reach() as isize;
    let ring = [(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)];
    let mut squares = 0.0;
    let mut cubes = 0.0;
    let mut count = 0.0_f64;
    for (index, &own) in means.values.iter().enumerate().step_by((means.values.len() / SKEW_SAMPLES) | 1) {
        let column = (index % means.columns) as isize;
        let row = (index / means.columns) as isize;
        let around: f32 = ring.iter().map(|(dx, dy)| means.at(column + dx * reach, row + dy * reach)).sum();
        let difference = f64::from(own - around / ring.len() as f32);
        squares += difference.powi(2);
        cubes += difference.powi(3);
        count += 1.0;
    }
    if squares == 0.0 { 0.0 } else { cubes / f64::powf(squares, 1.5) * count.sqrt() }
}
