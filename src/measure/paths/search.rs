//! Dijkstra's algorithm on the foreground of a bitmap, steered by the distance that is left with no obstacles (A*).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Point;
use crate::budget::{Budget, Interrupted};
use crate::raster::Bitmap;
use crate::topology::Picture;
use crate::topology::simple::NEIGHBOURS;

/// Lengths are whole multiples of one part in this many of a source pixel, so that equal paths tie exactly.
const UNIT: f64 = (1 << 24) as f64;

/// The cost of a pixel that no path has reached. Paths start at 1, so fresh memory needs no filling.
const UNREACHED: u64 = 0;

/// Working memory that serves any number of searches on one picture.
pub(super) struct Search<'a> {
    bitmap: &'a Bitmap,
    /// Each allowed step and its length.
    steps: Vec<((i32, i32), u64)>,
    across: u64,
    down: u64,
    /// A diagonal step, or the two steps that replace it.
    diagonal: u64,
    costs: Vec<u64>,
    /// The step by which each pixel was reached.
    arrivals: Vec<u8>,
    reached: Vec<u32>,
}

impl<'a> Search<'a> {
    /// `pitch` is the width and height of a pixel.
    pub(super) fn new(picture: &'a Picture, pitch: (f64, f64)) -> Self {
        let corners = picture.connectivity().joins_corners(true);
        let length = |(dx, dy): (i32, i32)| ((f64::from(dx) * pitch.0).hypot(f64::from(dy) * pitch.1) * UNIT) as u64;
        let steps = NEIGHBOURS.into_iter().filter(|(dx, dy)| corners || dx * dy == 0);
        let (across, down) = (length((1, 0)), length((0, 1)));
        Self {
            bitmap: picture.bitmap(),
            steps: steps.map(|step| (step, length(step))).collect(),
            across,
            down,
            diagonal: if corners { length((1, 1)) } else { across + down },
            costs: vec![UNREACHED; picture.size().pixels()],
            arrivals: vec![0; picture.size().pixels()],
            reached: Vec::new(),
        }
    }

    fn index(&self, (x, y): Point) -> usize {
        y as usize * self.bitmap.width() as usize + x as usize
    }

    fn unobstructed(&self, a: Point, b: Point) -> u64 {
        let (dx, dy) = (u64::from(a.0.abs_diff(b.0)), u64::from(a.1.abs_diff(b.1)));
        let both = dx.min(dy);
        both * self.diagonal + (dx - both) * self.across + (dy - both) * self.down
    }

    /// Every pixel of a shortest path between two pixels of one component.
    pub(super) fn path(&mut self, from: Point, to: Point, budget: &Budget) -> Result<Vec<Point>, Interrupted> {
        self.reached.drain(..).for_each(|index| self.costs[index as usize] = UNREACHED);
        // Searching backward leaves a trail that reads forward.
        let start = self.index(to);
        self.costs[start] = 1;
        self.reached.push(start as u32);
        // Among equal estimates the longest path so far goes first, which crosses open ground without spreading.
        let mut open = BinaryHeap::from([(Reverse(0), 1, to)]);
        let mut visits = 0;
        while let Some((_, cost, point)) = open.pop().filter(|&(_, _, point)| point != from) {
            visits += 1;
            budget.check_at(visits)?;
            if cost > self.costs[self.index(point)] {
                continue;
            }
            for (arrival, &((dx, dy), length)) in (0..).zip(&self.steps) {
                let (x, y) = (point.0 as i32 + dx, point.1 as i32 + dy);
                if !self.bitmap.at(x, y) {
                    continue;
                }
                let (next, cost) = ((x as u32, y as u32), cost + length);
                let index = self.index(next);
                if self.costs[index] == UNREACHED {
                    self.reached.push(index as u32);
                } else if self.costs[index] <= cost {
                    continue;
                }
                (self.costs[index], self.arrivals[index]) = (cost, arrival);
                open.push((Reverse(cost + self.unobstructed(next, from)), cost, next));
            }
        }
        let onward = |&point: &Point| {
            let ((dx, dy), _) = self.steps[usize::from(self.arrivals[self.index(point)])];
            (point != to).then(|| (point.0.wrapping_add_signed(-dx), point.1.wrapping_add_signed(-dy)))
        };
        Ok(std::iter::successors(Some(from), onward).collect())
    }
}
