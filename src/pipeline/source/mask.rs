//! A mask as a source.

use std::sync::Arc;

use serde::Serialize;

use super::image::{Image, PictureKind, Source};
use super::prefilter::prefiltered;
use crate::budget::Budget;
use crate::foreground::{self, Binarised, Polarity, Warning};
use crate::formats::Input;
use crate::pipeline::options::{Mode, Preparation, Reading};
use crate::pipeline::{Advice, Context, ImageKind, Result, Topology};
use crate::raster::{Bitmap, Rect};
use crate::samples::Metadata;
use crate::topology::Picture;

/// The [`PictureKind`] of masks, which have a foreground and a background.
pub(crate) struct Binary;

/// How the foreground was chosen. The fields are those of [`Binarised`], and the default is for a mask that was given
/// as bits.
#[derive(Clone, Default)]
pub(crate) struct ForegroundChoice {
    pub(crate) polarity: Polarity,
    pub(crate) threshold: Option<f64>,
    pub(crate) labels: Vec<i64>,
    pub(crate) local_threshold: bool,
    pub(crate) guessed: bool,
    pub(crate) shades: Option<[f64; 2]>,
    pub(crate) is_photograph: bool,
    pub(crate) warnings: Vec<Warning>,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Removed {
    components: u32,
    holes: u32,
}

impl Image<Binary> {
    pub(crate) fn of(binarised: Binarised, file: Option<Metadata>) -> Self {
        let Binarised {
            bitmap,
            polarity,
            threshold,
            labels,
            local_threshold,
            guessed,
            shades,
            is_photograph,
            warnings,
            ..
        } = binarised;
        let choice =
            ForegroundChoice { polarity, threshold, labels, local_threshold, guessed, shades, is_photograph, warnings };
        Self::new(bitmap.size(), bitmap, choice, file)
    }
}

impl PictureKind for Binary {
    const MODE: Mode = Mode::Binary;
    const KIND: ImageKind = ImageKind::Mask;
    type Pixels = Bitmap;
    type Picture = Picture;
    type Meaning = ForegroundChoice;
    type Removed = Removed;

    fn read(input: &Input, reading: &Reading, context: &Context) -> Result<Image<Self>> {
        let page = context.limits.open(input, reading.page)?;
        let mut binarised = foreground::binarise(&page, &reading.binarise, context.budget)?;
        if let Some(filter) = reading.prefilter {
            binarised.bitmap = prefiltered(&page, &binarised, &reading.binarise, filter, context)?;
        }
        binarised.warnings =
            binarised.warnings.into_iter().map(|warning| warning.without(reading.not_offered)).collect();
        context.lap("decode");
        Ok(Image::<Self>::of(binarised, Some(page.metadata())))
    }

    fn cropped(pixels: &Bitmap, window: Rect, _: &Budget) -> Result<Bitmap> {
        Ok(pixels.cropped(window))
    }

    fn label(
        pixels: Arc<Bitmap>,
        _: &ForegroundChoice,
        preparation: &Preparation,
        context: &Context,
    ) -> Result<(Picture, Option<Removed>)> {
        let picture = Picture::new(pixels, preparation.connectivity, context.budget)?;
        if preparation.min_area == 0 {
            return Ok((picture, None));
        }
        let (picture, gone) = picture.without_specks(preparation.min_area, context.budget)?;
        Ok((picture, Some(Removed { components: gone.components, holes: gone.holes })))
    }

    fn content(
        pixels: Bitmap,
        choice: &ForegroundChoice,
        preparation: &Preparation,
        context: &Context,
    ) -> Result<Option<Rect>> {
        if preparation.min_area == 0 {
            return Ok(foreground_box(&pixels));
        }
        let (cleaned, _) = Self::label(pixels.into(), choice, preparation, context)?;
        Ok(foreground_box(cleaned.bitmap()))
    }

    fn topology(picture: &Picture) -> Topology {
        picture.regions().betti().into()
    }

    fn region_areas(picture: &Picture) -> impl Iterator<Item = u32> {
        // The first region is the outside.
        picture.regions().all()[1..].iter().map(|region| region.area)
    }

    fn reading_warnings(source: &Source<Self>) -> Vec<Advice> {
        source.meaning.warnings.iter().map(Advice::from).collect()
    }
}

impl Source<Binary> {
    /// Warns if the thumbnail casts doubt on a foreground that was guessed. One that the caller chose is never doubted.
    pub(crate) fn doubt_about(&self, result: &Picture, budget: &Budget) -> Result<Option<Warning>> {
        if !self.meaning.guessed {
            return Ok(None);
        }
        Ok(foreground::thumbnail_warning(&self.picture, result, self.meaning.polarity, budget)?)
    }
}

/// The box around the foreground, if there is any.
fn foreground_box(bitmap: &Bitmap) -> Option<Rect> {
    let of_row = |y: u32| {
        let row = bitmap.row(y);
        let first = row.iter().position(|&word| word != 0)?;
        let last = row.iter().rposition(|&word| word != 0)?;
        let left = first as u32 * u64::BITS + row[first].trailing_zeros();
        let right = (last as u32 + 1) * u64::BITS - row[last].leading_zeros();
        Some(Rect { left, top: y, right, bottom: y + 1 })
    };
    (0..bitmap.height()).filter_map(of_row).reduce(Rect::union)
}
