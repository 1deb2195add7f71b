//! The ways in: from the bytes of a file to a bitmap or a gray image.

use std::borrow::Cow;

use image::DynamicImage;

use super::binarise::{self, BinariseOptions, Binarised, Encoding};
use super::error::{CodecError, Result};
use super::formats;
use super::layout::{Depth, Layout, Number, Samples};
use super::page::{DecodeOptions, Metadata, Page, emit_rows};
use super::planes::{Builder, Level, Measure, Planes, Scale};
use super::ranks::Census;
use super::two_tone;
use crate::budget::Budget;
use crate::raster::{GrayImage, Size};

/// The most bitmaps that choosing the foreground from planes holds at once.
const BITMAPS_BESIDE_PLANES: u64 = 4;
/// The rows that decoders and converters hold at once.
const BUFFERED_ROWS: u64 = 8;
/// Histograms and other tables of fixed size, for samples of up to 8 bits and for deeper ones.
const NARROW_TABLE_BYTES: u64 = 1 << 18;
const DEEP_TABLE_BYTES: u64 = 1 << 22;

/// What the headers of a file tell about the cost of reading it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Probe {
    /// After orientation.
    pub(crate) size: Size,
    /// The most bytes that [`read_binary`] holds at once, should the pixels be as varied as their layout allows.
    pub(crate) memory: u64,
    /// The physical width of a pixel over its height, as [`Metadata`] gives it.
    pub(crate) pixel_aspect: f64,
}

/// Reads headers only.
pub(crate) fn probe(bytes: &[u8], options: &DecodeOptions) -> Result<Probe> {
    let page = formats::open(bytes, options)?;
    let (layout, size) = (&page.layout, page.size);
    let packed = |size: Size| u64::from(size.width().div_ceil(64)) * 8 * u64::from(size.height());
    let turned = if page.orientation == Default::default() { 0 } else { packed(size.transposed()) };
    let narrow = layout.depth() == Depth::BYTE;
    let has_planes = layout.bits() > 1 || page.validity_mask.is_some();
    // Colour may be decoded a second time, to measure something other than luma.
    let has_colour =
        layout.is_palette() || page.lossy || matches!(layout, Layout::Samples(samples) if samples.count > 2);
    let planes_per_decoding = 1 + u64::from(layout.has_alpha()) + u64::from(layout.is_palette());
    let planes = u64::from(has_planes) * planes_per_decoding * (1 + u64::from(has_colour));
    let bitmaps = if has_planes { BITMAPS_BESIDE_PLANES } else { 1 };
    let plane_bytes = size.pixels() as u64 * if narrow { 1 } else { 2 };
    let rows = BUFFERED_ROWS * layout.row_bytes(size.width()) as u64;
    let tables = if narrow { NARROW_TABLE_BYTES } else { DEEP_TABLE_BYTES };
    let memory = page.memory + bitmaps * packed(size) + turned + planes * plane_bytes + rows + tables;
    Ok(Probe { size: page.orientation.size(size), memory, pixel_aspect: page.metadata().pixel_aspect })
}

