//! What the pixels of a page turn out to be as its rows go by: a picture, two tones, or numbers that would look black.

use super::error::Result;
use super::layout::{Depth, Number, Shade};
use super::page::{Page, Row};

/// In 8 bits, a value below this share of white looks black.
const DARK_SHARE: f64 = 40.0 / 255.0;
/// Deeper samples that stay below this share of white use only their lower bits, as 12 or 14 bits in 16 do.
const UNUSED_DEPTH_SHARE: f64 = 0.25;
/// A picture that stays below this share of white shows nothing at all.
const INVISIBLE_SHARE: f64 = 8.0 / 255.0;
/// Floats are tones from 0 to 1 if they stray no further than this beyond either end. In colour they may be HDR, whose
/// highlights are up to so many times white.
const OVERSHOOT: f64 = 0.25;
const HIGHLIGHTS: f64 = 64.0;
/// In a map of ids, less than this share of the pixels differ from their left neighbour.
const RESTLESS_SHARE: f64 = 0.5;
/// Neighbouring ids differ by more than this share of the range on average. The steps of a slope are smaller.
const ID_STEP_SHARE: f64 = 1.0 / 16.0;
/// The bytes that are compared at once.
const BLOCK: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tones {
    Many,
    /// No more than two values, which can be seen.
    Two,
    /// A mask or ids, which cannot be seen as they are.
    Numbers,
}

pub(crate) struct ToneSurvey<'a> {
    page: &'a Page<'a>,
    depth: Depth,
    /// A value from which on the page can be seen as it is.
    visible: f64,
    /// Whether no further row can change the answer.
    is_settled: bool,
    /// The first three different pixels.
    shades: Vec<Shade>,
    /// Of the samples that are not white. A mask marks with white what is to be ignored.
    lowest: f64,
    highest: f64,
    most_opaque: f64,
    has_black: bool,
    has_colour: bool,
    has_fractions: bool,
    /// Whether a pixel is partly transparent, and can be seen.
    has_soft_edge: bool,
    /// Over the rows that do not repeat: the pixels, the white ones, the changes from one pixel to the next, and the
    /// sum of those changes.
    pixels: usize,
    whites: usize,
    changes: usize,
    steps: f64,
}

impl<'a> ToneSurvey<'a> {
    pub(crate) fn new(page: &'a Page<'a>) -> Self {
        let depth = page.layout.depth();
        let visible_share = match depth {
            Depth::BYTE if page.lossy => INVISIBLE_SHARE,
            Depth::BYTE => DARK_SHARE,
            _ => UNUSED_DEPTH_SHARE,
        };
        Self {
            page,
            depth,
            visible: visible_share * depth.white,
            is_settled: false,
            shades: Vec::new(),
            lowest: f64::INFINITY,
            highest: f64::NEG_INFINITY,
            most_opaque: 0.0,
            has_black: false,
            has_colour: false,
            has_fractions: false,
            has_soft_edge: false,
            pixels: 0,
            whites: 0,
            changes: 0,
            steps: 0.0,
        }
    }

    /// Takes a row whose pixels have whole bytes. A photograph is settled by its first row, and costs nothing after it.
    pub(crate) fn add(&mut self, row: Row<'_>) -> Result<()> {
        if self.is_settled || row.repeats {
            return Ok(());
        }
        let step = self.page.layout.bits().div_ceil(8);
        let mut rest = &row.bytes[..self.page.size.width() as usize * step];
        let mut left = None;
        while !rest.is_empty() {
            let length = run_length(rest, step);
            let level = self.add_run(self.page.shown(&rest[..step])?, length);
            if let Some((level, left)) = level.zip(left) {
                self.changes += 1;
                self.steps += f64::abs(level - left);
            }
            left = level;
            rest = &rest[length * step..];
        }
        let is_visible = self.highest >= self.visible || self.has_soft_edge && self.depth == Depth::BYTE;
        self.is_settled = is_visible && self.depth.number == Number::Unsigned && !self.has_two_values();
        Ok(())
    }

