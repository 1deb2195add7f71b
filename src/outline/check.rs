//! Judging outlines by the coordinates that are written, without relying on how they were traced or simplified.

use super::partition::{OwnedRun, OwnedRuns};
use super::polygons::{Outlines, Ring};
use super::projection::Projection;
use super::{Point, cross};
use crate::budget::{Budget, Interrupted};

/// Segments are searched for crossings within bands of this many source rows.
const BAND_ROWS: f64 = 8.0;

/// One straight stretch of a border.
struct Segment {
    ends: [Point; 2],
    /// Whether each end is also an end of its border, where other borders may end too.
    is_terminal: [bool; 2],
    border: u32,
    /// Its place in its border.
    index: u32,
}

/// A segment in source pixels, with its upper end first.
struct DownwardSegment {
    top: [f64; 2],
    bottom: [f64; 2],
    /// Whether its border runs through it from the top to the bottom.
    is_forward: bool,
}

impl DownwardSegment {
    fn new(ends: [Point; 2], projection: &Projection) -> Self {
        let [from, to] = ends.map(|end| projection.undo(end));
        let is_forward = from[1] <= to[1];
        let [top, bottom] = if is_forward { [from, to] } else { [to, from] };
        Self { top, bottom, is_forward }
    }
}

/// The columns that a segment spans within one band.
#[derive(Clone, Copy)]
struct BandEntry {
    left: i32,
    right: i32,
    segment: u32,
}

/// A place where a border crosses a row of pixel centres.
#[derive(Clone, Copy)]
struct RowCrossing {
    /// The first pixel after the border.
    x: u32,
    /// The pieces before and after the border, from left to right.
    before: u32,
    after: u32,
}

/// Checks the outlines and draws them, as [`Outlines::redrawn`] describes.
pub(super) fn redraw(outlines: &Outlines<'_>, budget: &Budget) -> Result<Option<OwnedRuns>, Interrupted> {
    let is_polygon = |rings: &[Ring]| rings.iter().filter(|ring| !ring.is_hole).count() == 1;
    if !Outlines::polygons(&outlines.rings).all(is_polygon) || has_clash(outlines, budget)? {
        return Ok(None);
    }
    scan(outlines, budget)
}

