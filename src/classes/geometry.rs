//! Cropping, padding, turning and resampling a label map, all on its runs.

use std::ops::Range;
use std::sync::Arc;

use super::map::{ClassRun, LabelMap, overlay};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Rect, Size, nearest_positions};

impl LabelMap {
    /// Nearest-neighbour resampling to any size. Along a side that does not shrink, it keeps every topology.
    pub(crate) fn resized(&self, size: Size, budget: &Budget) -> Result<Self, Interrupted> {
        if size == self.size {
            return Ok(self.clone());
        }
        let rows = nearest_positions(self.size.height(), size.height());
        // For each edge between the source's columns, how many of the result's columns show something before it.
        let mut columns_before = vec![0; self.size.width() as usize + 1];
        nearest_positions(self.size.width(), size.width())
            .into_iter()
            .for_each(|x| columns_before[x as usize + 1] += 1);
        (1..columns_before.len()).for_each(|x| columns_before[x] += columns_before[x - 1]);
        self.derive(size, budget, |y, row| {
            self.row(rows[y as usize])
                .iter()
                .for_each(|run| row.extend_to(columns_before[run.end as usize], run.class));
        })
    }

    /// This map at `place` on a canvas of one class. `place` must have the map's size, and lie on the canvas.
    pub(crate) fn padded(&self, canvas: Size, place: Rect, class: u32, budget: &Budget) -> Result<Self, Interrupted> {
        self.derive(canvas, budget, |y, row| {
            if place.rows().contains(&y) {
                row.extend_to(place.left, class);
                self.row(y - place.top).iter().for_each(|run| row.extend_to(place.left + run.end, run.class));
            }
            row.extend_to(canvas.width(), class);
        })
    }

    /// The class that has most pixels along the frame, and the lowest of several that have as many.
    pub(crate) fn commonest_on_edge(&self) -> u32 {
        let mut counts = vec![0u64; self.values.len()];
        for y in 0..self.size.height() {
            let is_whole = y == 0 || y + 1 == self.size.height();
            for (span, class) in self.spans(y) {
                let ends = u64::from(span.start == 0) + u64::from(span.end == self.size.width());
                counts[class as usize] += if is_whole { span.len() as u64 } else { ends };
            }
        }
        (0..counts.len() as u32).rev().max_by_key(|&class| counts[class as usize]).unwrap_or(0)
    }

    /// The box around the pixels whose class is wanted, if there are any.
    pub(crate) fn bounds(&self, is_wanted: impl Fn(u32) -> bool) -> Option<Rect> {
        let spans = (0..self.size.height()).flat_map(|y| self.spans(y).map(move |run| (y, run)));
        spans
            .filter(|(_, (_, class))| is_wanted(*class))
            .map(|(y, (span, _))| Rect::of(span, y..y + 1))
            .reduce(Rect::union)
    }

    /// The part within `area`, which must lie inside the map and not be empty.
    pub(crate) fn cropped(&self, area: Rect, budget: &Budget) -> Result<Self, Interrupted> {
        let size = Size::new(area.right - area.left, area.bottom - area.top).expect("the area is not empty");
        self.derive(size, budget, |y, row| {
            for run in self.row(area.top + y) {
                row.extend_to(run.end.clamp(area.left, area.right) - area.left, run.class);
            }
        })
    }

    /// With left and right exchanged, or top and bottom, or both.
    pub(crate) fn flipped(&self, left_right: bool, top_bottom: bool, budget: &Budget) -> Result<Self, Interrupted> {
        let width = self.size.width();
        let height = self.size.height();
        self.derive(self.size, budget, |y, row| {
            let runs = self.row(if top_bottom { height - 1 - y } else { y });
            if left_right {
                for (index, run) in runs.iter().enumerate().rev() {
                    row.extend_to(width - index.checked_sub(1).map_or(0, |before| runs[before].end), run.class);
                }
            } else {
                runs.iter().for_each(|run| row.extend_to(run.end, run.class));
            }
        })
    }

    /// Calls `visit` with each stretch of row `y` whose class differs from the row above, and that row's class.
    fn changes_from_above(&self, y: u32, mut visit: impl FnMut(Range<u32>, u32)) {
        overlay(self.row(y - 1), self.row(y), |span, upper, lower| {
            if upper != lower {
                visit(span, upper);
            }
        });
    }

    /// With rows and columns exchanged. The result can have far more runs, so they are counted against `max_runs`
    /// before any is stored, and `None` says that they are too many.
    pub(crate) fn transposed(&self, max_runs: u64, budget: &Budget) -> Result<Option<Self>, Interrupted> {
        let width = self.size.width() as usize;
        let height = self.size.height();
        let mut next = vec![1u32; width + 1];
        for y in 1..height {
            budget.check_every(64, y as usize)?;
            self.changes_from_above(y, |span, _| span.for_each(|x| next[x as usize] += 1));
        }
        let mut total = 0;
        for count in &mut next {
            total += std::mem::replace(count, total);
        }
        if u64::from(next[width]) > max_runs {
            return Ok(None);
        }
        let rows = next.clone();
        let mut runs = vec![ClassRun { end: 0, class: 0 }; next[width] as usize];
        let mut close = |span: Range<u32>, run: ClassRun| {
            for slot in &mut next[span.start as usize..span.end as usize] {
                runs[*slot as usize] = run;
                *slot += 1;
            }
        };
        for y in 1..height {
            budget.check_every(64, y as usize)?;
            self.changes_from_above(y, |span, class| close(span, ClassRun { end: y, class }));
        }
        self.spans(height - 1).for_each(|(span, class)| close(span, ClassRun { end: height, class }));
        Ok(Some(Self { size: self.size.transposed(), rows, runs, values: Arc::clone(&self.values), kind: self.kind }))
    }
}
