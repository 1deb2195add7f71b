//! The ordinary resize.

use fast_image_resize::images::{TypedCroppedImage, TypedImage, TypedImageRef};
use fast_image_resize::pixels::{U8, U8x3, U8x4};
use fast_image_resize::{PixelTrait, ResizeOptions, Resizer};

use crate::raster::{Rect, Size};
use crate::samples::ColourImage;

/// The edges of a window are placed to one part in this many of a pixel.
const FRACTIONS: f64 = (1 << 24) as f64;
/// The picture between the two passes may have this many times the pixels of the source and the result together.
const MOST_BETWEEN: usize = 2;

/// A window of an image at another size, by Lanczos. What lies beyond the window has no part in it.
pub(super) fn resize(image: &ColourImage, window: Rect, size: Size) -> ColourImage {
    resize_part(image, [window.left, window.top, window.right, window.bottom].map(f64::from), size)
}

/// Like [`resize`], for a left, top, right and bottom that may lie within pixels.
pub(super) fn resize_part(image: &ColourImage, window: [f64; 4], size: Size) -> ColourImage {
    // The resizer gives the picture its new height first. If it also becomes much narrower, what lies between the two
    // passes could be thousands of times larger than either picture, so then it is narrowed first.
    let [left, top, right, bottom] = window;
    let between = (right - left) * f64::from(size.height());
    if between > (MOST_BETWEEN * (image.size.pixels() + size.pixels())) as f64
        && let Some(narrow) = Size::new(size.width(), (bottom.ceil() - top.floor()) as u32)
    {
        let narrowed = resize_at_once(image, [left, top.floor(), right, bottom.ceil()], narrow);
        return resize_at_once(&narrowed, [0.0, top.fract(), size.width().into(), bottom - top.floor()], size);
    }
    resize_at_once(image, window, size)
}

fn resize_at_once(image: &ColourImage, window: [f64; 4], size: Size) -> ColourImage {
    let resize = match image.channels {
        1 => resize_pixels::<U8>,
        3 => resize_pixels::<U8x3>,
        _ => resize_pixels::<U8x4>,
    };
    let mut samples = vec![0; size.pixels() * image.channels];
    resize(image, window, size, &mut samples).expect("the buffers fit their sizes, and the window its image");
    ColourImage { size, channels: image.channels, samples }
}

fn resize_pixels<P: PixelTrait>(
    image: &ColourImage,
    [left, top, right, bottom]: [f64; 4],
    size: Size,
    samples: &mut [u8],
) -> Option<()> {
    let window = Rect::of(left as u32..right.ceil() as u32, top as u32..bottom.ceil() as u32);
    // Sums of such fractions are exact, so no rounding carries the far edge beyond the window.
    let snapped = |edge: f64| (edge * FRACTIONS).floor() / FRACTIONS;
    let [left, top, right, bottom] =
        [left.fract(), top.fract(), right - left.floor(), bottom - top.floor()].map(snapped);
    let options = ResizeOptions::new().use_alpha(false).crop(left, top, right - left, bottom - top);
    let whole = TypedImageRef::<P>::from_buffer(image.size.width(), image.size.height(), &image.samples).ok()?;
    let source = TypedCroppedImage::from_ref(&whole, window.left, window.top, window.width(), window.height()).ok()?;
    let mut result = TypedImage::<P>::from_buffer(size.width(), size.height(), samples).ok()?;
    Resizer::new().resize_typed(&source, &mut result, &options).ok()
}
