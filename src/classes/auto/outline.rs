//! One component against all the rest: the gaps between its runs, and the hole that each gap belongs to.

use std::ops::Range;

use crate::classes::groups::Span;
use crate::topology::{Connectivity, DisjointSets, OUTSIDE};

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

/// A hole with all that lies in it, or the outside.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    /// The index of its first gap.
    pub(super) first_gap: u32,
    /// For the outside, `u32::MAX`.
    pub(super) area: u32,
}

/// The gaps of a component, from the row above it to the row below it.
pub(super) struct Outline {
    top: i32,
    rows: Vec<u32>,
    pub(super) gaps: Vec<Gap>,
    pub(super) sides: Vec<Side>,
}

impl Outline {
    /// `spans` must be in raster order, and not empty.
    pub(super) fn new(spans: &[Span], connectivity: Connectivity) -> Self {
        let (top, bottom) = (spans[0].y as i32 - 1, spans[spans.len() - 1].y as i32 + 1);
        let height = (bottom - top + 1) as usize;
        let (mut rows, mut gaps) = (Vec::with_capacity(height + 1), Vec::with_capacity(height + spans.len()));
        let mut spans = spans.iter().peekable();
        let (mut sets, reach) = (DisjointSets::new(1), i32::from(connectivity.joins_corners(false)));
        let mut upper = 0;
        for y in top..=bottom {
            let first = gaps.len();
            rows.push(first as u32);
            let mut start = -1;
            loop {
                let span = spans.next_if(|span| span.y as i32 == y);
                let end = span.map_or(i32::MAX, |span| span.start as i32);
                let mut side = (start < 0 || span.is_none()).then_some(OUTSIDE);
                while upper < first {
                    let above: Gap = gaps[upper];
                    if above.start - reach >= end {
                        break;
                    }
                    if start - reach < above.end {
                        side = Some(
                            side.filter(|&own| own != above.side).map_or(above.side, |own| sets.join(own, above.side)),
                        );
                    }
                    // A gap above that reaches as far as this one may touch the next one too.
                    if above.end >= end {
                        break;
                    }
                    upper += 1;
                }
                gaps.push(Gap { y, start, end, side: side.unwrap_or_else(|| sets.add()) });
                let Some(span) = span else { break };
                start = span.end as i32;
            }
            upper = first;
        }
        rows.push(gaps.len() as u32);

        let (ids, mut sides) = (sets.into_ids(), vec![Side { first_gap: 0, area: u32::MAX }]);
        for (index, gap) in (0..).zip(&mut gaps).filter(|(_, gap)| gap.side != OUTSIDE) {
            gap.side = ids[gap.side as usize];
            let area = gap.end.abs_diff(gap.start);
            match sides.get_mut(gap.side as usize) {
                Some(side) => side.area = side.area.saturating_add(area),
                None => sides.push(Side { first_gap: index, area }),
            }
        }
        Self { top, rows, gaps, sides }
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
        let gaps = &self.gaps[first..self.rows[row + 1] as usize];
        let skipped = gaps.partition_point(|gap| gap.end <= start);
        first + skipped..first + skipped + gaps[skipped..].iter().take_while(|gap| gap.start < end).count()
    }

    /// The side on which a pixel lies, or `None` if it is in the component.
    pub(super) fn side_at(&self, x: i32, y: i32) -> Option<u32> {
        self.overlapping(y, x, x + 1).next().map(|gap| self.gaps[gap].side)
    }
}
