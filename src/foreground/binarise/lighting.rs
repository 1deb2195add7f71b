//! The local threshold: each pixel is compared with the brightness of the paper around it.

use super::bitmaps::{inverted, sampled_rows, shorter_side, stroke_width};
use super::histogram::Histogram;
use super::options::Foreground;
use super::outcome::Binarised;
use super::paper::{Cells, DEEPEST_SHADOW};
use super::threshold::rounded;
use super::tones::{Tones, edge_rise};
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::{Level, Scale};
use crate::raster::{Bitmap, Rect};
use crate::samples::{Depth, gather};

/// The level of paper once the light is evened out. It is under 255 so that the noise of paper shows on both sides.
const PAPER: f32 = 200.0;
/// Ink is darker than its paper by at least this share, and by `NOISE_DEVIATIONS` standard deviations of the noise.
const LEAST_CONTRAST: f64 = 0.1;
const NOISE_DEVIATIONS: f64 = 4.5;
/// The share of a normal distribution that lies under one standard deviation above its mean.
const ONE_DEVIATION: f64 = 0.84;
/// Under this skewness, the picture does not tell whether its ink is dark or light.
const CLEAR_SKEW: f64 = 0.3;
/// The skewness is taken from about so many cells.
const SKEW_SAMPLES: usize = 6000;

/// A picture is computed, not photographed, if its commonest dark and light levels hold this share of it.
const EXACT_SHARE: f64 = 0.95;
/// The same if one nearly black level holds this share, as in a map of probabilities.
const PLAIN_GROUND: f64 = 0.2;
const BLACK: f64 = 0.05;
/// Paper is at risk from a single threshold if that lies above this share of its brightness.
const AT_RISK: f32 = 0.88;
/// The light is uneven if this share of the picture is paper at risk, counting only areas `SHADOW_CELLS` wide each way.
const SHADOW_SHARE: f64 = 0.01;
const SHADOW_CELLS: isize = 2;
/// An area was drawn if the tone takes this share of its whole change from one cell to the next. Shadows are softer.
const DRAWN_EDGE: f32 = 0.35;
/// On a page, at least this share of the pixels is paper, within `PAPER_NOISE` of it or within the noise.
const PAPER_SHARE: f64 = 0.6;
const PAPER_NOISE: f64 = 0.08;
/// The most noise that paper has, as a share of its brightness.
const MOST_NOISE: f64 = 0.08;
/// The least share of a page that is ink.
const INK_SHARE: f64 = 0.0005;
/// At the edge of ink, the tone changes by at least this share of the ink's contrast. Strokes may be out of focus.
const SHARP_EDGE: f64 = 0.65;
const BLURRED_EDGE: f64 = 0.4;
/// Strokes are at most this many pixels wide, or this share of the shorter side.
const STROKE_PIXELS: f64 = 3.0;
const STROKE_SHARE: f64 = 0.012;
/// Writing has at most so many pixels near the threshold for each pixel of ink. Photographs have more.
const UNCLEAR_RATIO: f64 = 0.75;
/// The noise of paper is measured among the levels above this share of `PAPER`.
const UNWRITTEN: f32 = 0.75;

/// Cuts at a local threshold, as the caller asked.
pub(super) fn local<T: Level>(
    tones: &Tones<'_, T>,
    foreground: Foreground,
    budget: &Budget,
) -> Result<Binarised, Interrupted> {
    let page = Page::new(tones, foreground, budget)?;
    let ink = page.ink(threshold(&page.evened_histogram()), budget)?;
    Ok(page.reading(ink, foreground))
}

