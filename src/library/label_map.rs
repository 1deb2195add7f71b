//! A label map in memory, and its conversions from and to slices.

use std::fmt;
use std::marker::PhantomData;

use super::mask::{IN_MEMORY, size_of_image, size_of_slice};
use crate::classes::{self, BuildError, LabelMapBuilder, ValueKind};
use crate::codec::Storage;
use crate::pipeline::classes::source::DecodedMap;
use crate::pipeline::{Error, ErrorCode};
use crate::raster::Size;

/// A type whose values can be the classes of a [`LabelMap`]: `bool`, any integer of up to 64 bits, or an RGB or RGBA
/// colour as `[u8; 3]` or `[u8; 4]`. It cannot be implemented for other types.
///
/// ```
/// use topothumb::{Label, LabelMap, Options};
///
/// fn quarter<T: Label>(width: u32, height: u32, pixels: &[T]) -> Result<Vec<T>, topothumb::Error> {
///     let map = LabelMap::from_slice(width, height, pixels)?;
///     Ok(topothumb::shrink_classes(&map, &Options::new().factor(2.0))?.map().to_vec())
/// }
/// assert_eq!(quarter(2, 2, &[-7i64; 4])?, [-7]);
/// # Ok::<(), topothumb::Error>(())
/// ```
pub trait Label: Copy + PartialEq + sealed::Stored {}

mod sealed {
    /// How a label is held in 64 bits.
    pub trait Stored {
        const CHANNELS: u8;
        const BITS: u8;
        const IS_SIGNED: bool = false;

        fn store(self) -> u64;
        fn load(value: u64) -> Self;
    }
}

macro_rules! integer_labels {
    ($($integer:ty),*) => {$(
        impl Label for $integer {}

        impl sealed::Stored for $integer {
            const CHANNELS: u8 = 1;
            const BITS: u8 = <$integer>::BITS as u8;
            const IS_SIGNED: bool = <$integer>::MIN != 0;

            fn store(self) -> u64 {
                self as u64
            }

            fn load(value: u64) -> Self {
                value as Self
            }
        }
    )*};
}

macro_rules! colour_labels {
    ($($channels:literal),*) => {$(
        impl Label for [u8; $channels] {}

        impl sealed::Stored for [u8; $channels] {
            const CHANNELS: u8 = $channels;
            const BITS: u8 = 8;

            fn store(self) -> u64 {
                self.into_iter().fold(0, |value, channel| value << 8 | u64::from(channel))
            }

            fn load(value: u64) -> Self {
                std::array::from_fn(|channel| (value >> (8 * ($channels - 1 - channel))) as u8)
            }
        }
    )*};
}

integer_labels!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
colour_labels!(3, 4);

impl Label for bool {}

impl sealed::Stored for bool {
    const CHANNELS: u8 = 1;
    const BITS: u8 = 8;

    fn store(self) -> u64 {
        self.into()
    }

    fn load(value: u64) -> Self {
        value != 0
    }
}

/// A picture in which each pixel has a class, such as a semantic or an instance segmentation. It is held as runs, so a
/// typical map takes far less memory than its pixels.
///
/// ```
/// use topothumb::LabelMap;
///
/// let map = LabelMap::from_slice(3, 2, &[0u16, 0, 900, 7, 7, 900])?;
/// assert_eq!((map.get(2, 0), map.classes()), (Some(900), vec![0, 7, 900]));
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone)]
pub struct LabelMap<T> {
    runs: classes::LabelMap,
    label: PhantomData<T>,
}

