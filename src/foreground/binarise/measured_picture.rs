//! A picture with the measurements of its visible part.

use std::borrow::Cow;

use super::binarised::Binarised;
use super::bitmaps::at_least;
use super::encoding::SampleEncoding;
use super::histogram::Histogram;
use super::options::Foreground;
use super::survey::{EdgeFit, Survey};
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::{Builder, Measure, PlaneSample, Planes, Scale};
use crate::raster::Bitmap;
use crate::samples::{Depth, Page, Result, Row, select};

/// A picture that is not flat is a photograph if its best mask scores less than this. A higher value warns more.
const MIN_DEFINITE_SCORE: f32 = 0.65;
/// A mask loses detail if it follows less than this share of the edges. A higher value warns more.
const MIN_RECALL: f32 = 0.85;
/// In a flat picture, it also loses detail if the edges that it misses bound more than this share of the area. A higher
/// value warns less.
const MAX_LOST_AREA_SHARE: f32 = 0.01;
/// A picture is flat, though its edges may be soft, if its [`MAX_FLAT_TONES`] commonest tones hold this share of it. A
/// higher share, or fewer tones, make fewer pictures flat.
const MIN_FLAT_SHARE: f64 = 0.84;
const MAX_FLAT_TONES: usize = 4;

/// The picture whose foreground is being chosen.
pub(super) struct MeasuredPicture<'a, T> {
    pub(super) page: &'a Page<'a>,
    pub(super) budget: &'a Budget,
    pub(super) encoding: SampleEncoding,
    pub(super) planes: Planes<T>,
    /// Pixels that are background whatever their tone, and that have no say in the choice.
    pub(super) hidden: Option<Bitmap>,
    /// The histogram and the survey describe the visible pixels. Both are empty until [`Self::measure`] is called.
    pub(super) histogram: Histogram,
    pub(super) survey: Survey,
}

impl<'a, T: PlaneSample> MeasuredPicture<'a, T> {
    pub(super) fn new(mut planes: Planes<T>, page: &'a Page<'a>, budget: &'a Budget) -> Self {
        let hidden = planes.missing.take();
        let encoding = SampleEncoding::of_page(page);
        Self { page, budget, encoding, planes, hidden, histogram: Histogram::default(), survey: Survey::default() }
    }

    /// Adds `area` to the hidden pixels, and measures what is left.
    pub(super) fn hide(&mut self, area: Bitmap) -> Result<()> {
        match &mut self.hidden {
            Some(hidden) => hidden.add(&area),
            None => self.hidden = Some(area),
        }
        self.measure()
    }

    /// Takes the histogram and the survey of the visible pixels.
    pub(super) fn measure(&mut self) -> Result<()> {
        self.histogram = self.count(&self.planes.tones)?;
        self.survey = Survey::of(&self.planes, &self.page.layout, self.hidden.as_ref(), self.budget)?;
        Ok(())
    }

    /// The histogram of the visible part of a plane.
    pub(super) fn count(&self, plane: &[T]) -> std::result::Result<Histogram, Interrupted> {
        Histogram::of(plane, self.hidden.as_ref(), self.budget)
    }

    pub(super) fn tone(&self, level: usize) -> f64 {
        self.planes.scale.tone(level)
    }

