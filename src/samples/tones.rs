//! What the pixels of a page turn out to be as its rows go by: two values, a label map, or a picture.

use super::error::Result;
use super::pack::run_length;
use super::page::{Page, Row};
use super::range::{RangeSurvey, is_visible_range};
use super::shade::{Depth, Shade};
use super::solid::SolidValues;

/// An 8-bit page looks black, and may hold ids, if all its values but white are under this. A higher value takes more
/// dark pictures for masks and label maps.
const BLACK_PAGE_LIMIT: u8 = 40;
/// In 8 bits, a difference below this cannot be seen at all.
pub(crate) const INVISIBLE: u8 = 8;
/// A page shows nothing if no pixel reaches this opacity, out of 255. A higher value takes more faint pages for
/// numbers.
const MIN_VISIBLE_OPACITY: f64 = 40.0;
/// This many different pixels are remembered: two values, three marks for missing data, and one to tell that there are
/// more.
const REMEMBERED_VALUES: usize = 6;
/// In a label map, at most this share of the changes lead to a blend. Soft edges and grain have far more. A higher
/// value takes softer pictures for label maps.
const MAX_BLEND_SHARE: f64 = 0.25;
/// A picture that was enlarged by repeating its pixels has blends of up to this many pixels. A higher value catches
/// greater enlargements, and rejects more label maps with narrow classes.
const MAX_WIDE_BLEND_PIXELS: usize = 4;
/// In a label map, at most this share of the changes lead to such a blend. A higher value takes more enlarged pictures
/// for label maps.
const MAX_WIDE_BLEND_SHARE: f64 = 0.65;
/// In a label map that can be seen, at most this share of the changes lead to a speck. Print and dithers have more, and
/// a higher value would take them for label maps.
const MAX_SPECK_SHARE: f64 = 0.4;
/// A page is a gradient if this share of its steps are small. A higher value takes more gradients for label maps.
const MIN_GRADIENT_STEP_SHARE: f64 = 0.7;
/// A step is small up to one level, or this share of the range if that is more. A higher value finds more gradients.
const MAX_SMALL_STEP_SHARE: f64 = 1.0 / 64.0;
/// Consecutive ids look like a gradient too, so values under this are taken for ids. A higher value takes more dark
/// gradients for label maps.
const LOW_ID_LIMIT: f64 = 16.0;
/// Such low values are grain, and no ids, if more than this share of the changes lead to a speck. A higher value takes
/// noisier pages for label maps.
const MAX_LOW_ID_SPECK_SHARE: f64 = 0.1;
/// A page is settled as continuous, and not read further, once it has this many changes and this share of them lead to
/// a blend. Higher values read more of a photograph before giving up.
const MIN_SETTLING_CHANGES: usize = 4000;
const MIN_SETTLING_BLEND_SHARE: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tones {
    /// No more than two values, which can be seen.
    Two,
    /// A mask that would look black, such as one of 0 and 1. It may have marks for missing data.
    BlackLookingMask,
    /// Flat areas with hard edges, in colours that can be seen.
    Classes,
    /// Flat areas with hard edges, whose ids would look black.
    BlackLookingClasses,
    /// Any other picture, such as a photograph or a drawing with soft edges.
    Continuous,
}

impl Tones {
    /// Whether the page would look black, because it holds numbers that are not meant as colours.
    pub(crate) fn look_black(self) -> bool {
        matches!(self, Self::BlackLookingMask | Self::BlackLookingClasses)
    }
}

