//! Decides whether the dark or the light pixels are the foreground, when nothing but the picture tells.
//!
//! The foreground is the tone that is rarer along the frame. But if that tone is a panel, a large rectangle with a
//! drawing in it, the frame shows only a border or a margin, and the drawing is the foreground.

use std::ops::Range;

use super::bitmaps::{
    FEW_RUNS, area, inset, inverted, outline_share, regions_unless_noise, sampled_rows, shorter_side, stroke_width,
};
use super::outcome::{Binarised, Polarity};
use super::tuning::{BORDER, DRAWING, LITTLE, MUCH, PANEL, PANEL_OUTLINE, SEVERAL, STROKE, STROKE_PIXELS};
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Rect};

/// Settles the tone of a mask that may have either. Also gives the light margin around a dark panel, if there is one.
/// `may_be_mask` tells that the file has the values of a mask, whose white is the foreground however much it covers.
pub(super) fn guess(
    mut chosen: Binarised,
    may_be_mask: bool,
    budget: &Budget,
) -> Result<(Binarised, Option<Bitmap>), Interrupted> {
    let frame = Rect::whole(chosen.bitmap.size());
    let pixels = chosen.bitmap.size().pixels() as f64;
    let mut on_frame = outline_share(&chosen.bitmap, frame);
    let mut covered = chosen.bitmap.count() as f64 / pixels;
    let is_lesser = covered < 0.5 || (covered == 0.5 && chosen.polarity.is_light());
    if on_frame > 0.5 || (on_frame == 0.5 && !is_lesser) {
        chosen = opposite(chosen);
        on_frame = 1.0 - on_frame;
        covered = 1.0 - covered;
    }
    let is_light = chosen.polarity.is_light();

    let mut margin = None;
    if let Some(panel) = (covered >= PANEL && (is_light || on_frame < MUCH)).then(|| panel(&chosen.bitmap)).flatten() {
        let border = panel.left.max(panel.top).max(frame.right - panel.right).max(frame.bottom - panel.bottom);
        let border = f64::from(border);
        let side = f64::from(shorter_side(frame));
        if !is_light && border > stroke(side) {
            let mut outside = inverted(Bitmap::new(chosen.bitmap.size()));
            outside.fill_rect(panel, false);
            margin = Some(outside);
        }
        if let Some(PanelContent { strokes, shapes }) = PanelContent::on(&chosen.bitmap, panel, budget)? {
            let is_thin = border <= BORDER * side;
            let is_page = is_thin && strokes && margin.is_none();
            let needed = if is_thin || (strokes && !is_light) { 1 } else { SEVERAL };
            let is_background = is_page || (shapes >= needed && (is_thin || strokes || !is_light));
            if is_background {
                chosen = opposite(chosen);
                // A border was drawn or scanned with the rest, and stays. A margin is no part of the picture.
                margin.iter().for_each(|margin| chosen.bitmap = chosen.bitmap.without(margin));
            }
            return Ok((chosen.warned((!is_page).then(|| panel_warning(is_background, is_light))), margin));
        }
    }

    let is_in_doubt = if on_frame >= LITTLE && covered > if is_light { 0.5 } else { 1.0 - MUCH } {
        true
    } else if is_light {
        on_frame >= MUCH
    } else {
        // Ink may run off its page or leave it nearly blank, so dark is in doubt only where it does not look like ink.
        // The dark edge of a scan does not reach far inward.
        let inner = inset(frame, (BORDER * f64::from(shorter_side(frame))) as u32).unwrap_or(frame);
        let runs_off = on_frame >= LITTLE && outline_share(&chosen.bitmap, inner) >= LITTLE;
        let is_sparse = may_be_mask && covered < LITTLE && chosen.bitmap.run_count() <= FEW_RUNS;
        (runs_off || is_sparse) && !is_ink(&chosen.bitmap, may_be_mask, runs_off, budget)?
    };
    let doubt = is_in_doubt.then(|| {
        let tone = if is_light { "light" } else { "dark" };
        let percent = (100.0 * on_frame).round();
        let cause = match on_frame < LITTLE {
            true => "white was taken as the background, but in a mask it is the foreground".to_owned(),
            false => format!("the {tone} pixels were taken as the foreground, but they cover {percent}% of the frame"),
        };
        Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::foreground(!is_light))
    });
    Ok((chosen.warned(doubt), margin))
}

pub(super) fn panel_warning(is_background: bool, is_light: bool) -> Warning {
    let cause = if is_background {
        "a large rectangle was taken as the background of the shapes in it, but it may be the shape itself"
    } else {
        "the foreground is a large rectangle, which may instead be the background of the shapes in it"
    };
    Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::foreground(is_light == is_background))
}

fn opposite(chosen: Binarised) -> Binarised {
    let polarity = if chosen.polarity.is_light() { Polarity::Dark } else { Polarity::Light };
    Binarised { bitmap: inverted(chosen.bitmap), polarity, ..chosen }
}

/// The widest stroke in a picture with this side.
fn stroke(side: f64) -> f64 {
    STROKE_PIXELS.max(STROKE * side)
}

