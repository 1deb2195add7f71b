//! A binary picture in memory, and its conversions from and to slices and the `image` crate's types.

use std::fmt;
use std::sync::Arc;

use image::{DynamicImage, GrayImage};

use crate::budget::Budget;
use crate::foreground::{self, BinariseOptions, Polarity};
use crate::pipeline::draw::palette;
use crate::pipeline::source::{Binary, ForegroundChoice, Image};
use crate::pipeline::{Error, ErrorCode};
use crate::raster::{Bitmap, Size};
use crate::render::{self, Artwork};
use crate::samples::{Page, select};

/// A binary picture, in which each pixel is foreground or background. It takes one bit a pixel, which clones
/// share. It keeps the regions that a call has found, so that further sizes of it cost less.
///
/// [`Mask::from_slice`] and [`Mask::from_fn`] take the foreground as it is given. `Mask::try_from` an image of the
/// `image` crate finds the foreground and the threshold as the service does in a file, and a report then carries any
/// doubts about them as warnings. Such a mask remembers whether it was dark on light, light on dark or a shape on
/// transparency, and is drawn that way again. Any other mask is drawn white on black. Unless the image is gray
/// of just 0 and 255, its mask also keeps a copy of its colours, for [`Render::Natural`](crate::Render::Natural).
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
pub struct Mask {
    pub(super) image: Arc<Image<Binary>>,
    /// The image that the mask was found in, for a natural picture. A gray image of only 0 and 255 is not kept, since
    /// the mask says all about it.
    colours: Option<Arc<DynamicImage>>,
}

impl Mask {
    /// The mask whose foreground is where `is_foreground(x, y)` holds.
    ///
    /// # Errors
    ///
    /// [`ErrorCode::BadImage`] if a side is 0, and [`ErrorCode::TooLarge`] beyond 2³¹ pixels.
    pub fn from_fn(width: u32, height: u32, is_foreground: impl FnMut(u32, u32) -> bool) -> Result<Self, Error> {
        Ok(Self::new(Bitmap::from_fn(size_of_image(width, height)?, is_foreground), Polarity::Light))
    }

    /// The mask of some pixels, given row by row. All that are not zero, or not `false`, are foreground.
    ///
    /// # Errors
    ///
    /// As for [`Mask::from_fn`], and [`ErrorCode::BadImage`] unless there are exactly `width * height` pixels.
    pub fn from_slice<T: Copy + Default + PartialEq>(width: u32, height: u32, pixels: &[T]) -> Result<Self, Error> {
        let size = size_of_slice(width, height, pixels.len())?;
        Ok(Self::new(select(size, pixels, |pixel| pixel != T::default()), Polarity::Light))
    }

    /// The pixels in a row.
    pub fn width(&self) -> u32 {
        self.image.pixels.width()
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.image.pixels.height()
    }

    /// Whether a pixel is foreground. All that lies beyond the frame is background.
    pub fn get(&self, x: u32, y: u32) -> bool {
        x < self.width() && y < self.height() && self.image.pixels.get(x, y)
    }

    /// The pixels row by row, as `bool` or as numbers that are 1 for the foreground and 0 for the background.
    pub fn to_vec<T: From<bool>>(&self) -> Vec<T> {
        render::pixel_values(&self.image.pixels)
    }

    /// A mask that is drawn with this polarity.
    pub(super) fn new(bitmap: Bitmap, polarity: Polarity) -> Self {
        let image =
            Image::new(bitmap.size(), bitmap, ForegroundChoice { polarity, ..ForegroundChoice::default() }, None);
        Self { image: Arc::new(image), colours: None }
    }

    /// The page that a natural picture of this mask is drawn from.
    pub(super) fn page(&self) -> Result<Page<'_>, Error> {
        Ok(match &self.colours {
            Some(image) => Page::of_image(image)?,
            None => Page::of_mask(&self.image.pixels, palette(self.image.meaning.polarity, None, None)),
        })
    }

    fn drawn(&self, polarity: Polarity) -> DynamicImage {
        let artwork =
            Artwork::Bilevel { bitmap: Bitmap::clone(&self.image.pixels), colours: palette(polarity, None, None) };
        artwork.to_image().expect("two colours make an image")
    }
}

/// Checks the sides of an image that a caller gives.
pub(super) fn size_of_image(width: u32, height: u32) -> Result<Size, Error> {
    Size::new(width, height).ok_or_else(|| match width.min(height) {
        0 => Error::new(ErrorCode::BadImage, format!("the image is {width}x{height}; each side needs a pixel")),
        _ => Error::new(ErrorCode::TooLarge, format!("the image is {width}x{height}, which is more than can be held")),
    })
}

/// Checks the sides of an image, and that a slice of this length holds exactly its pixels.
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
        self.image.pixels == other.image.pixels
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
        let page = Page::of_image(image)?;
        let options = BinariseOptions::default();
        let budget = Budget::unlimited();
        let is_plain = image.as_luma8().is_some_and(|gray| is_black_and_white(gray));
        let mask = foreground::binarise(&page, &options, &budget)?;
        Ok(Self {
            image: Arc::new(Image::<Binary>::of(mask, None)),
            colours: (!is_plain).then(|| Arc::new(image.clone())),
        })
    }
}

/// Whether every value is 0 or 255. The test within a chunk has no branch, so that the compiler can vectorise it.
fn is_black_and_white(values: &[u8]) -> bool {
    values.chunks(1024).all(|chunk| chunk.iter().fold(true, |all, value| all & (value.wrapping_add(1) < 2)))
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
        mask.drawn(mask.image.meaning.polarity)
    }
}

/// The values are 0 and 255. A shape on transparency becomes white on black.
impl From<&Mask> for GrayImage {
    fn from(mask: &Mask) -> Self {
        mask.drawn(if mask.image.meaning.polarity == Polarity::Dark { Polarity::Dark } else { Polarity::Light })
            .into_luma8()
    }
}
