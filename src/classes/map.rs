//! A label map as horizontal runs of class indices, with a table of the value that each class has in its file.

use std::ops::Range;
use std::sync::Arc;

use super::value::ValueKind;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Rect, Size};

/// The pixels of one class in a row, from the end of the run before up to `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ClassRun {
    pub(crate) end: u32,
    /// An index into [`LabelMap::values`].
    pub(crate) class: u32,
}

/// A picture in which each pixel has a class.
///
/// The runs of a row cover it, none is empty, and neighbours differ in class. A map that is made from another shares
/// its table of values, so some classes of the table may have no pixel.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LabelMap {
    pub(super) size: Size,
    /// Where each row begins in `runs`, and then the number of runs.
    pub(super) rows: Vec<u32>,
    pub(super) runs: Vec<ClassRun>,
    pub(super) values: Arc<[u64]>,
    pub(super) kind: ValueKind,
}

impl LabelMap {
    pub(crate) fn size(&self) -> Size {
        self.size
    }

    pub(crate) fn kind(&self) -> ValueKind {
        self.kind
    }

    /// The stored value of each class, in ascending order of the numbers that they stand for.
    pub(crate) fn values(&self) -> &[u64] {
        &self.values
    }

    /// The class that has this stored value.
    pub(crate) fn class_of(&self, value: u64) -> Option<u32> {
        let key = self.kind.sort_key(value);
        self.values.binary_search_by_key(&key, |&value| self.kind.sort_key(value)).ok().map(|class| class as u32)
    }

    pub(crate) fn run_count(&self) -> usize {
        self.runs.len()
    }

    /// Where the runs of a row stand among all runs.
    #[inline]
    pub(super) fn indices(&self, y: u32) -> Range<usize> {
        self.rows[y as usize] as usize..self.rows[y as usize + 1] as usize
    }

    /// The runs of a row, left to right.
    #[inline]
    pub(crate) fn row(&self, y: u32) -> &[ClassRun] {
        &self.runs[self.indices(y)]
    }

    /// The pixels and the class of each run of a row, left to right.
    #[inline]
    pub(crate) fn spans(&self, y: u32) -> impl Iterator<Item = (Range<u32>, u32)> {
        let mut start = 0;
        self.row(y).iter().map(move |run| (std::mem::replace(&mut start, run.end)..run.end, run.class))
    }

    /// Fills a row of pixels with something that depends on their class.
    pub(crate) fn paint_row<T: Copy>(&self, y: u32, pixels: &mut [T], paint: impl Fn(u32) -> T) {
        for (span, class) in self.spans(y) {
            pixels[span.start as usize..span.end as usize].fill(paint(class));
        }
    }

    /// The number of pixels of each class.
    pub(crate) fn areas(&self) -> Vec<u32> {
        let mut areas = vec![0; self.values.len()];
        for y in 0..self.size.height() {
            self.spans(y).for_each(|(span, class)| areas[class as usize] += span.end - span.start);
        }
        areas
    }

    /// A map with this one's values, whose rows `fill` gives from left to right.
    pub(super) fn derive(
        &self,
        size: Size,
        budget: &Budget,
        mut fill: impl FnMut(u32, &mut RowWriter),
    ) -> Result<Self, Interrupted> {
        let mut rows = Vec::with_capacity(size.height() as usize + 1);
        let mut runs = Vec::new();
        for y in 0..size.height() {
            budget.check_at(y as usize * 16)?;
            rows.push(runs.len() as u32);
            fill(y, &mut RowWriter { first: runs.len(), runs: &mut runs });
            debug_assert_eq!(runs.last().map(|run| run.end), Some(size.width()));
        }
        rows.push(runs.len() as u32);
        Ok(Self { size, rows, runs, values: Arc::clone(&self.values), kind: self.kind })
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
        let (width, height) = (self.size.width(), self.size.height());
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
        let (width, height) = (self.size.width() as usize, self.size.height());
        let mut next = vec![1u32; width + 1];
        for y in 1..height {
            budget.check_at(y as usize * 16)?;
            self.changes_from_above(y, |span, _| span.for_each(|x| next[x as usize] += 1));
        }
        let mut total = 0;
        for count in &mut next {
            total += std::mem::replace(count, total);
        }
        if u64::from(next[width]) > max_runs {
            return Ok(None);
        }
        let (rows, mut runs) = (next.clone(), vec![ClassRun { end: 0, class: 0 }; next[width] as usize]);
        let mut close = |span: Range<u32>, run: ClassRun| {
            for slot in &mut next[span.start as usize..span.end as usize] {
                runs[*slot as usize] = run;
                *slot += 1;
            }
        };
        for y in 1..height {
            budget.check_at(y as usize * 16)?;
            self.changes_from_above(y, |span, class| close(span, ClassRun { end: y, class }));
        }
        self.spans(height - 1).for_each(|(span, class)| close(span, ClassRun { end: height, class }));
        Ok(Some(Self { size: self.size.transposed(), rows, runs, values: Arc::clone(&self.values), kind: self.kind }))
    }
}

/// Walks along two rows of one width, calling `visit` with each stretch in which both keep their class.
#[inline]
pub(super) fn overlay(first: &[ClassRun], second: &[ClassRun], mut visit: impl FnMut(Range<u32>, u32, u32)) {
    let (mut i, mut j, mut start) = (0, 0, 0);
    while let (Some(a), Some(b)) = (first.get(i), second.get(j)) {
        let end = a.end.min(b.end);
        visit(start..end, a.class, b.class);
        (i, j, start) = (i + usize::from(a.end == end), j + usize::from(b.end == end), end);
    }
}

/// Appends the runs of one row.
pub(super) struct RowWriter<'a> {
    pub(super) runs: &'a mut Vec<ClassRun>,
    /// Where the row begins in `runs`.
    pub(super) first: usize,
}

impl RowWriter<'_> {
    /// Gives `class` to the pixels from the end of the row so far up to `end`, if there are any.
    #[inline]
    pub(super) fn extend_to(&mut self, end: u32, class: u32) {
        match self.runs[self.first..].last_mut() {
            Some(last) if last.end >= end => {}
            Some(last) if last.class == class => last.end = end,
            None if end == 0 => {}
            _ => self.runs.push(ClassRun { end, class }),
        }
    }
}
