//! A label map in memory, and its conversions from and to slices.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::mask::{size_of_image, size_of_slice};
use crate::classes::{self, BuildError, LabelMapBuilder, ValueKind};
use crate::pipeline::source::{Classes, Image};
use crate::pipeline::{Error, ErrorCode};
use crate::raster::Size;
use crate::samples::Storage;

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
/// typical map takes far less memory than its pixels. Clones share them. It keeps the regions that a call has found, so
/// that further sizes of it cost less.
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
    pub(super) image: Arc<Image<Classes>>,
    label: PhantomData<T>,
}

impl<T: Label> LabelMap<T> {
    /// The map of some pixels, given row by row.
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
        let storage = Storage::for_kind(runs.kind()).with_bits(T::BITS.into());
        Self { image: Arc::new(Image::<Classes>::of(runs, storage, None)), label: PhantomData }
    }

    /// The pixels in a row.
    pub fn width(&self) -> u32 {
        self.image.size.width()
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.image.size.height()
    }

    /// The class of a pixel, or `None` beyond the frame.
    pub fn get(&self, x: u32, y: u32) -> Option<T> {
        let row = (y < self.height()).then(|| self.image.pixels.row(y))?;
        row.get(row.partition_point(|run| run.end <= x)).map(|run| self.label(run.class))
    }

    /// The classes that occur, in ascending order.
    pub fn classes(&self) -> Vec<T> {
        (0..).zip(self.image.pixels.areas()).filter(|&(_, area)| area > 0).map(|(class, _)| self.label(class)).collect()
    }

    /// All pixels, row by row.
    pub fn to_vec(&self) -> Vec<T> {
        let mut pixels = Vec::with_capacity(self.image.size.pixels());
        for (span, class) in (0..self.height()).flat_map(|y| self.image.pixels.spans(y)) {
            pixels.resize(pixels.len() + span.len(), self.label(class));
        }
        pixels
    }

    /// The value of the class with this index.
    fn label(&self, class: u32) -> T {
        T::load(self.image.pixels.values()[class as usize])
    }
}

/// Maps are equal when their pixels are.
impl<T: Label> PartialEq for LabelMap<T> {
    fn eq(&self, other: &Self) -> bool {
        let same_row = |y| {
            let [own, others] =
                [self, other].map(|map| map.image.pixels.row(y).iter().map(move |run| (run.end, map.label(run.class))));
            own.eq(others)
        };
        self.image.size == other.image.size && (0..self.height()).all(same_row)
    }
}

impl<T: Label> Eq for LabelMap<T> {}

/// Shows the size only, since a map can have millions of pixels.
impl<T> fmt::Debug for LabelMap<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = self.image.size;
        f.debug_struct("LabelMap").field("width", &size.width()).field("height", &size.height()).finish_non_exhaustive()
    }
}
