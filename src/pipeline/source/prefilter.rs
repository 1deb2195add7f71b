//! Running a gray operator, by itself or before the foreground is chosen.

use crate::foreground::{self, BinariseOptions, Binarised, Foreground, Polarity, Threshold};
use crate::gray::{self, Direction, Filtered, GrayError, Operator, Settings};
use crate::measure::similarity::Overlap;
use crate::pipeline::options::Filter;
use crate::pipeline::{Context, Error, Result};
use crate::raster::{Bitmap, GrayImage};
use crate::samples::Page;
use crate::topology::Connectivity;

/// The gray tones are taken to show the shape if thresholding them gives a mask with more than this IoU with it.
const MIN_IOU_OF_TONES: f64 = 0.95;

/// Runs a gray operator, and turns its errors into those of a request.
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

/// Runs a gray operator on a page, and thresholds the result. `plain` is the page's foreground under `options` with no
/// prefilter. It tells the operator which tone is the shape and which the paper.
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
    let by_tone = by_tone.filter(|by_tone| Overlap::between(&by_tone.bitmap, &plain.bitmap).iou() > MIN_IOU_OF_TONES);
    let dark = by_tone.as_ref().is_some_and(|by_tone| by_tone.polarity == Polarity::Dark);
    let threshold = match by_tone {
        Some(by_tone) => by_tone.threshold,
        None => {
            paint_white_on_black(&mut image, &plain.bitmap);
            Some(f64::from(image.max) / 2.0)
        }
    };
    context.lap("decode");
    // The connectivity of a gray operator is that of the lighter side, whichever side is the foreground.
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
        let without_level = if plain.local_threshold { Threshold::Local } else { Threshold::Auto };
        BinariseOptions {
            foreground: if dark { Foreground::Dark } else { Foreground::Light },
            threshold: threshold.map_or(without_level, Threshold::At),
            labels: Vec::new(),
        }
    };
    Ok(binarise(&filtered, &options)?.bitmap)
}

/// Replaces the tones of an image by a mask of its size.
fn paint_white_on_black(image: &mut GrayImage, mask: &Bitmap) {
    let width = image.size.width();
    for (index, value) in (0..).zip(&mut image.values) {
        *value = image.max * u16::from(mask.get(index % width, index / width));
    }
}
