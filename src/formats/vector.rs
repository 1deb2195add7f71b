//! Outlines as GeoJSON and as SVG. Neither holds any of a user's text.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::Crs;
use crate::budget::{Budget, Interrupted};
use crate::classes::Class;
use crate::outline::{Outlines, Projection, Ring};
use crate::raster::Size;

/// Writes a feature for each part whose `counts` is set. `name` says what a class is called, and `crs` is given for a
/// georeferenced image.
pub(crate) fn encode_geojson(
    outlines: &Outlines,
    crs: Option<&Crs>,
    name: impl Fn(u32) -> Class,
    budget: &Budget,
) -> Result<Vec<u8>, Interrupted> {
    let crs = crs.map(|crs| match crs {
        Crs::Standard => String::new(),
        Crs::Named(name) => format!(r#""crs":{{"type":"name","properties":{{"name":"{name}"}}}},"#),
        Crs::Unknown => r#""crs":null,"#.to_owned(),
    });
    let mut text = format!(r#"{{"type":"FeatureCollection",{}"features":"#, crs.unwrap_or_default());
    let Projection { digits, is_mirrored, .. } = outlines.projection;
    let write_polygon = |text: &mut String, rings: &[Ring]| {
        list(text, rings, |text, &ring| {
            let mut points = Vec::from_iter(outlines.points(ring).chain(outlines.points(ring).take(1)));
            if is_mirrored {
                points = points.into_iter().rev().map(|[x, y]| [x, -y]).collect();
            }
            list(text, points, |text, point| {
                list(text, point, |text, units| decimal(text, units, digits, "0"));
            });
        });
    };
    list(&mut text, outlines.parts().filter(|(part, _)| part.counts), |text, (part, rings)| {
        let class = serde_json::to_string(&name(part.class)).expect("a class is a number or a string");
        let id = part.id;
        let area = part.area;
        let is_cut = Outlines::polygons(rings).nth(1).is_some();
        let kind = if is_cut { "MultiPolygon" } else { "Polygon" };
        let _ = write!(text, r#"{{"type":"Feature","properties":{{"id":{id},"area":{area},"class":{class}}},"#);
        let _ = write!(text, r#""geometry":{{"type":"{kind}","coordinates":"#);
        if is_cut {
            list(text, Outlines::polygons(rings), write_polygon)
        } else {
            write_polygon(text, rings)
        }
        text.push_str("}}");
    });
    text.push('}');
    budget.check().map(|()| text.into_bytes())
}

/// Writes a JSON array.
fn list<T>(text: &mut String, items: impl IntoIterator<Item = T>, mut write: impl FnMut(&mut String, T)) {
    text.push('[');
    for (index, item) in items.into_iter().enumerate() {
        text.extend((index > 0).then_some(','));
        write(text, item);
    }
    text.push(']');
}

/// How an SVG is painted. Colours are RGBA.
pub(crate) struct Paint {
    /// The colour of each class, or `None` where the canvas colour shows.
    pub(crate) classes: Vec<Option<[u8; 4]>>,
    /// The colour behind all classes.
    pub(crate) canvas_colour: [u8; 4],
    /// The width of the lines, if borders are drawn in place of areas.
    pub(crate) stroke: Option<u32>,
}

/// Writes an SVG with a path for the canvas colour, and one for each class.
pub(crate) fn encode_svg(
    outlines: &Outlines,
    canvas: Size,
    paint: &Paint,
    budget: &Budget,
) -> Result<Vec<u8>, Interrupted> {
    let mut paths = BTreeMap::<u32, (_, String)>::new();
    for (index, (part, rings)) in outlines.parts().enumerate() {
        budget.check_at(index)?;
        if let Some(colour) = paint.classes[part.class as usize] {
            let (_, path) = paths.entry(part.class).or_insert((colour, String::new()));
            rings.iter().for_each(|&ring| subpath(path, outlines, ring));
        }
    }
    let width = canvas.width();
    let height = canvas.height();
    let mut text = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
    );
    // The canvas is painted under opaque areas too, or what is behind the picture would show along their soft edges.
    // Its path winds the other way from their rings, so that adding the rings of a translucent area cuts that area
    // out of it.
    let cut_out = paths.values().filter(|(colour, _)| colour[3] < u8::MAX && paint.stroke.is_none());
    let canvas_path = cut_out.fold(format!("M0 0V{height}H{width}V0z"), |all, (_, path)| all + path);
    let classes = paths.into_values().map(|(colour, path)| (colour, path, paint.stroke));
    for ([red, green, blue, alpha], path, stroke) in
        [(paint.canvas_colour, canvas_path, None)].into_iter().chain(classes)
    {
        if alpha == 0 {
            continue;
        }
        let ink = if stroke.is_some() { "stroke" } else { "fill" };
        let _ = write!(text, r##"<path {ink}="#{red:02x}{green:02x}{blue:02x}""##);
        if alpha < u8::MAX {
            let _ = write!(text, r#" {ink}-opacity="{:.3}""#, f32::from(alpha) / 255.0);
        }
        if let Some(stroke) = stroke {
            let _ = write!(text, r#" stroke-width="{stroke}" stroke-linejoin="round" fill="none""#);
        }
        let _ = write!(text, r#" d="{path}"/>"#);
    }
    Ok((text + "</svg>").into_bytes())
}

/// Appends a ring to a path. Each point but the first is written as its step from the one before.
fn subpath(path: &mut String, outlines: &Outlines, ring: Ring) {
    let mut last = [0, 0];
    for (index, point) in outlines.points(ring).enumerate() {
        path.extend(['M', 'l'].get(index));
        for (axis, step) in [point[0] - last[0], point[1] - last[1]].into_iter().enumerate() {
            path.extend((step >= 0 && (index > 1 || axis > 0)).then_some(' '));
            decimal(path, step, outlines.projection.digits, "");
        }
        last = point;
    }
    path.push('z');
}

/// Writes the number `units` / 10^`digits` without trailing zeros. `zero` is written before the point of a number that
/// is less than one.
fn decimal(text: &mut String, units: i64, digits: u32, zero: &str) {
    let mut place = 10_u64.pow(digits);
    let whole = units.unsigned_abs() / place;
    let mut rest = units.unsigned_abs() % place;
    text.extend((units < 0).then_some('-'));
    let _ = if whole == 0 && rest > 0 { text.write_str(zero) } else { write!(text, "{whole}") };
    text.extend((rest > 0).then_some('.'));
    while rest > 0 {
        place /= 10;
        text.push(char::from(b'0' + (rest / place) as u8));
        rest %= place;
    }
}