/// Decodes a page, chooses its foreground and turns it upright.
pub(crate) fn read_binary(
    bytes: &[u8],
    decode: &DecodeOptions,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<(Binarised, Metadata)> {
    let page = formats::open(bytes, decode)?;
    Ok((binarise_page(&page, options, budget)?, page.metadata()))
}

/// Chooses the foreground of an image in memory as [`read_binary`] would in a lossless file of the same pixels.
pub(crate) fn binarise_image(image: &DynamicImage, options: &BinariseOptions, budget: &Budget) -> Result<Binarised> {
    let any_size = DecodeOptions { page: 0, max_pixels: Size::MAX_PIXELS };
    if image.width() == 0 || image.height() == 0 {
        return Err(CodecError::Bad(format!("the image is {}x{}, so it has no pixels", image.width(), image.height())));
    }
    let size = any_size.admit("image", image.width().into(), image.height().into())?;
    let count = usize::from(image.color().channel_count());
    let bytes = usize::from(image.color().bytes_per_pixel()) / count;
    let native = Samples { big_endian: cfg!(target_endian = "big"), ..Samples::plain(count, u16::MAX) };
    let layout = match bytes {
        1 => Layout::plain(count, u8::MAX.into()),
        2 => Layout::Samples(native),
        _ => Layout::Samples(Samples { number: Number::Float, bytes, white: 1.0, ..native }),
    };
    let stride = layout.row_bytes(size.width());
    // The buffer of an image may be longer than its pixels.
    let pixels = &image.as_bytes()[..stride * size.height() as usize];
    binarise_page(&Page::new("image", size, layout, |_, sink| emit_rows(pixels, stride, sink)), options, budget)
}

fn binarise_page(page: &Page<'_>, options: &BinariseOptions, budget: &Budget) -> Result<Binarised> {
    let encoding = Encoding::of_page(page);
    options.check(&encoding)?;
    let mut binarised = match ranked_samples(page) {
        Some(samples) => binarise_ranked(page, samples, &encoding, options, budget)?,
        None if encoding.depth == Depth::BYTE => binarise_linear::<u8>(page, &encoding, options, budget)?,
        None => binarise_linear::<u16>(page, &encoding, options, budget)?,
    };
    binarised.bitmap = page.orientation.turn_bitmap(binarised.bitmap);
    Ok(binarised)
}

/// Decodes a page to upright luma: 8 bits for depths up to 8, else 16.
pub(crate) fn read_gray(bytes: &[u8], decode: &DecodeOptions, budget: &Budget) -> Result<(GrayImage, Metadata)> {
    let page = formats::open(bytes, decode)?;
    let depth = page.layout.depth();
    let (max, values) = if let Some(samples) = ranked_samples(&page) {
        let mut census = Census::new();
        page.rows(budget, &mut |row| {
            census.add_row(samples, row.bytes);
            Ok(())
        })?;
        let ranks = census.levels(depth, std::iter::empty());
        let grays = fit_to_16_bits(&ranks);
        let mut levels = opaque_tones::<u16>(&page, Scale { depth, ranks: Some(ranks) }, budget)?;
        levels.iter_mut().for_each(|level| *level = grays[usize::from(*level)]);
        (u16::MAX, levels)
    } else if depth == Depth::BYTE {
        (255, opaque_tones::<u8>(&page, Scale::linear(depth), budget)?.into_iter().map(u16::from).collect())
    } else {
        (u16::MAX, opaque_tones(&page, Scale::linear(depth), budget)?)
    };
    Ok((page.orientation.turn_gray(GrayImage { size: page.size, max, values }), page.metadata()))
}

/// Chooses the foreground of a gray image as [`read_binary`] would in a gray file.
pub(crate) fn binarise_gray(image: &GrayImage, options: &BinariseOptions, budget: &Budget) -> Result<Binarised> {
    let encoding = Encoding::of_layout(&Layout::plain(1, image.max));
    options.check(&encoding)?;
    let planes = Planes::new(image.size, Scale::linear(encoding.depth), Cow::Borrowed(&image.values[..]));
    binarise::many_tones(planes, &encoding, options, budget, None)
}

/// The samples of a page whose tones are not integers from 0 to 65535.
fn ranked_samples<'a>(page: &'a Page<'_>) -> Option<&'a Samples> {
    match &page.layout {
        Layout::Samples(samples) if samples.number != Number::Unsigned || samples.bytes > 2 => Some(samples),
        _ => None,
    }
}

fn binarise_linear<T: Level>(
    page: &Page<'_>,
    encoding: &Encoding,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<Binarised> {
    let mut builder = Builder::<T>::new(page, Scale::linear(encoding.depth), Measure::LUMA);
    if let Some(picture) = two_tone::scan(page, budget, &mut |row| builder.push(row))? {
        return binarise::two_tones(picture, page, encoding, options, budget);
    }
    let reread = |measure| read_planes(page, Scale::linear(encoding.depth), measure, budget);
    binarise::many_tones(masked(builder.finish(), page, budget)?, encoding, options, budget, Some(&reread))
}

fn binarise_ranked(
    page: &Page<'_>,
    samples: &Samples,
    encoding: &Encoding,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<Binarised> {
    let mut census = Census::new();
    let picture = two_tone::scan(page, budget, &mut |row| {
        census.add_row(samples, row.bytes);
        Ok(())
    })?;
    if let Some(picture) = picture {
        return binarise::two_tones(picture, page, encoding, options, budget);
    }
    let labels = options.labels.iter().flat_map(|&label| [label as f64, (label as f64).next_up()]);
    let ranks = Some(
        census.levels(encoding.depth, binarise::SCORE_CUTS.into_iter().chain(options.threshold.value()).chain(labels)),
    );
    let planes = read_planes::<u16>(page, Scale { depth: encoding.depth, ranks }, Measure::LUMA, budget)?;
    binarise::many_tones(masked(planes, page, budget)?, encoding, options, budget, None)
}

/// Counts the pixels that the page's internal mask hides among those without data.
fn masked<'a, T: Level>(mut planes: Planes<'a, T>, page: &Page<'_>, budget: &Budget) -> Result<Planes<'a, T>> {
    if let Some(mut hidden) = page.valid_pixels(budget)? {
        hidden.invert();
        if let Some(missing) = &planes.missing {
            hidden.add(missing);
        }
        planes.missing = (hidden.count() > 0).then_some(hidden);
    }
    Ok(planes)
}

fn read_planes<T: Level>(
    page: &Page<'_>,
    scale: Scale,
    measure: Measure,
    budget: &Budget,
) -> Result<Planes<'static, T>> {
    let mut builder = Builder::new(page, scale, measure);
    page.rows(budget, &mut |row| builder.push(row))?;
    Ok(builder.finish())
}

fn opaque_tones<T: Level>(page: &Page<'_>, scale: Scale, budget: &Budget) -> Result<Vec<T>> {
    let mut planes = read_planes(page, scale, Measure::LUMA, budget)?;
    planes.flatten(binarise::backdrop(&planes, budget)?);
    Ok(planes.tones.into_owned())
}

/// Whole numbers that fit stay as they are, fractions of 1 are scaled, and any other range is stretched.
fn fit_to_16_bits(tones: &[f64]) -> Vec<u16> {
    let (lowest, highest) = (tones[0], tones[tones.len() - 1]);
    let (from, to) = if lowest >= 0.0 && highest <= 65535.0 && tones.iter().all(|tone| tone.fract() == 0.0) {
        (0.0, 65535.0)
    } else if lowest >= 0.0 && highest <= 1.0 {
        (0.0, 1.0)
    } else {
        (lowest, highest)
    };
    tones.iter().map(|tone| ((tone - from) / (to - from) * 65535.0).round() as u16).collect()
}
