//! Finds a panel: a large rectangle in the foreground's tone that may be only the background of a drawing.
//!
//! A scanned page inside a dark border is a light panel. A dark plot inside a white surround is a dark one.

use std::ops::Range;

use super::binarised::Binarised;
use super::bitmaps::{
    area, inset, inverted, outline_share, regions_unless_noise, sampled_rows, shorter_side, stroke_width,
};
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Rect};
use crate::topology::Regions;

/// A panel covers at least this share of the picture. A higher value finds fewer panels.
const MIN_PANEL_AREA_SHARE: f64 = 0.2;
/// A panel fills at least this share of its rectangle's outline. A disc fills about half. A higher value finds fewer.
const MIN_PANEL_OUTLINE_SHARE: f64 = 0.85;
/// The edge of a panel may be ragged to a depth of this share of its shorter side. A higher value accepts more tilted
/// pages, and overlooks more of what is drawn near the edge.
const MAX_RAGGED_EDGE_SHARE: f64 = 0.04;
/// A row or column belongs to the panel if it holds more than this share of what the fullest one does. A higher value
/// gives a tighter rectangle.
const MIN_DENSE_LINE_SHARE: f64 = 0.3;
/// A row or column is empty if it holds at most this share of what the fullest one does. A higher value sets more
/// strips apart.
const MAX_EMPTY_LINE_SHARE: f64 = 0.08;
/// A strip at either end is left out if it has at most this share of the widest part's lines. A higher value leaves out
/// wider strips.
const MAX_STRIP_SHARE: f64 = 0.08;

/// A border is thin up to this share of the picture's shorter side. A higher value takes more panels for backgrounds.
const MAX_THIN_BORDER_SHARE: f64 = 0.04;
/// A stroke is at most this many pixels wide, or this share of the shorter side if that is more. Higher values take
/// thicker shapes and borders for lines.
const MAX_STROKE_PIXELS: f64 = 4.0;
const MAX_STROKE_SHARE: f64 = 0.02;
/// A drawing covers at most this share of its panel. A higher value takes fuller panels for backgrounds.
const MAX_DRAWING_SHARE: f64 = 0.4;
/// Each shape of a drawing covers less than this share of the panel. A higher value takes larger holes for shapes.
const MAX_SHAPE_SHARE: f64 = 0.2;
/// Free-standing shapes hold at least this share of a drawing's pixels. A higher value allows fewer walls among them.
const MIN_FREE_STANDING_SHARE: f64 = 0.7;
/// This many shapes make a drawing, where fewer may be holes. A higher value keeps more panels as the foreground.
const MIN_DRAWING_SHAPES: usize = 3;

pub(super) struct Panel<'a> {
    /// The pixels of the whole picture that have the panel's tone.
    field: &'a Bitmap,
    rect: Rect,
    is_light: bool,
}

/// What a panel with something in it is taken for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PanelRole {
    /// Paper with writing inside a thin border, which is certainly the background.
    Page,
    /// Probably the background of the shapes in it.
    Background,
    /// Probably the foreground, with holes in it.
    Shape,
}

impl PanelRole {
    pub(super) fn is_background(self) -> bool {
        self != Self::Shape
    }

    /// Offers the other reading of a light or a dark panel, unless this one is certain.
    pub(super) fn warning(self, is_light: bool) -> Option<Warning> {
        let cause = match self {
            Self::Page => return None,
            Self::Background => {
                "a large rectangle was taken as the background of the shapes in it, but it may be the shape itself"
            }
            Self::Shape => {
                "the foreground is a large rectangle, which may instead be the background of the shapes in it"
            }
        };
        // A panel that was taken as the background is offered as the foreground. For a shape, what is in it is offered.
        let offers_light = if self.is_background() { is_light } else { !is_light };
        Some(Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::foreground(offers_light)))
    }
}

impl<'a> Panel<'a> {
    /// The rectangle that the foreground fills, apart from what is drawn in it, unless that is the whole picture.
    /// `covered` is the foreground's share of the picture.
    pub(super) fn find(chosen: &'a Binarised, covered: f64) -> Option<Self> {
        if covered < MIN_PANEL_AREA_SHARE {
            return None;
        }
        let field = &chosen.bitmap;
        let rows: Vec<_> = (0..field.height()).map(|y| field.count_in(y, 0..field.width())).collect();
        let rect = Rect::of(dense_span(&column_counts(field))?, dense_span(&rows)?);
        let ragged = MAX_RAGGED_EDGE_SHARE * f64::from(shorter_side(rect));
        let share = area(rect) as f64 / field.size().pixels() as f64;
        let is_large = ragged >= 0.5 && (MIN_PANEL_AREA_SHARE..1.0).contains(&share);
        // A scanned page is tilted and ragged, so the outline is also tried a little inside.
        let mut outlines = [0.0, 0.5, 1.0].into_iter().filter_map(|depth| inset(rect, (depth * ragged).round() as u32));
        let is_panel = is_large && outlines.any(|outline| outline_share(field, outline) >= MIN_PANEL_OUTLINE_SHARE);
        is_panel.then_some(Self { field, rect, is_light: chosen.polarity.is_light() })
    }

    /// The widest of the four gaps between the panel and the frame.
    fn border(&self) -> f64 {
        let Rect { left, top, right, bottom } = self.rect;
        left.max(top).max(self.field.width() - right).max(self.field.height() - bottom).into()
    }

