//! Decides whether the dark or the light pixels are the foreground, when nothing but the picture tells.
//!
//! The foreground is the tone that is rarer along the frame. But if that tone is a panel, a large rectangle with a
//! drawing in it, the frame shows only a border or a surround, and the drawing is the foreground.

use super::binarised::{Binarised, Polarity};
use super::bitmaps::{inset, inverted, outline_share, regions_unless_noise, shorter_side, stroke_width};
use super::panel::Panel;
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Rect};

/// A dark foreground may be a panel only if it covers less than this share of the frame. A higher value looks for a
/// panel in more pictures.
const MAX_DARK_PANEL_FRAME_SHARE: f64 = 0.3;
/// A foreground runs off the picture if it covers this share of the frame. A higher value warns less.
const MIN_RUN_OFF_FRAME_SHARE: f64 = 0.08;
/// A light foreground that runs off is in doubt if it covers more than this share of the picture. A higher value warns
/// less.
const MAX_LIGHT_AREA_SHARE: f64 = 0.5;
/// The same bound for a dark foreground.
const MAX_DARK_AREA_SHARE: f64 = 0.7;
/// A light foreground is in doubt if it covers this share of the frame, however small it is. A higher value warns less.
const MIN_DOUBTFUL_LIGHT_FRAME_SHARE: f64 = 0.3;
/// The dark edge of a scan reaches at most this share of the shorter side inward. A higher value excuses wider edges.
const MAX_SCAN_EDGE_SHARE: f64 = 0.04;
/// Dark pixels that cover less than this share of a possible mask may be the holes of a white foreground. A higher
/// value warns more.
const MAX_SPARSE_AREA_SHARE: f64 = 0.08;
/// Such pixels are not examined if they have more runs than this. A higher value examines busier pictures.
const MAX_SPARSE_RUNS: u64 = 1 << 14;
/// Ink is at most this many pixels wide, or this share of the longer side if that is more. Higher values take thicker
/// shapes for ink, and so warn less.
const MAX_INK_WIDTH_PIXELS: f64 = 4.0;
const MAX_INK_WIDTH_SHARE: f64 = 0.04;
/// A shape is a blob if it has no more area than a square whose side is this many stroke widths. A higher value takes
/// longer shapes for blobs, and so warns more.
const MAX_BLOB_STROKE_WIDTHS: f64 = 4.0;

/// A mask whose tone has been settled.
pub(super) struct ToneGuess {
    pub(super) chosen: Binarised,
    /// The *surround* of a dark panel, which is the wide light area around it, if there is one.
    pub(super) surround: Option<Bitmap>,
}

/// How much a foreground covers, as shares from 0 to 1.
#[derive(Clone, Copy)]
struct ForegroundShares {
    of_frame: f64,
    of_area: f64,
}

/// Settles the tone of a mask that may have either. `may_be_mask` tells that the file has the values of a mask, whose
/// white is the foreground however much it covers.
pub(super) fn guess(chosen: Binarised, may_be_mask: bool, budget: &Budget) -> Result<ToneGuess, Interrupted> {
    let (mut chosen, shares) = rarer_along_frame(chosen);
    let is_light = chosen.polarity.is_light();
    let may_be_panel = is_light || shares.of_frame < MAX_DARK_PANEL_FRAME_SHARE;
    let panel = if may_be_panel { Panel::find(&chosen, shares.of_area) } else { None };
    let surround = panel.as_ref().and_then(Panel::surround);
    let role = match panel {
        Some(panel) => panel.role(budget)?,
        None => None,
    };
    let Some(role) = role else {
        let warning = is_in_doubt(&chosen, shares, may_be_mask, budget)?.then(|| tone_warning(is_light, shares));
        return Ok(ToneGuess { chosen: chosen.warned(warning), surround });
    };
    if role.is_background() {
        chosen = opposite(chosen);
        // A border was drawn or scanned with the rest, and stays. A surround is no part of the picture.
        if let Some(surround) = &surround {
            chosen.bitmap = chosen.bitmap.without(surround);
        }
    }
    Ok(ToneGuess { chosen: chosen.warned(role.warning(is_light)), surround })
}

