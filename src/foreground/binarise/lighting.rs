//! The local threshold: each pixel is compared with the brightness of the paper around it.

use super::bitmaps::{inverted, sampled_rows};
use super::histogram::Histogram;
use super::options::Foreground;
use super::outcome::Binarised;
use super::paper::BlockValues;
use super::picture::Subject;
use super::survey::Probe;
use super::tuning::{CLEAR_SKEW, DEEPEST_SHADOW, FAINT_EDGE, NOISE_DEVIATIONS, PAPER};
use crate::budget::Interrupted;
use crate::foreground::planes::{PlaneSample, Scale};
use crate::raster::Bitmap;
use crate::samples::{Depth, gather};

/// The share of a normal distribution that lies under one standard deviation above its mean.
const ONE_DEVIATION: f64 = 0.84;

/// A picture seen as dark ink on light paper. One of light ink is seen in negative.
pub(super) struct InkOnPaper<'a, T> {
    picture: &'a Subject<'a, T>,
    light_ink: bool,
    /// From 0 to 1 for each level.
    brightness: Vec<f32>,
    paper: BlockValues,
    /// Ink is darker than this share of its paper.
    cut: f32,
}

impl<'a, T: PlaneSample> InkOnPaper<'a, T> {
    /// `foreground` is taken for the tone of the ink where the picture leaves that open.
    pub(super) fn new(picture: &'a Subject<'a, T>, foreground: Foreground) -> Result<Self, Interrupted> {
        let [darkest, lightest] = picture.range();
        let black = darkest.min(0.0);
        let range = (lightest - darkest.min(0.0)).max(f64::MIN_POSITIVE);
        let tones = (0..=picture.planes.scale.top()).map(|level| picture.tone(level));
        let mut brightness: Vec<_> = tones.map(|tone| ((tone - black) / range).clamp(0.0, 1.0) as f32).collect();
        let mut means = BlockValues::means(&picture.planes, &brightness, picture.budget)?;
        let skew = skewness(&means);
        let light_ink = if skew.abs() < CLEAR_SKEW { foreground.is_light() } else { skew > 0.0 };
        if light_ink {
            brightness.iter_mut().chain(&mut means.values).for_each(|value| *value = 1.0 - *value);
        }
        let mut paper = means.paper();
        let dimmest = (DEEPEST_SHADOW * paper.values.iter().copied().fold(0.0, f32::max)).max(f32::EPSILON);
        paper.values.iter_mut().for_each(|value| *value = value.max(dimmest));
        let page = Self { picture, light_ink, brightness, paper, cut: 0.0 };
        Ok(Self { cut: page.threshold(), ..page })
    }

    /// Gives each pixel of a row its brightness as a share of its paper's.
    fn even_out(&self, y: u32, row: &mut [f32]) {
        self.paper.interpolate(y as usize, row);
        let levels = &self.picture.planes.tones[self.picture.planes.position(0, y)..];
        row.iter_mut().zip(levels).for_each(|(value, level)| *value = self.brightness[level.get()] / *value);
    }

    /// Otsu's threshold of the evened picture, kept clear of the paper's noise.
    fn threshold(&self) -> f32 {
        let size = self.picture.planes.size;
        let mut row = vec![0.0; size.width() as usize];
        let mut counts = vec![0; 256];
        for y in sampled_rows(size).step_by(3) {
            self.even_out(y, &mut row);
            // Paper gets a level under 255, so that its noise shows on both sides.
            row.iter().for_each(|&share| counts[usize::from((PAPER as f32 * share) as u8)] += 1);
        }
        let mut evened = Histogram::from_counts(counts);
        let otsu = evened.split(&Scale::linear(Depth::BYTE)).map_or(PAPER, |split| split.cut as f64);
        evened.0.retain(|&(level, _)| level as f64 >= (1.0 - f64::from(DEEPEST_SHADOW)) * PAPER);
        let paper = if evened.0.is_empty() { PAPER } else { evened.quantile(0.5) as f64 };
        let noise = NOISE_DEVIATIONS * (evened.quantile(ONE_DEVIATION) as f64 - paper);
        (otsu.min((paper - noise.max(f64::from(FAINT_EDGE) * paper)).max(paper / 2.0)) / PAPER) as f32
    }

    pub(super) fn is_ink(&self, point: &Probe) -> bool {
        let [column, row] = [point.x, point.y].map(|pixel| (pixel / self.paper.side as u32) as isize);
        self.brightness[usize::from(point.level)] < self.cut * self.paper.at(column, row)
    }

    /// The ink is the foreground, unless the caller asked for the tone of the paper.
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
        let chosen = self.picture.take(light, foreground.or_tone(self.light_ink));
        Ok(Binarised { local_threshold: true, guessed: foreground == Foreground::Auto, ..chosen })
    }
}

/// How lopsided the differences between the cells and their surroundings are. Ink is rare and far from its paper, so
/// dark ink makes this negative and light ink positive. Gradients and the edges of shadows are even-handed.
fn skewness(means: &BlockValues) -> f64 {
    let reach = means.reach() as isize;
    let ring = [(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)];
    let mut squares = 0.0;
    let mut cubes = 0.0;
    let mut count = 0.0_f64;
    // A few thousand cells are enough.
    for (index, &own) in means.values.iter().enumerate().step_by(means.values.len() >> 12 | 1) {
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