/// Cuts at a local threshold if the picture is a page on which a single threshold would take shadow for ink.
pub(super) fn if_uneven<T: Level>(
    tones: &Tones<'_, T>,
    foreground: Foreground,
    budget: &Budget,
) -> Result<Option<Binarised>, Interrupted> {
    let Some(split) = tones.split() else { return Ok(None) };
    let histogram = &tones.histogram;
    let peaks = [false, true].map(|light| histogram.commonest(|level| (level >= split.cut) == light).unwrap_or(0));
    let [dark_peak, light_peak] = peaks.map(|peak| histogram.share(|level| level == peak));
    let on_black = dark_peak >= PLAIN_GROUND && tones.tone(peaks[0]) < BLACK * tones.lightest();
    if on_black || dark_peak + light_peak >= EXACT_SHARE {
        return Ok(None);
    }
    let page = Page::new(tones, Foreground::Auto, budget)?;
    if !page.has_shadow_under(page.brightness[split.cut]) {
        return Ok(None);
    }

    let evened = page.evened_histogram();
    let (cut, (paper, noise)) = (threshold(&evened), paper_and_noise(&evened));
    let tolerance = (PAPER_NOISE * paper).max(2.0 * noise);
    let is_page = noise <= MOST_NOISE * paper
        && evened.share(|level| (level as f64 - paper).abs() <= tolerance) >= PAPER_SHARE
        && evened.share(|level| level < cut) >= INK_SHARE;
    if !is_page {
        return Ok(None);
    }
    let ink = page.ink(cut, budget)?;
    let mean_paper =
        page.paper.values.iter().map(|&value| f64::from(value)).sum::<f64>() / page.paper.values.len() as f64;
    let contrast = 2.0 * (1.0 - cut as f64 / paper) * mean_paper * page.range;
    let sharpness = edge_rise(&tones.planes, &ink) / contrast;
    let is_thin =
        stroke_width(&ink) <= STROKE_PIXELS.max(STROKE_SHARE * f64::from(shorter_side(Rect::whole(ink.size()))));
    let reach = (paper - cut as f64) / 2.0;
    let is_clear =
        evened.share(|level| (level.abs_diff(cut) as f64) < reach) <= UNCLEAR_RATIO * evened.share(|level| level < cut);
    // Light things on a dark ground are seldom writing, so they must look like it in every way.
    let is_writing = if page.light_ink {
        is_thin && is_clear && sharpness >= SHARP_EDGE
    } else {
        sharpness >= if is_thin { BLURRED_EDGE } else { SHARP_EDGE }
    };
    let doubt = (!is_clear).then(|| {
        let cause = "the image has continuous tones, like a photograph, and was cut at a local threshold";
        let remedy = Remedy::new("threshold", rounded(tones.tone(split.cut)), "cut all of it at one tone instead");
        Warning::new(WarningCode::Photograph, cause, remedy)
    });
    Ok(is_writing.then(|| page.reading(ink, foreground).warned(doubt)))
}

/// The level of the paper in an evened picture, and the standard deviation of its noise, taken from its lighter half.
fn paper_and_noise(evened: &Histogram) -> (f64, f64) {
    let unwritten =
        Histogram(evened.0.iter().copied().filter(|&(level, _)| level as f32 >= UNWRITTEN * PAPER).collect());
    let paper = if unwritten.0.is_empty() { PAPER.into() } else { unwritten.quantile(0.5) as f64 };
    (paper, (unwritten.quantile(ONE_DEVIATION) as f64 - paper).max(0.0))
}

/// The lowest evened level that is paper: Otsu's threshold, kept clear of the paper's noise.
fn threshold(evened: &Histogram) -> usize {
    let (paper, noise) = paper_and_noise(evened);
    let clear_of_noise = (paper - (LEAST_CONTRAST * paper).max(NOISE_DEVIATIONS * noise)).max(paper / 2.0);
    evened.split(&Scale::linear(Depth::BYTE)).map_or(usize::MAX, |split| split.cut).min(clear_of_noise as usize)
}

/// A picture seen as dark ink on light paper. One of light ink is seen in negative.
struct Page<'a, T: Level> {
    tones: &'a Tones<'a, T>,
    light_ink: bool,
    /// From 0 to 1 for each level, over `range` tones.
    brightness: Vec<f32>,
    range: f64,
    means: Cells,
    paper: Cells,
    /// No paper is dimmer than this.
    dimmest_paper: f32,
}

impl<'a, T: Level> Page<'a, T> {
    /// `foreground` is taken for the tone of the ink where the picture leaves that open.
    fn new(tones: &'a Tones<'a, T>, foreground: Foreground, budget: &Budget) -> Result<Self, Interrupted> {
        let black = tones.darkest().min(0.0);
        let range = (tones.lightest() - black).max(f64::MIN_POSITIVE);
        let levels = 0..=tones.planes.scale.top().max(tones.histogram.highest());
        let mut brightness: Vec<_> =
            levels.map(|level| ((tones.tone(level) - black) / range).clamp(0.0, 1.0) as f32).collect();
        let mut means = Cells::means(tones, &brightness, budget)?;
        let skew = skewness(&means);
        let light_ink = if skew.abs() < CLEAR_SKEW { foreground == Foreground::Light } else { skew > 0.0 };
        if light_ink {
            brightness.iter_mut().chain(&mut means.values).for_each(|value| *value = 1.0 - *value);
        }
        let paper = means.paper();
        let dimmest_paper = (DEEPEST_SHADOW * paper.brightest()).max(f32::EPSILON);
        Ok(Self { tones, light_ink, brightness, range, means, paper, dimmest_paper })
    }

