//! Finding the lines among filled shapes, such as a frame that is drawn as one rectangle less another.
//!
//! Scan lines are laid across a path and down it. Where one is inside the shape between two edges that are nearly
//! parallel, it has crossed a line, and the distance between those edges is the line's width.

use kurbo::{Affine, BezPath, Line, PathEl, Point};

/// A line counts only if it is longer than this share of the page. A shorter one is less than a pixel of a thumbnail,
/// and is not missed.
const MIN_LINE_LENGTH: f64 = 1.0 / 256.0;
/// A line counts as long if it is longer than this share of the page.
const MIN_LONG_LINE_LENGTH: f64 = 1.0 / 8.0;
/// A shape that is narrower than this share of the page has no area but for rounding.
const MIN_LINE_WIDTH: f64 = 1e-6;
/// How far the straight pieces that stand for a curve may stray from it, as a share of the page.
const FLATNESS: f64 = 2e-6;
/// A shape is a line if it is more than this many times longer than wide.
const MIN_LINE_PROPORTIONS: f64 = 20.0;
/// Edges count as parallel up to this sine of the angle between them.
const MAX_TAPER: f64 = 0.05;
/// A path gets a scan line between each two heights at which it has corners, up to about this many.
const MAX_SCAN_LINES: usize = 1024;

/// The strip of a path that a scan line along its middle stands for.
struct Strip {
    middle: f64,
    height: f64,
}

/// Where a scan line crossed a line.
struct Crossing {
    width: f64,
    /// The length of the piece of the line that the scan line stands for.
    length: f64,
}

/// The widths of the thinnest lines of a path.
#[derive(Clone, Copy, Default)]
pub(super) struct LineWidths {
    /// The thinnest of all lines.
    pub(super) any: Option<f64>,
    /// The thinnest of the long lines. A shorter one is often only a sliver where two shapes meet.
    pub(super) long: Option<f64>,
}

/// Measures the lines of a filled path, on a page whose longer side is `side`.
pub(super) fn thinnest(path: &BezPath, to_page: Affine, is_even_odd: bool, side: f64) -> LineWidths {
    if to_page.transform_rect_bbox(path.control_box()).size().max_side() < MIN_LINE_LENGTH * side {
        return LineWidths::default();
    }
    let edges = edges(path, to_page, FLATNESS * side);
    let transposed = Vec::from_iter(edges.iter().map(|&edge| Affine::new([0.0, 1.0, 1.0, 0.0, 0.0, 0.0]) * edge));
    let mut crossings = Vec::from_iter([edges, transposed].iter().flat_map(|edges| scan(edges, is_even_odd)));
    crossings.retain(|crossing| crossing.width > MIN_LINE_WIDTH * side);
    crossings.sort_unstable_by(|a, b| a.width.total_cmp(&b.width));
    // The least width at which the crossings that are no wider add up to a line of this length.
    let of_length = |share: f64| {
        let mut length = 0.0;
        crossings.iter().find_map(|crossing| {
            length += crossing.length;
            (length > (MIN_LINE_PROPORTIONS * crossing.width).max(share * side)).then_some(crossing.width)
        })
    };
    LineWidths { any: of_length(MIN_LINE_LENGTH), long: of_length(MIN_LONG_LINE_LENGTH) }
}

/// The straight edges of a path on the page. Each subpath is closed, as filling closes it.
fn edges(path: &BezPath, to_page: Affine, tolerance: f64) -> Vec<Line> {
    let mut edges = Vec::new();
    let mut start = Point::ZERO;
    let mut pen = Point::ZERO;
    kurbo::flatten(path.iter().chain([PathEl::ClosePath]).map(|element| to_page * element), tolerance, |element| {
        let end = if let PathEl::LineTo(end) = element { end } else { start };
        edges.push(Line::new(pen, end));
        if let PathEl::MoveTo(point) = element {
            start = point;
        }
        pen = element.end_point().unwrap_or(start);
    });
    edges.retain(|edge| edge.is_finite() && edge.p0 != edge.p1);
    edges
}