impl<T: Label> LabelMap<T> {
    /// The map of some pixels, given row by row.
    ///
    /// ```
    /// let image = image::GrayImage::from_fn(4, 4, |x, _| image::Luma([x as u8]));
    /// let map = topothumb::LabelMap::from_slice(image.width(), image.height(), image.as_raw())?;
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorCode::BadImage`] if a side is 0 or there are not exactly `width * height` pixels, and
    /// [`ErrorCode::TooLarge`] beyond 2³¹ pixels or 100,000 classes.
    pub fn from_slice(width: u32, height: u32, pixels: &[T]) -> Result<Self, Error> {
        Self::build(size_of_slice(width, height, pixels.len())?, |builder| {
            builder.push_pixels(pixels, 1, |pixel| Ok(pixel[0].store()))
        })
    }

    /// The map in which pixel `(x, y)` has the class `class_at(x, y)`.
    ///
    /// ```
    /// let quadrants = topothumb::LabelMap::from_fn(64, 64, |x, y| x / 32 + 2 * (y / 32))?;
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`LabelMap::from_slice`].
    pub fn from_fn(width: u32, height: u32, mut class_at: impl FnMut(u32, u32) -> T) -> Result<Self, Error> {
        Self::build(size_of_image(width, height)?, |builder| {
            (0..height).try_for_each(|y| (0..width).try_for_each(|x| builder.push_run(class_at(x, y).store(), 1)))
        })
    }

    fn build(size: Size, fill: impl FnOnce(&mut LabelMapBuilder) -> Result<(), BuildError>) -> Result<Self, Error> {
        let kind = match (T::CHANNELS, T::IS_SIGNED) {
            (1, false) => ValueKind::Unsigned,
            (1, true) => ValueKind::Signed,
            (channels, _) => ValueKind::Colour { channels, bits: T::BITS },
        };
        let mut builder = LabelMapBuilder::new(size, kind, u64::MAX);
        fill(&mut builder).map_err(|error| Error::new(ErrorCode::TooLarge, error.to_string()))?;
        Ok(Self::new(builder.finish()))
    }

    pub(super) fn new(runs: classes::LabelMap) -> Self {
        Self { runs, label: PhantomData }
    }

    /// The pixels in a row.
    ///
    /// ```
    /// assert_eq!(topothumb::LabelMap::from_fn(4, 3, |_, _| 0u8)?.width(), 4);
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn width(&self) -> u32 {
        self.runs.size().width()
    }

    /// The number of rows.
    ///
    /// ```
    /// assert_eq!(topothumb::LabelMap::from_fn(4, 3, |_, _| 0u8)?.height(), 3);
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn height(&self) -> u32 {
        self.runs.size().height()
    }

    /// The class of a pixel, or `None` beyond the frame.
    ///
    /// ```
    /// let map = topothumb::LabelMap::from_slice(2, 1, &[4u8, 9])?;
    /// assert_eq!((map.get(1, 0), map.get(2, 0)), (Some(9), None));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn get(&self, x: u32, y: u32) -> Option<T> {
        let row = (y < self.height()).then(|| self.runs.row(y))?;
        row.get(row.partition_point(|run| run.end <= x)).map(|run| self.label(run.class))
    }

    /// The classes that occur, in ascending order.
    ///
    /// ```
    /// assert_eq!(topothumb::LabelMap::from_slice(3, 1, &[4, -1, 4])?.classes(), [-1, 4]);
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn classes(&self) -> Vec<T> {
        (0..).zip(self.runs.areas()).filter(|&(_, area)| area > 0).map(|(class, _)| self.label(class)).collect()
    }

    /// All pixels, row by row.
    ///
    /// ```
    /// assert_eq!(topothumb::LabelMap::from_fn(2, 2, |x, y| 10 * y + x)?.to_vec(), [0, 1, 10, 11]);
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn to_vec(&self) -> Vec<T> {
        let mut pixels = Vec::with_capacity(self.runs.size().pixels());
        for (span, class) in (0..self.height()).flat_map(|y| self.runs.spans(y)) {
            pixels.resize(pixels.len() + span.len(), self.label(class));
        }
        pixels
    }

    fn label(&self, class: u32) -> T {
        T::load(self.runs.values()[class as usize])
    }

    pub(super) fn decoded(&self) -> DecodedMap {
        let storage = Storage::for_kind(self.runs.kind()).with_bits(T::BITS.into());
        DecodedMap { map: self.runs.clone(), storage, metadata: IN_MEMORY }
    }
}

/// Maps are equal when their pixels are.
impl<T: Label> PartialEq for LabelMap<T> {
    fn eq(&self, other: &Self) -> bool {
        let same_row = |y| {
            let [own, others] =
                [self, other].map(|map| map.runs.row(y).iter().map(move |run| (run.end, map.label(run.class))));
            own.eq(others)
        };
        self.runs.size() == other.runs.size() && (0..self.height()).all(same_row)
    }
}

impl<T: Label> Eq for LabelMap<T> {}

/// Shows the size only, since a map can have millions of pixels.
impl<T> fmt::Debug for LabelMap<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = self.runs.size();
        f.debug_struct("LabelMap").field("width", &size.width()).field("height", &size.height()).finish_non_exhaustive()
    }
}