/// Takes the rows of a page, and tells its [`Tones`].
pub(crate) struct ToneSurvey<'a> {
    page: &'a Page<'a>,
    depth: Depth,
    /// The range is surveyed only if the samples have more than 8 bits.
    range: Option<RangeSurvey>,
    /// Whether the page is known to be continuous, whatever its further rows hold.
    is_settled: bool,
    /// The first few different pixels.
    shades: Vec<Shade>,
    /// The extremes of the samples. White is left out, since a mask marks with it what is to be ignored.
    lowest: f64,
    highest: f64,
    /// The lowest sample of a pixel that is not black either. Ids may start far above the zero of their background.
    lowest_above_black: f64,
    most_opaque: f64,
    has_black: bool,
    has_colour: bool,
    has_fractions: bool,
    solid: SolidValues,
    /// The first pixel of the row before.
    above: Option<Shade>,
    /// The counts of all rows so far.
    counts: Counts,
    /// The counts of the latest row, which the next may repeat.
    row_counts: Counts,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    pixels: usize,
    whites: usize,
    /// The places where a pixel differs from the one to its left.
    changes: usize,
    /// The single pixels whose left and right neighbours differ from each other.
    blends: usize,
    /// The same for runs of up to [`MAX_WIDE_BLEND_PIXELS`].
    wide_blends: usize,
    /// The single pixels between any two others.
    specks: usize,
    /// The changes along the rows, and an estimate of those from row to row.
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

    /// Takes a row whose pixels have whole bytes. A photograph is settled by its first rows, and costs nothing after
    /// them.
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
        let is_soft = changes >= MIN_SETTLING_CHANGES && blends as f64 >= MIN_SETTLING_BLEND_SHARE * changes as f64;
        self.is_settled = if self.page.lossy { !self.shows_nothing() } else { is_soft && !self.has_few_values() };
        Ok(())
    }

    fn add_runs(&mut self, mut pixels: &[u8], step: usize) -> Result<()> {
        // These are the run before this one, with its length, and the shade of the run before that.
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
                        let neighbours_differ = further_left != shade;
                        self.row_counts.specks += usize::from(left_length == 1);
                        self.row_counts.blends += usize::from(left_length == 1 && neighbours_differ);
                        self.row_counts.wide_blends +=
                            usize::from(left_length <= MAX_WIDE_BLEND_PIXELS && neighbours_differ);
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
        if self.shades.len() < REMEMBERED_VALUES && !self.shades.contains(&shade) {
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

    /// The counts for `count` steps from one shade to another.
    fn steps(&self, from: Shade, to: Shade, count: usize) -> Counts {
        let steps = from.channels.into_iter().zip(to.channels).map(|(from, to)| (from - to).abs());
        let step = steps.fold((from.alpha - to.alpha).abs() * self.depth.white, f64::max);
        let is_small = step <= (MAX_SMALL_STEP_SHARE * (self.highest - self.lowest_above_black)).max(1.0);
        Counts { steps: count, small_steps: if is_small { count } else { 0 }, ..Counts::default() }
    }

    fn has_few_values(&self) -> bool {
        self.shades.len() < REMEMBERED_VALUES
    }

    fn shows_nothing(&self) -> bool {
        self.highest < f64::from(INVISIBLE) && self.counts.whites == 0
    }

    /// Whether the pixels differ, but not so that it shows on their nominal scale.
    fn looks_blank(&self) -> bool {
        if self.most_opaque > 0.0 && self.most_opaque * 255.0 < MIN_VISIBLE_OPACITY {
            return true;
        }
        let is_mostly_white = 2 * self.counts.whites >= self.counts.pixels;
        if self.lowest >= self.highest || is_mostly_white {
            return false;
        }
        if self.range.is_some() {
            return !is_visible_range(self.depth, [self.lowest, self.highest], self.has_colour);
        }
        // Ids include black or form a scale of grays, whereas a drawing in dark colours does neither.
        let could_be_ids = self.has_black || self.shows_nothing() || (!self.has_colour && self.shades.len() > 2);
        // What is drawn on transparency is meant for the eye, however dark it is.
        let is_cut_out = self.page.layout.has_alpha() && self.shades.iter().any(|shade| shade.alpha < 1.0);
        self.highest < f64::from(BLACK_PAGE_LIMIT) && could_be_ids && (!is_cut_out || self.shows_nothing())
    }

    /// The number of values, without the marks for missing data that masks have: transparency, white, and a negative
    /// number.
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
            return if looks_blank { Tones::BlackLookingMask } else { Tones::Continuous };
        }
        let is_no_data = |shade: &&Shade| shade.alpha == 0.0 && !self.page.layout.has_alpha();
        if self.shades.len() - self.shades.iter().filter(is_no_data).count() <= 2 {
            return if looks_blank { Tones::BlackLookingMask } else { Tones::Two };
        }
        let Counts { changes, blends, wide_blends, specks, steps, small_steps, .. } = self.counts;
        let is_rare = |count: usize, share: f64| count as f64 <= share * changes as f64;
        let could_be_ids =
            self.has_few_values() || (self.highest < LOW_ID_LIMIT && is_rare(specks, MAX_LOW_ID_SPECK_SHARE));
        let is_gradient = small_steps as f64 >= MIN_GRADIENT_STEP_SHARE * steps as f64 && !could_be_ids;
        let is_flat = is_rare(blends, MAX_BLEND_SHARE) && is_rare(wide_blends, MAX_WIDE_BLEND_SHARE) && !is_gradient;
        match looks_blank {
            _ if self.has_fractions => Tones::Continuous,
            true if self.has_few_values() && self.unmarked_values() <= 2 => Tones::BlackLookingMask,
            true if self.has_few_values() || is_flat => Tones::BlackLookingClasses,
            false if is_flat && is_rare(specks, MAX_SPECK_SHARE) => Tones::Classes,
            _ => Tones::Continuous,
        }
    }

    /// Whether more values fill an area than a mask would have. Only a page of classes is read far enough to know.
    pub(crate) fn has_many_areas(&self) -> bool {
        // A mask that was retouched with a soft brush has many tones, and may have a patch of one of them.
        if self.has_few_values() { self.solid.count() > 2 } else { self.solid.are_many() }
    }

    /// The tones to show as black and as white, if the samples are deep and their nominal scale would hide them.
    pub(crate) fn stretch(&self) -> Option<[f64; 2]> {
        let [lowest, highest] = self.range.as_ref()?.range([self.lowest, self.highest])?;
        let [one, other] = self.page.layout.as_stored([lowest, highest]);
        let is_visible = is_visible_range(self.depth, [lowest, highest], self.has_colour);
        (!is_visible).then(|| [one.min(other), one.max(other)])
    }
}
