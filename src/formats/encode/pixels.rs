//! Writes a drawn picture in the smallest form that keeps its colours.

use super::format::FileFormat;
use super::raster::{Channels, Raster};
use super::{labels, png, tiff, webp};
use crate::budget::Budget;
use crate::raster::{Bitmap, GrayImage, Size};
use crate::render::{Artwork, BLACK, WHITE};
use crate::samples::{Georeference, Result, channels_for, narrow, pack, reverse_each_byte};

/// A picture counts as grainy if fewer than one in this many of its pixels equal the next one.
const GRAINY_PIXELS_PER_REPEAT: usize = 4;

/// Fails with a `Parameter` error when the format cannot hold the picture. Only a TIFF keeps its `place`.
pub(crate) fn encode(
    artwork: &Artwork,
    format: FileFormat,
    place: Option<&Georeference>,
    budget: &Budget,
) -> Result<Vec<u8>> {
    with_raster(artwork, format, |raster| match format {
        FileFormat::Png => Ok(png::write(raster, budget)?),
        FileFormat::Tiff => tiff::write(raster, place, budget),
        FileFormat::WebP => webp::write(raster, budget),
    })
}

/// Calls `write` with the picture as this format stores it.
pub(super) fn with_raster<T>(
    artwork: &Artwork,
    format: FileFormat,
    write: impl FnOnce(&Raster<'_>) -> Result<T>,
) -> Result<T> {
    let size = artwork.size();
    let raster = match artwork {
        Artwork::Labels { map, storage } => return labels::with_raster(map, storage, format, write),
        Artwork::Bilevel { bitmap, colours } if format.holds_palette(colours) => packed_bits(bitmap, colours),
        Artwork::Bilevel { bitmap, colours } => looked_up(size, colours, |x, y| usize::from(bitmap.get(x as u32, y))),
        Artwork::Indexed { indices, palette, .. } => {
            let width = size.width() as usize;
            let bits = format.index_bits(palette.len());
            let row = move |y: u32| &indices[y as usize * width..][..width];
            if format.holds_palette(palette) {
                Raster::new(size, Channels::Palette(palette), bits, move |y, bytes| pack(row(y), bits, bytes))
            } else {
                looked_up(size, palette, move |x, y| row(y)[x].into())
            }
        }
        Artwork::Bytes { channels, samples, .. } => {
            Raster::new(size, Channels::from_count(*channels), 8, |y, bytes| {
                bytes.copy_from_slice(&samples[y as usize * bytes.len()..][..bytes.len()]);
            })
        }
        Artwork::Colours { pixels, .. } => {
            let width = size.width() as usize;
            let channels = Channels::from_count(channels_for(pixels));
            let mut raster =
                Raster::new(size, channels, 8, move |y, row| narrow(&pixels[y as usize * width..][..width], row));
            raster.as_differences = true;
            let repeats = pixels.windows(2).filter(|pair| pair[0] == pair[1]).count();
            raster.is_grainy = GRAINY_PIXELS_PER_REPEAT * repeats < pixels.len();
            raster
        }
        Artwork::Gray(image) => gray(image),
    };
    write(&raster)
}

/// A raster of one bit a pixel: gray where the colours are black and white, and otherwise with a palette.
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
    Raster::new(size, Channels::from_count(channels_for(palette)), 8, move |y, row| {
        narrow(&Vec::from_iter((0..size.width() as usize).map(|x| palette[index(x, y)])), row);
    })
}

fn gray(image: &GrayImage) -> Raster<'_> {
    let width = image.size.width() as usize;
    let deep = image.max > 255;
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
