//! What the pixels of a page turn out to be as its rows go by: two values, a label map, or a picture.

use super::error::Result;
use super::layout::{Depth, Shade};
use super::pack::run_length;
use super::page::{Page, Row};
use super::range::RangeSurvey;
use super::solid::SolidValues;

/// In 8 bits, a value below this looks black.
pub(crate) const DARK: u8 = 40;
/// A difference below this shows nothing at all.
pub(crate) const INVISIBLE: u8 = 8;
/// The different pixels that are remembered: two values, three marks for missing data, and one more.
const FEW_VALUES: usize = 6;
/// In a label map, less than this share of the changes from pixel to pixel lead to a blend: a single pixel between two
/// others that differ. Soft edges and grain have far more.
const BLEND_SHARE: f64 = 0.25;
/// A picture whose pixels were repeated has blends of up to so many pixels, in more than this share of its changes.
const WIDE_BLEND: usize = 4;
const WIDE_BLEND_SHARE: f64 = 0.65;
/// In a label map that can be seen, less than this share lead to a single pixel of any kind. Print and dithers have more.
const SPECK_SHARE: f64 = 0.4;
/// Less than this share are small steps, of one level or of this share of the range. A slope has little else.
const SMALL_STEP_SHARE: f64 = 0.7;
const SMALL_STEP: f64 = 1.0 / 64.0;
/// Ids in a row look like a slope too. Below this value they are taken for ids, unless this share of the changes is grain.
const LOW_IDS: f64 = 16.0;
const GRAIN_SHARE: f64 = 0.1;
/// After so many changes, a page with twice the share of blends is not read further.
const ENOUGH_CHANGES: usize = 4000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tones {
    /// No more than two values, which can be seen.
    Two,
    /// A mask that would look black, such as one of 0 and 1. It may have marks for missing data.
    HiddenMask,
    /// Flat areas with hard edges, in colours that can be seen.
    Classes,
    /// Such areas, whose ids would look black.
    HiddenClasses,
    Continuous,
}

impl Tones {
    /// Whether the page holds numbers that are not meant as colours.
    pub(crate) fn are_hidden(self) -> bool {
        matches!(self, Self::HiddenMask | Self::HiddenClasses)
    }
}

pub(crate) struct ToneSurvey<'a> {
    page: &'a Page<'a>,
    depth: Depth,
    /// Of samples with more than 8 bits.
    range: Option<RangeSurvey>,
    /// Whether no further row can make it anything but continuous.
    is_settled: bool,
    /// The first few different pixels.
    shades: Vec<Shade>,
    /// Of the samples that are not white. A mask marks with white what is to be ignored.
    lowest: f64,
    highest: f64,
    /// The lowest that is not black either. Ids may start far above the zero of their background.
    lowest_above_black: f64,
    most_opaque: f64,
    has_black: bool,
    has_colour: bool,
    has_fractions: bool,
    solid: SolidValues,
    /// The first pixel of the row before.
    above: Option<Shade>,
    /// Of all rows, and of the latest one, which the next may repeat.
    counts: Counts,
    row_counts: Counts,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    pixels: usize,
    whites: usize,
    changes: usize,
    blends: usize,
    wide_blends: usize,
    specks: usize,
    /// The changes from row to row count among these too.
    steps: usize,
    small_steps: usize,
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.pixels += other.pixels;
        self.whites += other.whites;
        self.changes += other.changes;
        self.blends += other.blends;
        self.wide_blends += other.wide_blends;
        self.specks += other.specks;
        self.steps += other.steps;
        self.small_steps += other.small_steps;
    }
}

impl<'a> ToneSurvey<'a> {
    pub(crate) fn new(page: &'a Page<'a>) -> Self {
        let depth = page.layout.depth();
        Self {
            page,
            depth,
            range: (depth != Depth::BYTE).then(|| RangeSurvey::new(page.size)),
            is_settled: false,
            shades: Vec::new(),
            lowest: f64::INFINITY,
            highest: f64::NEG_INFINITY,
            lowest_above_black: f64::INFINITY,
            most_opaque: 0.0,
            has_black: false,
            has_colour: false,
            has_fractions: false,
            solid: SolidValues::default(),
            above: None,
            counts: Counts::default(),
            row_counts: Counts::default(),
        }
    }

