//! The ordinary resize.

use fast_image_resize::images::{TypedCroppedImage, TypedImage, TypedImageRef};
use fast_image_resize::pixels::{U8, U8x3, U8x4};
use fast_image_resize::{PixelTrait, ResizeOptions, Resizer};

use crate::raster::{Rect, Size};
use crate::samples::ColourImage;

/// A window of an image at another size, by Lanczos. What lies beyond the window has no part in it.
pub(super) fn resize(image: &ColourImage, window: Rect, size: Size) -> ColourImage {
    let resize = match image.channels {
        1 => resize_pixels::<U8>,
        3 => resize_pixels::<U8x3>,
        _ => resize_pixels::<U8x4>,
    };
    let mut samples = vec![0; size.pixels() * image.channels];
    resize(image, window, size, &mut samples).expect("the buffers fit their sizes, and the window its image");
    ColourImage { size, channels: image.channels, samples }
}

fn resize_pixels<P: PixelTrait>(image: &ColourImage, window: Rect, size: Size, samples: &mut [u8]) -> Option<()> {
    let whole = TypedImageRef::<P>::from_buffer(image.size.width(), image.size.height(), &image.samples).ok()?;
    let source = TypedCroppedImage::from_ref(&whole, window.left, window.top, window.width(), window.height()).ok()?;
    let mut result = TypedImage::<P>::from_buffer(size.width(), size.height(), samples).ok()?;
    Resizer::new().resize_typed(&source, &mut result, &ResizeOptions::new().use_alpha(false)).ok()
}
