//! Giving every line of a drawing a width at which it shows.
//!
//! A tree of resvg cannot be changed. But it can be written out as markup with only plain paths, widths and matrices,
//! so that markup is changed and parsed again.

use kurbo::{Affine, BezPath};
use resvg::tiny_skia::{PathSegment, Point};
use resvg::usvg::roxmltree;
use resvg::usvg::{FillRule, Group, Node, Path, Tree, WriteOptions};

use super::xml::{self, Attributes, write_element};
use crate::formats::document::lines::{self, magnifications};
use crate::formats::document::resolution::Paper;
use crate::samples::Result;

/// resvg drops `vector-effect`, so a stroke whose width is meant in pixels of the page is marked by this miter limit.
/// It is too close to the usual 4 to show.
pub(super) const NON_SCALING: f32 = 4.0 + 1.0 / 1024.0;
/// A matrix counts as the same in all directions while its magnifications differ by less than this factor.
const MAX_UNIFORM_RATIO: f64 = 1.1;

/// The widths of the thinnest lines of a drawing, on the page.
#[derive(Clone, Copy)]
pub(super) struct Widths {
    pub(super) stroke: f64,
    /// The width for lines that are filled shapes.
    pub(super) fill: f64,
}

impl Widths {
    /// Finds the thinnest lines of a group, and notes its filled lines on `paper`. A non-scaling stroke counts as
    /// having width 0, so that it is always rewritten.
    pub(super) fn survey(group: &Group, paper: &mut Paper) -> Self {
        let mut thinnest = Self { stroke: f64::INFINITY, fill: f64::INFINITY };
        for node in group.children() {
            let own = match node {
                Node::Group(group) => Self::survey(group, paper),
                Node::Path(path) if path.is_visible() => Self::of_path(path, paper),
                _ => continue,
            };
            thinnest = Self { stroke: thinnest.stroke.min(own.stroke), fill: thinnest.fill.min(own.fill) };
        }
        thinnest
    }

    fn of_path(path: &Path, paper: &mut Paper) -> Self {
        let matrix = path.abs_transform();
        let to_page = Affine::new([matrix.sx, matrix.ky, matrix.kx, matrix.sy, matrix.tx, matrix.ty].map(f64::from));
        let stroke = path.stroke().filter(|stroke| stroke.opacity().get() > 0.0).map(|stroke| {
            let is_scaled = stroke.miterlimit().get() != NON_SCALING;
            if is_scaled { f64::from(stroke.width().get()) * magnifications(to_page)[0] } else { 0.0 }
        });
        let fill = path.fill().filter(|_| stroke.is_none());
        let fill = fill.and_then(|fill| paper.note_fill(&outline(path), to_page, fill.rule() == FillRule::EvenOdd));
        Self { stroke: stroke.unwrap_or(f64::INFINITY), fill: fill.unwrap_or(f64::INFINITY) }
    }
}

fn outline(path: &Path) -> BezPath {
    let at = |point: Point| kurbo::Point::new(point.x.into(), point.y.into());
    let element = |segment| match segment {
        PathSegment::MoveTo(to) => kurbo::PathEl::MoveTo(at(to)),
        PathSegment::LineTo(to) => kurbo::PathEl::LineTo(at(to)),
        PathSegment::QuadTo(control, to) => kurbo::PathEl::QuadTo(at(control), at(to)),
        PathSegment::CubicTo(first, second, to) => kurbo::PathEl::CurveTo(at(first), at(second), at(to)),
        PathSegment::Close => kurbo::PathEl::ClosePath,
    };
    path.data().segments().map(element).collect()
}

/// Rewrites a drawing so that no line is too thin.
pub(super) struct Widening {
    /// Strokes are widened to `least.stroke`. A filled line that is thinner than `least.fill` is given such a stroke.
    pub(super) least: Widths,
    /// The longer side of the page.
    pub(super) side: f64,
}

