//! How much one request may ask for.

use serde::{Deserialize, Serialize};

use super::error::Error;
use crate::budget::Budget;
use crate::formats::{self, Input};
use crate::raster::Size;
use crate::samples::{DecodeOptions, ImageError, Page, Selection};

/// Bounds on one request. Beyond any but the list lengths, it fails with [`ErrorCode::TooLarge`](crate::ErrorCode).
///
/// ```
/// use topothumb::{ErrorCode, Limits, Mask, Options};
///
/// let mut limits = Limits::default();
/// limits.max_pixels = 1000;
/// let error = topothumb::shrink(&Mask::from_fn(64, 64, |x, y| x < y)?, &Options::new().limits(limits)).unwrap_err();
/// assert_eq!(error.code(), ErrorCode::TooLarge);
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes of one image file.
    pub max_upload_bytes: u64,
    /// Pixels of one image, checked from its header.
    pub max_pixels: u64,
    /// Pixels of a picture that is only resized, row by row, where that is more than `max_pixels`. It has no effect if
    /// `max_pixels` is below its default.
    pub max_picture_pixels: u64,
    /// Horizontal runs of foreground in one image. Labelling takes memory in proportion to them.
    pub max_runs: u64,
    /// Pixels of the answer, zoom included.
    pub max_output_pixels: u64,
    /// Corners of the outlines of one image, before they are simplified.
    pub max_points: u64,
    /// Whether PDF and SVG are read, and in the library HEIC and AVIF too. The library reads these four in the caller's
    /// process, where nothing bounds their time or memory and a bad file can abort it. Turn this off for strangers' files.
    pub documents: bool,
    /// Bytes of memory that the command or the service may take to draw one PDF or SVG.
    pub max_drawing_bytes: u64,
    /// Changes listed in a report. The rest are only counted.
    pub max_changes: usize,
    /// Entries in a report's other lists, and pairs of points in a request.
    pub max_list_length: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_upload_bytes: 32 << 20,
            max_pixels: 100_000_000,
            max_picture_pixels: 250_000_000,
            max_runs: 8_000_000,
            max_output_pixels: 100_000_000,
            max_points: 2_000_000,
            documents: true,
            max_drawing_bytes: 2 << 30,
            max_changes: 200,
            max_list_length: 10_000,
        }
    }
}

impl Limits {
    /// The size of an answer with these sides, if the limits allow it. The sides are whole numbers, given as floats so
    /// that they cannot overflow before they are checked.
    pub(crate) fn output(&self, width: f64, height: f64) -> Result<Size, Error> {
        let size = Size::new(width as u32, height as u32).filter(|size| size.pixels() as u64 <= self.max_output_pixels);
        size.ok_or_else(|| {
            Error::too_large(
                format_args!("the result would be {width}x{height} pixels"),
                "limits.max_output_pixels",
                self.max_output_pixels,
            )
        })
    }

    /// Checks the size of an image, so that a caller can refuse it before copying or converting its pixels.
    ///
    /// # Errors
    ///
    /// [`ErrorCode::TooLarge`](crate::ErrorCode::TooLarge) beyond [`Limits::max_pixels`].
    pub fn check_size(&self, width: u64, height: u64) -> Result<(), Error> {
        if width.saturating_mul(height) <= self.max_pixels {
            return Ok(());
        }
        Err(ImageError::TooLarge { width, height, limit: self.max_pixels }.into())
    }

    /// Undoes any base64 or JSON of a body. Fails if the body is too long for any file within the limit.
    pub(crate) fn unpack<'a>(
        &self,
        body: impl AsRef<[u8]> + Send + Sync + 'a,
        budget: &Budget,
    ) -> Result<Input<'a>, Error> {
        let length = body.as_ref().len() as u64;
        if length > formats::max_body_length(self.max_upload_bytes) {
            self.check_upload(length)?;
        }
        Ok(Input::unpack(body, budget)?)
    }

    /// Reads the headers of one page of an image, which must be within the limits.
    pub(crate) fn open<'a>(&self, input: &'a Input, page: Selection) -> Result<Page<'a>, Error> {
        self.check_upload(input.length())?;
        Ok(input.open(&self.decoding(page))?)
    }

    /// Like [`Limits::open`], for an image that is only resized, and may therefore have up to `max_picture_pixels`.
    pub(crate) fn open_picture<'a>(&self, input: &'a Input, page: Selection) -> Result<Page<'a>, Error> {
        // Whoever has lowered `max_pixels` means it for every image. A document is drawn whole, under that limit.
        let is_lowered = self.max_pixels < Self::default().max_pixels;
        if is_lowered || self.max_picture_pixels <= self.max_pixels || matches!(input, Input::Drawn(_)) {
            return self.open(input, page);
        }
        self.check_upload(input.length())?;
        input.open(&DecodeOptions { page, max_pixels: self.max_picture_pixels }).map_err(|error| match error {
            // The error names `max_pixels`, since raising that admits the image whatever it turns out to be.
            ImageError::TooLarge { width, height, .. } => {
                ImageError::TooLarge { width, height, limit: self.max_pixels }.into()
            }
            error => error.into(),
        })
    }

    /// Like [`Limits::open`], for an image of any size whose pixels will not be read.
    pub(crate) fn open_headers<'a>(&self, input: &'a Input, page: Selection) -> Result<Page<'a>, Error> {
        // A PDF or an SVG has a size only once it is rasterised, so the limit on pixels still applies to it.
        let max_pixels = if matches!(input, Input::Drawn(_)) { self.max_pixels } else { Size::MAX_PIXELS };
        Self { max_pixels, ..self.clone() }.open(input, page)
    }

    pub(crate) fn decoding(&self, page: Selection) -> DecodeOptions {
        DecodeOptions { page, max_pixels: self.max_pixels }
    }

    /// The size at which a picture is compared with a source: the longer of each two sides. If that is larger than the
    /// source, it must be within the limit on answers.
    pub(crate) fn common(&self, source: Size, other: Size) -> Result<Size, Error> {
        if other.clamped(source) == other {
            return Ok(source);
        }
        self.output(source.width().max(other.width()).into(), source.height().max(other.height()).into())
    }

    pub(crate) fn check_upload(&self, bytes: u64) -> Result<(), Error> {
        if bytes <= self.max_upload_bytes {
            return Ok(());
        }
        Err(Error::too_large(
            format_args!("the image has {bytes} bytes or more"),
            "limits.max_upload_bytes",
            self.max_upload_bytes,
        ))
    }
}