    /// Gives the level of the run, unless it is white or transparent.
    fn add_run(&mut self, shade: Shade, length: usize) -> Option<f64> {
        if self.shades.len() < 3 && !self.shades.contains(&shade) {
            self.shades.push(shade);
        }
        self.pixels += length;
        self.most_opaque = self.most_opaque.max(shade.alpha);
        self.has_soft_edge |= (DARK_SHARE..1.0).contains(&shade.alpha);
        let samples = shade.channels.map(|value| self.stored(value));
        let is_white = samples == [self.depth.white; 3];
        self.whites += if is_white { length } else { 0 };
        if is_white || shade.alpha == 0.0 {
            return None;
        }
        let level = samples.into_iter().fold(f64::NEG_INFINITY, f64::max);
        self.lowest = samples.into_iter().fold(self.lowest, f64::min);
        self.highest = self.highest.max(level);
        self.has_black |= samples == [0.0; 3];
        self.has_colour |= !shade.is_gray();
        self.has_fractions |= level != level as i64 as f64;
        Some(level)
    }

    /// The value that is stored for a tone, and the other way round.
    fn stored(&self, tone: f64) -> f64 {
        if self.page.layout.white_is_zero() { self.depth.white - tone } else { tone }
    }

    fn has_two_values(&self) -> bool {
        self.shades.len() <= 2 && !self.page.lossy
    }

    /// Whether the values differ, but not so that it shows on their nominal scale.
    fn is_hidden(&self) -> bool {
        let is_dark = self.highest < self.visible && 2 * self.whites < self.pixels;
        let is_off_scale = match self.depth.number {
            Number::Unsigned => false,
            Number::Signed => true,
            Number::Float => {
                self.lowest < -OVERSHOOT || self.highest > if self.has_colour { HIGHLIGHTS } else { 1.0 + OVERSHOOT }
            }
        };
        self.lowest < self.highest && (is_dark || is_off_scale) && !self.is_settled
    }

    pub(crate) fn tones(&self) -> Tones {
        let is_flat = (self.changes as f64) < RESTLESS_SHARE * self.pixels as f64;
        let has_steps = self.steps >= ID_STEP_SHARE * (self.highest - self.lowest) * self.changes as f64;
        let could_be_ids = is_flat && has_steps && !self.has_fractions && !self.has_soft_edge;
        let shows_nothing = self.highest < INVISIBLE_SHARE * self.depth.white;
        // A dark drawing has colours of its own, which are neither black nor a mere count.
        let are_numbers = match (self.depth, self.has_two_values()) {
            (Depth::BYTE, _) if self.page.lossy => true,
            (Depth::BYTE, true) => self.has_black || shows_nothing,
            (Depth::BYTE, false) => could_be_ids && (self.has_black || !self.has_colour),
            (_, has_two_values) => has_two_values || could_be_ids,
        };
        let is_faint_mask = self.has_two_values() && self.most_opaque > 0.0 && self.most_opaque < DARK_SHARE;
        if (self.is_hidden() && are_numbers) || is_faint_mask {
            Tones::Numbers
        } else if self.has_two_values() {
            Tones::Two
        } else {
            Tones::Many
        }
    }

    /// The tones to show as black and as white, if the samples are deep and their nominal scale would hide them.
    pub(crate) fn stretch(&self) -> Option<[f64; 2]> {
        let [one, other] = [self.lowest, self.highest].map(|value| self.stored(value));
        (self.depth != Depth::BYTE && self.is_hidden()).then(|| [one.min(other), one.max(other)])
    }
}

/// How many pixels of `step` bytes at the start of a row are equal.
fn run_length(row: &[u8], step: usize) -> usize {
    // In a run, each byte equals the one that lies a pixel further on.
    let (here, next) = (&row[..row.len() - step], &row[step..]);
    let blocks = here.as_chunks::<BLOCK>().0.iter().zip(next.as_chunks::<BLOCK>().0);
    let skipped = BLOCK * blocks.take_while(|(here, next)| here == next).count();
    let equal = here[skipped..].iter().zip(&next[skipped..]).take_while(|(here, next)| here == next).count();
    1 + (skipped + equal) / step
}
