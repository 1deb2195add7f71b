//! Douglas-Peucker simplification that changes no topology.
//!
//! A shortcut is taken only if no other point lies on it or between it and the line that it replaces. Then it crosses
//! nothing and passes over no ring. The pixels whose centres it passes over must also change sides as simple points, so
//! that a drawing of the polygons keeps the topology too.

use std::collections::HashSet;

use super::Point;
use super::borders::Border;
use super::partition::{Partition, PieceImage};
use crate::budget::{Budget, Interrupted};
use crate::raster::Bitmap;
use crate::topology::simple::{NEIGHBOURS, is_simple};

/// In place of a piece: the pixel's centre is so near a line that a drawing may give it to either side.
const UNDECIDED: u32 = u32::MAX;
/// A line of more points is never split near an end, which bounds the time that a regular zigzag takes.
const LONG_LINE: usize = 1024;

/// A shortcut may pass by one less than this many of the points that splitting keeps.
const LOOKAHEAD: usize = 5;

struct Simplifier<'a> {
    partition: &'a Partition,
    /// The picture as the borders now draw it.
    canvas: PieceImage,
    /// A bit for each point that is still part of a border.
    points: Bitmap,
    /// The ends of the straight lines that another border could come to lie on.
    chords: HashSet<[Point; 2]>,
    /// How far rounding may move a point, in half pixels.
    slack: f64,
    /// Where a loop crosses each row of points, as y, x and the change of the winding number.
    crossings: Vec<(i32, i32, i32)>,
    /// The pixels that are to change, and those that have changed, each with its other piece.
    pending: Vec<(Point, u32)>,
    changed: Vec<(Point, u32)>,
    /// The points that were handled since the budget was checked.
    work: usize,
}

/// `tolerance` and `slack` are in half pixels. `blank` has a bit for each point of the frame.
pub(super) fn simplify(
    borders: &mut [Border],
    partition: &Partition,
    canvas: PieceImage,
    blank: Bitmap,
    (tolerance, slack): (f64, f64),
    budget: &Budget,
) -> Result<(), Interrupted> {
    let chords = borders.iter().filter(|border| border.points.len() == 2).map(|border| chord(&border.points)).collect();
    let (crossings, pending, changed, work) = Default::default();
    let mut simplifier =
        Simplifier { partition, canvas, points: blank, chords, slack, crossings, pending, changed, work };
    borders.iter().for_each(|border| simplifier.mark(&border.points, true));

    for border in borders.iter_mut().filter(|border| border.left.max(border.right) < partition.beyond()) {
        border.points = simplifier.simplified(border, tolerance, budget)?;
    }
    Ok(())
}

/// Pushes the indices at which Douglas-Peucker splits the points from `start` to `end`, the last one first.
fn split(
    points: &[Point],
    [start, end]: [usize; 2],
    tolerance: f64,
    stops: &mut Vec<usize>,
    budget: &Budget,
) -> Result<(), Interrupted> {
    let line = &points[start..=end];
    let farther = |best: (usize, f64), next: (usize, f64)| if next.1 > best.1 { next } else { best };
    let (at, squared) = deviations(line).enumerate().fold((0, 0.0), farther);
    if line.len() == 2 || squared <= tolerance * tolerance {
        return Ok(());
    }
    let margin = if line.len() > LONG_LINE { budget.check().map(|()| line.len() / 16)? } else { 1 };
    let middle = start + at.clamp(margin, line.len() - 1 - margin);
    split(points, [middle, end], tolerance, stops, budget)?;
    stops.push(middle);
    split(points, [start, middle], tolerance, stops, budget)
}

/// The ends of a line, in the same order whichever way it runs.
fn chord(line: &[Point]) -> [Point; 2] {
    let first = line[0];
    let last = line[line.len() - 1];
    [first.min(last), first.max(last)]
}

