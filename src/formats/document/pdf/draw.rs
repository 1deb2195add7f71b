//! The steps from the file of a PDF to the pixels of one page.

use std::sync::{Arc, Mutex, PoisonError};

use hayro::hayro_interpret::font::{FontData, FontQuery, StandardFont};
use hayro::hayro_interpret::{InterpreterSettings, InterpreterWarning};
use hayro::hayro_syntax::page::Page;
use hayro::hayro_syntax::{DecryptionError, LoadPdfError, Pdf};
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::vello_cpu::peniko::ImageAlphaType;
use hayro::{PixmapSettings, RenderCache, RenderSettings};

use super::annotations::{self, Annotated};
use super::contents::{LoneImage, PageContents, streams_of, units_per_inch};
use super::objects::leads_to;
use super::{damage, scan};
use crate::formats::document::Order;
use crate::formats::document::detect::start_of_pdf;
use crate::formats::document::draw::compacted;
use crate::formats::document::fonts::Face;
use crate::formats::raw_image::{RawImageHeader, SourceFormat};
use crate::samples::{ImageError, Omissions, Result};

/// With hard edges, a pixel is painted if more than this much of it is covered, out of 255. A line of one pixel covers
/// at least half of some pixel all along, so anything under a half leaves no gap in it. A thinner line lowers this in
/// proportion.
const COVERAGE_THRESHOLD: f64 = 112.0;
/// The threshold is never lower than this. Lines that would need less get gaps from the rounding of the coverage.
const MIN_COVERAGE_THRESHOLD: f64 = 1.0;
/// hayro rounds the sides down, so the scale is raised by this share to keep them from coming out a pixel short.
const SCALE_SLACK: f64 = 1e-6;

/// What went wrong while a page was interpreted.
#[derive(Clone, Copy, Default)]
struct Failures {
    font: bool,
    image: bool,
}

/// Draws a page, or gives its stored samples if it is only a scan. For a page that does not exist or is too large, the
/// header comes without pixels.
pub(in crate::formats::document) fn draw(file: &[u8], order: &Order) -> Result<(RawImageHeader, Vec<u8>)> {
    let Annotated { pdf, is_incomplete } = annotations::as_shown(load(file)?, order.page.index as usize)?;
    let mut header =
        RawImageHeader { origin: SourceFormat::Pdf, pages: pdf.pages().len() as u32, ..RawImageHeader::default() };
    let Some(page) = pdf.pages().get(order.page.index as usize) else {
        return if header.pages == 0 {
            Err(ImageError::corrupt("PDF", "it has no page"))
        } else {
            Ok((header, Vec::new()))
        };
    };
    let failures = Arc::default();
    let is_allowed = |[width, height]: [u64; 2]| width.saturating_mul(height) <= order.max_pixels;
    let settings = settings(&failures);
    // An image is decoded whole, however small it is drawn.
    let mut too_large = None;
    let PageContents { paper, lone_image, has_images, lacks_font, thinnest, .. } =
        PageContents::of(page, &settings, &mut |_, image| {
            let mut sides = streams_of(image).map(|stream| damage::sides_of(&stream).map(u64::from));
            too_large = too_large.or(sides.find(|&sides| !is_allowed(sides)));
        });
    let lacks_object = damage::lacks_object(&pdf, page)?;
    if let Some(sides) = too_large {
        return Ok((RawImageHeader { sides, ..header }, Vec::new()));
    }
    if let Some(lone) = lone_image.filter(|lone| lone.is_page && order.dpi.is_none() && !is_incomplete)
        && !leads_to(&pdf, page, scan::changes_tones)
        && let Some(scanned) = read_scan(page, &settings, lone, header.pages)
    {
        return Ok(scanned);
    }
    if has_images && has_short_image(page, &settings) {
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
    let coverage = COVERAGE_THRESHOLD * thinnest.pixels(resolution.scale[0].min(resolution.scale[1]));
    let pixels = render(page, &settings, resolution.scale, order.is_soft, coverage);
    let failures = *failures.lock().unwrap_or_else(PoisonError::into_inner);
    if failures.image {
        return Err(ImageError::corrupt("PDF", "an image on the page cannot be decoded"));
    }
    let omissions = Omissions {
        font: failures.font || lacks_font,
        object: lacks_object,
        annotation: is_incomplete,
        thin_lines: coverage < MIN_COVERAGE_THRESHOLD,
        ..Omissions::default()
    };
    Ok(compacted(header, resolution.rasterisation(omissions), pixels))
}

/// Draws the page on white, as opaque RGBA. Unless edges are soft, a pixel is painted if it has more than `coverage`.
fn render<'a>(
    page: &'a Page<'a>,
    settings: &InterpreterSettings,
    scale: [f64; 2],
    is_soft: bool,
    coverage: f64,
) -> Vec<u8> {
    let aliasing_threshold = (!is_soft).then_some(coverage.max(MIN_COVERAGE_THRESHOLD) as u8);
    let rendering = RenderSettings { aliasing_threshold, hinting: false, glyph_caching: is_soft, ..Default::default() };
    let [x_scale, y_scale] = scale.map(|scale| (scale * (1.0 + SCALE_SLACK)) as f32);
    let pixmap = hayro::render(
        page,
        &RenderCache::new(),
        settings,
        &rendering,
        &PixmapSettings { x_scale, y_scale, bg_color: WHITE },
    );
    let mut pixels = pixmap.take_rgba8(ImageAlphaType::AlphaPremultiplied);
    // The page is opaque, but the rounding in a blend can leave a pixel slightly transparent.
    for pixel in pixels.as_chunks_mut::<4>().0 {
        let transparency = !pixel[3];
        *pixel = pixel.map(|sample| sample.saturating_add(transparency));
    }
    pixels
}

