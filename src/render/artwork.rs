//! A drawn picture, in the most compact form that holds it.

use image::{DynamicImage, ImageBuffer};

use crate::classes::{LabelMap, ValueKind};
use crate::raster::{Bitmap, GrayImage, Size};
use crate::samples::{Storage, channels_for, narrow};

/// The values of a label map that was painted: RGBA of 8 bits each.
pub(crate) const RGBA: ValueKind = ValueKind::Colour { channels: 4, bits: 8 };

/// A picture that is ready to be encoded. All colours are RGBA.
#[derive(Clone, Debug)]
pub(crate) enum Artwork {
    /// The colours are those of the background and of the foreground.
    Bilevel { bitmap: Bitmap, colours: [[u8; 4]; 2] },
    /// For each pixel, an index into 1 to 256 colours.
    Indexed { size: Size, indices: Vec<u8>, palette: Vec<[u8; 4]> },
    /// Gray, gray with alpha, RGB or RGBA, with eight bits a sample.
    Bytes { size: Size, channels: usize, samples: Vec<u8> },
    /// A picture of any colours, such as a photograph.
    Colours { size: Size, pixels: Vec<[u8; 4]> },
    /// Eight or sixteen bits a pixel, as the image has.
    Gray(GrayImage),
    /// The values of a label map, or colours that were painted in their place, and how a file stores them.
    Labels { map: LabelMap, storage: Storage },
}

/// The error for an artwork whose pixels are numbers, and so have no colours.
#[derive(Debug)]
pub(crate) struct HoldsNumbers;

impl Artwork {
    pub(crate) fn size(&self) -> Size {
        match self {
            Self::Bilevel { bitmap, .. } => bitmap.size(),
            Self::Indexed { size, .. } | Self::Bytes { size, .. } | Self::Colours { size, .. } => *size,
            Self::Gray(image) => image.size,
            Self::Labels { map, .. } => map.size(),
        }
    }

    /// The colour of each pixel, row by row.
    pub(crate) fn colours(&self) -> Result<Vec<[u8; 4]>, HoldsNumbers> {
        match self {
            Self::Colours { pixels, .. } => Ok(pixels.clone()),
            Self::Labels { map, .. } if map.kind() == RGBA => {
                Ok(map.painted(|class| (map.values()[class as usize] as u32).to_be_bytes()))
            }
            Self::Labels { .. } | Self::Gray(_) => Err(HoldsNumbers),
            _ => Ok(self.to_image().ok_or(HoldsNumbers)?.into_rgba8().as_chunks().0.to_vec()),
        }
    }

    /// The picture as an image with as few channels as its colours need. Gray values keep 16 bits. A label map has no
    /// such form.
    pub(crate) fn to_image(&self) -> Option<DynamicImage> {
        let width = self.size().width();
        let height = self.size().height();
        let (channels, samples) = match self {
            Self::Bilevel { bitmap, colours } => look_up(pixel_values(bitmap), colours),
            Self::Indexed { indices, palette, .. } => look_up(indices.clone(), palette),
            Self::Bytes { channels, samples, .. } => (*channels, samples.clone()),
            Self::Colours { pixels, .. } => {
                // Gray with alpha is widened to RGBA.
                let channels = match channels_for(pixels) {
                    2 => 4,
                    channels => channels,
                };
                let mut samples = vec![0; pixels.len() * channels];
                narrow(pixels, &mut samples);
                (channels, samples)
            }
            Self::Gray(image) => {
                return ImageBuffer::from_raw(width, height, image.values.clone()).map(DynamicImage::ImageLuma16);
            }
            Self::Labels { .. } => return None,
        };
        match channels {
            1 => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageLuma8),
            2 => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageLumaA8),
            3 => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgb8),
            _ => ImageBuffer::from_raw(width, height, samples).map(DynamicImage::ImageRgba8),
        }
    }
}

/// The bit of each pixel as a value of its own, row by row.
pub(crate) fn pixel_values<T: From<bool>>(bitmap: &Bitmap) -> Vec<T> {
    let mut values = Vec::with_capacity(bitmap.size().pixels());
    for y in 0..bitmap.height() {
        let row = bitmap.row(y);
        values.extend((0..bitmap.width() as usize).map(|x| T::from(row[x / 64] >> (x % 64) & 1 == 1)));
    }
    values
}

/// The number of channels that a palette needs (1, 3 or 4), and the samples that these indices into it stand for.
pub(super) fn look_up(mut indices: Vec<u8>, palette: &[[u8; 4]]) -> (usize, Vec<u8>) {
    fn widened<const CHANNELS: usize>(indices: &[u8], palette: &[[u8; 4]]) -> (usize, Vec<u8>) {
        let pixel =
            |&index: &u8| std::array::from_fn::<u8, CHANNELS, _>(|channel| palette[usize::from(index)][channel]);
        (CHANNELS, indices.iter().map(pixel).collect::<Vec<_>>().into_flattened())
    }
    match channels_for(palette) {
        1 => {
            indices.iter_mut().for_each(|index| *index = palette[usize::from(*index)][0]);
            (1, indices)
        }
        3 => widened::<3>(&indices, palette),
        _ => widened::<4>(&indices, palette),
    }
}
