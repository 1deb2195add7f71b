//! Decodes a JPEG stream.
//!
//! `zune-jpeg` is the decoder inside `image`. It is called directly, since `image` lets it make up the missing part of
//! a truncated file. It gives wrong pixels for some rare arrangements of components, which go to `jpeg-decoder`.
//! So do files for print, because only that one gives their inks.

use jpeg_decoder::ColorTransform;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::stream::{Frame, JPEG, cleaned};
use crate::budget::Budget;
use crate::formats::polled::{Polled, guarded};
use crate::samples::{ImageError, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::formats) enum Colours {
    /// Gray, RGB or CMYK.
    Converted,
    /// The components as they are stored.
    Stored,
}

/// Decodes a stream whose [`Frame`] has been found to be of an acceptable size.
pub(in crate::formats) fn decode(bytes: &[u8], colours: Colours, budget: &Budget) -> Result<Vec<u8>> {
    let frame = Frame::parse(bytes)?;
    let stream = cleaned(bytes, frame)?;
    let decode = if frame.is_common { decode_common } else { decode_rare };
    let pixels = guarded(JPEG, budget, || decode(Polled::new(&stream, budget), frame, colours))?;
    let whole = pixels.len() == frame.width * frame.height * frame.components;
    whole.then_some(pixels).ok_or_else(|| ImageError::corrupt(JPEG, "its headers contradict each other"))
}

fn decode_common(stream: Polled<'_>, frame: Frame, colours: Colours) -> Result<Vec<u8>> {
    let explain = |error| ImageError::corrupt(JPEG, error);
    let options =
        DecoderOptions::default().set_strict_mode(true).set_max_width(frame.width).set_max_height(frame.height);
    let mut decoder = JpegDecoder::new_with_options(stream, options);
    decoder.decode_headers().map_err(explain)?;
    let space = match decoder.input_colorspace() {
        _ if frame.components == 1 => ColorSpace::Luma,
        Some(stored) if colours == Colours::Stored => stored,
        _ => ColorSpace::RGB,
    };
    decoder.set_options(options.jpeg_set_out_colorspace(space));
    decoder.decode().map_err(explain)
}

fn decode_rare(stream: Polled<'_>, frame: Frame, colours: Colours) -> Result<Vec<u8>> {
    let mut decoder = jpeg_decoder::Decoder::new(stream);
    // The transforms RGB and CMYK only interleave the components, though the second also inverts them.
    match (colours, frame.components) {
        (Colours::Converted, 3) if !frame.is_rgb => decoder.set_color_transform(ColorTransform::YCbCr),
        (_, 3) => decoder.set_color_transform(ColorTransform::RGB),
        (Colours::Stored, 4) => decoder.set_color_transform(ColorTransform::CMYK),
        _ => {}
    }
    let pixels = decoder.decode().map_err(|error| match error {
        jpeg_decoder::Error::Io(_) => ImageError::truncated(JPEG),
        jpeg_decoder::Error::Unsupported(feature) => ImageError::variant(format_args!("JPEG with {feature:?}")),
        other => ImageError::corrupt(JPEG, other),
    })?;
    let is_inverted = (colours, frame.components) == (Colours::Stored, 4);
    Ok(if is_inverted { pixels.into_iter().map(|sample| !sample).collect() } else { pixels })
}
