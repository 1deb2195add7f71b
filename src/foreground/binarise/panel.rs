//! Finds a rectangle that fills much of a picture: a page inside a border, or a plot inside its margin.

use std::ops::Range;

use super::bitmaps::{area, inset, sampled_rows, shorter_side};
use super::frame::outline_share;
use crate::raster::{Bitmap, Rect};

/// The least share of the picture that a panel covers.
pub(super) const LEAST_COVERAGE: f64 = 0.2;
/// In a smaller rectangle there is no telling a border from a shape.
const LEAST_SIDE: u32 = 16;
/// A row or column belongs to the panel if it has this share of the pixels that the fullest one has.
const DENSE: f64 = 0.3;
/// It is empty if it has no more than this share, which leaves room for the labels of an axis.
const EMPTY: f64 = 0.06;
/// A strip beside the panel, such as a colour bar, is at least this many times narrower.
const STRIP_RATIO: u32 = 8;
/// The share of its outline that a panel fills at one of `DEPTHS`. A disc fills about 0.4 at the deepest.
const FILLED_OUTLINE: f64 = 0.85;
/// How far inside the outline is tried, as shares of the shorter side, since a scanned page is tilted and ragged.
const DEPTHS: [f64; 4] = [0.0, 0.01, 0.02, 0.035];
/// The share that suffices on the very outline, which only straight sides reach. Shapes in a plot may cover the rest.
const STRAIGHT_OUTLINE: f64 = 0.7;
/// The share of its outline that an exact rectangle fills.
const EXACT_OUTLINE: f64 = 0.97;
/// No border or margin takes more than this share of the picture's width or height.
const WIDEST_MARGIN: f64 = 0.38;

/// How well a panel fills its outline.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Outline {
    /// The sides are straight, but shapes or notches break them.
    Broken,
    Rough,
    Exact,
}

/// The rectangle that the set pixels fill, apart from what is drawn in it.
pub(super) fn find(field: &Bitmap) -> Option<(Rect, Outline)> {
    let rows: Vec<_> = (0..field.height()).map(|y| field.count_in(y, 0..field.width())).collect();
    let (xs, ys) = (dense_span(&column_counts(field))?, dense_span(&rows)?);
    let panel = Rect { left: xs.start, top: ys.start, right: xs.end, bottom: ys.end };
    let side = shorter_side(panel);
    let is_central = |span: Range<u32>, length: u32| {
        f64::from(span.start.max(length - span.end)) <= WIDEST_MARGIN * f64::from(length)
    };
    if !is_central(xs, field.width()) || !is_central(ys, field.height()) {
        return None;
    }
    if side < LEAST_SIDE || (area(panel) as f64) < LEAST_COVERAGE * field.size().pixels() as f64 {
        return None;
    }
    let share_at = |depth: f64| {
        inset(panel, (depth * f64::from(side)).ceil() as u32).map_or(0.0, |inner| outline_share(field, inner))
    };
    let shares = DEPTHS.map(share_at);
    let outline = if shares[0].max(shares[1]) >= EXACT_OUTLINE {
        Outline::Exact
    } else if shares.iter().any(|&share| share >= FILLED_OUTLINE) {
        Outline::Rough
    } else if shares[0] >= STRAIGHT_OUTLINE {
        Outline::Broken
    } else {
        return None;
    };
    Some((panel, outline))
}

/// The set pixels of each column, in a sample of the rows.
fn column_counts(bitmap: &Bitmap) -> Vec<u32> {
    let mut changes = vec![0_i32; bitmap.width() as usize + 1];
    for y in sampled_rows(bitmap.size()) {
        let mut change = 1;
        bitmap.for_each_edge(y, |x| {
            changes[x as usize] += change;
            change = -change;
        });
    }
    let counts = changes.into_iter().scan(0, |count, change| {
        *count += change;
        Some(*count as u32)
    });
    counts.take(bitmap.width() as usize).collect()
}

/// From the first dense line to the last, without a narrow strip at either end that an empty line sets apart.
fn dense_span(counts: &[u32]) -> Option<Range<u32>> {
    let fullest = f64::from(*counts.iter().max()?);
    let least = (DENSE * fullest).max(1.0);
    let is_dense = |&count: &u32| f64::from(count) >= least;
    let (mut start, mut parts) = (0, Vec::new());
    for lines in counts.split(|&count| f64::from(count) <= EMPTY * fullest) {
        if let (Some(first), Some(last)) = (lines.iter().position(is_dense), lines.iter().rposition(is_dense)) {
            parts.push((start + first) as u32..(start + last + 1) as u32);
        }
        start += lines.len() + 1;
    }
    let widest = parts.iter().map(|part| part.end - part.start).max()?;
    parts.retain(|part| (part.end - part.start) * STRIP_RATIO > widest);
    Some(parts.first()?.start..parts.last()?.end)
}
