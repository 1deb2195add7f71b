//! The steps from the file of a PDF to the pixels of one page.

use std::sync::{Arc, Mutex, PoisonError};

use hayro::hayro_interpret::font::{FontData, FontQuery, StandardFont};
use hayro::hayro_interpret::{InterpreterSettings, InterpreterWarning};
use hayro::hayro_syntax::{DecryptionError, LoadPdfError, Pdf};
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::vello_cpu::peniko::ImageAlphaType;
use hayro::{PixmapSettings, RenderCache, RenderSettings};

use super::annotations::{self, Annotated};
use super::objects::leads_to;
use super::survey::{PageContents, streams_of, units_per_inch};
use super::{damage, scan};
use crate::formats::document::Order;
use crate::formats::document::detect::start_of_pdf;
use crate::formats::document::draw::compacted;
use crate::formats::document::fonts::Face;
use crate::formats::sheet::{Header, SourceFormat};
use crate::samples::{ImageError, Rasterisation, Result};

/// With hard edges, a pixel is painted if more than this much of it is covered, out of 255. A line of one pixel covers at least
/// half of some pixel all along, so anything under a half leaves no gap in it. A thinner line lowers this in proportion.
const COVERAGE: f64 = 112.0;
/// With less, the rounding of the coverage leaves gaps.
const LEAST_COVERAGE: f64 = 1.0;

/// What went wrong while a page was interpreted.
#[derive(Clone, Copy, Default)]
struct Faults {
    font: bool,
    image: bool,
}

pub(in crate::formats::document) fn draw(file: &[u8], order: &Order) -> Result<(Header, Vec<u8>)> {
    let Annotated { pdf, is_incomplete } = annotations::as_shown(load(file)?, order.page.index as usize)?;
    let mut header = Header { origin: SourceFormat::Pdf, pages: pdf.pages().len() as u32, ..Header::default() };
    let Some(page) = pdf.pages().get(order.page.index as usize) else {
        return if header.pages == 0 {
            Err(ImageError::corrupt("PDF", "it has no page"))
        } else {
            Ok((header, Vec::new()))
        };
    };
    let faults = Arc::default();
    let is_allowed = |[width, height]: [u64; 2]| width.saturating_mul(height) <= order.max_pixels;
    let settings = settings(&faults);
    // An image is decoded whole, however small it is drawn.
    let mut too_large = None;
    let PageContents { paper, lone_image, has_images, lacks_font, thinnest, .. } =
        PageContents::of(page, &settings, &mut |_, image| {
            let mut sides = streams_of(image).map(|stream| damage::sides_of(&stream).map(u64::from));
            too_large = too_large.or(sides.find(|&sides| !is_allowed(sides)));
        });
    let lacks_object = damage::lacks_object(&pdf, page)?;
    if let Some(sides) = too_large {
        return Ok((Header { sides, ..header }, Vec::new()));
    }
    if let Some(lone) = lone_image.filter(|lone| lone.is_page && order.dpi.is_none() && !is_incomplete)
        && !leads_to(&pdf, page, scan::changes_tones)
    {
        let mut scanned = None;
        PageContents::of(page, &settings, &mut |number, image| {
            if number == lone.number {
                let sides = lone.sides.map(u64::from);
                scanned = scan::read(
                    image,
                    lone,
                    Header { origin: SourceFormat::Pdf, pages: header.pages, sides, ..Header::default() },
                );
            }
        });
        if let Some(scanned) = scanned {
            return Ok(scanned);
        }
    }

    let mut has_short_image = false;
    if has_images {
        PageContents::of(page, &settings, &mut |_, image| {
            has_short_image |= streams_of(image).any(|stream| damage::is_short(&stream))
        });
    }
    if has_short_image {
        return Err(ImageError::corrupt("PDF", "an image on the page is cut short"));
    }

    let own_dpi = lone_image.map(|lone| {
        let [a, b, c, d, ..] = lone.transform.as_coeffs();
        lone.mask_fineness * units_per_inch(page) / a.hypot(b).min(c.hypot(d))
    });
    let resolution = paper.resolution(own_dpi, order)?;
    header.sides = resolution.sides;
    if !is_allowed(header.sides) {
        return Ok((header, Vec::new()));
    }
    let coverage = COVERAGE * thinnest.pixels(resolution.scale[0].min(resolution.scale[1]));
    let aliasing_threshold = (!order.is_soft).then_some(coverage.max(LEAST_COVERAGE) as u8);
    let rendering =
        RenderSettings { aliasing_threshold, hinting: false, glyph_caching: order.is_soft, ..Default::default() };
    // hayro rounds the sides down, so they must not come out a trifle short.
    let [x_scale, y_scale] = resolution.scale.map(|scale| (scale * (1.0 + 1e-6)) as f32);
    let pixmap = hayro::render(
        page,
        &RenderCache::new(),
        &settings,
        &rendering,
        &PixmapSettings { x_scale, y_scale, bg_color: WHITE },
    );
    let faults = *faults.lock().unwrap_or_else(PoisonError::into_inner);
    if faults.image {
        return Err(ImageError::corrupt("PDF", "an image on the page cannot be decoded"));
    }
    let lacks = Rasterisation {
        lacks_font: faults.font || lacks_font,
        lacks_object,
        lacks_annotation: is_incomplete,
        loses_lines: coverage < LEAST_COVERAGE,
        ..Rasterisation::default()
    };
    let mut pixels = pixmap.take_rgba8(ImageAlphaType::AlphaPremultiplied);
    // Paper is opaque, but the rounding in a blend can leave a pixel a trifle short of that.
    for pixel in pixels.as_chunks_mut::<4>().0 {
        let transparency = !pixel[3];
        *pixel = pixel.map(|sample| sample.saturating_add(transparency));
    }
    Ok(compacted(header, resolution.drawn(lacks), pixels))
}