    /// The levels of a row, with the level of the ground in place of each hidden pixel's.
    pub(super) fn row_over_ground(&self, y: u32) -> Cow<'_, [T]> {
        let width = self.planes.size.width() as usize;
        let mut levels = Cow::Borrowed(&self.planes.tones[self.planes.position(0, y)..][..width]);
        for (x, _) in self.hidden.iter().flat_map(|hidden| hidden.set_in_row(y)) {
            levels.to_mut()[x as usize] = T::new(self.survey.ground.level.into());
        }
        levels
    }

    /// The darkest tone and the lightest.
    pub(super) fn tone_range(&self) -> [f64; 2] {
        [self.histogram.lowest(), self.histogram.highest()].map(|level| self.tone(level))
    }

    /// The pixels whose tone is at least `threshold`, whether hidden or not.
    pub(super) fn pixels_at_least(&self, threshold: f64) -> Bitmap {
        at_least(self.planes.size, &self.planes.tones, self.planes.scale.cut(threshold))
    }

    /// The pixels whose colour lies at least `distance` from `ground`. A picture in colour is decoded again for this.
    pub(super) fn pixels_unlike(&self, ground: [u8; 3], distance: u8) -> Result<Bitmap> {
        let planes = &self.planes;
        if !planes.coloured {
            let table: Vec<_> = (0..=T::MAX).map(|level| planes.gray(level).abs_diff(ground[0]) >= distance).collect();
            return Ok(select(planes.size, &planes.tones, |level| table[level.get()]));
        }
        let scale = Scale::linear(Depth::BYTE);
        let measure = Measure::DistanceFrom(ground);
        let mut builder = Builder::<u8>::new(self.page, planes.size, scale, measure);
        match planes.size.height() {
            // A page of two values is read as one row of two pixels, which decoding the page would not give. The
            // sampled lines hold any single row, so it is taken from there.
            1 => builder.push(Row::new(&planes.lines[0].bytes))?,
            _ => self.page.rows(self.budget, &mut |row| builder.push(row))?,
        }
        Ok(select(planes.size, &builder.finish().tones, |own| own >= distance))
    }

    /// Gives a mask its score, and the warnings that follow from it.
    pub(super) fn scored(&self, chosen: Binarised, fit: EdgeFit) -> Binarised {
        let is_photograph = fit.score() < MIN_DEFINITE_SCORE && !self.is_flat();
        let photograph = is_photograph.then(|| {
            let cause = "the image has continuous tones, like a photograph, so its shapes depend on the threshold";
            // A threshold between 0 and 1 is a share of white, so 0.5 suggests the middle gray of the file's depth.
            let at_middle_gray = Remedy::threshold(0.5, "cut all of it at one tone instead");
            Warning::new(
                WarningCode::Photograph,
                cause,
                if chosen.local_threshold { at_middle_gray } else { Remedy::local() },
            )
        });
        Binarised { score: fit.score(), is_photograph: chosen.is_photograph || is_photograph, ..chosen }
            .warned(photograph)
            .warned(self.loses_detail(fit).then(Warning::detail_lost))
    }

    pub(super) fn loses_detail(&self, fit: EdgeFit) -> bool {
        fit.recall() < MIN_RECALL || (fit.lost_area > MAX_LOST_AREA_SHARE && self.is_flat())
    }

    /// Whether the picture was drawn in flat tones: it is crisp, or a few tones hold all but its soft edges.
    pub(super) fn is_flat(&self) -> bool {
        let mut counts: Vec<_> = self.histogram.bins.iter().map(|bin| bin.pixels).collect();
        counts.sort_unstable();
        let rest: u64 = counts.iter().rev().skip(MAX_FLAT_TONES).sum();
        self.survey.is_crisp() || rest as f64 <= (1.0 - MIN_FLAT_SHARE) * self.histogram.total() as f64
    }

    /// Whether the file is what programs write for a mask: gray, and only black and white. Scans are stored at one bit
    /// a pixel, so a file of that depth counts only if it is all white.
    pub(super) fn may_be_mask(&self) -> bool {
        let white = self.encoding.depth.white;
        let layout = &self.page.layout;
        let [darkest, lightest] = self.tone_range();
        let is_gray = layout.is_gray() && !layout.has_alpha() && (self.encoding.stored_white > 1.0 || darkest == white);
        is_gray && lightest == white && self.histogram.levels().all(|level| self.tone(level) % white == 0.0)
    }

    /// Takes one tone, given the bitmap of the light pixels. If `foreground` leaves it open, that is the one which is
    /// rarer along the rim. In a picture that hides nothing, `polarity::guess` may later reverse that guess.
    pub(super) fn take_tone(&self, light: Bitmap, foreground: Foreground) -> Binarised {
        let on_rim = self.survey.rim_share(|point| light.get(point.x, point.y));
        let is_light = foreground.or_tone(on_rim <= 0.5) == Foreground::Light;
        self.without_hidden(Binarised {
            guessed: foreground == Foreground::Auto,
            ..Binarised::by_tone(light, is_light)
        })
    }

    /// Clears the hidden pixels in a mask.
    pub(super) fn without_hidden(&self, mut chosen: Binarised) -> Binarised {
        if let Some(hidden) = &self.hidden {
            chosen.bitmap = chosen.bitmap.without(hidden);
        }
        chosen
    }
}