/// The crossings of horizontal scan lines with the lines that are steeper than 45 degrees.
fn scan(edges: &[Line], is_even_odd: bool) -> Vec<Crossing> {
    let mut heights = Vec::from_iter(edges.iter().flat_map(|edge| [edge.p0.y, edge.p1.y]));
    heights.sort_unstable_by(f64::total_cmp);
    heights.dedup();
    let step = heights.len().div_ceil(MAX_SCAN_LINES).max(1);
    let heights = Vec::from_iter(heights.iter().step_by(step).chain(heights.last()).copied());
    let strips = Vec::from_iter(
        heights.windows(2).map(|ends| Strip { middle: ends[0].midpoint(ends[1]), height: ends[1] - ends[0] }),
    );
    let first_below = |y: f64| strips.partition_point(|strip| strip.middle < y);
    let mut rows = vec![Vec::new(); strips.len()];
    for edge in edges {
        let direction = (edge.p1 - edge.p0).normalize();
        let [top, bottom] = [edge.p0.y.min(edge.p1.y), edge.p0.y.max(edge.p1.y)].map(first_below);
        for (strip, meetings) in strips[top..bottom].iter().zip(&mut rows[top..]) {
            meetings.push((edge.p0.x + (strip.middle - edge.p0.y) * direction.x / direction.y, direction));
        }
    }

    let mut crossings = Vec::new();
    for (strip, mut meetings) in strips.iter().zip(rows) {
        meetings.sort_unstable_by(|(a, _), (b, _)| a.total_cmp(b));
        let is_inside = |winding: i32| if is_even_odd { winding % 2 != 0 } else { winding != 0 };
        let mut winding = 0;
        let mut entry = None;
        for (x, direction) in meetings {
            winding += direction.y.signum() as i32;
            if is_inside(winding) {
                entry.get_or_insert((x, direction));
            } else if let Some((start, entered)) = entry.take() {
                let steepness = entered.y.abs();
                if steepness >= entered.x.abs() && entered.cross(direction).abs() < MAX_TAPER {
                    crossings.push(Crossing { width: (x - start) * steepness, length: strip.height / steepness });
                }
            }
        }
    }
    crossings
}

/// The least and the greatest factor by which a matrix scales a length, which are its singular values.
pub(super) fn magnifications(matrix: Affine) -> [f64; 2] {
    let [a, b, c, d, ..] = matrix.as_coeffs();
    let turning = (a + d).hypot(b - c);
    let mirroring = (a - d).hypot(b + c);
    [(turning - mirroring).abs() / 2.0, (turning + mirroring) / 2.0]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn width(path: &str, is_even_odd: bool) -> Option<f64> {
        let width = thinnest(&BezPath::from_svg(path).unwrap(), Affine::IDENTITY, is_even_odd, 1000.0).any;
        width.map(|width| (width * 50.0).round() / 50.0)
    }

    #[test]
    fn a_frame_is_a_line_if_the_fill_rule_leaves_it_hollow() {
        let frame = "M0 0H100V300H0Z M0.1 0.1H99.9V299.9H0.1Z";
        assert_eq!([width(frame, true), width(frame, false)], [Some(0.1), None]);
        assert_eq!(width("M0 0H100V300H0Z M0.1 0.1V299.9H99.9V0.1Z", false), Some(0.1));
    }

    #[test]
    fn curves_slopes_and_lines_on_a_blob_are_measured() {
        let ring = "M200.2 0A200.2 200.2 0 0 1-200.2 0A200.2 200.2 0 0 1 200.2 0Z M200 0A200 200 0 0 1-200 0A200 200 0 0 1 200 0Z";
        assert_eq!(width(ring, true), Some(0.2));
        assert_eq!(width("M0 0L300 400L300.5 400L0.5 0", false), Some(0.4));
        assert_eq!(width("M0 0H400V200H410V0H800V400H410V200.1H400V400H0Z", false), Some(0.1));
        assert_eq!(width("M0 0H100V50H400V50.2H100V100H0Z", false), Some(0.2));
    }

    #[test]
    fn wedges_specks_and_retraced_edges_are_no_lines() {
        for path in ["M0 0L300 40L300 0Z", "M0 0H2V0.01H0Z", "M0 0H100V100H0V500V100Z"] {
            assert_eq!(width(path, false), None, "{path}");
        }
    }
}
