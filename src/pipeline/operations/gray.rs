//! Running a gray operator on a file.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Serialize;

use crate::foreground;
use crate::formats::Input;
use crate::gray::{Filtered, Operator};
use crate::pipeline::options::{Encoding, Filter, Format, Named};
use crate::pipeline::output::{self, Output};
use crate::pipeline::report::json;
use crate::pipeline::source::apply_filter;
use crate::pipeline::{Advice, Context, Error, ErrorCode, Result};
use crate::raster::GrayImage;
use crate::render::Artwork;
use crate::samples::{Metadata, Selection};
use crate::topology::Connectivity;

/// The options that were used, with their defaults filled in, and what the operator found.
#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct GrayReport {
    operator: &'static str,
    width: u32,
    height: u32,
    /// Bits a pixel: 8 or 16.
    depth: u32,
    /// Pages or frames in the file.
    pages: u32,
    connectivity: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    lambda: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    direction: Option<&'static str>,
    /// For `minima` and `maxima`: how many there are.
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<usize>,
    /// For `minima` and `maxima`, by falling dynamics.
    #[serde(skip_serializing_if = "Option::is_none")]
    extrema: Option<Vec<ExtremumReport>>,
    /// For `classify`.
    #[serde(skip_serializing_if = "Option::is_none")]
    types: Option<Vec<TypeReport>>,
    /// What a PDF or an SVG lacks as it was drawn. A gray image is read without any guess.
    warnings: Vec<Advice>,
    /// The PNG, in base64.
    #[serde(skip_serializing_if = "Option::is_none")]
    png: Option<String>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
struct ExtremumReport {
    /// Of its first pixel.
    x: u32,
    y: u32,
    level: u16,
    area: u32,
    /// Null, for infinite, when no other lies beyond it.
    dynamics: Option<u16>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
struct TypeReport {
    name: &'static str,
    /// The gray value that it is drawn in.
    value: u16,
    count: u64,
}

/// Runs a gray operator on a page. `marker` is the second image of `reconstruct`.
pub(crate) fn run(
    input: &Input,
    marker: Option<&Input>,
    page: Selection,
    filter: Filter,
    encoding: Encoding,
    context: &Context,
) -> Result<Output> {
    let (image, Metadata { pages, drawn, georeference, .. }) = read(input, page, context)?;
    let warnings = Vec::from_iter(Advice::of_rasterisation(drawn));
    let marker = marker.map(|marker| read_marker(marker, &image, context)).transpose()?;
    context.lap("decode");
    let Filtered { image, used, extrema, types } = apply_filter(filter, image, marker, context)?;
    context.lap("method");

    let size = image.size;
    let depth = image.max.count_ones();
    let (file, format) = output::file(&Artwork::Gray(image), encoding, georeference.as_ref(), context)?;
    let lists_extrema = matches!(filter.operator, Operator::Minima | Operator::Maxima);
    let listed = extrema.iter().take(context.limits.max_list_length);
    let report = GrayReport {
        operator: filter.operator.name(),
        width: size.width(),
        height: size.height(),
        depth,
        pages,
        connectivity: if used.connectivity == Connectivity::Eight { 8 } else { 4 },
        lambda: used.lambda,
        steps: used.steps,
        direction: used.direction.map(Named::name),
        count: lists_extrema.then_some(extrema.len()),
        extrema: lists_extrema.then(|| {
            listed
                .map(|e| ExtremumReport { x: e.x, y: e.y, level: e.level, area: e.area, dynamics: e.dynamics })
                .collect()
        }),
        types: (!types.is_empty()).then(|| {
            types.into_iter().map(|kind| TypeReport { name: kind.name, value: kind.gray, count: kind.pixels }).collect()
        }),
        warnings: warnings.clone(),
        png: (encoding == Encoding::Json).then(|| STANDARD.encode(&file)),
    };
    let (body, format) =
        if encoding == Encoding::Json { (json(&report).into_bytes(), Format::Json) } else { (file, format) };
    let output = Output::of_picture(body, format, size, context.wants_report.then_some(&report));
    context.lap("encode");
    Ok(output.with_pages(pages).with_warnings(warnings))
}

fn read(input: &Input, page: Selection, context: &Context) -> Result<(GrayImage, Metadata)> {
    let page = context.limits.open(input, page)?;
    Ok((foreground::read_gray(&page, context.budget)?, page.metadata()))
}

/// Reads the first page of a marker, which must have the size and the depth of the image.
fn read_marker(input: &Input, image: &GrayImage, context: &Context) -> Result<GrayImage> {
    let (marker, _) = read(input, Selection::default(), context).map_err(|error| error.in_field("marker"))?;
    if marker.size != image.size || marker.max != image.max {
        let describe = |image: &GrayImage| format!("{} at {} bits", image.size, image.max.count_ones());
        let detail =
            format!("the marker is {}; it must match the image, which is {}", describe(&marker), describe(image));
        return Err(Error::new(ErrorCode::BadImage, detail));
    }
    Ok(marker)
}