    fn picture_side(&self) -> f64 {
        self.field.width().min(self.field.height()).into()
    }

    fn has_surround(&self) -> bool {
        !self.is_light && self.border() > max_stroke_width(self.picture_side())
    }

    /// All that lies around a dark panel, if that is too wide to be a line that was drawn around it.
    pub(super) fn surround(&self) -> Option<Bitmap> {
        self.has_surround().then(|| {
            let mut outside = inverted(Bitmap::new(self.field.size()));
            outside.fill_rect(self.rect, false);
            outside
        })
    }

    /// Gives `None` if the panel holds neither strokes nor shapes, or is too full to be the background of anything.
    pub(super) fn role(&self, budget: &Budget) -> Result<Option<PanelRole>, Interrupted> {
        let side = f64::from(shorter_side(self.rect));
        let inner = inset(self.rect, (MAX_RAGGED_EDGE_SHARE * side) as u32).unwrap_or(self.rect);
        let ink = inverted(self.field.cropped(inner));
        let pixels = ink.count();
        if pixels == 0 || pixels as f64 > MAX_DRAWING_SHARE * area(inner) as f64 {
            return Ok(None);
        }
        let has_strokes = stroke_width(&ink) <= max_stroke_width(side);
        let regions = regions_unless_noise(&ink, budget)?;
        // Ink that is too noisy to be labelled counts as any number of shapes.
        let shapes = regions.map_or(usize::MAX, |regions| count_drawn_shapes(&ink, &regions, has_strokes, side));
        if !has_strokes && shapes == 0 {
            return Ok(None);
        }

        let has_thin_border = self.border() <= MAX_THIN_BORDER_SHARE * self.picture_side();
        if has_thin_border && has_strokes && !self.has_surround() {
            return Ok(Some(PanelRole::Page));
        }
        // One shape is enough inside a thin border, or as light strokes on a dark panel. Thick dark shapes in a light
        // panel with a wide border are always taken for its holes.
        let is_background = match (has_thin_border, has_strokes, self.is_light) {
            (true, _, _) | (false, true, false) => shapes >= 1,
            (false, true, true) | (false, false, false) => shapes >= MIN_DRAWING_SHAPES,
            (false, false, true) => false,
        };
        Ok(Some(if is_background { PanelRole::Background } else { PanelRole::Shape }))
    }
}

/// The widest stroke in a picture or panel with this shorter side.
fn max_stroke_width(side: f64) -> f64 {
    MAX_STROKE_PIXELS.max(MAX_STROKE_SHARE * side)
}

/// The number of free-standing shapes in the `ink` of a panel. It is 0 if much of the ink is walls that run from the
/// sides, or is large shapes, or if all shapes are upright rectangles. Those are more likely holes in the panel.
fn count_drawn_shapes(ink: &Bitmap, regions: &Regions, has_strokes: bool, panel_side: f64) -> usize {
    let stands_free = |bbox: Rect| {
        let is_clear_of_sides = bbox.left.min(bbox.top) > 0 && bbox.right < ink.width() && bbox.bottom < ink.height();
        is_clear_of_sides || (!has_strokes && f64::from(2 * bbox.width().max(bbox.height())) < panel_side)
    };
    let max_area = MAX_SHAPE_SHARE * ink.size().pixels() as f64;
    let free = || {
        let shapes = regions.all().iter().filter(|region| region.foreground);
        shapes.filter(|shape| stands_free(shape.bbox) && f64::from(shape.area) < max_area)
    };
    let free_pixels: f64 = free().map(|shape| f64::from(shape.area)).sum();
    let are_rectangles = free().all(|shape| u64::from(shape.area) == area(shape.bbox));
    if free_pixels >= MIN_FREE_STANDING_SHARE * ink.count() as f64 && !are_rectangles { free().count() } else { 0 }
}

/// For each column, how many of the sampled rows are set there.
fn column_counts(field: &Bitmap) -> Vec<u32> {
    // Each run adds one to the count where it starts, and takes it away where it ends.
    let mut changes = vec![0i32; field.width() as usize + 1];
    let mut sign = 1;
    for y in sampled_rows(field.size()) {
        field.for_each_edge(y, |x| {
            changes[x as usize] += sign;
            sign = -sign;
        });
    }
    let mut count = 0;
    let add = |change: &i32| {
        count += change;
        count as u32
    };
    changes[..field.width() as usize].iter().map(add).collect()
}

/// The range from the first dense line to the last, without a narrow strip at either end that empty lines set apart.
/// `counts` holds the set pixels of each row, or of each column.
fn dense_span(counts: &[u32]) -> Option<Range<u32>> {
    let fullest = f64::from(*counts.iter().max()?);
    let is_dense = |&count: &u32| f64::from(count) > MIN_DENSE_LINE_SHARE * fullest;
    let mut start = 0;
    let mut parts = Vec::new();
    for lines in counts.split(|&count| f64::from(count) <= MAX_EMPTY_LINE_SHARE * fullest) {
        if let (Some(first), Some(last)) = (lines.iter().position(is_dense), lines.iter().rposition(is_dense)) {
            parts.push((start + first) as u32..(start + last + 1) as u32);
        }
        start += lines.len() + 1;
    }
    let widest = parts.iter().map(ExactSizeIterator::len).max()?;
    parts.retain(|part| part.len() as f64 > MAX_STRIP_SHARE * widest as f64);
    Some(parts.first()?.start..parts.last()?.end)
}
