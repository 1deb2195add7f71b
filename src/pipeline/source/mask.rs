//! A mask as a source.

use std::sync::Arc;

use serde::Serialize;

use super::image::{Image, PictureKind, Source};
use super::prefilter::prefiltered;
use crate::budget::Budget;
use crate::foreground::{self, Binarised, Polarity, Warning};
use crate::pipeline::options::{Mode, Preparation, Reading, Render};
use crate::pipeline::{Advice, Context, Result, Topology};
use crate::raster::{Bitmap, Rect};
use crate::render::natural::Original;
use crate::samples::Metadata;
use crate::topology::Picture;

/// Pictures of a foreground and a background.
pub(crate) struct Binary;

/// How the foreground was chosen. The default is for a mask that was given as one.
#[derive(Clone, Default)]
pub(crate) struct Choice {
    pub(crate) polarity: Polarity,
    pub(crate) threshold: Option<f64>,
    pub(crate) labels: Vec<i64>,
    pub(crate) local_threshold: bool,
    pub(crate) guessed: bool,
    pub(crate) shades: Option<[f64; 2]>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) look: Look,
}

/// What `render=natural` draws from.
#[derive(Clone, Default)]
pub(crate) enum Look {
    /// No colours were kept, so the mask stands for them.
    #[default]
    Mask,
    /// Values that would look black.
    Numbers,
    Colours(Arc<Original>),
}

impl From<Option<Original>> for Look {
    fn from(original: Option<Original>) -> Self {
        original.map_or(Self::Numbers, |original| Self::Colours(original.into()))
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Removed {
    components: u32,
    holes: u32,
}

impl Image<Binary> {
    pub(crate) fn of(binarised: Binarised, look: Look, file: Option<Metadata>) -> Self {
        let Binarised { bitmap, polarity, threshold, labels, local_threshold, guessed, shades, warnings, .. } =
            binarised;
        let choice = Choice { polarity, threshold, labels, local_threshold, guessed, shades, warnings, look };
        Self::new(bitmap.size(), bitmap, choice, file)
    }
}

impl PictureKind for Binary {
    const MODE: Mode = Mode::Binary;
    type Pixels = Bitmap;
    type Picture = Picture;
    type Meaning = Choice;
    type Removed = Removed;

    fn read(file: &[u8], reading: &Reading, context: &Context) -> Result<Image<Self>> {
        let open = || context.limits.open(file, reading.page);
        let page = open()?;
        let metadata = page.metadata();
        let (mut binarised, look) = match context.plan.drawing.render {
            Render::Natural => {
                Original::read(page, &reading.binarise, context.budget).map(|(mask, colours)| (mask, colours.into()))?
            }
            _ => (foreground::binarise(&page, &reading.binarise, context.budget)?, Look::Mask),
        };
        if let Some(filter) = reading.prefilter {
            binarised.bitmap = prefiltered(&open()?, &binarised, &reading.binarise, filter, context)?;
        }
        binarised.warnings =
            binarised.warnings.into_iter().map(|warning| warning.without(reading.not_offered)).collect();
        context.lap("decode");
        Ok(Image::<Self>::of(binarised, look, Some(metadata)))
    }

    fn cropped(pixels: &Bitmap, window: Rect, _: &Budget) -> Result<Bitmap> {
        Ok(pixels.cropped(window))
    }

    fn label(
        pixels: Arc<Bitmap>,
        _: &Choice,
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

    fn content(pixels: Bitmap, choice: &Choice, preparation: &Preparation, context: &Context) -> Result<Option<Rect>> {
        Ok(match preparation.min_area {
            0 => foreground_box(&pixels),
            _ => foreground_box(Self::label(pixels.into(), choice, preparation, context)?.0.bitmap()),
        })
    }

    fn topology(picture: &Picture) -> Topology {
        picture.regions().betti().into()
    }

    fn region_areas(picture: &Picture) -> impl Iterator<Item = u32> {
        picture.regions().all()[1..].iter().map(|region| region.area)
    }

    fn reading_warnings(source: &Source<Self>) -> Vec<Advice> {
        source.meaning.warnings.iter().map(Advice::from).collect()
    }
}

impl Source<Binary> {
    /// Whether the request draws this source in its own colours.
    pub(crate) fn is_natural(&self, context: &Context) -> bool {
        context.plan.drawing.render == Render::Natural && !matches!(self.meaning.look, Look::Numbers)
    }
}

fn foreground_box(bitmap: &Bitmap) -> Option<Rect> {
    let of_row = |y: u32| {
        let row = bitmap.row(y);
        let (first, last) = (row.iter().position(|&word| word != 0)?, row.iter().rposition(|&word| word != 0)?);
        let left = first as u32 * u64::BITS + row[first].trailing_zeros();
        let right = (last as u32 + 1) * u64::BITS - row[last].leading_zeros();
        Some(Rect { left, top: y, right, bottom: y + 1 })
    };
    (0..bitmap.height()).filter_map(of_row).reduce(Rect::union)
}
