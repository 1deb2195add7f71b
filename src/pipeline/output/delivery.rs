//! Drawing and encoding, as far as they are the same for masks and label maps.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::answer::Output;
use super::base::Base;
use crate::budget::Budget;
use crate::formats::{self, FileFormat};
use crate::pipeline::options::{Format, Named};
use crate::pipeline::report::Reported;
use crate::pipeline::shrink::{Outcome, shrink};
use crate::pipeline::source::Source;
use crate::pipeline::{Context, Error, Limits, Result};
use crate::raster::Size;
use crate::render::Artwork;
use crate::samples::Georeference;

pub(crate) trait Drawn: Reported {
    /// The result with the padding of `fit=contain`, but no zoom and no colours.
    fn padded(source: &Source<Self>, outcome: &Outcome<Self>, budget: &Budget) -> Result<Self::Pixels>;

    /// `size` is that of the finished picture.
    fn paint(source: &Source<Self>, outcome: &Outcome<Self>, size: Size, context: &Context) -> Result<Artwork>;

    /// Draws an outcome whose verdict depends on its pixels, and takes the verdict from them.
    fn read_back(source: &Source<Self>, outcome: &mut Outcome<Self>, context: &Context) -> Result<()>;

    /// The JSON of a report that holds a file of this format, which is given in base64.
    fn report_holding(report: Self::Report, file: String, format: Format) -> String;
}

/// Shrinks a source to be drawn, so that `on_loss` acts on the verdict of the drawn picture.
pub(crate) fn thumbnail<K: Drawn>(source: &Source<K>, context: &Context) -> Result<Outcome<K>> {
    shrink(source, &|outcome| K::read_back(source, outcome, context), context)
}

pub(crate) fn draw<K: Drawn>(source: &Source<K>, outcome: &mut Outcome<K>, context: &Context) -> Result<Artwork> {
    if let Some(artwork) = outcome.artwork.take() {
        return Ok(artwork);
    }
    let size = context.plan.drawing.image_size(source.frame.size(), outcome.placement.canvas, context.limits)?;
    let artwork = K::paint(source, outcome, size, context)?;
    context.lap("render");
    Ok(artwork)
}

pub(crate) fn deliver<K: Drawn>(
    source: &Source<K>,
    mut outcome: Outcome<K>,
    base: Option<Base>,
    context: &Context,
) -> Result<Output> {
    let mut artwork = draw(source, &mut outcome, context)?;
    if let Some(base) = base {
        artwork = base.under(&artwork, outcome.placement, context)?;
    }
    let report = context.wants_report.then(|| K::report(source, &outcome, context)).transpose()?;
    let drawing = context.plan.drawing;
    let place = outcome.georeference(source, drawing);
    let (body, format) = encode::<K>(
        &artwork,
        (drawing.format, drawing.quality),
        place.as_ref(),
        report.as_ref(),
        context.limits,
        context.budget,
    )?;
    let output = Output::of_picture(body, format, artwork.size(), report.as_ref());
    context.lap("encode");
    Ok(output.marked(source, outcome))
}

/// The body of an answer, and the format that it is in. [`Format::Json`] needs the report.
pub(crate) fn encode<K: Drawn>(
    artwork: &Artwork,
    (format, quality): (Format, u8),
    place: Option<&Georeference>,
    report: Option<&K::Report>,
    limits: &Limits,
    budget: &Budget,
) -> Result<(Vec<u8>, Format)> {
    let (file, written) = file(artwork, (format, quality), place, limits, budget)?;
    Ok(match report.filter(|_| format == Format::Json) {
        Some(report) => (K::report_holding(report.clone(), STANDARD.encode(file), written).into_bytes(), format),
        None => (file, written),
    })
}

/// The file of a picture, and its format. For [`Format::Json`] it is the PNG that goes into the report. TIFF takes the
/// place of a PNG that cannot hold the values.
pub(crate) fn file(
    artwork: &Artwork,
    (format, quality): (Format, u8),
    place: Option<&Georeference>,
    limits: &Limits,
    budget: &Budget,
) -> Result<(Vec<u8>, Format)> {
    let fits_png = !matches!(artwork, Artwork::Labels { storage, .. } if !storage.fits_png());
    let (file_format, format) = match format {
        Format::Png | Format::Json if fits_png => (FileFormat::Png, Format::Png),
        Format::Png | Format::Json | Format::Tiff => (FileFormat::Tiff, Format::Tiff),
        Format::Webp => (FileFormat::WebP, format),
        Format::Jpeg => {
            let refusal = || Error::refusal("format", "cannot be jpeg for a picture of numbers; use png or tiff");
            let pixels = artwork.colours().ok_or_else(refusal)?;
            return Ok((formats::encode_jpeg(artwork.size(), &pixels, quality, budget)?, format));
        }
        Format::Svg | Format::Geojson | Format::Cog => {
            return Err(Error::refusal(
                "format",
                format_args!("cannot be {} for a thumbnail's pixels, since it is made from the source", format.name()),
            ));
        }
        Format::Rle => return Ok((formats::encode_rle(artwork, limits.max_runs, budget)?, format)),
    };
    Ok((formats::encode(artwork, file_format, place, budget)?, format))
}
