//! Writing a drawn picture as a file, alone or inside its report.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::formats::{self, FileFormat};
use crate::pipeline::options::{Encoding, Format};
use crate::pipeline::report::Reported;
use crate::pipeline::{Context, Result};
use crate::render::Artwork;
use crate::samples::Georeference;

/// The body of an answer, and the format that it is in. [`Encoding::Json`] needs the report.
pub(crate) fn body<K: Reported>(
    artwork: &Artwork,
    encoding: Encoding,
    place: Option<&Georeference>,
    report: Option<&K::Report>,
    context: &Context,
) -> Result<(Vec<u8>, Format)> {
    let (file, format) = file(artwork, encoding, place, context)?;
    Ok(match report.filter(|_| encoding == Encoding::Json) {
        Some(report) => (K::report_holding(report.clone(), STANDARD.encode(file), format).into_bytes(), Format::Json),
        None => (file, format),
    })
}

/// The file of a picture, and its format. For [`Encoding::Json`] it is the PNG that goes into the report. TIFF takes the
/// place of a PNG that cannot hold the values.
pub(crate) fn file(
    artwork: &Artwork,
    encoding: Encoding,
    place: Option<&Georeference>,
    context: &Context,
) -> Result<(Vec<u8>, Format)> {
    let budget = context.budget;
    let fits_png = !matches!(artwork, Artwork::Labels { storage, .. } if !storage.fits_png());
    let lossless = |file_format| formats::encode(artwork, file_format, place, budget);
    Ok(match encoding {
        Encoding::Png | Encoding::Json if fits_png => (lossless(FileFormat::Png)?, Format::Png),
        Encoding::Png | Encoding::Json | Encoding::Tiff => (lossless(FileFormat::Tiff)?, Format::Tiff),
        Encoding::Webp => (lossless(FileFormat::WebP)?, Format::Webp),
        Encoding::Jpeg { quality } => {
            (formats::encode_jpeg(artwork.size(), &artwork.colours()?, quality, budget)?, Format::Jpeg)
        }
        Encoding::Rle => (formats::encode_rle(artwork, context.limits.max_runs, budget)?, Format::Rle),
    })
}
