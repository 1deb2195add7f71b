//! Looks past a border or a margin.
//!
//! When the frame shows one, the tone that is rarer there is the paper and not the ink. The sign of that is a supposed
//! foreground that is a large rectangle with a drawing in it. But a mask may hold a true rectangle with holes, so what
//! is drawn decides, and anything short of a clear case is warned of.

use super::bitmaps::{all_but, area, inset, inverted, regions_unless_noise, shorter_side, stroke_width, subtract};
use super::outcome::{Binarised, Polarity};
use super::panel::{self, Outline};
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Rect};

/// The most of a panel that its drawing covers.
const DRAWING_COVERAGE: f64 = 0.4;
/// A border is thin up to this share of the shorter side.
const THIN_BORDER: f64 = 0.04;
/// A light border is a drawn line up to this many pixels or this share of the shorter side, and a margin beyond that.
const LINE_PIXELS: u32 = 4;
const LINE_SHARE: f64 = 0.015;
/// Strokes are at most this many pixels wide, or this share of the panel's shorter side.
const STROKE_PIXELS: f64 = 3.0;
const STROKE_SHARE: f64 = 0.02;
/// So many shapes make a drawing, where fewer may be the holes of a rectangle.
const SEVERAL_SHAPES: usize = 3;
/// Shapes stand free if this share of the drawing is clear of the panel's sides, unlike the walls of a floor plan.
const FREE_SHARE: f64 = 0.7;
/// What covers more than this share of the panel is a hole in it, such as a courtyard, and no free shape.
const LARGEST_SHAPE: f64 = 0.15;
/// A wall reaches this share of the panel's shorter side.
const WALL_LENGTH: f64 = 0.5;
/// A light border runs along more than two sides, and so leaves at most this share of the frame to the panel. Only a
/// dark one, the edge of a scan, is known to do with less.
const LIGHT_BORDER_GAPS: f64 = 0.3;
/// The most of a light margin that ticks, titles and a colour bar cover.
const MARGIN_INK: f64 = 0.1;

/// A panel with a drawing in it and a border around it.
pub(super) struct Enclosure {
    panel: Rect,
    is_light: bool,
    outline: Outline,
    /// The width of the widest side of the border, in pixels and as a share of the picture's shorter side.
    border: u32,
    border_share: f64,
    /// The drawing is lines or text.
    strokes: bool,
    /// The separate shapes of the drawing. None count if all are upright rectangles, as the holes of a shape often are.
    shapes: usize,
    stands_free: bool,
    /// Something long is joined to the border.
    has_walls: bool,
}

