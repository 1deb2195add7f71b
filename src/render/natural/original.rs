//! The whole source in its colours, for a picture that must have the source's topology.

use super::correction::Correction;
use super::lanczos::Lanczos;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Rect, Size};
use crate::render::cut::Cut;
use crate::samples::{ColourImage, Conversion, Page, Result, ToneSurvey, unflattened};

/// In a mask with many runs, rows are skipped so that about this many are looked at.
const SURVEYED_RUNS: u64 = 4096;
/// Rounding to eight bits can move a pixel this many levels across a threshold. A higher value accepts a cut that fits
/// the mask less well.
const MAX_ROUNDING_LEVELS: i32 = 2;

pub(crate) struct Original<'a> {
    /// The whole page, upright.
    image: ColourImage,
    conversion: Conversion<'a>,
    /// The part of the image that is shown.
    window: Rect,
    /// The flattened median colours of the background and of the foreground.
    medians: [[u8; 4]; 2],
    /// The threshold that gives the mask, if there is one.
    pub(crate) cut: Option<Cut>,
}

impl<'a> Original<'a> {
    /// Decodes a page, or gives `None` if it holds numbers that would look black. `mask` is that of the whole page.
    /// `cut` is kept only if it gives that mask from the decoded colours.
    pub(crate) fn read(
        page: &'a Page<'a>,
        mask: &Bitmap,
        cut: Option<Cut>,
        window: Rect,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let mut tones = ToneSurvey::new(page);
        page.rows(budget, &mut |row| tones.add(row))?;
        if tones.tones().look_black() {
            return Ok(None);
        }
        let mut conversion = Conversion::new(page, budget)?;
        let is_stretched = tones.stretch().is_some_and(|range| conversion.stretch(range));
        let image = ColourImage::read(page, &mut conversion, budget)?;

        let samples = RunSamples::of(&image, mask, cut, budget)?;
        let medians = [false, true].map(|side| samples.median(side));
        Ok(Some(Self { image, conversion, window, medians, cut: cut.filter(|_| samples.fit_cut && !is_stretched) }))
    }

    /// The usual colour of the background.
    pub(crate) fn paper(&self) -> [u8; 4] {
        self.shown(vec![self.medians[0]])[0]
    }

    /// The window at another size, as straight RGBA in sRGB.
    pub(crate) fn draw(
        &self,
        size: Size,
        correction: Option<&Correction>,
        budget: &Budget,
    ) -> Result<Vec<[u8; 4]>, Interrupted> {
        let Rect { left, top, right, bottom } = self.window;
        let mut pixels =
            Lanczos::resize(&self.image, [left, top, right, bottom].map(f64::from), size, budget)?.pixels();
        if let Some(correction) = correction {
            correction.apply(&mut pixels, &self.image, self.window, self.medians, budget)?;
        }
        Ok(self.shown(pixels))
    }

    /// Turns flattened colours into straight RGBA in sRGB.
    fn shown(&self, mut pixels: Vec<[u8; 4]>) -> Vec<[u8; 4]> {
        pixels.iter_mut().for_each(|pixel| *pixel = unflattened(*pixel));
        self.conversion.finish(&mut pixels);
        pixels
    }
}

/// What two pixels of each run of a mask show: the first, where a threshold is crossed, and the middle one.
struct RunSamples {
    /// For the background and the foreground, and for each channel, the area that has each value.
    areas: [[[u32; 256]; 4]; 2],
    /// Whether the cut put all of those pixels on the side that the mask gives them.
    fit_cut: bool,
}

impl RunSamples {
    fn of(image: &ColourImage, mask: &Bitmap, cut: Option<Cut>, budget: &Budget) -> Result<Self, Interrupted> {
        let mut samples = Self { areas: [[[0; 256]; 4]; 2], fit_cut: true };
        // The step is odd, so that it does not keep to one phase of a fine pattern.
        for y in (0..mask.height()).step_by((mask.run_count() / SURVEYED_RUNS) as usize | 1) {
            budget.check()?;
            let pixel = |x: u32| image.pixel(y as usize * mask.width() as usize + x as usize);
            let mut start = 0;
            let mut foreground = false;
            let mut end_run = |end: u32| {
                if start < end {
                    let middle = pixel(start.midpoint(end));
                    let areas = samples.areas[usize::from(foreground)].iter_mut();
                    areas.zip(middle).for_each(|(areas, value)| areas[usize::from(value)] += end - start);
                    let fits = |pixel| {
                        cut.is_some_and(|cut| cut.depth(unflattened(pixel), foreground) >= -MAX_ROUNDING_LEVELS)
                    };
                    samples.fit_cut = samples.fit_cut && fits(middle) && fits(pixel(start));
                }
                start = end;
                foreground = !foreground;
            };
            mask.for_each_edge(y, &mut end_run);
            end_run(mask.width());
        }
        Ok(samples)
    }

    /// The median of each channel in the foreground or the background. It is 0 if that is empty.
    fn median(&self, foreground: bool) -> [u8; 4] {
        self.areas[usize::from(foreground)].each_ref().map(|areas| {
            let mut left = f64::from(areas.iter().sum::<u32>()) / 2.0;
            let value = areas.iter().position(|&area| {
                left -= f64::from(area);
                left <= 0.0
            });
            value.unwrap_or(0) as u8
        })
    }
}
