//! The look of an annotation that has no appearance stream, made from its entries as Poppler makes it.

use hayro::hayro_syntax::object::{Array, Dict, Name};
use kurbo::{Affine, BezPath, Circle, Ellipse, PathEl, Point, Rect, Shape, Vec2};

use super::field::Field;

/// How far a curve that stands for an ellipse may stray from it, in points.
const TOLERANCE: f64 = 0.01;
/// The side of a note's icon, in points.
const ICON: f64 = 24.0;
/// The size of a line's ending, in widths of the line.
const ENDING: f64 = 6.0;

/// What can be drawn of an annotation.
pub(super) struct AnnotationLook {
    /// Operators in the page's own coordinates. They are empty if nothing is drawn.
    pub(super) content: String,
    /// The entries of the graphics state in which the operators run.
    pub(super) state: String,
    /// Whether a viewer also shows text or an icon that is missing here.
    pub(super) is_incomplete: bool,
}

/// The look of an annotation, with its text if it `needs_text`. `None` for one that covers its rectangle with something
/// that cannot be drawn here.
pub(super) fn appearance(field: Field<'_, '_>, subtype: &str, rect: Rect, needs_text: bool) -> Option<AnnotationLook> {
    let annotation = field.annotation;
    let width = border_width(annotation);
    let mut content = shapes(field, subtype, rect, width)?;
    let has_caption = subtype == "Line" && annotation.get("Cap").unwrap_or(false);
    let mut is_incomplete = has_caption || matches!(subtype, "Text" | "FileAttachment" | "Sound");
    if needs_text && matches!(subtype, "FreeText" | "Widget") {
        let inside = rect.inset(-width.unwrap_or(0.0));
        match field.lettering(subtype == "Widget", inside) {
            Some(letters) if letters.is_empty() => {}
            Some(letters) => {
                let clip = format!("{} {} {} {} re W n ", inside.x0, inside.y0, inside.width(), inside.height());
                content += &(clip + &paint(&letters, text_colour(field).or(black()), &NO_PEN));
            }
            None => is_incomplete = true,
        }
    }
    let opacity = annotation.get::<f64>("CA").unwrap_or(1.0);
    let blend = if subtype == "Highlight" { "Multiply" } else { "Normal" };
    let dashes = String::from_iter(dashes(annotation).iter().map(|length| format!("{length} ")));
    let state = format!("/CA {opacity}/ca {opacity}/BM/{blend}");
    let content = if content.is_empty() { content } else { format!("[{dashes}]0 d {content}") };
    Some(AnnotationLook { content, state, is_incomplete })
}

/// The operators that draw all of an annotation but its text. `width` is that of its border, if it gives one.
fn shapes(field: Field<'_, '_>, subtype: &str, rect: Rect, width: Option<f64>) -> Option<String> {
    let annotation = field.annotation;
    let pen = Pen { colour: colour(annotation, "C"), width: width.unwrap_or(1.0) };
    let interior = colour(annotation, "IC");
    let inside_border = rect.inset(-pen.width / 2.0);
    let points = |key| annotation.get::<Vec<f64>>(key).unwrap_or_default();
    let quads = points("QuadPoints");
    let quads = quads.as_chunks::<8>().0.iter().map(|quad| corners(quad).collect::<Vec<_>>());
    let thin_pen = Pen { width: 1.0, ..pen.clone() };
    let content = match subtype {
        "Square" => paint(&inside_border.to_path(TOLERANCE), interior, &pen),
        "Circle" => paint(&closed(Ellipse::from_rect(inside_border).to_path(TOLERANCE)), interior, &pen),
        "Polygon" => paint(&closed(polyline(corners(&points("Vertices")))), interior, &pen),
        "PolyLine" => with_endings(annotation, &Vec::from_iter(corners(&points("Vertices"))), &pen),
        "Line" => line(annotation, &pen).unwrap_or_default(),
        "Ink" => {
            let strokes = annotation.get::<Vec<Vec<f64>>>("InkList").unwrap_or_default();
            strokes.iter().map(|stroke| paint(&polyline(corners(stroke)), None, &pen)).collect()
        }
        "Highlight" => quads.map(|quad| paint(&highlight(&quad), pen.colour.clone().or(black()), &NO_PEN)).collect(),
        "Underline" | "Squiggly" => quads.map(|quad| paint(&polyline([quad[2], quad[3]]), None, &thin_pen)).collect(),
        "StrikeOut" => {
            let middle = |quad: Vec<Point>| polyline([quad[0].midpoint(quad[2]), quad[1].midpoint(quad[3])]);
            quads.map(|quad| paint(&middle(quad), None, &thin_pen)).collect()
        }
        "Link" if width.is_some() => paint(&rect.to_path(TOLERANCE), None, &pen),
        "FreeText" => paint(&inside_border.to_path(TOLERANCE), pen.colour, &Pen { colour: text_colour(field), ..pen }),
        // A plain tile covers what the icon would.
        "Text" | "FileAttachment" | "Sound" => {
            let tile =
                if subtype == "Text" { Rect::new(rect.x0, rect.y1 - ICON, rect.x0 + ICON, rect.y1) } else { rect };
            paint(&tile.to_path(TOLERANCE), pen.colour.or(Some(vec![1.0])), &Pen { colour: None, width: 1.0 })
        }
        "Widget" => {
            let looks = annotation.get::<Dict<'_>>("MK").unwrap_or_default();
            let border = colour(&looks, "BC").map_or(NO_PEN, |colour| Pen { colour: Some(colour), ..pen });
            paint(&rect.to_path(TOLERANCE), colour(&looks, "BG"), &NO_PEN)
                + &paint(&inside_border.to_path(TOLERANCE), None, &border)
        }
        "Stamp" => return None,
        _ => String::new(),
    };
    Some(content)
}

