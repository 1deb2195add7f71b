//! The steps from the file of a PDF to the pixels of one page.

use std::sync::{Arc, Mutex, PoisonError};

use hayro::hayro_interpret::font::FontQuery;
use hayro::hayro_interpret::{InterpreterSettings, InterpreterWarning};
use hayro::hayro_syntax::{DecryptionError, LoadPdfError, Pdf};
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::vello_cpu::peniko::ImageAlphaType;
use hayro::{PixmapSettings, RenderCache, RenderSettings};

use super::annotations::{self, Annotated};
use super::objects::leads_to;
use super::scan;
use super::survey::Survey;
use crate::formats::document::Order;
use crate::formats::document::draw::compacted;
use crate::formats::sheet::{Header, Origin};
use crate::samples::{Drawn, ImageError, Result};

/// With hard edges, a pixel is painted if more than this much of it is covered, out of 255. hayro draws every stroke at
/// least one pixel wide, so anything under a half leaves no gap in one.
const COVERAGE: u8 = 112;

/// What went wrong while a page was interpreted.
#[derive(Clone, Copy, Default)]
struct Faults {
    font: bool,
    image: bool,
}

pub(in crate::formats::document) fn draw(file: &[u8], order: &Order) -> Result<(Header, Vec<u8>)> {
    let Annotated { pdf, is_incomplete } = annotations::as_shown(load(file)?, order.page.index as usize)?;
    let mut header = Header { origin: Origin::Pdf, pages: pdf.pages().len() as u32, ..Header::default() };
    let Some(page) = pdf.pages().get(order.page.index as usize) else {
        return if header.pages == 0 {
            Err(ImageError::corrupt("PDF", "it has no page"))
        } else {
            Ok((header, Vec::new()))
        };
    };
    let (faults, is_allowed) =
        (Arc::default(), |[width, height]: [u64; 2]| width.saturating_mul(height) <= order.max_pixels);
    let settings = settings(&faults);
    // An image is decoded whole, however small it is drawn.
    let mut too_large = None;
    let Survey { paper, lone_image, .. } = Survey::of(page, &settings, &mut |_, image| {
        too_large =
            too_large.or(Some([image.width(), image.height()].map(u64::from)).filter(|&sides| !is_allowed(sides)));
    });
    if let Some(sides) = too_large {
        return Ok((Header { sides, ..header }, Vec::new()));
    }
    if let Some(lone) = lone_image.filter(|lone| lone.is_page && order.dpi.is_none() && !is_incomplete)
        && !leads_to(&pdf, page, scan::changes_tones)
    {
        let mut scanned = None;
        Survey::of(page, &settings, &mut |number, image| {
            if number == lone.number {
                let sides = lone.sides.map(u64::from);
                scanned = scan::read(
                    image,
                    lone,
                    Header { origin: Origin::Pdf, pages: header.pages, sides, ..Header::default() },
                );
            }
        });
        if let Some(scanned) = scanned {
            return Ok(scanned);
        }
    }

    let own_dpi = lone_image.map(|lone| {
        let [a, b, c, d, ..] = lone.transform.as_coeffs();
        72.0 / a.hypot(b).min(c.hypot(d))
    });
    let resolution = paper.resolution(own_dpi, order)?;
    header.sides = resolution.sides;
    if !is_allowed(header.sides) {
        return Ok((header, Vec::new()));
    }
    let aliasing_threshold = (!order.is_soft).then_some(COVERAGE);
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
    let drawn = Drawn { lacks_font: faults.font, lacks_annotation: is_incomplete, ..resolution.drawn() };
    Ok(compacted(header, drawn, pixmap.take_rgba8(ImageAlphaType::AlphaPremultiplied)))
}

fn load(file: &[u8]) -> Result<Pdf> {
    // hayro mends a file that was cut short, and would draw a part of the page.
    let last = |mark: &[u8]| file.windows(mark.len()).rposition(|bytes| bytes == mark);
    if last(b"%%EOF") <= last(b" obj") {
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
    let (for_fonts, for_warnings, usual) = (Arc::clone(faults), Arc::clone(faults), InterpreterSettings::default());
    let standard_font = Arc::clone(&usual.font_resolver);
    InterpreterSettings {
        // The standard fonts stand in for any that is not embedded, but they have only Latin letters.
        font_resolver: Arc::new(move |query| {
            let is_composite = matches!(query, FontQuery::Fallback(font) if font.character_collection.is_some());
            for_fonts.lock().unwrap_or_else(PoisonError::into_inner).font |= is_composite;
            standard_font(query)
        }),
        warning_sink: Arc::new(move |warning| {
            let mut faults = for_warnings.lock().unwrap_or_else(PoisonError::into_inner);
            faults.font |= matches!(warning, InterpreterWarning::UnsupportedFont);
            faults.image |= matches!(warning, InterpreterWarning::ImageDecodeFailure);
        }),
        ..usual
    }
}
