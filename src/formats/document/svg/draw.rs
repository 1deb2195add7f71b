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
use crate::formats::raw_image::RawImageHeader;
use crate::samples::{ImageError, Omissions, Result};

const PIXELS_PER_INCH: f64 = 96.0;
/// A stroke is drawn at least this many pixels wide, so that it has no gap and no faint stretch.
const STROKE_PIXELS: f64 = 1.5;
/// On a page that is drawn smaller, a stroke needs only this many pixels of the thumbnail, since the resize strengthens
/// it.
const THUMBNAIL_STROKE_PIXELS: f64 = 0.2;
/// On such a page, a stroke is also at least this many pixels wide in the drawing itself.
const REDUCED_STROKE_PIXELS: f64 = 0.4;
/// A filled line is widened only if it has less than this share of the width that it should. The resolution is rounded,
/// so a line that it was chosen for may come out slightly thin.
const MIN_SHARE_OF_LINE_WIDTH: f64 = 0.96;

/// Draws the only page. For another page, or one that is too large, the header comes without pixels.
pub(in crate::formats::document) fn draw(file: &[u8], order: &Order) -> Result<(RawImageHeader, Vec<u8>)> {
    let mut header = RawImageHeader { pages: 1, ..RawImageHeader::default() };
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
    let omissions = reader.findings.into_inner().unwrap_or_else(PoisonError::into_inner).omissions;
    let omissions = Omissions { font: reader.fonts.lacks_character.load(Ordering::Relaxed), ..omissions };
    Ok(compacted(header, resolution.rasterisation(omissions), pixmap.take()))
}

/// The widths below which lines are widened, in the units of the page.
fn least_widths(resolution: &Resolution) -> Widths {
    let [stroke, fill] = match resolution.reduced {
        Some(reduced) => {
            [(THUMBNAIL_STROKE_PIXELS * reduced.oversampling).max(REDUCED_STROKE_PIXELS), REDUCED_LINE_PIXELS]
        }
        None => [STROKE_PIXELS, LINE_PIXELS],
    };
    let scale = resolution.scale[0].max(resolution.scale[1]);
    Widths { stroke: stroke / scale, fill: MIN_SHARE_OF_LINE_WIDTH * fill / scale }
}

/// Turns markup into trees, with the fonts and the images that it asks for.
struct Reader<'a> {
    order: &'a Order,
    fonts: Fonts,
    findings: Mutex<Findings>,
}

/// What went wrong while trees were built, including those of embedded SVGs.
#[derive(Default)]
struct Findings {
    omissions: Omissions,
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
        findings.omissions.markup |= markup.omissions.markup;
        findings.omissions.object |= markup.omissions.object;
        findings.omissions.style |= markup.omissions.style;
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
                markup.omissions.style |= markup.background.is_some();
                self.tree(&markup).map(ImageKind::SVG)
            }
            _ => images::raster(file, self.order.max_pixels),
        }
    }

    /// The image if it was read, and otherwise a note in the findings. An image that is damaged ends the drawing, and
    /// any other that cannot be read is left out.
    fn noted(&self, image: Result<ImageKind>) -> Option<ImageKind> {
        let mut findings = self.findings.lock().unwrap_or_else(PoisonError::into_inner);
        match image {
            Ok(image) => return Some(image),
            Err(error @ ImageError::Bad(_)) => findings.bad_image = Some(images::within_svg(error)),
            Err(_) => findings.omissions.image = true,
        }
        None
    }
}
