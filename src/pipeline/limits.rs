//! How much one request may ask for.

use serde::{Deserialize, Serialize};

use super::error::Error;
use crate::codec::{self, CodecError, DecodeOptions};
use crate::raster::Size;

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
    /// Horizontal runs of foreground in one image. Labelling takes memory in proportion to them.
    pub max_runs: u64,
    /// Pixels of the answer, zoom included.
    pub max_output_pixels: u64,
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
            max_runs: 8_000_000,
            max_output_pixels: 100_000_000,
            max_changes: 200,
            max_list_length: 10_000,
        }
    }
}

impl Limits {
    /// The size of an answer, if it is allowed. The sides are whole numbers, of any magnitude.
    pub(super) fn output(&self, width: f64, height: f64) -> Result<Size, Error> {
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
    /// ```
    /// let limits = topothumb::Limits::default();
    /// assert!(limits.check_size(512, 512).is_ok() && limits.check_size(100_000, 100_000).is_err());
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorCode::TooLarge`](crate::ErrorCode::TooLarge) beyond [`Limits::max_pixels`].
    pub fn check_size(&self, width: u64, height: u64) -> Result<(), Error> {
        if width.saturating_mul(height) <= self.max_pixels {
            return Ok(());
        }
        Err(Error::of_codec(CodecError::TooLarge { width, height }, self.max_pixels))
    }

    /// Checks an image that is already in memory.
    pub(crate) fn check_pixels(&self, size: Size) -> Result<(), Error> {
        self.check_size(size.width().into(), size.height().into())
    }

    /// Runs a function of the codec on one page, within the limits.
    pub(super) fn decode<T>(
        &self,
        bytes: &[u8],
        page: u32,
        read: impl FnOnce(&DecodeOptions) -> Result<T, CodecError>,
    ) -> Result<T, Error> {
        self.check_upload(codec::decoded_length(bytes))?;
        let max_pixels = self.max_pixels;
        read(&DecodeOptions { page, max_pixels }).map_err(|error| Error::of_codec(error, max_pixels))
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