/// Whether the foreground may be ink. Walls between cells are not, which enclose more than they cover. Nor are the blobs
/// in what may be a mask: shapes that are thick, or hardly longer than they are wide.
fn is_ink(foreground: &Bitmap, may_be_mask: bool, runs_off: bool, budget: &Budget) -> Result<bool, Interrupted> {
    let Some(regions) = regions_unless_noise(foreground, budget)? else { return Ok(true) };
    let holes = regions.all()[1..].iter().filter(|region| !region.foreground);
    let pixels = foreground.count() as f64;
    let width = stroke_width(foreground);
    let is_thick = width > STROKE_PIXELS.max(BORDER * f64::from(foreground.width().max(foreground.height())));
    let is_stubby =
        regions.all().iter().all(|own| !own.foreground || f64::from(own.area) <= (STROKE_PIXELS * width).powi(2));
    let are_walls = runs_off && holes.map(|hole| f64::from(hole.area)).sum::<f64>() > pixels;
    Ok(!(are_walls || (may_be_mask && (is_thick || is_stubby))))
}

/// The rectangle that the set pixels fill, apart from what is drawn in it, unless that is the whole picture.
fn panel(field: &Bitmap) -> Option<Rect> {
    let rows: Vec<_> = (0..field.height()).map(|y| field.count_in(y, 0..field.width())).collect();
    // Each run adds one to the count where it starts, and takes it away where it ends.
    let mut changes = vec![0i32; field.width() as usize + 1];
    let mut sign = 1;
    let mut count = 0;
    for y in sampled_rows(field.size()) {
        field.for_each_edge(y, |x| (changes[x as usize], sign) = (changes[x as usize] + sign, -sign));
    }
    let add = |change: &i32| {
        count += change;
        count as u32
    };
    let columns: Vec<u32> = changes[..field.width() as usize].iter().map(add).collect();
    let panel = Rect::of(dense_span(&columns)?, dense_span(&rows)?);
    // A scanned page is tilted and ragged, so the outline is also tried a little inside.
    let border = BORDER * f64::from(shorter_side(panel));
    let mut outlines = [0.0, 0.5, 1.0].into_iter().filter_map(|depth| inset(panel, (depth * border).round() as u32));
    let is_large = border >= 0.5 && (PANEL..1.0).contains(&(area(panel) as f64 / field.size().pixels() as f64));
    (is_large && outlines.any(|outline| outline_share(field, outline) >= PANEL_OUTLINE)).then_some(panel)
}

/// From the first dense line to the last, without a narrow strip at either end that empty lines set apart.
fn dense_span(counts: &[u32]) -> Option<Range<u32>> {
    let fullest = f64::from(*counts.iter().max()?);
    let is_dense = |&count: &u32| f64::from(count) > MUCH * fullest;
    let mut start = 0;
    let mut parts = Vec::new();
    for lines in counts.split(|&count| f64::from(count) <= LITTLE * fullest) {
        if let (Some(first), Some(last)) = (lines.iter().position(is_dense), lines.iter().rposition(is_dense)) {
            parts.push((start + first) as u32..(start + last + 1) as u32);
        }
        start += lines.len() + 1;
    }
    let widest = parts.iter().map(ExactSizeIterator::len).max()?;
    parts.retain(|part| part.len() as f64 > LITTLE * widest as f64);
    Some(parts.first()?.start..parts.last()?.end)
}

/// What a panel leaves open.
struct PanelContent {
    /// It is lines or text.
    strokes: bool,
    /// Its separate shapes, unless much of it is walls that run from the sides. Upright rectangles and large shapes are likelier holes.
    shapes: usize,
}

impl PanelContent {
    /// Gives `None` if the panel is blank, or too full to be the background of anything.
    fn on(field: &Bitmap, panel: Rect, budget: &Budget) -> Result<Option<Self>, Interrupted> {
        let side = f64::from(shorter_side(panel));
        let inner = inset(panel, (BORDER * side) as u32).unwrap_or(panel);
        let ink = inverted(field.cropped(inner));
        let room = area(inner) as f64;
        let pixels = ink.count();
        if pixels == 0 || pixels as f64 > DRAWING * room {
            return Ok(None);
        }
        let strokes = stroke_width(&ink) <= stroke(side);
        let shapes = regions_unless_noise(&ink, budget)?.map_or(usize::MAX, |regions| {
            let is_free = |own: Rect| {
                let is_clear = own.left.min(own.top) > 0 && own.right < ink.width() && own.bottom < ink.height();
                is_clear || (!strokes && f64::from(2 * own.width().max(own.height())) < side)
            };
            let free = || {
                let shapes = regions.all().iter().filter(|region| region.foreground);
                shapes.filter(|shape| is_free(shape.bbox) && f64::from(shape.area) < PANEL * room)
            };
            let stands_free = free().map(|shape| f64::from(shape.area)).sum::<f64>() >= (1.0 - MUCH) * pixels as f64;
            let is_drawn = stands_free && free().any(|shape| u64::from(shape.area) < area(shape.bbox));
            if is_drawn { free().count() } else { 0 }
        });
        Ok((strokes || shapes > 0).then_some(Self { strokes, shapes }))
    }
}
