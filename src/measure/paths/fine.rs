//! A* over the foreground pixels of the source.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::metric::{Metric, Point};
use crate::budget::{Budget, Interrupted};
use crate::raster::Bitmap;
use crate::topology::Picture;
use crate::topology::simple::NEIGHBOURS;

/// The cost of a pixel that no path has reached. It is zero so that fresh memory needs no filling.
const UNREACHED: u64 = 0;
/// The cost of a pixel that has been expanded or ruled out. It is below that of any path, so the pixel is never opened
/// again.
const CLOSED: u64 = 1;
/// The cost at which paths begin.
const START: u64 = 2;

/// Working memory that serves any number of searches on one picture.
pub(super) struct PixelSearch<'a> {
    bitmap: &'a Bitmap,
    /// Each allowed step and its length.
    steps: Vec<((i32, i32), u64)>,
    costs: Vec<u64>,
    /// For each pixel, the index in `steps` of the step by which it was reached.
    arrivals: Vec<u8>,
    /// The pixels whose cost the last search set, which the next one resets.
    reached: Vec<u32>,
}

impl<'a> PixelSearch<'a> {
    pub(super) fn new(picture: &'a Picture) -> Self {
        let corners = picture.connectivity().joins_corners(true);
        let metric = Metric::new(picture.connectivity());
        let steps = NEIGHBOURS.into_iter().filter(|(dx, dy)| corners || dx * dy == 0);
        let length = |(dx, dy): (i32, i32)| metric.between((0, 0), (dx.unsigned_abs(), dy.unsigned_abs()));
        Self {
            bitmap: picture.bitmap(),
            steps: steps.map(|step| (step, length(step))).collect(),
            costs: vec![UNREACHED; picture.size().pixels()],
            arrivals: vec![0; picture.size().pixels()],
            reached: Vec::new(),
        }
    }

    fn index(&self, (x, y): Point) -> usize {
        y as usize * self.bitmap.width() as usize + x as usize
    }

    /// Every pixel of a path between two pixels.
    ///
    /// `estimate` says how far a pixel is from `from`, or gives `None` to keep the path away from it; the pixels that
    /// it allows must connect the two. The path is a shortest one when the estimate is the unobstructed distance.
    pub(super) fn path(
        &mut self,
        from: Point,
        to: Point,
        estimate: impl Fn(Point) -> Option<u64>,
        budget: &Budget,
    ) -> Result<Vec<Point>, Interrupted> {
        self.reached.drain(..).for_each(|index| self.costs[index as usize] = UNREACHED);
        // The search runs from `to` to `from`, so that retracing its steps gives the path in forward order.
        let start = self.index(to);
        self.costs[start] = START;
        self.reached.push(start as u32);
        // Among equal estimates the longest path so far goes first, so that the search crosses an open area without
        // fanning out.
        let mut open = BinaryHeap::from([(Reverse(0), START, to)]);
        let mut visits = 0;
        while let Some((_, cost, point)) = open.pop().filter(|&(_, _, point)| point != from) {
            visits += 1;
            budget.check_every(1024, visits)?;
            let index = self.index(point);
            if cost > self.costs[index] {
                continue;
            }
            self.costs[index] = CLOSED;
            for (arrival, &((dx, dy), length)) in (0..).zip(&self.steps) {
                let x = point.0 as i32 + dx;
                let y = point.1 as i32 + dy;
                if !self.bitmap.at(x, y) {
                    continue;
                }
                let next = (x as u32, y as u32);
                let cost = cost + length;
                let index = self.index(next);
                if self.costs[index] == UNREACHED {
                    self.reached.push(index as u32);
                } else if self.costs[index] <= cost {
                    continue;
                }
                let Some(remaining) = estimate(next) else {
                    self.costs[index] = CLOSED;
                    continue;
                };
                self.costs[index] = cost;
                self.arrivals[index] = arrival;
                open.push((Reverse(cost + remaining), cost, next));
            }
        }
        let onward = |&point: &Point| {
            let ((dx, dy), _) = self.steps[usize::from(self.arrivals[self.index(point)])];
            (point != to).then(|| (point.0.wrapping_add_signed(-dx), point.1.wrapping_add_signed(-dy)))
        };
        Ok(std::iter::successors(Some(from), onward).collect())
    }
}
