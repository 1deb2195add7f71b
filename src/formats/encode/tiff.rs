//! TIFF in Deflate strips. The `tiff` crate writes the file; its tags are set here one by one, because its ready-made
//! colour types include neither palettes nor samples of less than a byte.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use tiff::TiffResult;
use tiff::encoder::{Rational, TiffEncoder};
use tiff::tags::{CompressionMethod, ExtraSamples, PhotometricInterpretation, ResolutionUnit, SampleFormat, Tag};

use super::raster::{Channels, Raster};
use crate::budget::Budget;
use crate::samples::{ImageError, Number, Result};

/// About this many bytes of pixels make a strip.
const STRIP_BYTES: usize = 1 << 18;

/// TIFF has no transparency in palettes, so their alpha is left out.
pub(super) fn write(raster: &Raster<'_>, budget: &Budget) -> Result<Vec<u8>> {
    let height = raster.size.height();
    let strip_rows = ((STRIP_BYTES / raster.row_bytes()) as u32).clamp(1, height);
    let strips = (0..height).step_by(strip_rows as usize);
    let strips = strips.map(|top| compress_strip(raster, top..height.min(top + strip_rows), budget));
    let strips = strips.collect::<Result<Vec<_>>>()?;
    assemble(raster, strip_rows, &strips)
        .map_err(|error| ImageError::parameter("format", format!("the picture does not fit a TIFF file: {error}")))
}

fn compress_strip(raster: &Raster<'_>, rows: std::ops::Range<u32>, budget: &Budget) -> Result<Vec<u8>> {
    budget.check()?;
    let mut pixels = raster.rows(rows, budget)?;
    // The crate declares the byte order of this machine.
    if raster.bits > 8 && cfg!(target_endian = "little") {
        pixels.chunks_exact_mut(raster.bits / 8).for_each(<[u8]>::reverse);
    }
    let mut deflater = ZlibEncoder::new(Vec::new(), Compression::new(4));
    Ok(deflater.write_all(&pixels).and_then(|()| deflater.finish()).expect("writing to memory cannot fail"))
}

fn assemble(raster: &Raster<'_>, strip_rows: u32, strips: &[Vec<u8>]) -> TiffResult<Vec<u8>> {
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file)?;
    let mut tags = encoder.image_directory()?;
    let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
    for strip in strips {
        offsets.push(u32::try_from(tags.write_data(&strip[..])?)?);
        lengths.push(u32::try_from(strip.len())?);
        // Whatever follows must start at an even offset.
        tags.write_data(&[0_u8][..strip.len() % 2])?;
    }
    let photometric = match raster.channels {
        Channels::Gray | Channels::GrayAlpha => PhotometricInterpretation::BlackIsZero,
        Channels::WhiteIsZero => PhotometricInterpretation::WhiteIsZero,
        Channels::Rgb | Channels::Rgba => PhotometricInterpretation::RGB,
        Channels::Palette(_) => PhotometricInterpretation::RGBPalette,
    };
    let sample_format = match raster.number {
        Number::Unsigned => SampleFormat::Uint,
        Number::Signed => SampleFormat::Int,
        Number::Float => SampleFormat::IEEEFP,
    };
    let count = raster.channels.count();
    tags.write_tag(Tag::ImageWidth, raster.size.width())?;
    tags.write_tag(Tag::ImageLength, raster.size.height())?;
    tags.write_tag(Tag::SamplesPerPixel, count as u16)?;
    tags.write_tag(Tag::BitsPerSample, &vec![raster.bits as u16; count][..])?;
    tags.write_tag(Tag::SampleFormat, &vec![sample_format.to_u16(); count][..])?;
    tags.write_tag(Tag::PhotometricInterpretation, photometric.to_u16())?;
    tags.write_tag(Tag::Compression, CompressionMethod::Deflate.to_u16())?;
    tags.write_tag(Tag::RowsPerStrip, strip_rows)?;
    tags.write_tag(Tag::StripOffsets, &offsets[..])?;
    tags.write_tag(Tag::StripByteCounts, &lengths[..])?;
    tags.write_tag(Tag::ResolutionUnit, ResolutionUnit::None.to_u16())?;
    tags.write_tag(Tag::XResolution, Rational { n: 1, d: 1 })?;
    tags.write_tag(Tag::YResolution, Rational { n: 1, d: 1 })?;
    match raster.channels {
        Channels::Palette(colours) => tags.write_tag(Tag::ColorMap, &colour_map(colours, raster.bits)[..])?,
        Channels::GrayAlpha | Channels::Rgba => {
            tags.write_tag(Tag::ExtraSamples, ExtraSamples::UnassociatedAlpha.to_u16())?;
        }
        _ => {}
    }
    if let Some(value) = raster.no_data {
        tags.write_tag(Tag::GdalNodata, value.to_string().to_lowercase().as_str())?;
    }
    tags.finish()?;
    Ok(file.into_inner())
}

/// All reds, then all greens, then all blues, at 16 bits and with an entry for every index that the depth allows.
fn colour_map(colours: &[[u8; 4]], bits: usize) -> Vec<u16> {
    let entry = |channel: usize, index: usize| colours.get(index).map_or(0, |colour| u16::from(colour[channel]) * 257);
    (0..3).flat_map(|channel| (0..1 << bits).map(move |index| entry(channel, index))).collect()
}