/// The stored samples of the image that fills the page, if they show as they are stored.
fn read_scan<'a>(
    page: &'a Page<'a>,
    settings: &InterpreterSettings,
    lone: LoneImage,
    pages: u32,
) -> Option<(RawImageHeader, Vec<u8>)> {
    let mut scanned = None;
    PageContents::of(page, settings, &mut |number, image| {
        if number == lone.number {
            let sides = lone.sides.map(u64::from);
            let header = RawImageHeader { origin: SourceFormat::Pdf, pages, sides, ..RawImageHeader::default() };
            scanned = scan::read(image, lone, header);
        }
    });
    scanned
}

/// Whether any image on the page, or the mask of one, lacks some of its rows.
fn has_short_image<'a>(page: &'a Page<'a>, settings: &InterpreterSettings) -> bool {
    let mut found = false;
    PageContents::of(page, settings, &mut |_, image| {
        found |= streams_of(image).any(|stream| damage::is_short(&stream));
    });
    found
}

/// Reads a file without any stray text before and after it.
fn load(file: &[u8]) -> Result<Pdf> {
    const END: &[u8] = b"%%EOF";
    let file = &file[start_of_pdf(file).unwrap_or(0)..];
    let end = memchr::memmem::rfind(file, END).ok_or_else(|| ImageError::truncated("PDF"))?;
    let (file, after) = file.split_at(end + END.len());
    // An object after the last end mark is an update that was cut short. hayro would mend it, and draw a part of the
    // page.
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

/// Settings that give hayro the stand-in fonts, and record its warnings in `failures`.
fn settings(failures: &Arc<Mutex<Failures>>) -> InterpreterSettings {
    let for_fonts = Arc::clone(failures);
    let for_warnings = Arc::clone(failures);
    InterpreterSettings {
        font_resolver: Arc::new(move |query| {
            // The character codes of a composite font mean nothing in a stand-in font.
            let is_composite = matches!(query, FontQuery::Fallback(font) if font.character_collection.is_some());
            for_fonts.lock().unwrap_or_else(PoisonError::into_inner).font |= is_composite;
            Some(stand_in(match query {
                FontQuery::Standard(font) => *font,
                FontQuery::Fallback(font) => font.pick_standard_font(),
            }))
        }),
        warning_sink: Arc::new(move |warning| {
            let mut failures = for_warnings.lock().unwrap_or_else(PoisonError::into_inner);
            failures.font |= matches!(warning, InterpreterWarning::UnsupportedFont);
            failures.image |= matches!(warning, InterpreterWarning::ImageDecodeFailure);
        }),
        ..InterpreterSettings::default()
    }
}

/// The file and the index of the font that replaces one that is not embedded. hayro's own fonts have only Western
/// letters, so they serve only for symbols.
fn stand_in(font: StandardFont) -> (FontData, u32) {
    Face::named(font.postscript_name()).map_or_else(|| font.get_font_data(), |face| (Arc::new(face.file()), 0))
}