/// Takes the tone that is rarer along the frame. A tie goes to the one with less area, and then to the light one.
fn rarer_along_frame(chosen: Binarised) -> (Binarised, ForegroundShares) {
    let size = chosen.bitmap.size();
    let of_frame = outline_share(&chosen.bitmap, Rect::whole(size));
    let of_area = chosen.bitmap.count() as f64 / size.pixels() as f64;
    let is_lesser = of_area < 0.5 || (of_area == 0.5 && chosen.polarity.is_light());
    if of_frame > 0.5 || (of_frame == 0.5 && !is_lesser) {
        (opposite(chosen), ForegroundShares { of_frame: 1.0 - of_frame, of_area: 1.0 - of_area })
    } else {
        (chosen, ForegroundShares { of_frame, of_area })
    }
}

fn opposite(chosen: Binarised) -> Binarised {
    let polarity = if chosen.polarity.is_light() { Polarity::Dark } else { Polarity::Light };
    Binarised { bitmap: inverted(chosen.bitmap), polarity, ..chosen }
}

/// Whether the other tone may well be the foreground.
fn is_in_doubt(
    chosen: &Binarised,
    shares: ForegroundShares,
    may_be_mask: bool,
    budget: &Budget,
) -> Result<bool, Interrupted> {
    let is_light = chosen.polarity.is_light();
    let is_on_frame = shares.of_frame >= MIN_RUN_OFF_FRAME_SHARE;
    let max_area = if is_light { MAX_LIGHT_AREA_SHARE } else { MAX_DARK_AREA_SHARE };
    if is_on_frame && shares.of_area > max_area {
        return Ok(true);
    }
    if is_light {
        return Ok(shares.of_frame >= MIN_DOUBTFUL_LIGHT_FRAME_SHARE);
    }
    // The dark edge of a scan does not reach far inward, so a foreground runs off only if it crosses an inner frame
    // too.
    let frame = Rect::whole(chosen.bitmap.size());
    let inner = inset(frame, (MAX_SCAN_EDGE_SHARE * f64::from(shorter_side(frame))) as u32).unwrap_or(frame);
    let runs_off = is_on_frame && outline_share(&chosen.bitmap, inner) >= MIN_RUN_OFF_FRAME_SHARE;
    let is_sparse =
        may_be_mask && shares.of_area < MAX_SPARSE_AREA_SHARE && chosen.bitmap.run_count() <= MAX_SPARSE_RUNS;
    // Ink may run off its page or leave it nearly blank, so dark is in doubt only where it does not look like ink.
    Ok((runs_off || is_sparse) && !is_ink(&chosen.bitmap, may_be_mask, runs_off, budget)?)
}

fn tone_warning(is_light: bool, shares: ForegroundShares) -> Warning {
    let cause = if shares.of_frame < MIN_RUN_OFF_FRAME_SHARE {
        "white was taken as the background, but in a mask it is the foreground".to_owned()
    } else {
        let tone = if is_light { "light" } else { "dark" };
        let percent = (100.0 * shares.of_frame).round();
        format!("the {tone} pixels were taken as the foreground, but they cover {percent}% of the frame")
    };
    Warning::new(WarningCode::AmbiguousForeground, cause, Remedy::foreground(!is_light))
}

/// Whether the foreground may be ink. The walls between cells are not ink: they enclose more than they cover. Nor are
/// the blobs in what may be a mask: shapes that are thick, or hardly longer than they are wide.
fn is_ink(foreground: &Bitmap, may_be_mask: bool, runs_off: bool, budget: &Budget) -> Result<bool, Interrupted> {
    let Some(regions) = regions_unless_noise(foreground, budget)? else { return Ok(true) };
    let holes = regions.all()[1..].iter().filter(|region| !region.foreground);
    let are_walls = runs_off && holes.map(|hole| f64::from(hole.area)).sum::<f64>() > foreground.count() as f64;

    let width = stroke_width(foreground);
    let longer_side = f64::from(foreground.width().max(foreground.height()));
    let is_thick = width > MAX_INK_WIDTH_PIXELS.max(MAX_INK_WIDTH_SHARE * longer_side);
    let max_blob_area = (MAX_BLOB_STROKE_WIDTHS * width).powi(2);
    let is_stubby = regions.all().iter().all(|region| !region.foreground || f64::from(region.area) <= max_blob_area);
    Ok(!(are_walls || (may_be_mask && (is_thick || is_stubby))))
}
