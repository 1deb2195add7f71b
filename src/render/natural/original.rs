//! The colours of a source, and how its mask relates to them.

use super::correction::Correction;
use super::resize::{resize, resize_part};
use crate::budget::{Budget, Interrupted};
use crate::foreground::{self, BinariseOptions, Binarised, Polarity};
use crate::raster::{Bitmap, Rect, Size};
use crate::render::artwork::{look_up, pixel_values};
use crate::render::cut::Cut;
use crate::samples::{ColourImage, Model, Page, Profile, Result, premultiplied, straight};

/// A colour none of whose channels reaches this looks black.
const VISIBLE: u8 = 40;
/// A foreground looks black if this share of it does.
const NEARLY_ALL: f64 = 0.95;
/// In a mask with many runs, rows are skipped so that about this many are looked at.
const SURVEYED_RUNS: u64 = 4096;
/// Rounding to eight bits can move a pixel this many levels across a threshold.
const ROUNDING: i32 = 2;

pub(crate) struct Original {
    /// Upright.
    image: ColourImage,
    /// It is applied to the thumbnail, which has fewer pixels.
    profile: Option<Profile>,
    /// The median colours of the background and of the foreground, with alpha multiplied in.
    medians: [[u8; 4]; 2],
    /// The threshold that gives the mask, if there is one.
    pub(crate) cut: Option<Cut>,
}

impl Original {
    /// Decodes a page once, for its mask and its colours. It has no colours if its values would look black.
    pub(crate) fn read(
        page: Page<'_>,
        options: &BinariseOptions,
        budget: &Budget,
    ) -> Result<(Binarised, Option<Self>)> {
        if page.layout.holds_numbers() {
            return Ok((foreground::binarise(&page, options, budget)?, None));
        }
        let (size, layout, orientation) = (page.size, page.layout.clone(), page.orientation);
        let [press, profile] = profiles(&page);
        let rows = page.all_rows(budget)?;
        let mask = foreground::binarise(&page.over(&rows), options, budget)?;
        let image = ColourImage::of_rows(rows, size, &layout, press.as_ref(), budget)?.turned(orientation);

        let level = mask.threshold.map(|threshold| (threshold * 255.0 / layout.depth().white).ceil() as u8);
        let cut = level.map(|level| Cut { polarity: mask.polarity, level });
        let survey = Survey::of(&image, &mask.bitmap, cut, budget)?;
        let (medians, cut) = ([false, true].map(|side| survey.quantile(side, 0.5)), cut.filter(|_| survey.agrees));
        let is_visible = |[red, green, blue, alpha]: [u8; 4]| match mask.polarity {
            Polarity::Light => red.max(green).max(blue) >= VISIBLE,
            Polarity::Dark => red.max(green).max(blue).saturating_add(!alpha) >= VISIBLE,
            Polarity::Alpha { .. } => alpha >= VISIBLE,
        };
        let shows = is_visible(medians[0]) || is_visible(survey.quantile(true, NEARLY_ALL));
        Ok((mask, shows.then_some(Self { image, profile, medians, cut })))
    }

    /// The most bytes that the colours of a page take, beyond what reading its mask does. `pixels` are the result's.
    #[cfg(feature = "server")]
    pub(crate) fn memory(page: &Page<'_>, pixels: u64) -> u64 {
        let (source, channels) = (page.size.pixels() as u64, page.layout.colour_channels() as u64);
        let rows = page.layout.row_bytes(page.size.width()) as u64 * u64::from(page.size.height());
        // A decoder that gives all rows at once has counted them. Converting or turning them makes a second copy, and
        // resizing holds a picture of which only one side has its new length.
        let is_copied = !page.layout.is_plain() || page.orientation.transpose;
        let copies = u64::from(is_copied) * source + (source * pixels).isqrt();
        u64::from(page.decode_whole.is_none()) * rows + copies * channels
    }

    /// A mask in the colours of its background and its foreground.
    pub(crate) fn of_mask(mask: &Bitmap, polarity: Polarity, colours: [[u8; 4]; 2]) -> Self {
        let medians = colours.map(premultiplied);
        let (channels, samples) = look_up(pixel_values(mask), &medians);
        let image = ColourImage { size: mask.size(), channels, samples };
        Self { image, profile: None, medians, cut: Some(Cut { polarity, level: 128 }) }
    }

