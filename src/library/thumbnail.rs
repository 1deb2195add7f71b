//! Shrinking a mask.

use std::sync::Arc;

use image::DynamicImage;

use super::mask::Mask;
use super::steps::{self, ThumbnailDetails};
use crate::pipeline::options::{MaskStyle, NaturalPlan, RasterPlan};
use crate::pipeline::products::{natural, raster};
use crate::pipeline::shrink::Engine;
use crate::pipeline::source::Binary;
use crate::pipeline::{Error, Format, Operation, Options, Report, Verdict};

/// Shrinks a mask, keeping its components and holes wherever there is a way, and verifies the result.
///
/// ```
/// use topothumb::{Mask, Options};
///
/// let ring = Mask::from_fn(120, 120, |x, y| x.min(y).min(119 - x.max(y)) == 10);
/// let thumbnail = topothumb::shrink(&ring?, &Options::new().width(12))?;
/// assert_eq!((thumbnail.mask().width(), thumbnail.verdict().result.holes), (12, 1));
/// # Ok::<(), topothumb::Error>(())
/// ```
///
/// # Errors
///
/// Options that do not go together, a picture beyond the limits, the end of the time with nothing to return, or a loss
/// of topology under [`OnLoss::Fail`](crate::OnLoss::Fail). By default a loss is no error: see [`Thumbnail::verdict`].
pub fn shrink(mask: &Mask, options: &Options) -> Result<Thumbnail, Error> {
    steps::run::<Binary, _>(options, Operation::Thumbnail, true, |preparation, context| {
        let plan = RasterPlan::new(options)?;
        let source = mask.image.prepare(preparation, context)?;
        let rendered = match NaturalPlan::if_requested(options, plan) {
            Some(plan) => natural::make(&mask.page()?, &mask.image, &source, plan, context)?,
            None => raster::make(&source, plan, context)?,
        };
        let (bitmap, details) = ThumbnailDetails::new(&source, rendered, context)?;
        Ok(Thumbnail { mask: Mask::new(bitmap, source.meaning.polarity), details })
    })
}

/// The mask that [`shrink`] would give, without the cost of a report and a picture.
///
/// # Errors
///
/// As for [`shrink`]. To learn of a loss of topology, set [`OnLoss::Fail`](crate::OnLoss::Fail).
pub fn resize(mask: &Mask, options: &Options) -> Result<Mask, Error> {
    let bitmap = steps::run::<Binary, _>(options, Operation::Thumbnail, false, |preparation, context| {
        let plan = RasterPlan::<MaskStyle>::new(options)?;
        let source = mask.image.prepare(preparation, context)?;
        // The mask of a natural picture is what that picture reads as, so it has to be drawn.
        let outcome = match NaturalPlan::if_requested(options, plan) {
            Some(plan) => natural::make(&mask.page()?, &mask.image, &source, plan, context)?.outcome,
            None => raster::make_undrawn(&source, plan.shrinking, context)?,
        };
        Binary::padded(&outcome, context.budget)
    })?;
    Ok(Mask::new(bitmap, mask.image.meaning.polarity))
}

/// What [`shrink`] made: the smaller mask, a picture of it, and what the verifier found.
///
/// ```no_run
/// use topothumb::{Mask, Options, Render};
///
/// let mask = Mask::try_from(&image::open("mask.png")?)?;
/// let thumbnail = topothumb::shrink(&mask, &Options::new().width(128).render(Render::Smooth))?;
/// thumbnail.to_image().save("thumbnail.png")?;
/// println!("topology preserved: {}", thumbnail.verdict().preserved);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Thumbnail {
    mask: Mask,
    details: Arc<ThumbnailDetails<Binary>>,
}

impl Thumbnail {
    /// The result as a mask. It has the padding of [`Fit::Contain`](crate::Fit::Contain), but no zoom and no colours.
    pub fn mask(&self) -> &Mask {
        &self.mask
    }

    /// Whether the topology was kept, and if not, where it changed.
    pub fn verdict(&self) -> &Verdict {
        &self.details.verdict
    }

    /// The similarity, the mapping from source to result, warnings and hints.
    pub fn report(&self) -> &Report {
        &self.details.report
    }

    /// The result, drawn as the options on render, colours and zoom said. It has 8-bit gray, RGB or RGBA, whichever its
    /// colours need, or 16-bit gray for [`Render::Labels`](crate::Render::Labels).
    ///
    /// ```
    /// use topothumb::{Mask, Options};
    ///
    /// let overlay = Options::new().factor(4.0).color([255, 0, 0, 128]).background([0; 4]);
    /// let image = topothumb::shrink(&Mask::from_fn(8, 4, |x, _| x < 4)?, &overlay)?.to_image().into_rgba8();
    /// assert_eq!((image[(0, 0)].0, image[(1, 0)][3]), ([255, 0, 0, 128], 0));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn to_image(&self) -> DynamicImage {
        self.details.artwork.to_image().expect("a mask is drawn as an image")
    }

    /// The drawn result as the file that the service would send. A binary PNG has one bit a pixel, so it is smaller
    /// than what the `image` crate would write. A JPEG has quality 80, and the verdict does not cover what it loses;
    /// [`thumbnail`](crate::thumbnail) takes its verdict from the JPEG itself.
    ///
    /// # Errors
    ///
    /// [`ErrorCode::BadParameter`](crate::ErrorCode::BadParameter) if the format cannot hold this picture.
    pub fn encode(&self, format: Format) -> Result<Vec<u8>, Error> {
        self.details.encode(format)
    }

    /// Whether the clock ended a search. Otherwise the same mask and options always give the same thumbnail.
    pub fn was_cut_short(&self) -> bool {
        self.details.cut_short
    }
}

/// Leaves out the pixels.
impl std::fmt::Debug for Thumbnail {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Thumbnail")
            .field("mask", &self.mask)
            .field("report", &self.details.report)
            .finish_non_exhaustive()
    }
}