/// One gray level, or red, green and blue, or four inks. Any other number of values is drawn black.
type Colour = Vec<f64>;

#[derive(Clone)]
struct Pen {
    /// The colour of the stroke, which is black if this is `None`.
    colour: Option<Colour>,
    width: f64,
}

const NO_PEN: Pen = Pen { colour: None, width: 0.0 };

fn black() -> Option<Colour> {
    Some(vec![0.0])
}

fn colour(dict: &Dict<'_>, key: &str) -> Option<Colour> {
    dict.get::<Colour>(key).filter(|colour| !colour.is_empty())
}

/// The last colour among the operators that set the style of an annotation's text.
fn text_colour(field: Field<'_, '_>) -> Option<Colour> {
    let operands = field.operands(&[("g", 1), ("rg", 3), ("k", 4)])?;
    operands.iter().map(|word| word.parse().ok().filter(|level: &f64| level.is_finite())).collect()
}

fn border_width(annotation: &Dict<'_>) -> Option<f64> {
    match annotation.get::<Dict<'_>>("BS") {
        Some(style) => style.get("W").or(Some(1.0)),
        None => annotation.get::<Array<'_>>("Border")?.iter::<f64>().nth(2),
    }
}

/// The lengths of the dashes and gaps of a border. A solid one has none.
fn dashes(annotation: &Dict<'_>) -> Vec<f64> {
    const USUAL_DASH: f64 = 3.0;
    let is_dashed = |style: &Dict<'_>| style.get::<Name<'_>>("S").is_some_and(|kind| kind.as_str() == "D");
    let style = annotation.get::<Dict<'_>>("BS").filter(is_dashed);
    style.map(|style| style.get("D").unwrap_or(vec![USUAL_DASH])).unwrap_or_default()
}

fn corners(numbers: &[f64]) -> impl Iterator<Item = Point> {
    numbers.as_chunks().0.iter().map(|&[x, y]| Point::new(x, y))
}

fn polyline(corners: impl IntoIterator<Item = Point>) -> BezPath {
    let mut corners = corners.into_iter();
    corners.next().map(PathEl::MoveTo).into_iter().chain(corners.map(PathEl::LineTo)).collect()
}

fn closed(path: BezPath) -> BezPath {
    path.iter().chain((!path.is_empty()).then_some(PathEl::ClosePath)).collect()
}

/// A straight line. One that measures a distance lies to the side of its two points, and leader lines join it to them.
fn line(annotation: &Dict<'_>, pen: &Pen) -> Option<String> {
    let [x0, y0, x1, y1] = annotation.get::<[f64; 4]>("L")?;
    let ends = [Point::new(x0, y0), Point::new(x1, y1)];
    let left = Vec2::from_angle((ends[1] - ends[0]).angle()).turn_90();
    let [distance, overshoot] = ["LL", "LLE"].map(|key| annotation.get::<f64>(key).unwrap_or(0.0));
    let leader =
        |end: Point| paint(&polyline([end, end + left * (distance + overshoot.copysign(distance))]), None, pen);
    let leaders = if distance == 0.0 { String::new() } else { ends.map(leader).concat() };
    Some(with_endings(annotation, &ends.map(|end| end + left * distance), pen) + &leaders)
}

