//! An SVG as pixels, with its transparency. Nothing that it links to is ever read.

use std::borrow::Cow;
use std::fmt::{Display, Write};
use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering};

use flate2::read::GzDecoder;
use resvg::tiny_skia::{PathSegment, Pixmap, Transform};
use resvg::usvg::roxmltree::{self, Document, ParsingOptions};
use resvg::usvg::{self, Group, ImageHrefResolver, Node, Resolvers, ShapeRendering, TextRendering, Tree, WriteOptions};

use super::Order;
use super::draw::compacted;
use super::fonts::Fonts;
use super::resolution::Paper;
use crate::formats::sheet::Header;
use crate::samples::{Drawn, ImageError, Result};

const PIXELS_PER_INCH: f64 = 96.0;
/// A stroke is drawn at least this many pixels wide, so that it has no gap and no faint stretch.
const STROKE_PIXELS: f64 = 1.5;
/// On a page that is drawn smaller, a stroke needs only this many pixels of the thumbnail, since the resize strengthens it.
const THUMBNAIL_STROKE_PIXELS: f64 = 0.2;
/// Nor is it ever thinner than this many pixels of that smaller drawing.
const REDUCED_STROKE_PIXELS: f64 = 0.4;
/// The most characters of a cause that a message repeats.
const MAX_CAUSE: usize = 200;

pub(super) fn draw(file: &[u8], order: &Order) -> Result<(Header, Vec<u8>)> {
    let mut header = Header { pages: 1, ..Header::default() };
    if order.page.index > 0 {
        return Ok((header, Vec::new()));
    }
    let (fonts, lacks_image) = (Fonts::default(), AtomicBool::new(false));
    let (embedded, lack) = (ImageHrefResolver::default_data_resolver(), || {
        lacks_image.store(true, Ordering::Relaxed);
        None
    });
    let image_href = ImageHrefResolver {
        resolve_data: Box::new(|kind, data, options, resolvers| embedded(kind, data, options, resolvers).or_else(lack)),
        resolve_string: Box::new(|_, _, _| lack()),
    };
    let (resolvers, mut options) = (Resolvers { image_href, font: &fonts }, usvg::Options::default());
    if !order.is_soft {
        (options.shape_rendering, options.text_rendering) = (ShapeRendering::CrispEdges, TextRendering::OptimizeSpeed);
    }
    let is_zipped = file.starts_with(b"\x1f\x8b");
    let file = if is_zipped { unzipped(file)?.into() } else { Cow::from(file) };
    let markup = parse(str::from_utf8(&file).map_err(|_| corrupt("it is not in UTF-8"))?)?;
    let mut tree = Tree::from_xmltree(&markup, &options, &resolvers).map_err(|error| match error {
        usvg::Error::ElementsLimitReached | usvg::Error::ParsingFailed(roxmltree::Error::NodesLimitReached) => {
            corrupt("its elements nest too deeply, or are more than a million")
        }
        other => corrupt(other),
    })?;

    let mut paper = Paper::new([tree.size().width(), tree.size().height()], PIXELS_PER_INCH);
    let thinnest_stroke = survey(tree.root(), &mut paper);
    let resolution = paper.resolution(None, order)?;
    header.sides = resolution.sides;
    let [width, height] = header.sides;
    if width.saturating_mul(height) > order.max_pixels {
        return Ok((header, Vec::new()));
    }
    let [across, down] = resolution.scale;
    let least = match resolution.reduced {
        Some(reduced) => (THUMBNAIL_STROKE_PIXELS * reduced.oversampling).max(REDUCED_STROKE_PIXELS) / across.max(down),
        None => STROKE_PIXELS * PIXELS_PER_INCH / resolution.dpi,
    };
    if thinnest_stroke < least {
        tree = Tree::from_str(&with_strokes_of(least, &tree)?, &options, &resolvers).map_err(corrupt)?;
    }
    let mut pixmap = Pixmap::new(width as u32, height as u32).ok_or_else(|| corrupt("it has no size"))?;
    resvg::render(&tree, Transform::from_scale(across as f32, down as f32), &mut pixmap.as_mut());
    let drawn = Drawn {
        lacks_font: fonts.fell_short.load(Ordering::Relaxed),
        lacks_image: lacks_image.load(Ordering::Relaxed),
        lacks_markup: markup.descendants().any(is_left_out),
        ..resolution.drawn()
    };
    Ok(compacted(header, drawn, pixmap.take()))
}

