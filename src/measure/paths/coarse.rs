//! A* over the corners of a [`PieceGraph`].

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::metric::{Metric, Point};
use super::pieces::PieceGraph;
use crate::budget::{Budget, Interrupted};

const UNREACHED: u64 = u64::MAX;

/// Working memory that serves any number of searches on one graph.
pub(super) struct CornerSearch {
    graph: PieceGraph,
    metric: Metric,
    /// The length of the best way found to each corner, from the corner at which the last search began.
    costs: Vec<u64>,
    /// The corners whose cost the last search set, which the next one resets.
    reached: Vec<u32>,
}

impl CornerSearch {
    pub(super) fn new(graph: PieceGraph, metric: Metric) -> Self {
        Self { costs: vec![UNREACHED; graph.corner_count()], graph, metric, reached: Vec::new() }
    }

    /// The distance from a pixel to the nearest corner of its piece, and that corner.
    fn nearest_corner(&self, pixel: Point) -> (u64, u32) {
        let corners = self.graph.corners_around(pixel).iter();
        let distances = corners.map(|&corner| (self.metric.to_corner(pixel, self.graph.place(corner)), corner));
        distances.min().expect("a piece has four corners")
    }

    /// Searches between two pixels of one component, and gives a length that no path between them can beat.
    pub(super) fn lower_bound(&mut self, from: Point, to: Point, budget: &Budget) -> Result<u64, Interrupted> {
        self.reached.drain(..).for_each(|corner| self.costs[corner as usize] = UNREACHED);
        let (lead_in, first) = self.nearest_corner(from);
        let (lead_out, last) = self.nearest_corner(to);
        self.costs[first as usize] = 0;
        self.reached.push(first);
        let goal = self.graph.place(last);
        // Among equal estimates the longest path so far goes first, so that the search crosses an open area without
        // fanning out.
        let mut open = BinaryHeap::from([(Reverse(0), 0, first)]);
        let mut visits = 0;
        while let Some((_, cost, corner)) = open.pop().filter(|&(_, _, corner)| corner != last) {
            visits += 1;
            budget.check_every(1024, visits)?;
            if cost > self.costs[corner as usize] {
                continue;
            }
            let here = self.graph.place(corner);
            for next in self.graph.neighbours(corner) {
                let place = self.graph.place(next);
                let cost = cost + self.metric.between(here, place);
                let known = &mut self.costs[next as usize];
                if cost < *known {
                    if *known == UNREACHED {
                        self.reached.push(next);
                    }
                    *known = cost;
                    open.push((Reverse(cost + self.metric.between(place, goal)), cost, next));
                }
            }
        }
        // A path between the pixels, extended to their corners, is at least as long as the way between the corners.
        Ok(self.costs[last as usize].saturating_sub(lead_in + lead_out))
    }

    /// An estimate of the way from a pixel to `from`, where the last search began. `None` if that search reached no
    /// corner of the pixel's piece.
    ///
    /// The pieces at a corner are connected, so the pixels with an estimate always hold a path between the two ends.
    #[inline]
    pub(super) fn estimate(&self, pixel: Point, from: Point) -> Option<u64> {
        let by_way_of = |&corner: &u32| match self.costs[corner as usize] {
            UNREACHED => None,
            0 => Some(self.metric.between(pixel, from)),
            cost => Some(cost + self.metric.to_corner(pixel, self.graph.place(corner))),
        };
        self.graph.corners_around(pixel).iter().filter_map(by_way_of).min()
    }
}