    /// The usual colour of the background.
    pub(crate) fn paper(&self) -> [u8; 4] {
        self.shown(vec![self.medians[0]])[0]
    }

    /// A window of the source at another size, as RGBA in sRGB.
    pub(crate) fn draw(
        &self,
        window: Rect,
        size: Size,
        correction: Option<&Correction>,
        budget: &Budget,
    ) -> Result<Vec<[u8; 4]>, Interrupted> {
        budget.check()?;
        let mut pixels = resize(&self.image, window, size).pixels();
        if let Some(correction) = correction {
            correction.apply(&mut pixels, &self.image, window, self.medians, budget)?;
        }
        budget.check()?;
        Ok(self.shown(pixels))
    }

    fn shown(&self, pixels: Vec<[u8; 4]>) -> Vec<[u8; 4]> {
        shown(pixels, self.image.channels, self.profile.as_ref())
    }
}

/// A part of a page that has no mask, at another size, as RGBA in sRGB. `window` is its left, top, right and bottom.
pub(crate) fn resize_photograph(
    page: &Page<'_>,
    window: [f64; 4],
    size: Size,
    budget: &Budget,
) -> Result<Vec<[u8; 4]>> {
    let [press, profile] = profiles(page);
    let image = ColourImage::of_rows(page.all_rows(budget)?, page.size, &page.layout, press.as_ref(), budget)?;
    let resized = resize_part(&image.turned(page.orientation), window, size);
    Ok(shown(resized.pixels(), resized.channels, profile.as_ref()))
}

/// A page's profile: as the first if it is for inks, which are gone once the pixels are read, and else as the second.
fn profiles(page: &Page<'_>) -> [Option<Profile>; 2] {
    let model = page.layout.model();
    let mut profile = (page.profile)().and_then(|bytes| Profile::parse(&bytes, model));
    [profile.take_if(|_| model == Model::Cmyk), profile]
}

/// Pixels of a [`ColourImage`] with so many channels, as straight RGBA in sRGB.
fn shown(mut pixels: Vec<[u8; 4]>, channels: usize, profile: Option<&Profile>) -> Vec<[u8; 4]> {
    if channels == 4 {
        pixels.iter_mut().for_each(|pixel| *pixel = straight(*pixel));
    }
    profile.iter().for_each(|profile| profile.convert(&mut pixels));
    pixels
}

/// What a few pixels of each run of a mask show: the first, where a threshold is crossed, and the middle one.
struct Survey {
    /// For the background and the foreground, and for each channel, the area that has each value.
    areas: [[[u32; 256]; 4]; 2],
    /// Whether the cut put all of those pixels on the side that the mask gives them.
    agrees: bool,
}

impl Survey {
    fn of(image: &ColourImage, mask: &Bitmap, cut: Option<Cut>, budget: &Budget) -> Result<Self, Interrupted> {
        let mut survey = Self { areas: [[[0; 256]; 4]; 2], agrees: true };
        // The step is odd, so that it does not keep to one phase of a fine pattern.
        for y in (0..mask.height()).step_by((mask.run_count() / SURVEYED_RUNS) as usize | 1) {
            budget.check()?;
            let pixel = |x: u32| image.pixel(y as usize * mask.width() as usize + x as usize);
            let (mut start, mut foreground) = (0, false);
            let mut end_run = |end: u32| {
                if start < end {
                    let middle = pixel(start.midpoint(end));
                    let areas = survey.areas[usize::from(foreground)].iter_mut();
                    areas.zip(middle).for_each(|(areas, value)| areas[usize::from(value)] += end - start);
                    let fits = |pixel| cut.is_some_and(|cut| cut.depth(straight(pixel), foreground) >= -ROUNDING);
                    survey.agrees = survey.agrees && fits(middle) && fits(pixel(start));
                }
                (start, foreground) = (end, !foreground);
            };
            mask.for_each_edge(y, &mut end_run);
            end_run(mask.width());
        }
        Ok(survey)
    }

    /// For each channel, the value that this share of one side does not exceed. It is 0 if the side is empty.
    fn quantile(&self, foreground: bool, share: f64) -> [u8; 4] {
        self.areas[usize::from(foreground)].each_ref().map(|areas| {
            let mut left = share * f64::from(areas.iter().sum::<u32>());
            let value = areas.iter().position(|&area| {
                left -= f64::from(area);
                left <= 0.0
            });
            value.unwrap_or(0) as u8
        })
    }
}
