//! Baseline JPEG, through `jpeg-encoder`. Colour keeps its full resolution, so that thin coloured lines stay sharp.

use jpeg_encoder::{ColorType, Encoder, SamplingFactor};

use crate::budget::Budget;
use crate::raster::Size;
use crate::render::{WHITE, over};
use crate::samples::{ImageError, Result, channels_for, narrow};

/// The longest side that libjpeg, and so most viewers, will take.
const MAX_SIDE: u32 = 65_500;

pub(crate) fn fits_jpeg(size: Size) -> bool {
    size.width().max(size.height()) <= MAX_SIDE
}

/// Lays RGBA pixels on white, and writes them in gray or in colour.
pub(super) fn write(size: Size, pixels: &[[u8; 4]], quality: u8, budget: &Budget) -> Result<Vec<u8>> {
    if !fits_jpeg(size) {
        let detail = format!("the picture is {size}, and JPEG holds no side over {MAX_SIDE}; use png or tiff");
        return Err(ImageError::parameter("format", detail));
    }
    budget.check()?;
    let pixels: Vec<_> = pixels.iter().map(|&pixel| over(pixel, WHITE)).collect();
    let channels = channels_for(&pixels);
    let mut file = Vec::new();
    let mut samples = vec![0; pixels.len() * channels];
    narrow(&pixels, &mut samples);
    let colour_type = if channels == 1 { ColorType::Luma } else { ColorType::Rgb };
    let mut encoder = Encoder::new(&mut file, quality);
    encoder.set_sampling_factor(SamplingFactor::F_1_1);
    let written = encoder.encode(&samples, size.width() as u16, size.height() as u16, colour_type);
    written.expect("writing a valid picture to memory cannot fail");
    Ok(file)
}
