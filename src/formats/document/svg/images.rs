//! The images within an SVG. They are read as uploads are, whatever type the file gives for them.

use std::sync::Arc;

use resvg::usvg::ImageKind;

use crate::budget::Budget;
use crate::formats::{signature, text};
use crate::samples::{ColourImage, Conversion, DecodeOptions, ImageError, Result, unflattened};

pub(super) fn within_svg(error: ImageError) -> ImageError {
    error.reworded(|cause| format!("within the SVG, {cause}"))
}

/// Fails for a `data:` URL whose base64 is damaged. resvg would pass over its image in silence.
pub(super) fn check_link(link: &str) -> Result<()> {
    match text::unpack(link.as_bytes(), &Budget::unlimited()) {
        Err(error @ ImageError::Bad(_)) if link.trim_start().starts_with("data:") => Err(within_svg(error)),
        _ => Ok(()),
    }
}

/// A raster image, upright and in sRGB. resvg takes only files, so it is a PNG without compression.
pub(super) fn raster(file: &[u8], max_pixels: u64) -> Result<ImageKind> {
    let budget = Budget::unlimited();
    let page = signature::open(file, &DecodeOptions::new(0, max_pixels))?;
    let mut conversion = Conversion::new(&page, &budget)?;
    // CMYK without a profile is converted as browsers do it, since that is where the owner of an SVG sees it.
    if (page.colour_space)().is_none() {
        conversion.assume_ideal_inks();
    }
    let image = ColourImage::read(&page, &mut conversion, &budget)?;
    let size = image.size;
    let mut pixels = image.pixels();
    drop(image);
    pixels.iter_mut().for_each(|pixel| *pixel = unflattened(*pixel));
    conversion.finish(&mut pixels);

    let mut plain = Vec::new();
    let mut encoder = png::Encoder::new(&mut plain, size.width(), size.height());
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::NoCompression);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels.as_flattened()));
    written.expect("writing a valid picture to memory cannot fail");
    Ok(ImageKind::PNG(Arc::new(plain)))
}
