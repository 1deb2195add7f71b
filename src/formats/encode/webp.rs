//! WebP: lossless through `image`, and lossy through libwebp.

use image::ExtendedColorType;
use image::codecs::webp::WebPEncoder;
use webpx::{Encoder, Stop, StopReason};

use super::raster::{Channels, Raster};
use crate::budget::Budget;
use crate::raster::Size;
use crate::samples::{ImageError, Result};

/// The longest side that libwebp, and so most viewers, will take.
const MAX_SIDE: u32 = 16383;

/// How hard libwebp searches, from 0 to 6. Its usual 4 takes twice the time of this, to save a few percent.
const EFFORT: u8 = 2;

fn refuse(cause: String) -> ImageError {
    ImageError::parameter("format", format!("{cause}; use png or tiff"))
}

pub(crate) fn fits_webp(size: Size) -> bool {
    size.width().max(size.height()) <= MAX_SIDE
}

fn sides(size: Size) -> Result<(u32, u32)> {
    if !fits_webp(size) {
        return Err(refuse(format!("the picture is {size}, and WebP holds no side over {MAX_SIDE}")));
    }
    Ok((size.width(), size.height()))
}

/// Writes a lossless WebP. The raster must have no palette.
pub(super) fn write(raster: &Raster<'_>, budget: &Budget) -> Result<Vec<u8>> {
    let (width, height) = sides(raster.size)?;
    if raster.bits != 8 {
        return Err(refuse(format!("the picture has samples of {} bits, and WebP holds only 8", raster.bits)));
    }
    let colour_type = match raster.channels {
        Channels::Gray | Channels::WhiteIsZero | Channels::Palette(_) => ExtendedColorType::L8,
        Channels::GrayAlpha => ExtendedColorType::La8,
        Channels::Rgb => ExtendedColorType::Rgb8,
        Channels::Rgba => ExtendedColorType::Rgba8,
        Channels::Bands { .. } => unreachable!("plain bands are written only as TIFF"),
    };
    let pixels = raster.rows(0..height, budget)?;
    let mut file = Vec::new();
    let encoder = WebPEncoder::new_lossless(&mut file);
    encoder.encode(&pixels, width, height, colour_type).map_err(|error| refuse(error.to_string()))?;
    Ok(file)
}

/// Writes a lossy WebP. Colour is kept at half the resolution, and alpha exactly.
pub(super) fn write_lossy(size: Size, pixels: &[[u8; 4]], quality: u8, budget: &Budget) -> Result<Vec<u8>> {
    let (width, height) = sides(size)?;
    let encoder = Encoder::new_rgba(pixels.as_flattened(), width, height).quality(quality.into()).method(EFFORT);
    let file = encoder.encode(Polling(budget));
    budget.check()?;
    file.map_err(|error| refuse(format!("the picture does not fit a lossy WebP ({})", error.error())))
}

/// Lets a budget stop libwebp.
struct Polling<'a>(&'a Budget);

impl Stop for Polling<'_> {
    fn check(&self) -> Result<(), StopReason> {
        self.0.check().map_err(|_| StopReason::Cancelled)
    }
}
