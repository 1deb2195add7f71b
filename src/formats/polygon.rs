//! COCO polygons, filled to the same pixels as pycocotools gives.
//!
//! pycocotools walks each edge on a grid that is five times finer than the pixels, and notes where the walk steps
//! across the middle of a column. Down the columns, the mask begins or ends at each such place. Its rounding is copied
//! exactly.

use std::ops::Range;

use crate::budget::Budget;
use crate::raster::Size;
use crate::samples::{ImageError, Result};

/// The steps of the fine grid in one pixel.
const FINE: i64 = 5;
/// A polygon with a larger coordinate is refused. No image reaches this far.
const MAX_COORDINATE: f64 = (1 << 21) as f64;

/// The runs that any of the polygons covers, by positions down each column in turn.
pub(super) fn runs(polygons: &[Vec<f64>], size: Size, budget: &Budget) -> Result<Vec<Range<u32>>> {
    let invalid = |cause: &str| Err(ImageError::Bad(format!("the COCO polygons are invalid: {cause}")));
    let mut numbers = polygons.iter().flatten();
    if numbers.clone().next().is_some()
        && numbers.clone().all(|number| (0.0..=1.0).contains(number))
        && size.pixels() > 1
    {
        return invalid(
            "all their numbers lie from 0 to 1; they must be x and y in pixels, not shares or a mask's rows",
        );
    } else if polygons.iter().any(|polygon| polygon.len() % 2 == 1) {
        return invalid("one has an odd count of numbers; each must be x, y, x, y and so on");
    } else if numbers.any(|number| number.abs() > MAX_COORDINATE) {
        return invalid("one has a point that lies millions of pixels outside the image");
    }
    let mut runs = Vec::new();
    let mut switches = Vec::new();
    for polygon in polygons {
        let corners = polygon.as_chunks().0.iter().map(|corner: &[f64; 2]| corner.map(|at| rounded(FINE as f64 * at)));
        for (from, to) in corners.clone().zip(corners.cycle().skip(1)) {
            budget.check()?;
            budget.check_runs((runs.len() + switches.len() / 2) as u64)?;
            note_switches(from, to, size, &mut switches);
        }
        switches.sort_unstable();
        runs.extend(switches.as_chunks().0.iter().map(|&[start, end]| start..end));
        switches.clear();
    }
    runs.sort_unstable_by_key(|run| run.start);
    runs.dedup_by(|next, kept| {
        let overlaps = next.start <= kept.end;
        kept.end = if overlaps { kept.end.max(next.end) } else { kept.end };
        overlaps
    });
    Ok(runs)
}

/// Adds a half and drops the fraction, so that a negative number moves towards zero.
fn rounded(number: f64) -> i64 {
    (number + 0.5) as i64
}

/// Adds the positions at which the mask begins or ends because of one edge, whose ends are on the fine grid.
fn note_switches(from: [i64; 2], to: [i64; 2], size: Size, switches: &mut Vec<u32>) {
    // The walk takes whole steps along the major axis, the one on which the edge is longer.
    let major = usize::from((to[1] - from[1]).abs() > (to[0] - from[0]).abs());
    let (start, end) = if from[major] <= to[major] { (from, to) } else { (to, from) };
    let length = end[major] - start[major];
    let minor = 1 - major;
    let slope = (end[minor] - start[minor]) as f64 / length as f64;
    let along = |step: i64| start[major] + step;
    let across = |step: i64| rounded(start[minor] as f64 + slope * step as f64);
    let x_at = |step: i64| if major == 0 { along(step) } else { across(step) };
    let y_at = |step: i64| if major == 0 { across(step) } else { along(step) };
    let width = i64::from(size.width());
    let height = i64::from(size.height());
    // The walk never turns back in x. So the step across each column is found by bisection, and the part of an edge
    // that lies outside the image costs nothing.
    let first = x_at(0);
    let last = x_at(length);
    let column_from = |x: i64| (x - FINE / 2 + FINE - 1).div_euclid(FINE).clamp(0, width);
    for column in column_from(first.min(last))..column_from(first.max(last)) {
        let middle = column * FINE + FINE / 2;
        let mut before = 0;
        let mut after = length;
        while after - before > 1 {
            let step = before.midpoint(after);
            if (x_at(step) > middle) == (first > middle) { before = step } else { after = step }
        }
        let row = ((y_at(before).min(y_at(after)) + FINE / 2) / FINE).clamp(0, height);
        switches.push((column * height + row) as u32);
    }
}