    /// Takes a row whose pixels have whole bytes. A photograph is settled by its first rows, and costs nothing after them.
    pub(crate) fn add(&mut self, row: Row<'_>) -> Result<()> {
        let step = self.page.layout.bits().div_ceil(8);
        let pixels = &row.bytes[..self.page.size.width() as usize * step];
        if let Some(range) = &mut self.range {
            range.add(self.page, pixels.chunks_exact(step))?;
        }
        if self.is_settled {
            return Ok(());
        }
        if !row.repeats {
            self.row_counts = Counts::default();
            self.add_runs(pixels, step)?;
        }
        self.counts += self.row_counts;
        self.solid.end_row(row.repeats);

        let Counts { changes, blends, .. } = self.counts;
        let is_soft = changes >= ENOUGH_CHANGES && blends as f64 >= 2.0 * BLEND_SHARE * changes as f64;
        self.is_settled = if self.page.lossy { !self.shows_nothing() } else { is_soft && !self.has_few_values() };
        Ok(())
    }

    fn add_runs(&mut self, mut pixels: &[u8], step: usize) -> Result<()> {
        // The run before this one with its length, and the run before that.
        let mut left: Option<(Shade, usize)> = None;
        let mut further_left = None;
        let mut x = 0;
        while !pixels.is_empty() {
            let length = run_length(pixels, step);
            let shade = self.page.shown(&pixels[..step])?;
            pixels = &pixels[length * step..];
            self.add_run(shade, length);
            self.solid.add_run(x..x + length, shade);
            x += length;
            match left {
                // Transparent pixels look alike, whatever colours they hide.
                Some((left, _)) if left == shade => {}
                Some((left, left_length)) => {
                    self.row_counts += Counts { changes: 1, ..self.steps(left, shade, 1) };
                    if let Some(further_left) = further_left {
                        let is_between = further_left != shade;
                        self.row_counts.specks += usize::from(left_length == 1);
                        self.row_counts.blends += usize::from(left_length == 1 && is_between);
                        self.row_counts.wide_blends += usize::from(left_length <= WIDE_BLEND && is_between);
                    }
                    further_left = Some(left);
                }
                // The first column stands for all others in the steps from row to row.
                None => {
                    if let Some(above) = self.above.replace(shade).filter(|&above| above != shade) {
                        self.counts += self.steps(above, shade, self.page.size.width() as usize);
                    }
                }
            }
            left = Some((shade, length));
        }
        Ok(())
    }

    fn add_run(&mut self, shade: Shade, length: usize) {
        if self.shades.len() < FEW_VALUES && !self.shades.contains(&shade) {
            self.shades.push(shade);
        }
        self.row_counts.pixels += length;
        self.most_opaque = self.most_opaque.max(shade.alpha);
        let samples = self.page.layout.as_stored(shade.channels);
        if samples == [self.depth.white; 3] {
            self.row_counts.whites += length;
        } else if shade.alpha > 0.0 {
            self.lowest = samples.into_iter().fold(self.lowest, f64::min);
            self.highest = samples.into_iter().fold(self.highest, f64::max);
            if samples == [0.0; 3] {
                self.has_black = true;
            } else {
                self.lowest_above_black = samples.into_iter().fold(self.lowest_above_black, f64::min);
            }
            self.has_colour |= !shade.is_gray();
            self.has_fractions |= samples[0] != samples[0] as i64 as f64;
        }
    }

    fn steps(&self, from: Shade, to: Shade, count: usize) -> Counts {
        let steps = from.channels.into_iter().zip(to.channels).map(|(from, to)| (from - to).abs());
        let step = steps.fold((from.alpha - to.alpha).abs() * self.depth.white, f64::max);
        let is_small = step <= (SMALL_STEP * (self.highest - self.lowest_above_black)).max(1.0);
        Counts { steps: count, small_steps: if is_small { count } else { 0 }, ..Counts::default() }
    }

