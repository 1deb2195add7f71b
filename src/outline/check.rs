//! Judging outlines by the coordinates that are written.

use super::partition::OwnedRuns;
use super::polygons::{Outlines, Ring};
use super::{Point, cross};
use crate::budget::{Budget, Interrupted};

/// Segments are searched for crossings within bands of this many source rows.
const BAND: f64 = 8.0;

struct Segment {
    ends: [Point; 2],
    /// Whether each end is one of its border, where other borders may end too.
    is_terminal: [bool; 2],
    border: u32,
    /// Its place in its border.
    index: u32,
}

impl Outlines<'_> {
    /// The class of each source pixel, by the polygon that holds its centre. `None` unless each polygon has one outer
    /// ring, no two lines meet but at their ends, and the rings nest as their polygons say.
    pub(crate) fn redrawn(&self, budget: &Budget) -> Result<Option<OwnedRuns>, Interrupted> {
        let is_polygon = |rings: &[Ring]| rings.iter().filter(|ring| !ring.is_hole).count() == 1;
        if !Self::polygons(&self.rings).all(is_polygon) || self.has_crossing(budget)? {
            return Ok(None);
        }
        self.scan(budget)
    }

    fn has_crossing(&self, budget: &Budget) -> Result<bool, Interrupted> {
        // Each band lists the segments that reach into it, with their least and greatest x there.
        let mut bands = vec![Vec::new(); (f64::from(self.partition.size.height()) / BAND) as usize + 1];
        let mut segments = Vec::new();
        for (border, points) in (0..).zip(self.borders.iter().map(|border| &border.points)) {
            budget.check_at(border as usize)?;
            for (index, &[from, to]) in (0..).zip(points.array_windows()) {
                let is_terminal = [index == 0, index as usize + 2 == points.len()];
                let ([[x0, y0], [x1, y1]], _) = self.downward([from, to]);
                let x_at = |y: f64, flat: f64| if y0 == y1 { flat } else { x0 + (x1 - x0) * (y - y0) / (y1 - y0) };
                for (number, band) in bands[..=(y1 / BAND) as usize].iter_mut().enumerate().skip((y0 / BAND) as usize) {
                    let top = number as f64 * BAND;
                    let first = x_at(top.max(y0), x0);
                    let last = x_at((top + BAND).min(y1), x1);
                    // A pixel more on each side covers any error of the floats.
                    band.push((first.min(last) as i32 - 1, first.max(last) as i32 + 1, segments.len() as u32));
                }
                segments.push(Segment { ends: [from, to], is_terminal, border, index });
            }
        }
        for band in &mut bands {
            budget.check()?;
            band.sort_unstable_by_key(|entry| entry.0);
            for (at, &(_, right, one)) in band.iter().enumerate() {
                let mut near = band[at + 1..].iter().take_while(|entry| entry.0 <= right);
                if near.any(|&(.., other)| segments[one as usize].clashes_with(&segments[other as usize])) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The ends of a segment in source pixels, the upper one first, and whether that is their order.
    fn downward(&self, ends: [Point; 2]) -> ([[f64; 2]; 2], bool) {
        let [from, to] = ends.map(|end| self.projection.undo(end));
        if from[1] <= to[1] { ([from, to], true) } else { ([to, from], false) }
    }

    /// Walks each row of pixel centres. Every line that it meets must lead out of the piece that it is in.
    fn scan(&self, budget: &Budget) -> Result<Option<OwnedRuns>, Interrupted> {
        let size = self.partition.size;
        let beyond = self.partition.beyond();
        // For each row: the first pixel after a line, and the pieces before and after that line.
        let mut lines = vec![Vec::<(u32, u32, u32)>::new(); size.height() as usize];
        let first_centre_from = |position: f64| (position - 0.5).ceil() as u32;
        for (index, border) in self.borders.iter().enumerate() {
            budget.check_at(index)?;
            for &[from, to] in border.points.array_windows() {
                let ([[x0, y0], [x1, y1]], runs_down) = self.downward([from, to]);
                let (before, after) = if runs_down { (border.right, border.left) } else { (border.left, border.right) };
                for y in first_centre_from(y0)..first_centre_from(y1) {
                    let x = x0 + (x1 - x0) * (f64::from(y) + 0.5 - y0) / (y1 - y0);
                    lines[y as usize].push((first_centre_from(x), before, after));
                }
            }
        }
        let mut rows = OwnedRuns::default();
        let mut row = Vec::new();
        for (y, mut lines) in lines.into_iter().enumerate() {
            budget.check_every(64, y)?;
            lines.sort_unstable_by_key(|line| line.0);
            let mut piece = beyond;
            // Lines between the same two centres come in any order, but the pieces between them cancel out.
            for lines in lines.chunk_by(|one, other| one.0 == other.0) {
                let x = lines[0].0;
                let class = self.partition.part_of(piece).map(|part| part.class);
                if !lines.iter().any(|&(_, before, _)| before == piece) || class.is_some() != (x > 0) {
                    return Ok(None);
                }
                row.extend(class.map(|class| (x, class)));
                piece =
                    lines.iter().fold(piece, |sum, &(_, before, after)| sum.wrapping_add(after).wrapping_sub(before));
            }
            if piece != beyond || row.last().is_none_or(|run| run.0 != size.width()) {
                return Ok(None);
            }
            rows.push(row.drain(..));
        }
        Ok(Some(rows))
    }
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
            [0, 0, 0, 0] => a.max(b).min(c.max(d)) >= a.min(b).max(c.min(d)),
            _ => sides[0] != sides[1] && sides[2] != sides[3],
        }
    }
}
