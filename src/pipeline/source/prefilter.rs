//! Running a gray operator, by itself or before the foreground is chosen.

use crate::foreground::{self, BinariseOptions, Binarised, Foreground, Polarity, Threshold};
use crate::gray::{self, Direction, Filtered, GrayError, Operator, Settings};
use crate::measure::similarity::Overlap;
use crate::pipeline::options::Filter;
use crate::pipeline::{Context, Error, Result};
use crate::raster::{Bitmap, GrayImage};
use crate::samples::Page;
use crate::topology::Connectivity;

pub(crate) fn apply_filter(
    filter: Filter,
    image: GrayImage,
    marker: Option<GrayImage>,
    context: &Context,
) -> Result<Filtered> {
    if let Some(lambda) = filter.settings.lambda.filter(|&lambda| lambda > image.max) {
        return Err(Error::parameter(
            "lambda",
            format!("lambda cannot be {lambda}; for this image it takes 0 to {}", image.max),
        ));
    }
    gray::apply(filter.operator, image, marker, &filter.settings, context.budget).map_err(|error| match error {
        GrayError::Interrupted(interrupted) => interrupted.into(),
        GrayError::Marker(detail) => Error::parameter("marker", detail),
    })
}

/// `plain` is the page's foreground under `options`. It tells the operator which tone is the shape and which the paper.
pub(super) fn prefiltered(
    page: &Page<'_>,
    plain: &Binarised,
    options: &BinariseOptions,
    filter: Filter,
    context: &Context,
) -> Result<Bitmap> {
    let mut image = foreground::read_gray(page, context.budget)?;
    let binarise = |image: &_, options: &_| foreground::binarise_gray(image, options, context.budget);
    let is_alpha = matches!(plain.polarity, Polarity::Alpha { .. });
    let by_tone = if is_alpha { None } else { Some(binarise(&image, options)?) };
    // Where transparency, colour or labels carry the shape, the tones do not show it, so the shape itself is filtered.
    let (dark, threshold) =
        match by_tone.filter(|by_tone| Overlap::between(&by_tone.bitmap, &plain.bitmap).iou() > 0.95) {
            Some(by_tone) => (by_tone.polarity == Polarity::Dark, by_tone.threshold),
            None => {
                let width = image.size.width();
                let max = image.max;
                (0..).zip(&mut image.values).for_each(|(index, value)| {
                    *value = max * u16::from(plain.bitmap.get(index % width, index / width))
                });
                (false, Some(f64::from(max) / 2.0))
            }
        };
    context.lap("decode");
    let light_joins_corners = filter.settings.connectivity.joins_corners(!dark);
    let settings = Settings {
        direction: filter.settings.direction.or(dark.then_some(Direction::Upper)),
        connectivity: if light_joins_corners { Connectivity::Eight } else { Connectivity::Four },
        ..filter.settings
    };
    let filtered = apply_filter(Filter { settings, ..filter }, image, None, context)?.image;
    context.lap("prefilter");
    let options = if matches!(filter.operator, Operator::Minima | Operator::Maxima) {
        BinariseOptions { foreground: Foreground::Light, ..BinariseOptions::default() }
    } else {
        // Thinning shifts the histogram, so the threshold is that of the image as it came.
        BinariseOptions {
            foreground: if dark { Foreground::Dark } else { Foreground::Light },
            threshold: threshold
                .map_or(if plain.local_threshold { Threshold::Local } else { Threshold::Auto }, Threshold::At),
            labels: Vec::new(),
        }
    };
    Ok(binarise(&filtered, &options)?.bitmap)
}
