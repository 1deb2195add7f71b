//! The entry points, which decode a page to a mask or to a gray image.

use super::binarise::{self, BinariseOptions, Binarised, SampleEncoding};
use super::planes::{Builder, Measure, PlaneSample, Planes, Scale};
use super::ranks::DistinctTones;
use super::two_tone::{self, TwoTone};
use crate::budget::Budget;
use crate::raster::{GrayImage, Size};
use crate::samples::{Depth, Layout, Page, Result, Row, Samples, Sink};

/// Decodes a page, chooses its foreground and turns it upright.
pub(crate) fn binarise(page: &Page<'_>, options: &BinariseOptions, budget: &Budget) -> Result<Binarised> {
    options.check(&SampleEncoding::of_page(page))?;
    let binarised = match ranked_samples(page) {
        Some(samples) => binarise_ranked(page, samples, options, budget)?,
        None if page.layout.depth() == Depth::BYTE => binarise_linear::<u8>(page, options, budget)?,
        None => binarise_linear::<u16>(page, options, budget)?,
    };
    Ok(upright(binarised, page))
}

/// A page of one value is a fill of colour, and no blank mask, if some channel reaches this level. A higher value takes
/// more dark pages for masks.
const MIN_FILL_COLOUR_LEVEL: u8 = 40;

/// A page of no more than two pixel values.
pub(crate) struct TwoValues {
    pub(crate) binarised: Binarised,
    /// Whether the page is filled with one colour that looks neither black nor white.
    pub(crate) is_one_colour: bool,
}

/// Like [`binarise()`] with no options, for a page of no more than two pixel values. Of any other page, `otherwise`
/// gets every row, and `None` is returned. Either way the page is decoded once.
pub(crate) fn binarise_if_two_values(
    page: &Page<'_>,
    budget: &Budget,
    otherwise: &mut Sink<'_>,
) -> Result<Option<TwoValues>> {
    let Some(picture) = two_tone::scan(page, budget, otherwise)? else { return Ok(None) };
    let depth = page.layout.depth();
    let options = &BinariseOptions::default();
    let (first, second) = picture.values.split_at(picture.values.len() / 2);
    let shown = page.shown(first)?.colour(depth);
    let is_one_colour =
        first == second && shown != [u8::MAX; 3] && shown.iter().any(|&level| level >= MIN_FILL_COLOUR_LEVEL);
    let binarised = match ranked_samples(page) {
        Some(samples) => {
            let mut distinct = DistinctTones::new();
            distinct.add_row(samples, &picture.values);
            binarise_two_tones::<u16>(page, picture, ranked_scale(distinct, depth, options), options, budget)?
        }
        None if depth == Depth::BYTE => binarise_two_tones::<u8>(page, picture, Scale::linear(depth), options, budget)?,
        None => binarise_two_tones::<u16>(page, picture, Scale::linear(depth), options, budget)?,
    };
    Ok(Some(TwoValues { binarised: upright(binarised, page), is_one_colour }))
}

fn upright(mut binarised: Binarised, page: &Page<'_>) -> Binarised {
    binarised.bitmap = page.orientation.turn_bitmap(binarised.bitmap);
    binarised
}

