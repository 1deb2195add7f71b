//! One component against all the rest: the gaps between its runs, and the hole that each gap belongs to.

use std::ops::Range;

use crate::budget::Budget;
use crate::classes::groups::{Span, bounds, label};
use crate::topology::{Connectivity, OUTSIDE};

/// The pixels `start..end` of row `y`, none of which is in the component. The first gap of a row starts at -1, and the
/// last one ends at `i32::MAX`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gap {
    pub(super) y: i32,
    pub(super) start: i32,
    pub(super) end: i32,
    /// A hole's number, or [`OUTSIDE`].
    pub(super) side: u32,
}

/// One side of a component: a hole with all that lies in it, or the outside.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    /// The index of its first gap.
    pub(super) first_gap: u32,
    /// Its source pixels. The outside has `u32::MAX`.
    pub(super) area: u32,
}

/// The gaps of a component, from the row above it to the row below it.
pub(super) struct Gaps {
    /// The row above the component.
    top: i32,
    /// Where the gaps of each row begin in `all`.
    rows: Vec<u32>,
    /// Every gap, in raster order.
    pub(super) all: Vec<Gap>,
    /// The outside, and then the holes.
    pub(super) sides: Vec<Side>,
}

impl Gaps {
    /// The gaps between the runs `spans` of one component. There must be some, in raster order.
    pub(super) fn new(spans: &[Span], connectivity: Connectivity) -> Self {
        let window = bounds(spans).expect("there are spans");
        let regions = label(spans, window, connectivity, &Budget::unlimited()).expect("the budget has no limit");
        let top = window.top as i32 - 1;
        let left = window.left as i32;
        let beyond = |y| Gap { y, start: -1, end: i32::MAX, side: OUTSIDE };
        let mut rows = vec![0];
        let mut gaps = vec![beyond(top)];
        let mut side_of = vec![OUTSIDE; regions.all().len()];
        let mut sides = vec![Side { first_gap: 0, area: u32::MAX }];
        for y in 0..window.height() {
            rows.push(gaps.len() as u32);
            let (ends, ids) = regions.row(y);
            for (index, &id) in ids.iter().enumerate().step_by(2) {
                if id != OUTSIDE && side_of[id as usize] == OUTSIDE {
                    side_of[id as usize] = sides.len() as u32;
                    sides.push(Side { first_gap: gaps.len() as u32, area: regions.get(id).area });
                }
                let start = if index == 0 { -1 } else { left + ends[index - 1] as i32 };
                let end = if index + 1 == ids.len() { i32::MAX } else { left + ends[index] as i32 };
                gaps.push(Gap { y: top + 1 + y as i32, start, end, side: side_of[id as usize] });
            }
        }
        rows.extend([gaps.len() as u32, gaps.len() as u32 + 1]);
        gaps.push(beyond(window.bottom as i32));
        Self { top, rows, all: gaps, sides }
    }

    /// Whether row `y` lies wholly above or below the component.
    pub(super) fn is_beyond(&self, y: i32) -> bool {
        y <= self.top || y >= self.top + self.rows.len() as i32 - 2
    }

    /// The indices of the gaps that hold any of the pixels `start..end` of row `y`.
    #[inline]
    pub(super) fn overlapping(&self, y: i32, start: i32, end: i32) -> Range<usize> {
        let row = (y - self.top).clamp(0, self.rows.len() as i32 - 2) as usize;
        let first = self.rows[row] as usize;
        let gaps = &self.all[first..self.rows[row + 1] as usize];
        let skipped = gaps.partition_point(|gap| gap.end <= start);
        first + skipped..first + skipped + gaps[skipped..].iter().take_while(|gap| gap.start < end).count()
    }

    /// The side on which a pixel lies, or `None` if it is in the component.
    pub(super) fn side_at(&self, x: i32, y: i32) -> Option<u32> {
        self.overlapping(y, x, x + 1).next().map(|gap| self.all[gap].side)
    }
}
