//! WebP, through the `image-webp` crate.

use image_webp::{DecodingError, WebPDecoder};

use super::polled::{Polled, guarded};
use super::tiff::exif_orientation;
use crate::budget::Budget;
use crate::codec::error::{CodecError, Result};
use crate::codec::layout::{Layout, read_unsigned};
use crate::codec::page::{DecodeOptions, Page, emit_rows};

const WEBP: &str = "WebP";

pub(super) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    // The decoder makes up what is missing from a lossy stream, so the length is checked here.
    let bytes =
        bytes.get(..8 + read_unsigned(&bytes[4..8], false) as usize).ok_or_else(|| CodecError::truncated(WEBP))?;
    let unlimited = Budget::unlimited();
    let mut headers = guarded(WEBP, &unlimited, || decoder(bytes, &unlimited))?;
    let (width, height) = headers.dimensions();
    let size = options.admit(WEBP, width.into(), height.into())?;
    check_lossy_sizes(bytes.get(12..).unwrap_or_default(), (width, height), true)?;
    let (channels, animated, index) = (if headers.has_alpha() { 4 } else { 3 }, headers.is_animated(), options.page);

    let mut page = Page::new("webp", size, Layout::plain(channels, 255), move |budget, sink| {
        let mut pixels = vec![0; size.pixels() * channels];
        guarded(WEBP, budget, || {
            let mut decoder = decoder(bytes, budget)?;
            if !animated {
                return decoder.read_image(&mut pixels).map_err(explain);
            }
            decoder.set_background_color([0; 4]).map_err(explain)?;
            (0..=index).try_for_each(|_| {
                budget.check()?;
                decoder.read_frame(&mut pixels).map(drop).map_err(explain)
            })
        })?;
        emit_rows(&pixels, size.width() as usize * channels, sink)
    });
    page.pages = if animated { headers.num_frames().max(1) } else { 1 };
    page.lossy = headers.is_lossy();
    page.memory = size.pixels() as u64
        * (channels as u64
            + if animated {
                13
            } else if page.lossy && channels == 4 {
                7
            } else {
                4
            });
    if let Ok(Some(exif)) = headers.exif_metadata() {
        page.orientation = exif_orientation(&exif);
    }
    Ok(page)
}

fn decoder<'a>(bytes: &'a [u8], budget: &'a Budget) -> Result<WebPDecoder<Polled<'a>>> {
    let mut decoder = WebPDecoder::new(Polled::new(bytes, budget)).map_err(explain)?;
    decoder.set_memory_limit(bytes.len());
    Ok(decoder)
}

/// A lossy stream gives its own size, and the decoder allocates for that before it compares it with the canvas.
fn check_lossy_sizes(mut chunks: &[u8], canvas: (u32, u32), outermost: bool) -> Result<()> {
    while let Some((header, rest)) = chunks.split_first_chunk::<8>() {
        let length = read_unsigned(&header[4..], false) as usize;
        let data = rest.get(..length).ok_or_else(|| CodecError::truncated(WEBP))?;
        let side = |at: usize| data.get(at..at + 2).map_or(0, |side| read_unsigned(side, false) as u32 & 0x3fff);
        match &header[..4] {
            b"ANMF" if outermost => check_lossy_sizes(data.get(16..).unwrap_or_default(), canvas, false)?,
            b"VP8 " if side(6) > canvas.0 || side(8) > canvas.1 => {
                return Err(CodecError::corrupt(WEBP, "a frame is larger than the picture"));
            }
            _ => {}
        }
        chunks = rest.get(length + length % 2..).unwrap_or_default();
    }
    Ok(())
}

fn explain(error: DecodingError) -> CodecError {
    match error {
        DecodingError::IoError(_) => CodecError::truncated(WEBP),
        other => CodecError::corrupt(WEBP, other),
    }
}
