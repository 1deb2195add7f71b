//! A binary picture in memory, and its conversions from and to slices and the `image` crate's types.

use std::fmt;

use image::{DynamicImage, GrayImage};

use crate::budget::Budget;
use crate::codec::render::Artwork;
use crate::codec::{self, BinariseOptions, Binarised, Metadata, Polarity};
use crate::pipeline::source::Decoded;
use crate::pipeline::{Error, ErrorCode, palette};
use crate::raster::{Bitmap, Size};

/// What a report says of pixels that came from no file.
pub(super) const IN_MEMORY: Metadata = Metadata { format: "memory", pages: 1, pixel_aspect: 1.0 };

/// A binary picture, in which each pixel is foreground or background. It takes one bit a pixel.
///
/// [`Mask::from_slice`] and [`Mask::from_fn`] take the foreground as it is given. `Mask::try_from` an image of the
/// `image` crate finds the foreground and the threshold as the service does in a file, and a report then carries any
/// doubts about them as warnings. Such a mask remembers whether it was dark on light, light on dark or a shape on
/// transparency, and is drawn that way again. Any other mask is drawn white on black.
///
/// ```
/// use image::{GrayImage, Luma};
/// use topothumb::Mask;
///
/// let page = GrayImage::from_fn(9, 9, |x, y| Luma([if (x, y) == (4, 4) { 0 } else { 255 }]));
/// let mask = Mask::try_from(&page)?;
/// assert!(mask.get(4, 4), "the ink is the foreground");
/// assert_eq!(GrayImage::from(&mask), page);
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone)]
pub struct Mask(Binarised);

impl Mask {
    /// The mask whose foreground is where `is_foreground(x, y)` holds.
    ///
    /// ```
    /// let probabilities = [[0.1, 0.9], [0.7, 0.2]];
    /// let mask = topothumb::Mask::from_fn(2, 2, |x, y| probabilities[y as usize][x as usize] >= 0.5)?;
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorCode::BadImage`] if a side is 0, and [`ErrorCode::TooLarge`] beyond 2³¹ pixels.
    pub fn from_fn(width: u32, height: u32, is_foreground: impl FnMut(u32, u32) -> bool) -> Result<Self, Error> {
        Ok(Self::new(Bitmap::from_fn(size_of_image(width, height)?, is_foreground), Polarity::Light))
    }

    /// The mask of some pixels, given row by row. All that are not zero, or not `false`, are foreground.
    ///
    /// ```
    /// let mask = topothumb::Mask::from_slice(3, 2, &[0u8, 255, 0, 0, 1, 0])?;
    /// assert!(mask.get(1, 0) && mask.get(1, 1));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Mask::from_fn`], and [`ErrorCode::BadImage`] unless there are exactly `width * height` pixels.
    pub fn from_slice<T: Copy + Default + PartialEq>(width: u32, height: u32, pixels: &[T]) -> Result<Self, Error> {
        let size = size_of_slice(width, height, pixels.len())?;
        Ok(Self::new(codec::select(size, pixels, |pixel| pixel != T::default()), Polarity::Light))
    }

    /// The pixels in a row.
    ///
    /// ```
    /// assert_eq!(topothumb::Mask::from_fn(4, 3, |_, _| true)?.width(), 4);
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn width(&self) -> u32 {
        self.0.bitmap.width()
    }

    /// The number of rows.
    ///
    /// ```
    /// assert_eq!(topothumb::Mask::from_fn(4, 3, |_, _| true)?.height(), 3);
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn height(&self) -> u32 {
        self.0.bitmap.height()
    }

    /// Whether a pixel is foreground. All that lies beyond the frame is background.
    ///
    /// ```
    /// let mask = topothumb::Mask::from_fn(4, 3, |_, _| true)?;
    /// assert!(mask.get(3, 2) && !mask.get(4, 2));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn get(&self, x: u32, y: u32) -> bool {
        x < self.width() && y < self.height() && self.0.bitmap.get(x, y)
    }

    /// The pixels row by row, as `bool` or as numbers that are 1 for the foreground and 0 for the background.
    ///
    /// ```
    /// let mask = topothumb::Mask::from_fn(2, 2, |x, y| x == y)?;
    /// assert_eq!(mask.to_vec::<u8>(), [1, 0, 0, 1]);
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn to_vec<T: From<bool>>(&self) -> Vec<T> {
        codec::render::pixel_values(&self.0.bitmap)
    }

    fn new(bitmap: Bitmap, polarity: Polarity) -> Self {
        let (labels, warnings) = (Vec::new(), Vec::new());
        Self(Binarised { bitmap, polarity, threshold: None, local_threshold: false, labels, guessed: false, warnings })
    }

    /// Other pixels that are drawn as these are.
    pub(super) fn redrawn(&self, bitmap: Bitmap) -> Self {
        Self::new(bitmap, self.0.polarity)
    }

    pub(super) fn decoded(&self) -> Decoded {
        Decoded { binarised: self.0.clone(), metadata: IN_MEMORY }
    }
}

pub(super) fn size_of_image(width: u32, height: u32) -> Result<Size, Error> {
    Size::new(width, height).ok_or_else(|| match width.min(height) {
        0 => Error::new(ErrorCode::BadImage, format!("the image is {width}x{height}; each side needs a pixel")),
        _ => Error::new(ErrorCode::TooLarge, format!("the image is {width}x{height}, which is more than can be held")),
    })
}

pub(super) fn size_of_slice(width: u32, height: u32, length: usize) -> Result<Size, Error> {
    let size = size_of_image(width, height)?;
    if length != size.pixels() {
        let detail = format!("a {size} image has {} pixels, but {length} were given", size.pixels());
        return Err(Error::new(ErrorCode::BadImage, detail));
    }
    Ok(size)
}

/// Masks are equal when their pixels are, however they are drawn.
impl PartialEq for Mask {
    fn eq(&self, other: &Self) -> bool {
        self.0.bitmap == other.0.bitmap
    }
}

impl Eq for Mask {}

/// Shows the size only, since a mask can have millions of pixels.
impl fmt::Debug for Mask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mask").field("width", &self.width()).field("height", &self.height()).finish_non_exhaustive()
    }
}

impl TryFrom<&DynamicImage> for Mask {
    type Error = Error;

    fn try_from(image: &DynamicImage) -> Result<Self, Error> {
        size_of_image(image.width(), image.height())?;
        let binarised = codec::binarise_image(image, &BinariseOptions::default(), &Budget::unlimited());
        binarised.map(Self).map_err(|error| Error::of_codec(error, Size::MAX_PIXELS))
    }
}

impl TryFrom<&GrayImage> for Mask {
    type Error = Error;

    fn try_from(image: &GrayImage) -> Result<Self, Error> {
        Self::try_from(&DynamicImage::from(image.clone()))
    }
}

/// Gray with the values 0 and 255, or RGBA for a shape on transparency.
impl From<&Mask> for DynamicImage {
    fn from(mask: &Mask) -> Self {
        Artwork::Bilevel { bitmap: mask.0.bitmap.clone(), colours: palette(mask.0.polarity, None, None) }.to_image()
    }
}

/// The values are 0 and 255. A shape on transparency becomes white on black.
impl From<&Mask> for GrayImage {
    fn from(mask: &Mask) -> Self {
        let polarity = if mask.0.polarity == Polarity::Dark { Polarity::Dark } else { Polarity::Light };
        DynamicImage::from(&Mask::new(mask.0.bitmap.clone(), polarity)).into_luma8()
    }
}