/// An open path, with the arrowheads or other endings that the annotation names.
fn with_endings(annotation: &Dict<'_>, points: &[Point], pen: &Pen) -> String {
    let mut content = paint(&polyline(points.iter().copied()), None, pen);
    let (Some(&[first, second]), Some(&[before_last, last])) = (points.first_chunk(), points.last_chunk()) else {
        return content;
    };
    let names = annotation.get::<Vec<Name<'_>>>("LE").unwrap_or_default();
    for (name, (from, tip)) in names.iter().zip([(second, first), (before_last, last)]) {
        let size = (ENDING * pen.width).min(from.distance(tip) / 2.0);
        let place = Affine::scale(size).then_rotate((tip - from).angle()).then_translate(tip.to_vec2());
        let shape = place * ending(name.as_str());
        let is_closed = shape.elements().last() == Some(&PathEl::ClosePath);
        content += &paint(&shape, colour(annotation, "IC").filter(|_| is_closed), pen);
    }
    content
}

/// The ending of size 1 for a line that comes from the left and ends at the origin.
fn ending(name: &str) -> BezPath {
    let through = |numbers: &[f64]| polyline(corners(numbers));
    let depth = 30_f64.to_radians().cos();
    let arrow = through(&[-depth, 0.5, 0.0, 0.0, -depth, -0.5]);
    let reversed_arrow = through(&[0.0, 0.5, -depth, 0.0, 0.0, -0.5]);
    match name {
        "Square" => Rect::new(-1.0, -0.5, 0.0, 0.5).to_path(TOLERANCE),
        "Circle" => Circle::new((-0.5, 0.0), 0.5).to_path(TOLERANCE),
        "Diamond" => closed(through(&[0.0, 0.0, -0.5, 0.5, -1.0, 0.0, -0.5, -0.5])),
        "OpenArrow" => arrow,
        "ClosedArrow" => closed(arrow),
        "ROpenArrow" => reversed_arrow,
        "RClosedArrow" => closed(reversed_arrow),
        "Butt" => through(&[0.0, 0.5, 0.0, -0.5]),
        "Slash" => through(&[0.0, 0.5, -0.5, -0.5]),
        _ => BezPath::new(),
    }
}

/// The shape that highlights a line of text, with rounded ends. The corners of `quad` come in the order top left, top
/// right, bottom left, bottom right.
fn highlight(quad: &[Point]) -> BezPath {
    let quarter = (quad[0].y - quad[2].y).abs() / 4.0;
    let mut path = polyline([quad[2]]);
    path.curve_to(quad[2] + (-quarter, quarter), quad[0] + (-quarter, -quarter), quad[0]);
    path.line_to(quad[1]);
    path.curve_to(quad[1] + (quarter, -quarter), quad[3] + (quarter, quarter), quad[3]);
    closed(path)
}

/// The operators that fill a path and then stroke it.
fn paint(path: &BezPath, fill: Option<Colour>, pen: &Pen) -> String {
    let painting = match (&fill, pen.width > 0.0) {
        (Some(_), true) => "B",
        (Some(_), false) => "f",
        (None, true) => "S",
        (None, false) => return String::new(),
    };
    let set = |colour: Option<&Colour>, [gray, rgb, cmyk]: [&str; 3]| match colour.map(Vec::as_slice) {
        Some([level]) => format!("{level} {gray}"),
        Some([red, green, blue]) => format!("{red} {green} {blue} {rgb}"),
        Some([cyan, magenta, yellow, black]) => format!("{cyan} {magenta} {yellow} {black} {cmyk}"),
        _ => format!("0 {gray}"),
    };
    let at = |point: Point| format!("{:.3} {:.3}", point.x, point.y);
    let segments = path.iter().map(|element| match element {
        PathEl::MoveTo(to) => format!("{} m ", at(to)),
        PathEl::LineTo(to) => format!("{} l ", at(to)),
        PathEl::QuadTo(control, to) => format!("{} {} y ", at(control), at(to)),
        PathEl::CurveTo(first, second, to) => format!("{} {} {} c ", at(first), at(second), at(to)),
        PathEl::ClosePath => "h ".to_owned(),
    });
    let fill_colour = set(fill.as_ref(), ["g", "rg", "k"]);
    let pen_colour = set(pen.colour.as_ref(), ["G", "RG", "K"]);
    format!("{fill_colour} {pen_colour} {} w {}{painting}\n", pen.width, String::from_iter(segments))
}
