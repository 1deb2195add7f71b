//! Writing a drawn picture as a file, alone or inside its report.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::formats::{self, FileFormat};
use crate::pipeline::options::{Accepted, Encoding, Format};
use crate::pipeline::report::Reportable;
use crate::pipeline::{Context, Result};
use crate::render::Artwork;
use crate::samples::Georeference;

/// Encodes the body of an answer, and gives its format. For [`Encoding::Json`] the body is the report, which must then
/// be given, with the picture inside it.
pub(crate) fn body<K: Reportable>(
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

/// Encodes a picture as a file, and gives its format. For [`Encoding::Json`] that is the PNG which goes into the
/// report. TIFF takes the place of a PNG that cannot hold the values.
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
        Encoding::Lossy(lossy) => (lossy.encode(artwork.size(), &artwork.colours()?, budget)?, lossy.into()),
        Encoding::Auto { accepted, .. } => {
            let (usual, usual_format) = file(artwork, Encoding::Png, place, context)?;
            // WebP has neither a palette nor 16 bits, so it would change the values of a label map.
            let holds_numbers = matches!(artwork, Artwork::Labels { .. }) || artwork.colours().is_err();
            let suits_webp = accepted == Accepted::Webp && !holds_numbers && formats::fits_webp(artwork.size());
            match suits_webp.then(|| lossless(FileFormat::WebP)).transpose()? {
                Some(webp) if webp.len() < usual.len() => (webp, Format::Webp),
                _ => (usual, usual_format),
            }
        }
        Encoding::Rle => (formats::encode_rle(artwork, context.limits.max_runs, budget)?, Format::Rle),
    })
}