/// Whether any two segments cross, touch or overlap where they should not.
fn has_clash(outlines: &Outlines<'_>, budget: &Budget) -> Result<bool, Interrupted> {
    let mut bands = vec![Vec::new(); (f64::from(outlines.partition.size.height()) / BAND_ROWS) as usize + 1];
    let mut segments = Vec::new();
    for (border, points) in (0..).zip(outlines.borders.iter().map(|border| &border.points)) {
        budget.check_at(border as usize)?;
        for (index, &ends) in (0..).zip(points.array_windows()) {
            add_to_bands(&mut bands, &DownwardSegment::new(ends, &outlines.projection), segments.len() as u32);
            let is_terminal = [index == 0, index as usize + 2 == points.len()];
            segments.push(Segment { ends, is_terminal, border, index });
        }
    }
    for band in &mut bands {
        budget.check()?;
        band.sort_unstable_by_key(|entry| entry.left);
        for (at, one) in band.iter().enumerate() {
            let mut near = band[at + 1..].iter().take_while(|other| other.left <= one.right);
            if near.any(|other| segments[one.segment as usize].clashes_with(&segments[other.segment as usize])) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Lists the segment with this index in each band that it reaches into.
fn add_to_bands(bands: &mut [Vec<BandEntry>], ends: &DownwardSegment, segment: u32) {
    let [x0, y0] = ends.top;
    let [x1, y1] = ends.bottom;
    let x_at = |y: f64, flat: f64| if y0 == y1 { flat } else { x0 + (x1 - x0) * (y - y0) / (y1 - y0) };
    for (number, band) in bands[..=(y1 / BAND_ROWS) as usize].iter_mut().enumerate().skip((y0 / BAND_ROWS) as usize) {
        let top = number as f64 * BAND_ROWS;
        let first = x_at(top.max(y0), x0);
        let last = x_at((top + BAND_ROWS).min(y1), x1);
        // A pixel more on each side covers any error of the floats.
        band.push(BandEntry { left: first.min(last) as i32 - 1, right: first.max(last) as i32 + 1, segment });
    }
}

/// For each row of pixel centres, the borders that cross it, in any order.
fn row_crossings(outlines: &Outlines<'_>, budget: &Budget) -> Result<Vec<Vec<RowCrossing>>, Interrupted> {
    let mut rows = vec![Vec::new(); outlines.partition.size.height() as usize];
    let first_centre_from = |position: f64| (position - 0.5).ceil() as u32;
    for (index, border) in outlines.borders.iter().enumerate() {
        budget.check_at(index)?;
        for &ends in border.points.array_windows() {
            let DownwardSegment { top: [x0, y0], bottom: [x1, y1], is_forward } =
                DownwardSegment::new(ends, &outlines.projection);
            let (before, after) = if is_forward { (border.right, border.left) } else { (border.left, border.right) };
            for y in first_centre_from(y0)..first_centre_from(y1) {
                let x = x0 + (x1 - x0) * (f64::from(y) + 0.5 - y0) / (y1 - y0);
                rows[y as usize].push(RowCrossing { x: first_centre_from(x), before, after });
            }
        }
    }
    Ok(rows)
}

/// Walks each row of pixel centres, and gives the class of each run. Gives `None` unless every border that it meets
/// leads out of the piece that it is in.
fn scan(outlines: &Outlines<'_>, budget: &Budget) -> Result<Option<OwnedRuns>, Interrupted> {
    let partition = outlines.partition;
    let mut rows = OwnedRuns::default();
    let mut row = Vec::new();
    for (y, mut crossings) in row_crossings(outlines, budget)?.into_iter().enumerate() {
        budget.check_every(64, y)?;
        crossings.sort_unstable_by_key(|crossing| crossing.x);
        let mut piece = partition.beyond();
        // Borders between the same two centres come in any order, but the pieces between them cancel out in a sum.
        for group in crossings.chunk_by(|one, other| one.x == other.x) {
            let x = group[0].x;
            let class = partition.part_of(piece).map(|part| part.class);
            if !group.iter().any(|crossing| crossing.before == piece) || class.is_some() != (x > 0) {
                return Ok(None);
            }
            row.extend(class.map(|class| OwnedRun { end: x, owner: class }));
            piece = group
                .iter()
                .fold(piece, |sum, crossing| sum.wrapping_add(crossing.after).wrapping_sub(crossing.before));
        }
        if piece != partition.beyond() || row.last().is_none_or(|run| run.end != partition.size.width()) {
            return Ok(None);
        }
        rows.push(row.drain(..));
    }
    Ok(Some(rows))
}

impl Segment {
    /// Whether two segments have anything in common but an end at which they are meant to meet.
    fn clashes_with(&self, other: &Self) -> bool {
        let [a, b] = self.ends;
        let [c, d] = other.ends;
        if a[1].max(b[1]) < c[1].min(d[1]) || c[1].max(d[1]) < a[1].min(b[1]) {
            return false;
        }
        let shared = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(|&(own, its)| self.ends[own] == other.ends[its]);
        if let Some((own, its)) = shared {
            let are_consecutive = self.border == other.border && self.index.abs_diff(other.index) == 1;
            let corner = self.ends[own];
            let one = self.ends[1 - own];
            let another = other.ends[1 - its];
            let overlap = cross(corner, one, another) == 0 && (one < corner) == (another < corner);
            return overlap || !(are_consecutive || (self.is_terminal[own] && other.is_terminal[its]));
        }
        let sides = [cross(a, b, c), cross(a, b, d), cross(c, d, a), cross(c, d, b)].map(i128::signum);
        match sides {
            // All four ends lie on one line, so the segments clash if their ranges on it overlap.
            [0, 0, 0, 0] => a.max(b).min(c.max(d)) >= a.min(b).max(c.min(d)),
            _ => sides[0] != sides[1] && sides[2] != sides[3],
        }
    }
}
