//! Lossless WebP, through `image`.

use image::ExtendedColorType;
use image::codecs::webp::WebPEncoder;

use super::raster::{Channels, Raster};
use crate::budget::Budget;
use crate::samples::{ImageError, Result};

/// The longest side that libwebp, and so most viewers, will take.
const MAX_SIDE: u32 = 16383;

/// The raster must have no palette.
pub(super) fn write(raster: &Raster<'_>, budget: &Budget) -> Result<Vec<u8>> {
    let (width, height) = (raster.size.width(), raster.size.height());
    let refuse = |cause: String| ImageError::parameter("format", format!("{cause}; use png or tiff"));
    if width.max(height) > MAX_SIDE {
        return Err(refuse(format!("the picture is {width}x{height}, and WebP holds no side over {MAX_SIDE}")));
    }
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
    let (pixels, mut file) = (raster.rows(0..height, budget)?, Vec::new());
    let encoder = WebPEncoder::new_lossless(&mut file);
    encoder.encode(&pixels, width, height, colour_type).map_err(|error| refuse(error.to_string()))?;
    Ok(file)
}