fn corrupt(cause: impl Display) -> ImageError {
    ImageError::corrupt("SVG", cause.to_string().chars().take(MAX_CAUSE).collect::<String>().escape_debug())
}

fn unzipped(file: &[u8]) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    GzDecoder::new(file).read_to_end(&mut text).map_err(corrupt)?;
    Ok(text)
}

fn parse(text: &str) -> Result<Document<'_>> {
    Document::parse_with_options(text, ParsingOptions { allow_dtd: true, ..Default::default() }).map_err(corrupt)
}

/// Whether an element holds text that resvg does not draw, and the file offers nothing in its place.
fn is_left_out(node: roxmltree::Node<'_, '_>) -> bool {
    let has_text =
        || node.descendants().any(|node| node.is_text() && node.text().is_some_and(|text| !text.trim().is_empty()));
    let has_fallback =
        || node.parent().is_some_and(|parent| parent.has_tag_name("switch")) && node.next_sibling_element().is_some();
    matches!(node.tag_name().name(), "foreignObject" | "flowRoot") && !has_fallback() && has_text()
}

/// Notes the filled polygons of a group, and gives the width of its thinnest stroke.
fn survey(group: &Group, paper: &mut Paper) -> f64 {
    let thinnest = |node: &Node| match node {
        Node::Group(group) => survey(group, paper),
        Node::Path(path) if path.is_visible() => {
            let to_page = path.abs_transform();
            if let Some(stroke) = path.stroke() {
                let Transform { sx, ky, kx, sy, .. } = to_page;
                return f64::from(stroke.width().get()) * magnification(&[sx, ky, kx, sy].map(f64::from));
            }
            let segments = Vec::from_iter(path.data().segments().filter(|segment| *segment != PathSegment::Close));
            for shape in segments.chunk_by(|_, next| !matches!(next, PathSegment::MoveTo(_))) {
                let corner = |segment: &PathSegment| match *segment {
                    PathSegment::MoveTo(mut point) | PathSegment::LineTo(mut point) => {
                        to_page.map_point(&mut point);
                        Some([point.x, point.y].map(f64::from))
                    }
                    _ => None,
                };
                let corners: Option<Vec<_>> = shape.iter().map(corner).collect();
                corners.filter(|_| path.fill().is_some()).inspect(|corners| paper.note(corners));
            }
            f64::INFINITY
        }
        _ => f64::INFINITY,
    };
    group.children().iter().map(thinnest).fold(f64::INFINITY, f64::min)
}

/// How many times longer a matrix makes a line, taken over all directions.
fn magnification(matrix: &[f64]) -> f64 {
    if let [a, b, c, d, ..] = matrix { (a * d - b * c).abs().sqrt() } else { 1.0 }
}

/// The drawing as text in which no stroke is thinner than `least`. A tree cannot be changed, but the text that it gives
/// has only plain paths, widths and matrices.
fn with_strokes_of(least: f64, tree: &Tree) -> Result<String> {
    let text = tree.to_string(&WriteOptions::default());
    let own_magnification = |node: roxmltree::Node<'_, '_>| {
        let words = node.attribute("transform").unwrap_or_default().split(['(', ' ', ')']);
        magnification(&Vec::from_iter(words.filter_map(|word| word.parse().ok())))
    };
    let (mut widened, mut copied) = (String::new(), 0);
    for path in parse(&text)?.descendants().filter(|node| node.attribute("stroke").is_some_and(|paint| paint != "none"))
    {
        let needed = least / path.ancestors().map(own_magnification).product::<f64>();
        let width = path.attribute_node("stroke-width");
        // The scale of a pattern or a mask depends on where it is used.
        let is_placed = !path.ancestors().any(|node| node.has_tag_name("defs"));
        if is_placed && needed.is_finite() && width.and_then(|width| width.value().parse().ok()).unwrap_or(1.0) < needed
        {
            let after_name = path.range().start + "<path ".len();
            let replaced = width.map_or(after_name..after_name, |width| width.range());
            let _ = write!(widened, r#"{}stroke-width="{needed}" "#, &text[copied..replaced.start]);
            copied = replaced.end;
        }
    }
    Ok(widened + &text[copied..])
}
