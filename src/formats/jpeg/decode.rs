//! Decodes a JPEG stream.
//!
//! `zune-jpeg` is the decoder inside `image`. It is called directly, since `image` cannot stream its rows, and lets it
//! make up the missing part of a truncated file. It gives wrong pixels for some rare arrangements of components, which
//! go to `jpeg-decoder`.

use jpeg_decoder::ColorTransform;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;
use zune_jpeg::{JpegDecoder, ScanlineReadStatus};

use super::stream::{FrameHeader, JPEG, cleaned, has_end};
use crate::budget::Budget;
use crate::formats::polled::{Polled, guarded};
use crate::samples::{ImageError, Lines, Result};

/// How many rows are decoded at a time. That is enough for a row of blocks, which spares the decoder a copy.
const STRIPE_ROWS: usize = 32;

/// The colours in which a stream's rows are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::formats) enum Colours {
    /// Gray, RGB or CMYK.
    Converted,
    /// The components as they are stored.
    Stored,
}

/// Gives the rows of a stream whose [`FrameHeader`] has been found to be of an acceptable size.
pub(in crate::formats) fn decode(bytes: &[u8], colours: Colours, budget: &Budget, lines: &mut Lines<'_>) -> Result<()> {
    let frame = FrameHeader::parse(bytes)?;
    let stream = cleaned(bytes, frame)?;
    let decode = if frame.is_common { decode_common } else { decode_rare };
    decode(&stream, frame, colours, budget, lines).map_err(|error| match error {
        ImageError::Bad(_) if !has_end(bytes) => ImageError::truncated(JPEG),
        error => error,
    })
}

/// Decodes the whole picture with `jpeg-decoder`.
fn decode_rare(
    stream: &[u8],
    frame: FrameHeader,
    colours: Colours,
    budget: &Budget,
    lines: &mut Lines<'_>,
) -> Result<()> {
    let pixels = guarded(JPEG, budget, || decode_whole(Polled::new(stream, budget), frame, colours))?;
    if pixels.len() != frame.row_bytes() * frame.height {
        return Err(contradiction());
    }
    pixels.chunks_exact(frame.row_bytes()).try_for_each(lines)
}

/// Streams the rows through `zune-jpeg`.
fn decode_common(
    stream: &[u8],
    frame: FrameHeader,
    colours: Colours,
    budget: &Budget,
    lines: &mut Lines<'_>,
) -> Result<()> {
    let options =
        DecoderOptions::default().set_strict_mode(true).set_max_width(frame.width).set_max_height(frame.height);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(stream), options);
    guarded(JPEG, budget, || decoder.decode_headers().map_err(explain))?;
    let space = match decoder.input_colorspace() {
        _ if frame.components == 1 => ColorSpace::Luma,
        Some(stored) if colours == Colours::Stored || frame.components == 4 => stored,
        _ => ColorSpace::RGB,
    };
    decoder.set_options(options.jpeg_set_out_colorspace(space));
    if decoder.output_buffer_size() != Some(frame.row_bytes() * frame.height) {
        return Err(contradiction());
    }
    // All the scans of a progressive file are read before its first row comes, so the decoder itself must poll the
    // budget.
    let watched = budget.clone();
    decoder.set_cancel(move || watched.check().is_err());

    let mut session = decoder.scanline_output();
    let mut stripe = vec![0; frame.row_bytes() * STRIPE_ROWS];
    while session.output_scanline() < frame.height {
        match guarded(JPEG, budget, || session.read_scanlines(&mut stripe, frame.row_bytes()).map_err(explain))? {
            ScanlineReadStatus::RowsProcessed { rows } => {
                let decoded = &mut stripe[..rows * frame.row_bytes()];
                if colours == Colours::Converted && frame.components == 4 {
                    decoded.as_chunks_mut().0.iter_mut().for_each(|pixel| *pixel = inks(*pixel, space));
                }
                decoded.chunks_exact(frame.row_bytes()).try_for_each(&mut *lines)?;
            }
            _ => return Err(ImageError::truncated(JPEG)),
        }
    }
    Ok(())
}

/// The cyan, magenta, yellow and black of a stored pixel. Files for print store the absence of each ink, and YCCK codes
/// cyan, magenta and yellow as if they were red, green and blue.
fn inks(stored: [u8; 4], space: ColorSpace) -> [u8; 4] {
    if space != ColorSpace::YCCK {
        return stored.map(|sample| !sample);
    }
    let luma = f32::from(stored[0]) + 0.5;
    let [blueness, redness] = [stored[1], stored[2]].map(|chroma| f32::from(chroma) - 128.0);
    let cyan = luma + 1.402 * redness;
    let magenta = luma - 0.344_136 * blueness - 0.714_136 * redness;
    let yellow = luma + 1.772 * blueness;
    [cyan as u8, magenta as u8, yellow as u8, !stored[3]]
}

fn explain(error: DecodeErrors) -> ImageError {
    ImageError::corrupt(JPEG, error)
}

fn contradiction() -> ImageError {
    ImageError::corrupt(JPEG, "its headers contradict each other")
}

fn decode_whole(stream: Polled<'_>, frame: FrameHeader, colours: Colours) -> Result<Vec<u8>> {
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
