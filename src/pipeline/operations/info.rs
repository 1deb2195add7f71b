//! Reporting what an app needs in order to lay an image out before it has a thumbnail.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;

use crate::formats::Input;
use crate::pipeline::draw::decode_colours;
use crate::pipeline::{Context, Output, Result};
use crate::samples::Selection;

/// Colours count as one if they agree in so many of the highest bits of each channel.
const BIN_BITS: u32 = 4;

/// What the headers of an image say, and with `include=placeholder` what its pixels do.
#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct InfoReport {
    /// Of the upright page, in the pixels that `crop` counts in.
    width: u32,
    height: u32,
    /// The width of a pixel over its height, where the file says that they differ. A thumbnail has square ones.
    #[serde(skip_serializing_if = "Option::is_none")]
    pixel_aspect: Option<f64>,
    /// png, jpeg, gif, webp, heic, avif, bmp, ico, pnm, tiff, pdf, svg or rle.
    format: &'static str,
    /// The pages, frames or masks in the file.
    pages: u32,
    /// Whether the page can have transparency. Its pixels may all be opaque even so.
    has_alpha: bool,
    /// What a thumbnail with only a size takes the image for: mask, classes or picture.
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<&'static str>,
    /// A blurred preview as a ThumbHash, in base64.
    #[serde(skip_serializing_if = "Option::is_none")]
    thumbhash: Option<String>,
    /// The commonest colour as `#rrggbb`. An image that is all transparent has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    dominant_color: Option<String>,
}

/// Reports on the headers of a page. If a `thumbnail` of the page is given, the report also has a placeholder made of
/// it.
pub(crate) fn run(input: &Input, page: Selection, thumbnail: Option<Output>, context: &Context) -> Result<Output> {
    let page = context.limits.open_headers(input, page)?;
    let size = page.nominal_size();
    let kind = thumbnail.as_ref().and_then(|thumbnail| thumbnail.kind);
    let mut report = InfoReport {
        width: size.width(),
        height: size.height(),
        pixel_aspect: Some(page.metadata().pixel_aspect).filter(|&aspect| aspect != 1.0),
        format: page.format,
        pages: page.pages,
        has_alpha: page.may_be_transparent(),
        kind: kind.map(|kind| kind.name()),
        thumbhash: None,
        dominant_color: None,
    };
    if let Some(thumbnail) = &thumbnail {
        let (width, height) = thumbnail.image_size().expect("a thumbnail is a picture");
        let pixels = decode_colours(thumbnail.body(), context.budget)?;
        let hash = thumbhash::rgba_to_thumb_hash(width as usize, height as usize, pixels.as_flattened());
        report.thumbhash = Some(BASE64_STANDARD.encode(hash));
        report.dominant_color =
            dominant_colour(&pixels).map(|[red, green, blue]| format!("#{red:02x}{green:02x}{blue:02x}"));
    }
    let mut output = Output::of_report(&report).with_pages(page.pages);
    output.kind = kind;
    output.cut_short = thumbnail.is_some_and(|thumbnail| thumbnail.was_cut_short());
    Ok(output)
}

/// One bin of a histogram of colours, in which each pixel counts by its opacity.
#[derive(Clone, Copy, Default)]
struct ColourBin {
    weight: u32,
    /// The weighted sums of red, green and blue.
    sums: [u32; 3],
}

/// The mean colour of the fullest bin of a histogram. Pixels that are all transparent have none.
fn dominant_colour(pixels: &[[u8; 4]]) -> Option<[u8; 3]> {
    let mut bins = vec![ColourBin::default(); 1 << (3 * BIN_BITS)];
    for &[red, green, blue, alpha] in pixels {
        let colour = [red, green, blue].map(u32::from);
        let index = colour.iter().fold(0, |index, value| index << BIN_BITS | value >> (8 - BIN_BITS));
        let bin = &mut bins[index as usize];
        bin.weight += u32::from(alpha);
        bin.sums.iter_mut().zip(colour).for_each(|(sum, value)| *sum += value * u32::from(alpha));
    }
    let ColourBin { weight, sums } = bins.into_iter().max_by_key(|bin| bin.weight).filter(|bin| bin.weight > 0)?;
    Some(sums.map(|sum| ((sum + weight / 2) / weight) as u8))
}
