//! A picture with the measurements of its visible part.

use super::bitmaps::at_least;
use super::encoding::SampleStorage;
use super::histogram::Histogram;
use super::options::Foreground;
use super::outcome::Binarised;
use super::survey::{EdgeFit, Probe, Survey};
use super::tuning::{DEFINITE, EXPLAINED, FLAT, LOST_AREA, SEVERAL};
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::{Builder, Measure, PlaneSample, Planes, Scale};
use crate::raster::Bitmap;
use crate::samples::{Depth, Page, Result, Row, select};

pub(super) struct Subject<'a, T> {
    pub(super) page: &'a Page<'a>,
    pub(super) budget: &'a Budget,
    pub(super) encoding: SampleStorage,
    pub(super) planes: Planes<T>,
    /// Pixels that are background whatever their tone, and that have no say in the choice.
    pub(super) hidden: Option<Bitmap>,
    /// These two are empty until [`Subject::hide`] is called.
    pub(super) histogram: Histogram,
    pub(super) survey: Survey,
}

impl<'a, T: PlaneSample> Subject<'a, T> {
    pub(super) fn new(mut planes: Planes<T>, page: &'a Page<'a>, budget: &'a Budget) -> Self {
        let hidden = planes.missing.take();
        let encoding = SampleStorage::of_page(page);
        Self { page, budget, encoding, planes, hidden, histogram: Histogram::default(), survey: Survey::default() }
    }

    /// Hides `area` too, and measures what is left.
    pub(super) fn hide(&mut self, area: Option<Bitmap>) -> Result<()> {
        self.hidden = self.hidden.take().into_iter().chain(area).reduce(|mut all, more| {
            all.add(&more);
            all
        });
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

    /// The darkest tone and the lightest.
    pub(super) fn range(&self) -> [f64; 2] {
        [self.histogram.lowest(), self.histogram.highest()].map(|level| self.tone(level))
    }

    pub(super) fn reaching(&self, threshold: f64) -> Bitmap {
        at_least(self.planes.size, &self.planes.tones, self.planes.scale.cut(threshold))
    }

    /// The pixels whose colour lies at least `distance` from `ground`. A picture in colour is decoded again for this.
    pub(super) fn differing(&self, ground: [u8; 3], distance: u8) -> Result<Bitmap> {
        let planes = &self.planes;
        if !planes.coloured {
            let table: Vec<_> = (0..=T::MAX).map(|level| planes.gray(level).abs_diff(ground[0]) >= distance).collect();
            return Ok(select(planes.size, &planes.tones, |level| table[level.get()]));
        }
        let scale = Scale::linear(Depth::BYTE);
        let measure = Measure::DistanceFrom(ground);
        let mut builder = Builder::<u8>::new(self.page, planes.size, scale, measure);
        match planes.size.height() {
            // The one row is at hand, and for a picture of two values it is not a row of the page.
            1 => builder.push(Row::new(&planes.lines[0].bytes))?,
            _ => self.page.rows(self.budget, &mut |row| builder.push(row))?,
        }
        Ok(select(planes.size, &builder.finish().tones, |own| own >= distance))
    }

    /// Gives a mask its score, and the doubts that follow from it.
    pub(super) fn judged(&self, chosen: Binarised, fit: EdgeFit) -> Binarised {
        let is_indefinite = fit.score() < DEFINITE && !self.is_flat();
        let indefinite = is_indefinite.then(|| {
            let cause = "the image has continuous tones, like a photograph, so its shapes depend on the threshold";
            let number = Remedy::threshold(0.5, "cut all of it at one tone instead");
            Warning::new(WarningCode::Photograph, cause, if chosen.local_threshold { number } else { Remedy::local() })
        });
        Binarised { score: fit.score(), is_photograph: chosen.is_photograph || is_indefinite, ..chosen }
            .warned(indefinite)
            .warned(self.loses_detail(fit).then(Warning::detail_lost))
    }

    pub(super) fn loses_detail(&self, fit: EdgeFit) -> bool {
        fit.recall() < EXPLAINED || (fit.lost_area > LOST_AREA && self.is_flat())
    }

    /// Whether the picture was drawn in flat tones: it is crisp, or a few tones hold all but its soft edges.
    pub(super) fn is_flat(&self) -> bool {
        let mut counts: Vec<_> = self.histogram.0.iter().map(|&(_, count)| count).collect();
        counts.sort_unstable();
        let rest: u64 = counts.iter().rev().skip(SEVERAL + 1).sum();
        self.survey.is_crisp() || rest as f64 <= (1.0 - FLAT) * self.histogram.total() as f64
    }

    /// Whether the file is what programs write for a mask: gray, and only black and white. One bit a pixel is how scans
    /// are stored, so that counts only if all is white.
    pub(super) fn may_be_mask(&self) -> bool {
        let white = self.encoding.depth.white;
        let layout = &self.page.layout;
        let [darkest, lightest] = self.range();
        let is_gray = layout.is_gray() && !layout.has_alpha() && (self.encoding.stored_white > 1.0 || darkest == white);
        is_gray && lightest == white && self.histogram.levels().all(|level| self.tone(level) % white == 0.0)
    }

    /// Takes one tone, given the bitmap of the light pixels. If `foreground` leaves it open, that is the one which is
    /// rarer along the rim. In a picture that hides nothing, `polarity` has the last word.
    pub(super) fn take(&self, light: Bitmap, foreground: Foreground) -> Binarised {
        let on_rim = self.survey.rim_share(|point: &Probe| light.get(point.x, point.y));
        let is_light = foreground.or_tone(on_rim <= 0.5) == Foreground::Light;
        self.visible(Binarised { guessed: foreground == Foreground::Auto, ..Binarised::by_tone(light, is_light) })
    }

    pub(super) fn visible(&self, mut chosen: Binarised) -> Binarised {
        self.hidden.iter().for_each(|hidden| chosen.bitmap = chosen.bitmap.without(hidden));
        chosen
    }
}