/// The squared distance of each point of a line from the segment between its ends.
fn deviations(line: &[Point]) -> impl Iterator<Item = f64> {
    let offset = |point: Point| [0, 1].map(|axis| (point[axis] - line[0][axis]) as f64);
    let [dx, dy] = offset(line[line.len() - 1]);
    let per_length = (dx * dx + dy * dy).max(1.0).recip();
    line.iter().map(move |&point| {
        let [x, y] = offset(point);
        let along = ((x * dx + y * dy) * per_length).clamp(0.0, 1.0);
        (x - along * dx).powi(2) + (y - along * dy).powi(2)
    })
}

impl Simplifier<'_> {
    fn mark(&mut self, points: &[Point], is_there: bool) {
        points.iter().for_each(|&[x, y]| self.points.set(x as u32, y as u32, is_there));
    }

    fn simplified(&mut self, border: &Border, tolerance: f64, budget: &Budget) -> Result<Vec<Point>, Interrupted> {
        let points = &border.points;
        let last = border.points.len() - 1;
        // The points that are still to be kept, the next one on top.
        let mut kept = vec![points[0]];
        let mut stops = vec![last];
        let mut start = 0;
        split(points, [0, last], tolerance, &mut stops, budget)?;
        while let Some(&next) = stops.last() {
            // Splitting leaves some points that a later split has made needless, so longer shortcuts are tried first.
            // If even the one to the next stop is barred, ever shorter ones follow, down to a single segment.
            let longer = stops[stops.len().saturating_sub(LOOKAHEAD)..].iter().copied();
            let lengths = std::iter::successors(Some(next - start), |length| Some(length * 7 / 8));
            let shorter = lengths.skip(1).map(move |length| start + length);
            for end in longer.chain(shorter) {
                let line = &points[start..=end];
                let is_outer = start == 0 || end == last;
                let is_near = deviations(line).all(|squared| squared <= tolerance * tolerance);
                if line.len() == 2 || (is_near && self.cut(line, border, is_outer, budget)?) {
                    kept.push(points[end]);
                    start = end;
                    break;
                }
            }
            while stops.pop_if(|stop| *stop <= start).is_some() {}
        }
        Ok(kept)
    }

    /// Replaces a part of a border by the segment between its ends, if that changes no topology. Only a part that
    /// `is_outer`, by reaching an end of its border, can have both ends in common with another.
    fn cut(&mut self, line: &[Point], border: &Border, is_outer: bool, budget: &Budget) -> Result<bool, Interrupted> {
        let ends = chord(line);
        let sides = [border.left, border.right];
        if ends[0] == ends[1] || (is_outer && self.chords.contains(&ends)) {
            return Ok(false);
        }
        self.work += line.len();
        if self.work > LONG_LINE {
            self.work = budget.check().map(|()| 0)?;
        }
        self.mark(line, false);
        self.pending.clear();
        let is_cut = self.sweep(line, sides) && self.flip_pending(sides, budget)? && self.clear_the_way(ends, sides);
        if is_cut {
            self.mark(&ends, true);
            self.chords.extend(is_outer.then_some(ends));
            self.changed.clear();
        } else {
            self.mark(line, true);
            self.changed.drain(..).rev().for_each(|([x, y], piece)| _ = self.canvas.replace(x, y, piece));
        }
        Ok(is_cut)
    }

    /// Lists the pixels between a line and its shortcut as pending. False if anything else lies there.
    fn sweep(&mut self, line: &[Point], [left, right]: [u32; 2]) -> bool {
        self.crossings.clear();
        for (&from, &to) in line.iter().zip(line[1..].iter().chain(&line[..1])) {
            let (top, bottom, winding) = if from[1] < to[1] { (from, to, -1) } else { (to, from, 1) };
            let dx = bottom[0] - top[0];
            let dy = bottom[1] - top[1];
            let first_at_or_after = |row: i64| top[0] - (-dx * row).div_euclid(dy);
            self.crossings.extend((0..dy).map(|row| ((top[1] + row) as i32, first_at_or_after(row) as i32, winding)));
        }
        self.crossings.sort_unstable_by_key(|&(y, x, _)| i64::from(y) << 32 | i64::from(x));
        let mut winding = 0;
        for (&(y, start, change), &(_, end, _)) in self.crossings.iter().zip(self.crossings.iter().skip(1)) {
            winding += change;
            if winding == 0 || start == end {
                continue;
            }
            if winding.abs() > 1 || self.points.any_in(y as u32, start as u32..end as u32, true) {
                return false;
            }
            if y % 2 == 1 {
                let piece = if winding > 0 { left } else { right };
                self.pending.extend((start / 2..end / 2).map(|x| ([x.into(), (y / 2).into()], piece)));
            }
        }
        true
    }

    /// Moves the pending pixels to their new sides, in any order in which each is a simple point when its turn comes.
    fn flip_pending(&mut self, sides: [u32; 2], budget: &Budget) -> Result<bool, Interrupted> {
        let mut pending = std::mem::take(&mut self.pending);
        while let before @ 1.. = pending.len() {
            if before > LONG_LINE {
                budget.check()?;
            }
            pending.retain(|&(pixel, piece)| !self.flip(pixel, piece, sides));
            if pending.len() == before {
                break;
            }
            pending.reverse();
        }
        self.pending = pending;
        Ok(self.pending.is_empty())
    }

    /// Leaves the pixels undecided whose centres lie on a shortcut, give or take rounding. False if that cannot be, or
    /// if a point of a border lies there.
    fn clear_the_way(&mut self, [from, to]: [Point; 2], sides: [u32; 2]) -> bool {
        let major = usize::from((to[1] - from[1]).abs() > (to[0] - from[0]).abs());
        let length = to[major] - from[major];
        let rise = to[1 - major] - from[1 - major];
        let slope = rise as f64 / length as f64;
        let hypotenuse = (length as f64).hypot(rise as f64);
        (1..length.abs()).map(|step| step * length.signum()).all(|along| {
            let mut nearest = from;
            nearest[major] += along;
            nearest[1 - major] = ((from[1 - major] as f64 + along as f64 * slope) + 0.5) as i64;
            let distance = ((nearest[1 - major] - from[1 - major]) * length - along * rise).abs() as f64 / hypotenuse;
            match nearest {
                _ if distance > 2.0 * self.slack => true,
                [x, y] if x & y & 1 == 1 => distance > self.slack || self.flip([x / 2, y / 2], UNDECIDED, sides),
                [x, y] => !self.points.get(x as u32, y as u32),
            }
        })
    }

    /// Changes a pixel of one of two pieces, if it is a simple point of their classes however the undecided ones fall.
    fn flip(&mut self, [x, y]: Point, piece: u32, sides: [u32; 2]) -> bool {
        let around = NEIGHBOURS.map(|(dx, dy)| self.canvas.get(x + i64::from(dx), y + i64::from(dy)));
        let those = |is_one: &dyn Fn(u32) -> bool| {
            around.iter().rev().fold(0, |bits, &piece| bits << 1 | u8::from(is_one(piece)))
        };
        let partition = self.partition;
        let undecided = those(&|piece| piece == UNDECIDED);
        let parts = sides.map(|side| partition.part_of(side).expect("the frame is not simplified"));
        let none_counts = parts.iter().all(|part| !part.counts);
        let is_free = sides.contains(&self.canvas.get(x, y))
            && parts.iter().filter(|part| part.counts || none_counts).all(|part| {
                let own = those(&|piece| partition.part_of(piece).is_some_and(|other| other.class == part.class));
                let mut choices = std::iter::successors(Some(undecided), |bits| Some(bits.checked_sub(1)? & undecided));
                choices.all(|chosen| is_simple(own | chosen, partition.connectivity))
            });
        if is_free {
            self.changed.push(([x, y], self.canvas.replace(x, y, piece)));
        }
        is_free
    }
}