/// Decodes a page to upright luma: 8 bits for depths up to 8, else 16.
pub(crate) fn read_gray(page: &Page<'_>, budget: &Budget) -> Result<GrayImage> {
    let depth = page.layout.depth();
    let (max, values) = if let Some(samples) = ranked_samples(page) {
        let mut distinct = DistinctTones::new();
        page.rows(budget, &mut |row| {
            distinct.add_row(samples, row.bytes);
            Ok(())
        })?;
        let ranks = distinct.levels(depth, std::iter::empty());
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
    let page = Page::new("image", image.size, Layout::plain(1, image.max), |_, sink| {
        image.values.chunks_exact(image.size.width() as usize).try_for_each(|row| {
            let bytes: Vec<u8> = match image.max {
                0..=255 => row.iter().map(|&value| value as u8).collect(),
                _ => row.iter().flat_map(|value| value.to_be_bytes()).collect(),
            };
            sink(Row::new(&bytes))
        })
    });
    binarise(&page, options, budget)
}

/// The samples of a page whose tones are not integers from 0 to 65535.
fn ranked_samples<'a>(page: &'a Page<'_>) -> Option<&'a Samples> {
    match &page.layout {
        Layout::Samples(samples) if samples.are_wide() => Some(samples),
        _ => None,
    }
}

/// Binarises a page of integers from 0 to 65535, each of which is its own level.
fn binarise_linear<T: PlaneSample>(page: &Page<'_>, options: &BinariseOptions, budget: &Budget) -> Result<Binarised> {
    let scale = Scale::linear(page.layout.depth());
    let mut builder = Builder::<T>::new(page, page.size, scale.clone(), Measure::Luma).keeping_labels(&options.labels);
    match two_tone::scan(page, budget, &mut |row| builder.push(row))? {
        Some(picture) => binarise_two_tones::<T>(page, picture, scale, options, budget),
        None => binarise::choose(with_internal_mask(builder.finish(), page, budget)?, page, None, options, budget),
    }
}

/// Binarises a page whose tones must be ranked. It is decoded once to find them and, if it has more than two values,
/// again to fill the planes.
fn binarise_ranked(
    page: &Page<'_>,
    samples: &Samples,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<Binarised> {
    let mut distinct = DistinctTones::new();
    let depth = samples.depth();
    let two_tones = two_tone::scan(page, budget, &mut |row| {
        distinct.add_row(samples, row.bytes);
        Ok(())
    })?;
    if let Some(picture) = &two_tones {
        distinct.add_row(samples, &picture.values);
    }
    let scale = ranked_scale(distinct, depth, options);
    if let Some(picture) = two_tones {
        return binarise_two_tones::<u16>(page, picture, scale, options, budget);
    }
    let planes = with_internal_mask(read_planes::<u16>(page, scale, &options.labels, budget)?, page, budget)?;
    binarise::choose(planes, page, None, options, budget)
}

/// A scale on which each value that a threshold or a label may fall on has a level of its own.
fn ranked_scale(distinct: DistinctTones, depth: Depth, options: &BinariseOptions) -> Scale {
    let labels = options.labels.iter().flat_map(|&label| [label as f64, (label as f64).next_up()]);
    let score_cuts = [binarise::PROBABILITY_CUT, binarise::LOGIT_CUT];
    let cuts = score_cuts.into_iter().chain(options.threshold.value()).chain(labels);
    Scale { depth, ranks: Some(distinct.levels(depth, cuts)) }
}

/// Two values are read as a picture of two pixels, and the bitmap then says where each of them lies.
fn binarise_two_tones<T: PlaneSample>(
    page: &Page<'_>,
    TwoTone { bitmap, values }: TwoTone,
    scale: Scale,
    options: &BinariseOptions,
    budget: &Budget,
) -> Result<Binarised> {
    let size = Size::new(2, 1).expect("two pixels are a size");
    let mut builder = Builder::<T>::new(page, size, scale, Measure::Luma).keeping_labels(&options.labels);
    builder.push(Row::new(&values))?;
    binarise::choose(builder.finish(), page, Some(bitmap), options, budget)
}

/// Counts the pixels that the page's internal mask hides among those without data.
fn with_internal_mask<T: PlaneSample>(mut planes: Planes<T>, page: &Page<'_>, budget: &Budget) -> Result<Planes<T>> {
    if let Some(mut hidden) = page.valid_pixels(budget)? {
        hidden.invert();
        if let Some(missing) = &planes.missing {
            hidden.add(missing);
        }
        planes.missing = (hidden.count() > 0).then_some(hidden);
    }
    Ok(planes)
}

fn read_planes<T: PlaneSample>(page: &Page<'_>, scale: Scale, labels: &[i64], budget: &Budget) -> Result<Planes<T>> {
    let mut builder = Builder::new(page, page.size, scale, Measure::Luma).keeping_labels(labels);
    page.rows(budget, &mut |row| builder.push(row))?;
    Ok(builder.finish())
}

/// The levels of a page after it has been laid over a backdrop that keeps it visible.
fn opaque_tones<T: PlaneSample>(page: &Page<'_>, scale: Scale, budget: &Budget) -> Result<Vec<T>> {
    let mut planes = read_planes(page, scale, &[], budget)?;
    planes.flatten(binarise::backdrop(&planes, budget)?);
    Ok(planes.tones)
}

/// Turns ascending tones into 16-bit grays. Whole numbers that fit stay as they are, fractions of 1 are scaled, and any
/// other range is stretched.
fn fit_to_16_bits(tones: &[f64]) -> Vec<u16> {
    let lowest = tones[0];
    let highest = tones[tones.len() - 1];
    let (from, to) = if lowest >= 0.0 && highest <= 65535.0 && tones.iter().all(|tone| tone.fract() == 0.0) {
        (0.0, 65535.0)
    } else if lowest >= 0.0 && highest <= 1.0 {
        (0.0, 1.0)
    } else {
        (lowest, highest)
    };
    tones.iter().map(|tone| ((tone - from) / (to - from) * 65535.0).round() as u16).collect()
}
