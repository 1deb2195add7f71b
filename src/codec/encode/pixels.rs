//! Writes a picture that is meant to be seen, in the smallest form that keeps its colours.

use super::raster::{Channels, Raster, index_bits};
use super::{png, tiff, webp};
use crate::budget::Budget;
use crate::codec::error::CodecError;
use crate::codec::pack::{pack, reverse_each_byte};
use crate::raster::{Bitmap, GrayImage, Size};

const BLACK: [u8; 4] = [0, 0, 0, 255];
const WHITE: [u8; 4] = [255; 4];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileFormat {
    Png,
    Tiff,
    /// Always lossless.
    WebP,
}

impl FileFormat {
    pub(super) fn write(self, raster: &Raster<'_>, budget: &Budget) -> Result<Vec<u8>, CodecError> {
        match self {
            Self::Png => Ok(png::write(raster, budget)?),
            Self::Tiff => tiff::write(raster, budget),
            Self::WebP => webp::write(raster, budget),
        }
    }

    /// Whether a file of this format can show these RGBA colours through a palette.
    pub(super) fn holds_palette(self, colours: &[[u8; 4]]) -> bool {
        match self {
            Self::Png => true,
            Self::Tiff => colours.iter().all(|colour| colour[3] == u8::MAX),
            Self::WebP => false,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Pixels<'a> {
    /// `colours` are the RGBA of the background and of the foreground.
    Bilevel { bitmap: &'a Bitmap, colours: [[u8; 4]; 2] },
    /// For each pixel, an index into 1 to 256 RGBA colours.
    Indexed { size: Size, indices: &'a [u8], palette: &'a [[u8; 4]] },
    /// Samples of 8 bits: gray, gray with alpha, RGB or RGBA, by the number of channels.
    Bytes { size: Size, channels: usize, samples: &'a [u8] },
    /// Written at 8 or 16 bits, as the image has.
    Gray(&'a GrayImage),
}

impl Pixels<'_> {
    fn raster(&self, format: FileFormat) -> Raster<'_> {
        match *self {
            Self::Bilevel { bitmap, ref colours } if format.holds_palette(colours) => packed_bits(bitmap, colours),
            Self::Bilevel { bitmap, ref colours } => {
                looked_up(bitmap.size(), colours, |x, y| usize::from(bitmap.get(x as u32, y)))
            }
            Self::Indexed { size, indices, palette } => {
                assert!((1..=256).contains(&palette.len()), "a palette has 1 to 256 colours");
                assert_eq!(indices.len(), size.pixels(), "each pixel has an index");
                let (width, bits) = (size.width() as usize, index_bits(palette.len()));
                let row = move |y: u32| &indices[y as usize * width..][..width];
                if format.holds_palette(palette) {
                    Raster::new(size, Channels::Palette(palette), bits, move |y, bytes| pack(row(y), bits, bytes))
                } else {
                    looked_up(size, palette, move |x, y| row(y)[x].into())
                }
            }
            Self::Bytes { size, channels, samples } => {
                assert_eq!(samples.len(), size.pixels() * channels, "each pixel has a sample for each channel");
                Raster::new(size, Channels::from_count(channels), 8, |y, bytes| {
                    bytes.copy_from_slice(&samples[y as usize * bytes.len()..][..bytes.len()]);
                })
            }
            Self::Gray(image) => gray(image),
        }
    }
}

/// Fails with a `Parameter` error when the format cannot hold the picture.
pub(crate) fn encode(pixels: Pixels<'_>, format: FileFormat, budget: &Budget) -> Result<Vec<u8>, CodecError> {
    format.write(&pixels.raster(format), budget)
}

/// One bit a pixel: gray where the colours are black and white, else a palette.
fn packed_bits<'a>(bitmap: &'a Bitmap, colours: &'a [[u8; 4]; 2]) -> Raster<'a> {
    let (channels, inversion) = match *colours {
        [BLACK, WHITE] => (Channels::Gray, 0),
        [WHITE, BLACK] => (Channels::Gray, u64::MAX),
        _ => (Channels::Palette(colours), 0),
    };
    Raster::new(bitmap.size(), channels, 1, move |y, row| {
        for (bytes, &word) in row.chunks_mut(8).zip(bitmap.row(y)) {
            bytes.copy_from_slice(&reverse_each_byte(word ^ inversion).to_le_bytes()[..bytes.len()]);
        }
    })
}

/// The colours of a palette written out for each pixel, in as few channels as they need.
fn looked_up<'a>(size: Size, palette: &'a [[u8; 4]], index: impl Fn(usize, u32) -> usize + 'a) -> Raster<'a> {
    let is_gray = palette.iter().all(|[red, green, blue, _]| red == green && green == blue);
    let is_opaque = palette.iter().all(|colour| colour[3] == u8::MAX);
    let kept: &[usize] = match (is_gray, is_opaque) {
        (true, true) => &[0],
        (true, false) => &[0, 3],
        (false, true) => &[0, 1, 2],
        (false, false) => &[0, 1, 2, 3],
    };
    Raster::new(size, Channels::from_count(kept.len()), 8, move |y, row| {
        for (x, pixel) in row.chunks_exact_mut(kept.len()).enumerate() {
            let colour = palette[index(x, y)];
            pixel.iter_mut().zip(kept).for_each(|(sample, &channel)| *sample = colour[channel]);
        }
    })
}

fn gray(image: &GrayImage) -> Raster<'_> {
    let (width, deep) = (image.size.width() as usize, image.max > 255);
    let mut raster = Raster::new(image.size, Channels::Gray, if deep { 16 } else { 8 }, move |y, row| {
        let values = &image.values[y as usize * width..][..width];
        if deep {
            row.as_chunks_mut().0.iter_mut().zip(values).for_each(|(pair, value)| *pair = value.to_be_bytes());
        } else {
            row.iter_mut().zip(values).for_each(|(byte, &value)| *byte = value as u8);
        }
    });
    raster.as_differences = true;
    raster
}
