//! The ways in: from a page to a bitmap or a gray image.

use std::borrow::Cow;

use super::binarise::{self, BinariseOptions, Binarised, Encoding};
use super::planes::{Builder, Level, Measure, Planes, Scale};
use super::ranks::Census;
use super::two_tone;
use crate::budget::Budget;
use crate::raster::GrayImage;
use crate::samples::{Depth, Layout, Page, Result, Samples};

/// Decodes a page, chooses its foreground and turns it upright.
pub(crate) fn binarise(page: &Page<'_>, options: &BinariseOptions, budget: &Budget) -> Result<Binarised> {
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
pub(crate) fn read_gray(page: &Page<'_>, budget: &Budget) -> Result<GrayImage> {
    let depth = page.layout.depth();
    let (max, values) = if let Some(samples) = ranked_samples(page) {
        let mut census = Census::new();
        page.rows(budget, &mut |row| {
            census.add_row(samples, row.bytes);
            Ok(())
        })?;
        let ranks = census.levels(depth, std::iter::empty());
        let grays = fit_to_16_bits(&ranks);
        let mut levels = opaque_tones::<u16>(page, Scale { depth, ranks: Some(ranks) }, budget)?;
        levels.iter_mut().for_each(|level| *level = grays[usize::from(*level)]);
        (u16::MAX, levels)
    } else if depth == Depth::BYTE {
        (255, opaque_tones::<u8>(page, Scale::linear(depth), budget)?.into_iter().map(u16::from).collect())
    } else {
        (u16::MAX, opaque_tones(page, Scale::linear(depth), budget)?)
    };
    Ok(page.orientation.turn_gray(GrayImage { size: page.size, max, values }))
}

/// Chooses the foreground of a gray image as [`binarise()`] would in a gray file.
pub(crate) fn binarise_gray(image: &GrayImage, options: &BinariseOptions, budget: &Budget) -> Result<Binarised> {
    let encoding = Encoding::of_layout(&Layout::plain(1, image.max));
    options.check(&encoding)?;
    let planes = Planes::new(image.size, Scale::linear(encoding.depth), Cow::Borrowed(&image.values[..]));
    binarise::many_tones(planes, &encoding, options, budget, None)
}

/// The samples of a page whose tones are not integers from 0 to 65535.
fn ranked_samples<'a>(page: &'a Page<'_>) -> Option<&'a Samples> {
    match &page.layout {
        Layout::Samples(samples) if samples.are_wide() => Some(samples),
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
