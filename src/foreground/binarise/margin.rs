//! The white margin around a saved plot. It is neither background nor foreground of the plot, so it is left out.

use super::bitmaps::{all_but, area, coverage, inset, inverted, shorter_side};
use super::encoding::Encoding;
use super::frame::frame_values;
use super::histogram::Histogram;
use super::options::Foreground;
use super::palette::{VIVID, chroma};
use super::panel::{self, Outline};
use super::tones::Tones;
use super::warning::{Remedy, Warning, WarningCode};
use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::Level;
use crate::raster::{Bitmap, Rect};
use crate::samples::Depth;

/// The least luma of a margin, which leaves room for the artefacts of compression.
const WHITE: usize = 240;
/// The share of the frame that a margin covers.
const WHITE_FRAME: f64 = 0.95;
/// The most of a margin that ticks, titles and a colour bar cover.
const MARGIN_INK: f64 = 0.15;
/// The background of a plot is darker than this, and covers at least `BACKGROUND_SHARE` of it within `NOISE` of one tone.
const LIGHTEST_BACKGROUND: usize = 160;
const BACKGROUND_SHARE: f64 = 0.3;
const NOISE: usize = 6;
/// The shapes in a plot differ from its background by at least this much luma.
const SHAPE_CONTRAST: usize = 16;
/// A plot with no more tones than this has no soft edge.
const CRISP_TONES: usize = 32;
/// The axes and the soft edge of a plot are at most this many pixels wide, plus this share of its shorter side.
const AXIS_PIXELS: u32 = 2;
const AXIS_SHARE: f64 = 0.005;

/// Leaves out the margin, if the picture is a plot in colours or grays. Warns if something was drawn there.
///
/// A plot of white on black is left to `polarity`, like its twin of exactly two values.
pub(super) fn leave_out<T: Level>(
    tones: &mut Tones<'_, T>,
    encoding: &Encoding,
    foreground: Foreground,
    budget: &Budget,
) -> Result<Option<Warning>, Interrupted> {
    let size = tones.planes.size;
    let may_be_plot = encoding.depth == Depth::BYTE
        && tones.histogram.share(|level| level < LIGHTEST_BACKGROUND) >= BACKGROUND_SHARE * panel::LEAST_COVERAGE
        && (foreground == Foreground::Auto || (foreground == Foreground::Light && tones.has_colour()));
    let frame = may_be_plot.then(|| Histogram::of_levels(frame_values(size, &tones.planes.tones)));
    let Some(frame) = frame.filter(|frame| frame.share(|level| level >= WHITE) >= WHITE_FRAME) else { return Ok(None) };
    // The palest colours of some colour maps are nearly white, so without compression only the margin's own tone counts.
    let field = tones.below(if encoding.lossy { WHITE } else { frame.quantile(1.0 - WHITE_FRAME) } as f64);
    let Some((panel, Outline::Rough | Outline::Exact)) =
        (coverage(&field) >= panel::LEAST_COVERAGE).then(|| panel::find(&field)).flatten()
    else {
        return Ok(None);
    };
    let margin_ink = field.count() - field.cropped(panel).count();
    if margin_ink as f64 > MARGIN_INK * (size.pixels() as u64 - area(panel)) as f64 {
        return Ok(None);
    }
    let is_crisp = margin_ink == 0 && !encoding.lossy && tones.histogram.0.len() <= CRISP_TONES;
    let axis = if is_crisp { 0 } else { AXIS_PIXELS + (AXIS_SHARE * f64::from(shorter_side(panel))) as u32 };
    let Some(plot) = inset(panel, axis).filter(|&plot| is_plot(tones, plot, &field)) else { return Ok(None) };

    let mut margin = all_but(size, plot);
    if tones.has_colour() {
        add_gaps_between_plots(&mut margin, &field, plot, axis);
    }
    tones.leave_out(margin, budget)?;
    Ok((margin_ink > 0 || !tones.has_colour()).then(|| {
        let cause = "the image was read as a plot, so its white margin and all that is drawn there were left out";
        let remedy = Remedy::new("foreground", "dark", "take all that is dark on the white instead");
        Warning::new(WarningCode::AmbiguousForeground, cause, remedy)
    }))
}

/// Whether a rectangle has a plain, dark background with shapes on it, not all of which are white.
fn is_plot<T: Level>(tones: &Tones<'_, T>, plot: Rect, field: &Bitmap) -> bool {
    let planes = &tones.planes;
    let row = |y| &planes.tones[planes.position(plot.left, y)..planes.position(plot.right, y)];
    let inside = Histogram::of_levels((plot.top..plot.bottom).flat_map(row).copied());
    let background = inside.commonest(|level| level < WHITE).unwrap_or(WHITE);
    let shapes = inside.share(|level| level.abs_diff(background) >= SHAPE_CONTRAST);
    // Soft edges add other tones to white shapes, so those are counted with a pixel around them.
    let white = inverted(field.cropped(plot)).grown().count() as f64 / area(plot) as f64;
    let is_inside = |x, y| (plot.left..plot.right).contains(&x) && (plot.top..plot.bottom).contains(&y);
    let is_shape = |x, y| planes.level(x, y).abs_diff(background) >= SHAPE_CONTRAST;
    let is_in_colour =
        planes.grid.points().any(|(x, y, colour, _)| is_inside(x, y) && is_shape(x, y) && chroma(colour) >= VIVID);
    background < LIGHTEST_BACKGROUND
        && inside.share(|level| level.abs_diff(background) <= NOISE) >= BACKGROUND_SHARE
        && (shapes > white || (shapes > 0.0 && is_in_colour))
}

/// Adds the white rows and columns between plots that stand side by side, with the axes along them.
fn add_gaps_between_plots(margin: &mut Bitmap, field: &Bitmap, plot: Rect, axis: u32) {
    let mut gaps = Bitmap::new(field.size());
    let mut filled_columns = vec![0; field.stride()];
    for y in plot.top..plot.bottom {
        filled_columns.iter_mut().zip(field.row(y)).for_each(|(filled, word)| *filled |= word);
    }
    for y in plot.top..plot.bottom {
        if field.any_in(y, plot.left..plot.right, true) {
            gaps.row_mut(y).copy_from_slice(&filled_columns);
        }
    }
    margin.add(&(0..axis).fold(inverted(gaps), |gaps, _| gaps.grown()));
}
