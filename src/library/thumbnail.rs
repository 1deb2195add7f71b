//! Shrinking a mask.

use image::DynamicImage;

use super::mask::Mask;
use crate::budget::Budget;
use crate::codec::render::Artwork;
use crate::pipeline::deliver::{PictureReport, image_file};
use crate::pipeline::{
    Error, Format, Limits, Mode, Operation, Options, Report, Verdict, draw, json, source, thumbnail,
};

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
    options.check_for(Operation::Thumbnail)?;
    options.run(Mode::Binary, |plan, context| {
        let source = source::prepare(mask.decoded(), plan, context)?;
        let outcome = thumbnail::shrink(&source, plan, context)?;
        let report = outcome.report(&source, context);
        Ok(Thumbnail {
            mask: mask.redrawn(draw::bitmap(&outcome, context)?),
            artwork: draw::artwork(&outcome, &source, plan.drawing, context)?,
            verdict: report.verdict(),
            report,
            cut_short: outcome.cut_short,
        })
    })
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
    artwork: Artwork,
    verdict: Verdict,
    report: Report,
    cut_short: bool,
}

impl Thumbnail {
    /// The result as a mask. It has the padding of [`Fit::Contain`](crate::Fit::Contain), but no zoom and no colours.
    ///
    /// ```
    /// use topothumb::{Mask, Options};
    ///
    /// let thumbnail = topothumb::shrink(&Mask::from_fn(8, 4, |x, _| x < 4)?, &Options::new().factor(4.0))?;
    /// assert_eq!(thumbnail.mask().to_vec::<bool>(), [true, false]);
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn mask(&self) -> &Mask {
        &self.mask
    }

    /// Whether the topology was kept, and if not, where it changed.
    ///
    /// ```
    /// use topothumb::{Mask, Options};
    ///
    /// let thumbnail = topothumb::shrink(&Mask::from_fn(64, 64, |x, y| x == y)?, &Options::new().factor(8.0))?;
    /// assert!(thumbnail.verdict().preserved);
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// The similarity, the mapping from source to result, warnings and hints.
    ///
    /// ```
    /// use topothumb::{Mask, Options};
    ///
    /// let thumbnail = topothumb::shrink(&Mask::from_fn(8, 4, |x, _| x < 4)?, &Options::new().factor(4.0))?;
    /// assert_eq!(thumbnail.report().similarity.iou, 1.0);
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn report(&self) -> &Report {
        &self.report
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
        self.artwork.to_image()
    }

    /// The drawn result as the file that the service would send. A binary PNG has one bit a pixel, so it is smaller
    /// than what the `image` crate would write.
    ///
    /// ```
    /// use topothumb::{Format, Mask, Options};
    ///
    /// let thumbnail = topothumb::shrink(&Mask::from_fn(64, 64, |x, y| x < y)?, &Options::new().factor(4.0))?;
    /// assert!(thumbnail.encode(Format::Png)?.starts_with(b"\x89PNG"));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorCode::BadParameter`](crate::ErrorCode::BadParameter) if the format cannot hold this picture.
    pub fn encode(&self, format: Format) -> Result<Vec<u8>, Error> {
        let file = image_file(self.artwork.pixels(), format, &Limits::default(), &Budget::unlimited())?;
        Ok(if format == Format::Json {
            json(&PictureReport::new(self.report.clone(), &file)).into_bytes()
        } else {
            file
        })
    }

    /// Whether the clock ended a search. Otherwise the same mask and options always give the same thumbnail.
    ///
    /// ```
    /// use topothumb::{Mask, Options};
    ///
    /// let thumbnail = topothumb::shrink(&Mask::from_fn(64, 64, |x, y| x < y)?, &Options::new().factor(4.0))?;
    /// let may_be_cached = !thumbnail.was_cut_short();
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn was_cut_short(&self) -> bool {
        self.cut_short
    }
}

/// Leaves out the pixels.
impl std::fmt::Debug for Thumbnail {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Thumbnail").field("mask", &self.mask).field("report", &self.report).finish_non_exhaustive()
    }
}
