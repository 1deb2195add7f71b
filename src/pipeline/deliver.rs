//! Turning a drawn result into the bytes of an answer.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Serialize;

use super::choices::Format;
use super::context::Context;
use super::draw;
use super::error::Error;
use super::limits::Limits;
use super::outcome::Outcome;
use super::output::Output;
use super::plan::Drawing;
use super::report::{Report, json};
use super::source::SourcePicture;
use crate::budget::Budget;
use crate::codec::{self, FileFormat, Pixels};

/// A report with its picture.
#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct PictureReport {
    #[serde(flatten)]
    summary: Report,
    /// The PNG, in base64.
    png: String,
}

impl PictureReport {
    pub(crate) fn new(summary: Report, png: &[u8]) -> Self {
        Self { summary, png: STANDARD.encode(png) }
    }
}

pub(super) fn picture(
    outcome: &Outcome,
    source: &SourcePicture,
    drawing: Drawing,
    context: &Context,
) -> Result<Output, Error> {
    let artwork = draw::artwork(outcome, source, drawing, context)?;
    context.lap("render");
    let (file, size) = (image_file(artwork.pixels(), drawing.format, context.limits, context.budget)?, artwork.size());
    let output = match drawing.format {
        Format::Json => {
            Output::of_report(&PictureReport::new(outcome.report(source, context), &file)).with_image_size(size)
        }
        format => {
            Output::of_file(file, format, size, context.wants_report.then(|| outcome.report(source, context)).as_ref())
        }
    };
    context.lap("encode");
    Ok(outcome.mark(output, source))
}

/// The file of a picture. For [`Format::Json`] it is the PNG that goes into the report.
pub(crate) fn image_file(pixels: Pixels, format: Format, limits: &Limits, budget: &Budget) -> Result<Vec<u8>, Error> {
    let format = match (format, &pixels) {
        (Format::Png | Format::Json, _) => FileFormat::Png,
        (Format::Webp, _) => FileFormat::WebP,
        (Format::Tiff, _) => FileFormat::Tiff,
        (Format::Rle, Pixels::Bilevel { bitmap, .. }) => {
            return Ok(json(&codec::encode_rle(bitmap, budget)?).into_bytes());
        }
        (Format::Rle, _) => {
            return Err(Error::parameter("format", "format=rle holds only the mask, so it needs render=binary"));
        }
    };
    codec::encode(pixels, format, budget).map_err(|error| Error::of_codec(error, limits.max_pixels))
}
