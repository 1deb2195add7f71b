//! The ways in: from the bytes of a file to a bitmap or a gray image.

use std::borrow::Cow;

use super::binarise::{self, BinariseOptions, Binarised, Source};
use super::error::Result;
use super::formats;
use super::layout::{Depth, Layout, Number, Samples, View};
use super::page::{DecodeOptions, Metadata, Page};
use super::planes::{Builder, Level, Planes, Scale};
use super::ranks::Census;
use super::two_tone;
use crate::budget::Budget;
use crate::raster::{GrayImage, Size};

/// What the headers of a file tell about the cost of reading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Probe {
    /// After orientation.
    pub(crate) size: Size,
    /// The most bytes that [`read_binary`] holds at once, should the pixels be as varied as their layout allows.
    pub(crate) memory: u64,
}

/// Reads headers only.
pub(crate) fn probe(bytes: &[u8], options: &DecodeOptions) -> Result<Probe> {
    let page = formats::open(bytes, options)?;
    let (layout, size) = (&page.layout, page.size);
    let packed = |size: Size| u64::from(size.width().div_ceil(64)) * 8 * u64::from(size.height());
    let turned = if page.orientation == Default::default() { 0 } else { packed(size.transposed()) };
    let narrow = layout.depth() == Depth::BYTE;
    let planes = u64::from(layout.bits() > 1) * (1 + u64::from(layout.has_alpha()) + u64::from(layout.is_palette()));
    let plane_bytes = size.pixels() as u64 * if narrow { 1 } else { 2 };
    let rows = 8 * layout.row_bytes(size.width()) as u64;
    let tables = if narrow { 1 << 18 } else { 1 << 22 };
    let memory = page.memory + packed(size) + turned + planes * plane_bytes + rows + tables;
    Ok(Probe { size: page.orientation.size(size), memory })
}

/// Decodes a page, chooses its foreground and turns it upright.
pub(crate) fn read_binary(
    bytes: &[u8],
    decode: &DecodeOptions,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<(Binarised, Metadata)> {
    let page = formats::open(bytes, decode)?;
    let source = Source::new(&page.layout, page.lossy);
    options.check(&source)?;
    let mut binarised = match ranked_samples(&page) {
        Some(samples) => binarise_ranked(&page, samples, &source, options, budget)?,
        None if source.depth == Depth::BYTE => binarise_linear::<u8>(&page, &source, options, budget)?,
        None => binarise_linear::<u16>(&page, &source, options, budget)?,
    };
    binarised.bitmap = page.orientation.turn_bitmap(binarised.bitmap);
    Ok((binarised, page.metadata()))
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
pub(crate) fn binarise_gray(image: &GrayImage, options: &BinariseOptions) -> Result<Binarised> {
    let source = Source::new(&Layout::plain(1, image.max), false);
    options.check(&source)?;
    let planes = Planes::new(image.size, Scale::linear(source.depth), Cow::Borrowed(&image.values[..]));
    binarise::many_tones(planes, &source, options, &Budget::unlimited(), None)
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
    source: &Source,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<Binarised> {
    let mut builder = Builder::<T>::new(page, Scale::linear(source.depth), View::Luma);
    if let Some(picture) = two_tone::scan(page, budget, &mut |row| builder.push(row))? {
        return binarise::two_tones(picture, &page.layout, source, options);
    }
    let reread = |view| read_planes(page, Scale::linear(source.depth), view, budget);
    binarise::many_tones(builder.finish(), source, options, budget, Some(&reread))
}

fn binarise_ranked(
    page: &Page<'_>,
    samples: &Samples,
    source: &Source,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<Binarised> {
    let mut census = Census::new();
    let picture = two_tone::scan(page, budget, &mut |row| {
        census.add_row(samples, row.bytes);
        Ok(())
    })?;
    if let Some(picture) = picture {
        return binarise::two_tones(picture, &page.layout, source, options);
    }
    let labels = options.labels.iter().flat_map(|&label| [label as f64, (label as f64).next_up()]);
    let ranks = Some(census.levels(source.depth, options.threshold.into_iter().chain(labels)));
    let planes = read_planes::<u16>(page, Scale { depth: source.depth, ranks }, View::Luma, budget)?;
    binarise::many_tones(planes, source, options, budget, None)
}

fn read_planes<T: Level>(page: &Page<'_>, scale: Scale, view: View, budget: &Budget) -> Result<Planes<'static, T>> {
    let mut builder = Builder::new(page, scale, view);
    page.rows(budget, &mut |row| builder.push(row))?;
    Ok(builder.finish())
}

fn opaque_tones<T: Level>(page: &Page<'_>, scale: Scale, budget: &Budget) -> Result<Vec<T>> {
    let mut planes = read_planes(page, scale, View::Luma, budget)?;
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