/// Reads a file without any stray text before and after it.
fn load(file: &[u8]) -> Result<Pdf> {
    const END: &[u8] = b"%%EOF";
    let file = &file[start_of_pdf(file).unwrap_or(0)..];
    let end = memchr::memmem::rfind(file, END).ok_or_else(|| ImageError::truncated("PDF"))?;
    let (file, after) = file.split_at(end + END.len());
    // An object after the last end mark is an update that was cut short. hayro would mend it, and draw a part of the page.
    if after.windows(6).any(|bytes| matches!(bytes, [b'0'..=b'9', b' ', b'o', b'b', b'j', next] if *next != b'e')) {
        return Err(ImageError::truncated("PDF"));
    }
    Pdf::new(file.to_vec()).map_err(|error| match error {
        LoadPdfError::Decryption(DecryptionError::PasswordProtected) => {
            ImageError::Unsupported("the PDF is protected by a password; send a copy that opens without one".into())
        }
        LoadPdfError::Decryption(_) => {
            ImageError::Unsupported("the PDF is encrypted in a way that is not read; send a copy that is not".into())
        }
        LoadPdfError::Invalid => ImageError::corrupt("PDF", "its pages cannot be found"),
    })
}

fn settings(faults: &Arc<Mutex<Faults>>) -> InterpreterSettings {
    let for_fonts = Arc::clone(faults);
    let for_warnings = Arc::clone(faults);
    InterpreterSettings {
        font_resolver: Arc::new(move |query| {
            // The codes of a composite font mean nothing in any other.
            let is_composite = matches!(query, FontQuery::Fallback(font) if font.character_collection.is_some());
            for_fonts.lock().unwrap_or_else(PoisonError::into_inner).font |= is_composite;
            Some(stand_in(match query {
                FontQuery::Standard(font) => *font,
                FontQuery::Fallback(font) => font.pick_standard_font(),
            }))
        }),
        warning_sink: Arc::new(move |warning| {
            let mut faults = for_warnings.lock().unwrap_or_else(PoisonError::into_inner);
            faults.font |= matches!(warning, InterpreterWarning::UnsupportedFont);
            faults.image |= matches!(warning, InterpreterWarning::ImageDecodeFailure);
        }),
        ..InterpreterSettings::default()
    }
}

/// The file and the index of a font for one that is not embedded. hayro's own have only Western letters, so they serve only
/// for symbols.
fn stand_in(font: StandardFont) -> (FontData, u32) {
    Face::named(font.postscript_name()).map_or_else(|| font.get_font_data(), |face| (Arc::new(face.file()), 0))
}