impl Enclosure {
    /// Finds the panel that `field` makes, which covers the share `on_frame` of the frame. Gives `None` as well if the
    /// panel is blank, or too full to be the background of anything.
    pub(super) fn find(
        field: &Bitmap,
        is_light: bool,
        on_frame: f64,
        budget: &Budget,
    ) -> Result<Option<Self>, Interrupted> {
        let Some((panel, outline)) = panel::find(field) else { return Ok(None) };
        let (size, side) = (field.size(), f64::from(shorter_side(panel)));
        let border = panel.left.max(panel.top).max(size.width() - panel.right).max(size.height() - panel.bottom);
        let border_share = f64::from(border) / f64::from(shorter_side(Rect::whole(size)));
        let margin_is_busy = || {
            (field.count() - field.cropped(panel).count()) as f64
                > MARGIN_INK * (size.pixels() as u64 - area(panel)) as f64
        };
        if border == 0
            || (!is_light && (on_frame > LIGHT_BORDER_GAPS || (border_share > THIN_BORDER && margin_is_busy())))
        {
            return Ok(None);
        }

        // The ragged or tilted edge of the panel is no drawing.
        let inner = inset(panel, (THIN_BORDER * side) as u32).unwrap_or(panel);
        let ink = inverted(field.cropped(inner));
        let pixels = ink.count() as f64;
        if pixels == 0.0 || pixels > DRAWING_COVERAGE * area(inner) as f64 {
            return Ok(None);
        }
        let strokes = stroke_width(&ink) <= STROKE_PIXELS.max(STROKE_SHARE * side);
        let (shapes, stands_free, has_walls) =
            regions_unless_noise(&ink, budget)?.map_or((usize::MAX, true, false), |regions| {
                let shapes = || regions.all().iter().filter(|region| region.foreground);
                let largest = LARGEST_SHAPE * area(inner) as f64;
                let is_long =
                    |bbox: Rect| f64::from((bbox.right - bbox.left).max(bbox.bottom - bbox.top)) >= WALL_LENGTH * side;
                let all_boxes = shapes().all(|shape| u64::from(shape.area) == area(shape.bbox));
                let is_free = |bbox: Rect| {
                    bbox.left > 0 && bbox.top > 0 && bbox.right < ink.width() && bbox.bottom < ink.height()
                };
                let free: f64 = shapes()
                    .filter(|shape| is_free(shape.bbox) && f64::from(shape.area) < largest)
                    .map(|shape| f64::from(shape.area))
                    .sum();
                (
                    if all_boxes { 0 } else { shapes().count() },
                    free >= FREE_SHARE * pixels,
                    shapes().any(|shape| !is_free(shape.bbox) && is_long(shape.bbox)),
                )
            });
        let enclosure =
            Self { panel, is_light, outline, border, border_share, strokes, shapes, stands_free, has_walls };
        let is_drawing = shapes >= SEVERAL_SHAPES || (outline > Outline::Broken && (strokes || shapes > 0));
        Ok(is_drawing.then_some(enclosure))
    }

    /// Whether the border is white and wider than a drawn line.
    fn has_margin(&self) -> bool {
        !self.is_light && self.border > LINE_PIXELS && self.border_share > LINE_SHARE
    }

    /// Lines or text inside a thin border, which leave no doubt.
    fn is_bordered_page(&self) -> bool {
        self.border_share <= THIN_BORDER && !self.has_margin() && self.strokes && self.outline > Outline::Broken
    }

    /// Whether the panel is likelier the background of its drawing than a shape with holes.
    fn is_background(&self) -> bool {
        let several = self.shapes >= SEVERAL_SHAPES;
        let is_exact = self.outline == Outline::Exact;
        if self.is_bordered_page() {
            true
        } else if self.has_margin() {
            // A plot of white on black. But white that is joined to lines or walls inside is the outer wall of a maze.
            (several && (self.stands_free || !(self.strokes || self.has_walls)))
                || (self.strokes && self.shapes > 0 && self.stands_free && is_exact)
        } else if self.border_share <= THIN_BORDER {
            // Shapes inside a thin border.
            self.stands_free && (several || is_exact)
        } else {
            // A page on a dark table or scanner bed.
            self.is_light && self.stands_free && self.strokes && several
        }
    }

    /// Given the panel as the foreground, takes its drawing instead where that is likelier.
    pub(super) fn settle(&self, guess: Binarised) -> Binarised {
        let doubt = |cause, light| Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::foreground(light));
        if !self.is_background() {
            let cause = "the foreground is a large rectangle, which may instead be the background of the shapes in it";
            return guess.warned(Some(doubt(cause, !self.is_light)));
        }
        let mut bitmap = inverted(guess.bitmap);
        // A border was drawn or scanned with the rest, and stays. A margin is no part of the picture.
        if self.has_margin() {
            let margin = all_but(bitmap.size(), self.panel);
            subtract(&mut bitmap, &margin);
        }
        let cause = "a large rectangle was taken as the background of the shapes in it, but it may be the shape itself";
        let polarity = if self.is_light { Polarity::Dark } else { Polarity::Light };
        Binarised { bitmap, polarity, ..guess }.warned((!self.is_bordered_page()).then(|| doubt(cause, self.is_light)))
    }
}