    /// Whether a threshold of this brightness would take a fair part of the paper for ink.
    fn has_shadow_under(&self, threshold: f32) -> bool {
        let paper = &self.paper;
        let at_risk = |column, row| {
            let value = paper.at(column, row);
            value > self.dimmest_paper && AT_RISK * value < threshold
        };
        let (mut shadow, mut exact, mut sum) = (0, 0, 0.0);
        for (column, row) in
            (0..paper.rows as isize).flat_map(|row| (0..paper.columns as isize).map(move |column| (column, row)))
        {
            let reach = SHADOW_CELLS;
            let around = [(0, 0), (-reach, 0), (reach, 0), (0, -reach), (0, reach)];
            if around.iter().all(|(dx, dy)| at_risk(column + dx, row + dy)) {
                shadow += 1;
                sum += paper.at(column, row);
                exact += usize::from(
                    around.iter().all(|(dx, dy)| self.means.at(column + dx, row + dy) == self.means.at(column, row)),
                );
            }
        }
        // An area of one exact tone with a sharp edge was drawn, such as the gray around a floor plan.
        let is_drawn = || 2 * exact >= shadow && paper.steepness(sum / shadow as f32, paper.brightest()) >= DRAWN_EDGE;
        shadow as f64 >= SHADOW_SHARE * paper.values.len() as f64 && !is_drawn()
    }

    /// Gives each pixel of a row the level that it would have under even light.
    fn even_out(&self, y: u32, row: &mut [f32]) {
        self.paper.interpolate(y as usize, row);
        let levels = &self.tones.planes.tones[self.tones.planes.position(0, y)..];
        for (value, level) in row.iter_mut().zip(levels) {
            *value = PAPER * self.brightness[level.get()] / value.max(self.dimmest_paper);
        }
    }

    fn evened_histogram(&self) -> Histogram {
        let size = self.tones.planes.size;
        let (mut row, mut counts) = (vec![0.0; size.width() as usize], vec![0; 256]);
        for y in sampled_rows(size) {
            self.even_out(y, &mut row);
            row.iter().for_each(|&level| counts[usize::from(level as u8)] += 1);
        }
        Histogram::from_counts(counts)
    }

    /// The pixels whose evened level is under `cut`.
    fn ink(&self, cut: usize, budget: &Budget) -> Result<Bitmap, Interrupted> {
        let mut ink = Bitmap::new(self.tones.planes.size);
        let mut row = vec![0.0; ink.width() as usize];
        for y in 0..ink.height() {
            budget.check()?;
            self.even_out(y, &mut row);
            for (word, block) in ink.row_mut(y).iter_mut().zip(row.chunks(64)) {
                let mut flags = [0; 64];
                flags.iter_mut().zip(block).for_each(|(flag, &level)| *flag = u8::from(level < cut as f32));
                *word = gather(&flags);
            }
        }
        Ok(ink)
    }

    /// The ink is the foreground, unless the caller asked for the tone of the paper.
    fn reading(&self, ink: Bitmap, foreground: Foreground) -> Binarised {
        let light = if self.light_ink { ink } else { inverted(ink) };
        let chosen = Binarised::by_tone(light, foreground.or_tone(self.light_ink) == Foreground::Light);
        Binarised { local_threshold: true, guessed: foreground == Foreground::Auto, ..chosen }
    }
}

/// How lopsided the differences between the cells and their surroundings are. Ink is rare and far from its paper, so
/// dark ink makes this negative and light ink positive. Gradients and the edges of shadows are even-handed.
fn skewness(means: &Cells) -> f64 {
    let reach = means.reach() as isize;
    let ring = [(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)];
    let step = (means.values.len() / SKEW_SAMPLES) | 1;
    let (mut squares, mut cubes) = (0.0, 0.0);
    for (index, &own) in means.values.iter().enumerate().step_by(step) {
        let (column, row) = ((index % means.columns) as isize, (index / means.columns) as isize);
        let around: f32 = ring.iter().map(|(dx, dy)| means.at(column + dx * reach, row + dy * reach)).sum();
        let difference = f64::from(own - around / ring.len() as f32);
        squares += difference.powi(2);
        cubes += difference.powi(3);
    }
    if squares == 0.0 { 0.0 } else { cubes / squares.powf(1.5) * (means.values.len().div_ceil(step) as f64).sqrt() }
}
