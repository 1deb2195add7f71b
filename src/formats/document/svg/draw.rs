//! The steps from the file of an SVG to its pixels.

use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};

use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{self, ImageHrefResolver, ImageKind, Resolvers, ShapeRendering, TextRendering, Tree, roxmltree};

use super::images;
use super::markup::Markup;
use super::strokes::{Widening, Widths};
use super::text::Fonts;
use super::values::ROOT_FONT_SIZE;
use super::xml::corrupt;
use crate::formats::document::Order;
use crate::formats::document::detect::{DocumentKind, kind};
use crate::formats::document::draw::compacted;
use crate::formats::document::resolution::{LINE_PIXELS, Paper, REDUCED_LINE_PIXELS, Resolution};
use crate::formats::sheet::Header;
use crate::samples::{ImageError, Rasterisation, Result};

const PIXELS_PER_INCH: f64 = 96.0;
/// A stroke is drawn at least this many pixels wide, so that it has no gap and no faint stretch.
const STROKE_PIXELS: f64 = 1.5;
/// On a page that is drawn smaller, a stroke needs only this many pixels of the thumbnail, since the resize strengthens it.
const THUMBNAIL_STROKE_PIXELS: f64 = 0.2;
/// Nor is it ever thinner than this many pixels of that smaller drawing.
const REDUCED_STROKE_PIXELS: f64 = 0.4;

pub(in crate::formats::document) fn draw(file: &[u8], order: &Order) -> Result<(Header, Vec<u8>)> {
    let mut header = Header { pages: 1, ..Header::default() };
    if order.page.index > 0 {
        return Ok((header, Vec::new()));
    }
    let reader = Reader { order, fonts: Fonts::default(), findings: Mutex::default() };
    let markup = Markup::of(file)?;
    let mut tree = reader.tree(&markup)?;

    let mut paper = Paper::new([tree.size().width(), tree.size().height()], PIXELS_PER_INCH);
    let thinnest = Widths::survey(tree.root(), &mut paper);
    let resolution = paper.resolution(None, order)?;
    header.sides = resolution.sides;
    let [width, height] = header.sides;
    if width.saturating_mul(height) > order.max_pixels {
        return Ok((header, Vec::new()));
    }
    let least = least_widths(&resolution);
    if thinnest.stroke < least.stroke || thinnest.fill < least.fill {
        let text = Widening { least, side: paper.side() }.markup(&tree)?;
        tree = reader.tree(&Markup { text, ..markup })?;
    }

    let mut pixmap = Pixmap::new(width as u32, height as u32).ok_or_else(|| corrupt("it has no size"))?;
    if let Some(colour) = markup.background {
        pixmap.fill(Color::from_rgba8(colour.red, colour.green, colour.blue, colour.alpha));
    }
    let [across, down] = resolution.scale;
    resvg::render(&tree, Transform::from_scale(across as f32, down as f32), &mut pixmap.as_mut());
    let lacks = reader.findings.into_inner().unwrap_or_else(PoisonError::into_inner).lacks;
    let lacks = Rasterisation { lacks_font: reader.fonts.fell_short.load(Ordering::Relaxed), ..lacks };
    Ok(compacted(header, resolution.drawn(lacks), pixmap.take()))
}

/// In the units of the page.
fn least_widths(resolution: &Resolution) -> Widths {
    let [stroke, fill] = match resolution.reduced {
        Some(reduced) => {
            [(THUMBNAIL_STROKE_PIXELS * reduced.oversampling).max(REDUCED_STROKE_PIXELS), REDUCED_LINE_PIXELS]
        }
        None => [STROKE_PIXELS, LINE_PIXELS],
    };
    let scale = resolution.scale[0].max(resolution.scale[1]);
    // The resolution is rounded, so a line that it was chosen for may come out a trifle thin.
    Widths { stroke: stroke / scale, fill: 0.96 * fill / scale }
}

/// Turns markup into trees, with the fonts and the images that it asks for.
struct Reader<'a> {
    order: &'a Order,
    fonts: Fonts,
    findings: Mutex<Findings>,
}

#[derive(Default)]
struct Findings {
    lacks: Rasterisation,
    bad_image: Option<ImageError>,
}

impl Reader<'_> {
    fn tree(&self, markup: &Markup) -> Result<Tree> {
        let mut options = usvg::Options { font_size: ROOT_FONT_SIZE, ..usvg::Options::default() };
        if !self.order.is_soft {
            options.shape_rendering = ShapeRendering::CrispEdges;
            options.text_rendering = TextRendering::OptimizeSpeed;
        }
        let image_href = ImageHrefResolver {
            resolve_data: Box::new(|_, file, _, _| self.noted(self.image(&file))),
            // A link is never followed, so the image has no bytes.
            resolve_string: Box::new(|_, _, _| self.noted(Err(ImageError::Empty))),
        };
        let tree = Tree::from_str(&markup.text, &options, &Resolvers { image_href, font: &self.fonts });
        let mut findings = self.findings.lock().unwrap_or_else(PoisonError::into_inner);
        findings.lacks.lacks_markup |= markup.lacks.lacks_markup;
        findings.lacks.lacks_object |= markup.lacks.lacks_object;
        findings.lacks.lacks_style |= markup.lacks.lacks_style;
        if let Some(error) = findings.bad_image.take() {
            return Err(error);
        }
        tree.map_err(|error| match error {
            usvg::Error::ElementsLimitReached | usvg::Error::ParsingFailed(roxmltree::Error::NodesLimitReached) => {
                corrupt("its elements nest too deeply, or are more than a million")
            }
            other => corrupt(other),
        })
    }

    fn image(&self, file: &[u8]) -> Result<ImageKind> {
        match kind(file) {
            Some(DocumentKind::Svg) => {
                let mut markup = Markup::of(file)?;
                markup.lacks.lacks_style |= markup.background.is_some();
                self.tree(&markup).map(ImageKind::SVG)
            }
            _ => images::raster(file, self.order.max_pixels),
        }
    }

    /// An image that is damaged ends the drawing, and any other that cannot be read is left out.
    fn noted(&self, image: Result<ImageKind>) -> Option<ImageKind> {
        let mut findings = self.findings.lock().unwrap_or_else(PoisonError::into_inner);
        match image {
            Ok(image) => return Some(image),
            Err(error @ ImageError::Bad(_)) => findings.bad_image = Some(images::within_svg(error)),
            Err(_) => findings.lacks.lacks_image = true,
        }
        None
    }
}
