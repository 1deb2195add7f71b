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
use crate::raster::{Bitmap, Size};
use crate::topology::simple::{NEIGHBOURS, is_simple};

/// The stand-in for the piece of a pixel whose centre is so near a line that a drawing may give it to either side.
const UNDECIDED: u32 = u32::MAX;
/// A line of more points than this is never split near an end, which bounds the time that a regular zigzag takes. A
/// higher value follows plain Douglas-Peucker on longer lines.
const MAX_FREELY_SPLIT_POINTS: usize = 1024;
/// Such a line is split no nearer to either end than its length divided by this.
const SPLIT_MARGIN_PARTS: usize = 16;
/// The budget is polled after about this many points or pixels.
const POLL_POINTS: usize = 1024;
/// A shortcut is tried to each of the next this many points that splitting keeps. A higher value may save more points,
/// and takes longer.
const LOOKAHEAD: usize = 5;

/// How far points may move, in half pixels.
#[derive(Clone, Copy)]
pub(super) struct SimplifyLimits {
    /// How far a border may lie from its shortcut.
    pub(super) tolerance: f64,
    /// How far the rounding of coordinates may move a point.
    pub(super) slack: f64,
}

/// A place where the loop of a line and its shortcut crosses a row of points.
#[derive(Clone, Copy)]
struct LoopCrossing {
    y: i32,
    /// The first point at or after the crossing.
    x: i32,
    winding_change: i32,
}

struct Simplifier<'a> {
    partition: &'a Partition,
    /// The picture as the borders now draw it.
    image: PieceImage,
    /// A bit for each point that is still part of a border.
    points: Bitmap,
    /// The ends of the straight lines that another border could come to lie on.
    chords: HashSet<[Point; 2]>,
    limits: SimplifyLimits,
    /// The crossings of the shortcut that is being tried.
    crossings: Vec<LoopCrossing>,
    /// The pixels that it has yet to move, each with its new piece.
    pending: Vec<(Point, u32)>,
    /// The pixels that it has moved, each with its old piece, so that the shortcut can be undone.
    changed: Vec<(Point, u32)>,
    /// The number of points that were handled since the budget was polled.
    work: usize,
}

