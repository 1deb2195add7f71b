//! The default way to read a file: a decoder of the `image` crate, which gives the whole picture at 8 bits a sample.

use image::{ImageDecoder, ImageResult};

use super::polled::{Polled, guarded};
use crate::budget::Budget;
use crate::raster::Size;
use crate::samples::{ImageError, Layout, Result, Sink, emit_rows};

/// A picture in RGB or RGBA.
pub(super) struct Decoded {
    pub(super) pixels: Vec<u8>,
    pub(super) channels: usize,
    pub(super) size: Size,
}

impl Decoded {
    pub(super) fn rgba(&self, x: usize, y: usize) -> [u8; 4] {
        let pixel = &self.pixels[(y * self.size.width() as usize + x) * self.channels..][..self.channels];
        [pixel[0], pixel[1], pixel[2], pixel.get(3).copied().unwrap_or(u8::MAX)]
    }

    /// Streams the picture, which must have the channels that `layout` promised.
    pub(super) fn emit(&self, format: &str, layout: &Layout, sink: &mut Sink<'_>) -> Result<()> {
        if layout.bits() != 8 * self.channels {
            return Err(contradiction(format));
        }
        emit_rows(&self.pixels, layout.row_bytes(self.size.width()), sink)
    }
}

/// Decodes a picture whose `size` has been checked against the limits. If the decoder finds another size, it fails
/// before the pixels are allocated.
pub(super) fn decode<'a, D: ImageDecoder>(
    format: &str,
    new_decoder: fn(Polled<'a>) -> ImageResult<D>,
    bytes: &'a [u8],
    size: Size,
    budget: &'a Budget,
) -> Result<Decoded> {
    guarded(format, budget, || {
        let decoder = new_decoder(Polled::new(bytes, budget)).map_err(|error| explain(format, error))?;
        let channels = usize::from(decoder.color_type().bytes_per_pixel());
        if decoder.dimensions() != (size.width(), size.height()) || !matches!(channels, 3 | 4) {
            return Err(contradiction(format));
        }
        let mut pixels = vec![0; size.pixels() * channels];
        decoder.read_image(&mut pixels).map_err(|error| explain(format, error))?;
        Ok(Decoded { pixels, channels, size })
    })
}

pub(super) fn explain(format: &str, error: image::ImageError) -> ImageError {
    match error {
        image::ImageError::IoError(_) => ImageError::truncated(format),
        image::ImageError::Unsupported(_) => ImageError::variant(format_args!("this kind of {format}")),
        // The outer error only repeats the name of the format.
        other => match std::error::Error::source(&other) {
            Some(cause) => ImageError::corrupt(format, cause),
            None => ImageError::corrupt(format, &other),
        },
    }
}

fn contradiction(format: &str) -> ImageError {
    ImageError::corrupt(format, "its headers contradict each other")
}