impl Widening {
    pub(super) fn markup(&self, tree: &Tree) -> Result<String> {
        let plain = tree.to_string(&WriteOptions { preserve_text: true, ..WriteOptions::default() });
        // resvg leaves `>` in text as it is, which XML does not allow after two brackets.
        let plain = plain.replace("]]>", "]]&gt;");
        let mut text = String::with_capacity(plain.len());
        self.write(xml::parse(&plain)?.root_element(), Some(Affine::IDENTITY), &mut text);
        Ok(text)
    }

    /// Writes an element with its paths widened. `to_page` is `None` within `defs`, since the scale of a pattern or a
    /// mask depends on where it is used.
    fn write(&self, element: roxmltree::Node<'_, '_>, to_page: Option<Affine>, text: &mut String) {
        let mut attributes = Attributes::of(element);
        let own = attributes.get("transform").and_then(|matrix| matrix.parse::<svgtypes::Transform>().ok());
        let own = own.map_or(Affine::IDENTITY, |own| Affine::new([own.a, own.b, own.c, own.d, own.e, own.f]));
        let to_page = to_page.filter(|_| !element.has_tag_name("defs")).map(|outer| outer * own);
        let of_path = to_page.filter(|matrix| element.has_tag_name("path") && matrix.inverse().is_finite());
        let overlay = of_path.and_then(|to_page| self.widen(&mut attributes, own, to_page));
        for attributes in [Some(attributes), overlay].into_iter().flatten() {
            write_element(element, &attributes, text, |child, text| self.write(child, to_page, text));
        }
    }

    /// Widens the stroke of a path, whose own transform is `own`. If the path is scaled unevenly, no one width will do,
    /// and this returns a second path to be drawn over it, in the coordinates of the page.
    fn widen(&self, path: &mut Attributes, own: Affine, to_page: Affine) -> Option<Attributes> {
        let number = |name, default| path.get(name).and_then(|value| value.parse().ok()).unwrap_or(default);
        let outline = BezPath::from_svg(path.get("d")?).ok()?;
        let [least_scale, most_scale] = magnifications(to_page);
        let width: f64 = number("stroke-width", 1.0);
        let is_scaled = number("stroke-miterlimit", 0.0) as f32 != NON_SCALING;
        let is_stroked = path.get("stroke").is_some_and(|paint| paint != "none") && number("stroke-opacity", 1.0) > 0.0;
        if !is_stroked {
            let fill = path.get("fill").filter(|&paint| paint != "none")?.to_owned();
            let is_even_odd = path.get("fill-rule") == Some("evenodd");
            lines::thinnest(&outline, to_page, is_even_odd, self.side).any.filter(|&width| width < self.least.fill)?;
            path.set("stroke-opacity", number("fill-opacity", 1.0));
            path.set("stroke-linejoin", "round");
            path.set("stroke", fill);
        } else if is_scaled && width * least_scale >= self.least.stroke {
            return None;
        }

        let wanted = if is_scaled { self.least.stroke } else { width.max(self.least.stroke) };
        let dashes = |factor: f64| {
            let lengths = path.get("stroke-dasharray")?.split(' ').filter_map(|length| length.parse::<f64>().ok());
            Some(Vec::from_iter(lengths.map(|length| (length * factor).to_string())).join(" "))
        };
        let dashes_to_page = if is_scaled { (least_scale * most_scale).sqrt() } else { 1.0 };
        if most_scale < MAX_UNIFORM_RATIO * least_scale {
            dashes(dashes_to_page / least_scale).into_iter().for_each(|dashes| path.set("stroke-dasharray", dashes));
            path.set("stroke-width", wanted / least_scale);
            return None;
        }
        let mut overlay = path.clone();
        dashes(dashes_to_page).into_iter().for_each(|dashes| overlay.set("stroke-dasharray", dashes));
        let back = (own * to_page.inverse()).as_coeffs().map(|number| number.to_string()).join(" ");
        overlay.set("transform", format_args!("matrix({back})"));
        overlay.set("d", (to_page * outline).to_svg());
        overlay.set("stroke-width", wanted);
        overlay.set("fill", "none");
        if !(is_stroked && is_scaled) {
            path.set("stroke", "none");
        }
        Some(overlay)
    }
}