/// Simplifies all borders but those along the frame. `point_grid` is the size of the grid of half pixels.
pub(super) fn simplify(
    borders: &mut [Border],
    partition: &Partition,
    image: PieceImage,
    point_grid: Size,
    limits: SimplifyLimits,
    budget: &Budget,
) -> Result<(), Interrupted> {
    let chords = borders.iter().filter(|border| border.points.len() == 2).map(|border| chord(&border.points)).collect();
    let mut simplifier = Simplifier {
        partition,
        image,
        points: Bitmap::new(point_grid),
        chords,
        limits,
        crossings: Vec::new(),
        pending: Vec::new(),
        changed: Vec::new(),
        work: 0,
    };
    borders.iter().for_each(|border| simplifier.mark(&border.points, true));

    for border in borders.iter_mut().filter(|border| border.left.max(border.right) < partition.beyond()) {
        border.points = simplifier.simplified(border, budget)?;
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
    let farther = |(best_at, best), (at, squared)| if squared > best { (at, squared) } else { (best_at, best) };
    let (at, squared): (usize, f64) = deviations(line).enumerate().fold((0, 0.0), farther);
    if line.len() == 2 || squared <= tolerance * tolerance {
        return Ok(());
    }
    let margin = if line.len() > MAX_FREELY_SPLIT_POINTS {
        budget.check()?;
        line.len() / SPLIT_MARGIN_PARTS
    } else {
        1
    };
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
    /// Records whether these points are part of a border.
    fn mark(&mut self, points: &[Point], is_there: bool) {
        points.iter().for_each(|&[x, y]| self.points.set(x as u32, y as u32, is_there));
    }

    /// The points of a border that remain after all harmless shortcuts have been taken.
    fn simplified(&mut self, border: &Border, budget: &Budget) -> Result<Vec<Point>, Interrupted> {
        let tolerance = self.limits.tolerance;
        let points = &border.points;
        let last = points.len() - 1;
        // The stops are the indices of the points that Douglas-Peucker would keep, with the next one on top.
        let mut stops = vec![last];
        split(points, [0, last], tolerance, &mut stops, budget)?;
        let mut kept = vec![points[0]];
        let mut start = 0;
        while let Some(&next) = stops.last() {
            // Splitting leaves some points that a later split has made needless, so longer shortcuts are tried first.
            // If even the one to the next stop is barred, ever shorter ones follow, down to a single segment.
            let longer = stops[stops.len().saturating_sub(LOOKAHEAD)..].iter().copied();
            let lengths = std::iter::successors(Some(next - start), |length| Some(length * 7 / 8));
            let shorter = lengths.skip(1).map(move |length| start + length);
            for end in longer.chain(shorter) {
                let line = &points[start..=end];
                let reaches_end = start == 0 || end == last;
                let is_near = deviations(line).all(|squared| squared <= tolerance * tolerance);
                if line.len() == 2 || (is_near && self.try_shortcut(line, border, reaches_end, budget)?) {
                    kept.push(points[end]);
                    start = end;
                    break;
                }
            }
            while stops.pop_if(|stop| *stop <= start).is_some() {}
        }
        Ok(kept)
    }

    /// Replaces a stretch of a border by the segment between its ends, and gives true, if that changes no topology.
    /// Only a stretch that `reaches_end` of its border can have both ends in common with another.
    fn try_shortcut(
        &mut self,
        line: &[Point],
        border: &Border,
        reaches_end: bool,
        budget: &Budget,
    ) -> Result<bool, Interrupted> {
        let ends = chord(line);
        let sides = [border.left, border.right];
        if ends[0] == ends[1] || (reaches_end && self.chords.contains(&ends)) {
            return Ok(false);
        }
        self.work += line.len();
        if self.work > POLL_POINTS {
            budget.check()?;
            self.work = 0;
        }
        self.mark(line, false);
        self.pending.clear();
        let is_taken = self.sweep(line, sides) && self.flip_pending(sides, budget)? && self.clear_the_way(ends, sides);
        if is_taken {
            self.mark(&ends, true);
            self.chords.extend(reaches_end.then_some(ends));
            self.changed.clear();
        } else {
            self.mark(line, true);
            for ([x, y], piece) in self.changed.drain(..).rev() {
                self.image.replace(x, y, piece);
            }
        }
        Ok(is_taken)
    }

    /// Lists the pixels between a line and its shortcut as pending. Gives false if a point of a border lies there, or
    /// if the line winds around some place twice.
    fn sweep(&mut self, line: &[Point], [left, right]: [u32; 2]) -> bool {
        self.crossings.clear();
        for (&from, &to) in line.iter().zip(line[1..].iter().chain(&line[..1])) {
            let (top, bottom, winding_change) = if from[1] < to[1] { (from, to, -1) } else { (to, from, 1) };
            let dx = bottom[0] - top[0];
            let dy = bottom[1] - top[1];
            let first_at_or_after = |row: i64| top[0] - (-dx * row).div_euclid(dy);
            let crossing =
                |row| LoopCrossing { y: (top[1] + row) as i32, x: first_at_or_after(row) as i32, winding_change };
            self.crossings.extend((0..dy).map(crossing));
        }
        self.crossings.sort_unstable_by_key(|crossing| i64::from(crossing.y) << 32 | i64::from(crossing.x));
        let mut winding = 0;
        for &[LoopCrossing { y, x: start, winding_change }, LoopCrossing { x: end, .. }] in
            self.crossings.array_windows()
        {
            winding += winding_change;
            if winding == 0 || start == end {
                continue;
            }
            if winding.abs() > 1 || self.points.any_in(y as u32, start as u32..end as u32, true) {
                return false;
            }
            // The odd rows of points hold the centres of pixels.
            if y % 2 == 1 {
                let piece = if winding > 0 { left } else { right };
                self.pending.extend((start / 2..end / 2).map(|x| ([x.into(), (y / 2).into()], piece)));
            }
        }
        true
    }

    /// Moves the pending pixels to their new sides, in any order in which each is a simple point when its turn comes.
    /// Gives false if some cannot be moved.
    fn flip_pending(&mut self, sides: [u32; 2], budget: &Budget) -> Result<bool, Interrupted> {
        let mut pending = std::mem::take(&mut self.pending);
        while let before @ 1.. = pending.len() {
            if before > POLL_POINTS {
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

    /// Marks as undecided the pixels whose centres lie on a shortcut, give or take rounding. Gives false if one of them
    /// is not a simple point, or if a point of a border lies there.
    fn clear_the_way(&mut self, [from, to]: [Point; 2], sides: [u32; 2]) -> bool {
        let slack = self.limits.slack;
        // The shortcut is walked along the axis on which it is longer, looking at the nearest point of each step.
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
                _ if distance > 2.0 * slack => true,
                [x, y] if x & y & 1 == 1 => distance > slack || self.flip([x / 2, y / 2], UNDECIDED, sides),
                [x, y] => !self.points.get(x as u32, y as u32),
            }
        })
    }

    /// Moves a pixel to `piece`, and gives true, if it may be moved.
    fn flip(&mut self, [x, y]: Point, piece: u32, sides: [u32; 2]) -> bool {
        let may_flip = self.may_flip([x, y], sides);
        if may_flip {
            let old_piece = self.image.replace(x, y, piece);
            self.changed.push(([x, y], old_piece));
        }
        may_flip
    }

    /// Whether a pixel belongs to one of two pieces, and is a simple point of their classes however its undecided
    /// neighbours are drawn. A class that is not written is tested only if the other is not written either.
    fn may_flip(&self, [x, y]: Point, sides: [u32; 2]) -> bool {
        let around = NEIGHBOURS.map(|(dx, dy)| self.image.get(x + i64::from(dx), y + i64::from(dy)));
        let neighbours_where =
            |test: &dyn Fn(u32) -> bool| around.iter().rev().fold(0, |bits, &piece| bits << 1 | u8::from(test(piece)));
        let partition = self.partition;
        let undecided = neighbours_where(&|piece| piece == UNDECIDED);
        let is_simple_for = |class: u32| {
            let own = neighbours_where(&|piece| partition.part_of(piece).is_some_and(|other| other.class == class));
            let mut subsets = std::iter::successors(Some(undecided), |bits| Some(bits.checked_sub(1)? & undecided));
            subsets.all(|subset| is_simple(own | subset, partition.connectivity))
        };
        let parts = sides.map(|side| partition.part_of(side).expect("the frame is not simplified"));
        let none_counts = parts.iter().all(|part| !part.counts);
        sides.contains(&self.image.get(x, y))
            && parts.iter().filter(|part| part.counts || none_counts).all(|part| is_simple_for(part.class))
    }
}