    fn has_few_values(&self) -> bool {
        self.shades.len() < FEW_VALUES
    }

    fn shows_nothing(&self) -> bool {
        self.highest < f64::from(INVISIBLE) && self.counts.whites == 0
    }

    /// Whether the pixels differ, but not so that it shows on their nominal scale.
    fn looks_blank(&self) -> bool {
        if self.most_opaque > 0.0 && self.most_opaque * 255.0 < f64::from(DARK) {
            return true;
        }
        let is_mostly_white = 2 * self.counts.whites >= self.counts.pixels;
        if self.lowest >= self.highest || is_mostly_white {
            return false;
        }
        if self.range.is_some() {
            return !self.depth.shows([self.lowest, self.highest], self.has_colour);
        }
        // A dark drawing has neither black nor a scale of grays, as ids have.
        let could_be_ids = self.has_black || self.shows_nothing() || (!self.has_colour && self.shades.len() > 2);
        // What is drawn on transparency is meant for the eye, however dark it is.
        let is_cut_out = self.page.layout.has_alpha() && self.shades.iter().any(|shade| shade.alpha < 1.0);
        self.highest < f64::from(DARK) && could_be_ids && (!is_cut_out || self.shows_nothing())
    }

    /// The values, without the marks for missing data that masks have: transparency, white, and a negative number.
    fn unmarked_values(&self) -> usize {
        let shown = self.shades.iter().filter(|shade| shade.alpha > 0.0);
        let values = shown.map(|shade| self.page.layout.as_stored(shade.channels));
        let values = values.filter(|&value| value != [self.depth.white; 3]).count();
        values - usize::from(self.lowest < 0.0)
    }

    pub(crate) fn tones(&self) -> Tones {
        let looks_blank = !self.is_settled && self.looks_blank();
        if self.page.lossy || self.is_settled {
            // Of all lossy files, only one that shows nothing at all is not settled. It is a mask of 0 and 1.
            return if looks_blank { Tones::HiddenMask } else { Tones::Continuous };
        }
        let is_no_data = |shade: &&Shade| shade.alpha == 0.0 && !self.page.layout.has_alpha();
        if self.shades.len() - self.shades.iter().filter(is_no_data).count() <= 2 {
            return if looks_blank { Tones::HiddenMask } else { Tones::Two };
        }
        let Counts { changes, blends, wide_blends, specks, steps, small_steps, .. } = self.counts;
        let is_rare = |count: usize, share: f64| count as f64 <= share * changes as f64;
        let could_be_ids = self.has_few_values() || (self.highest < LOW_IDS && is_rare(specks, GRAIN_SHARE));
        let is_slope = small_steps as f64 >= SMALL_STEP_SHARE * steps as f64 && !could_be_ids;
        let is_flat = is_rare(blends, BLEND_SHARE) && is_rare(wide_blends, WIDE_BLEND_SHARE) && !is_slope;
        match looks_blank {
            _ if self.has_fractions => Tones::Continuous,
            true if self.has_few_values() && self.unmarked_values() <= 2 => Tones::HiddenMask,
            true if self.has_few_values() || is_flat => Tones::HiddenClasses,
            false if is_flat && is_rare(specks, SPECK_SHARE) => Tones::Classes,
            _ => Tones::Continuous,
        }
    }

    /// Whether more values each fill an area than a mask has. Only a page of classes is read far enough to know.
    pub(crate) fn has_many_areas(&self) -> bool {
        // A mask that was retouched with a soft brush has many tones, and may have a patch of one of them.
        if self.has_few_values() { self.solid.count() > 2 } else { self.solid.are_many() }
    }

    /// The tones to show as black and as white, if the samples are deep and their nominal scale would hide them.
    pub(crate) fn stretch(&self) -> Option<[f64; 2]> {
        let [lowest, highest] = self.range.as_ref()?.range([self.lowest, self.highest])?;
        let [one, other] = self.page.layout.as_stored([lowest, highest]);
        (!self.depth.shows([lowest, highest], self.has_colour)).then(|| [one.min(other), one.max(other)])
    }
}
