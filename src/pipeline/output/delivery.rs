//! Drawing and encoding, as far as they are the same for masks and label maps.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::answer::Output;
use crate::budget::Budget;
use crate::formats::{self, FileFormat};
use crate::pipeline::options::Format;
use crate::pipeline::report::Reported;
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::Source;
use crate::pipeline::{Context, Limits, Result};
use crate::raster::Size;
use crate::render::Artwork;

pub(crate) trait Drawn: Reported {
    /// The result with the padding of `fit=contain`, but no zoom and no colours.
    fn padded(source: &Source<Self>, outcome: &Outcome<Self>, budget: &Budget) -> Result<Self::Pixels>;

    /// `size` is that of the finished picture.
    fn paint(source: &Source<Self>, outcome: &Outcome<Self>, size: Size, context: &Context) -> Result<Artwork>;

    /// The JSON of a report that holds a file of this format, which is given in base64.
    fn report_holding(report: Self::Report, file: String, format: Format) -> String;
}

pub(crate) fn draw<K: Drawn>(source: &Source<K>, outcome: &Outcome<K>, context: &Context) -> Result<Artwork> {
    let size = context.plan.drawing.image_size(source.frame.size(), outcome.placement.canvas, context.limits)?;
    let artwork = K::paint(source, outcome, size, context)?;
    context.lap("render");
    Ok(artwork)
}

pub(crate) fn deliver<K: Drawn>(source: &Source<K>, outcome: Outcome<K>, context: &Context) -> Result<Output> {
    let artwork = draw(source, &outcome, context)?;
    let report = context.wants_report.then(|| K::report(source, &outcome, context)).transpose()?;
    let (body, format) =
        encode::<K>(&artwork, context.plan.drawing.format, report.as_ref(), context.limits, context.budget)?;
    let output = Output::of_picture(body, format, artwork.size(), report.as_ref());
    context.lap("encode");
    Ok(output.marked(source, outcome))
}

/// The body of an answer, and the format that it is in. [`Format::Json`] needs the report.
pub(crate) fn encode<K: Drawn>(
    artwork: &Artwork,
    format: Format,
    report: Option<&K::Report>,
    limits: &Limits,
    budget: &Budget,
) -> Result<(Vec<u8>, Format)> {
    let (file, written) = file(artwork, format, limits, budget)?;
    Ok(match report.filter(|_| format == Format::Json) {
        Some(report) => (K::report_holding(report.clone(), STANDARD.encode(file), written).into_bytes(), format),
        None => (file, written),
    })
}

/// The file of a picture, and its format. For [`Format::Json`] it is the PNG that goes into the report. TIFF takes the
/// place of a PNG that cannot hold the values.
pub(crate) fn file(artwork: &Artwork, format: Format, limits: &Limits, budget: &Budget) -> Result<(Vec<u8>, Format)> {
    let fits_png = !matches!(artwork, Artwork::Labels { storage, .. } if !storage.fits_png());
    let (file_format, format) = match format {
        Format::Png | Format::Json if fits_png => (FileFormat::Png, Format::Png),
        Format::Png | Format::Json | Format::Tiff => (FileFormat::Tiff, Format::Tiff),
        Format::Webp => (FileFormat::WebP, format),
        Format::Rle => return Ok((formats::encode_rle(artwork, limits.max_runs, budget)?, format)),
    };
    Ok((formats::encode(artwork, file_format, budget)?, format))
}
