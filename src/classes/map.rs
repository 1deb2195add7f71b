//! A label map as horizontal runs of class indices, with a table of the value that each class has in its file.

use std::ops::Range;
use std::sync::Arc;

use super::transpose::transpose;
use super::value::ValueKind;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Rect, Size, nearest_positions};
use crate::topology::Connectivity;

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

    /// What `paint` makes of the class of each pixel, row by row.
    pub(crate) fn painted<T: Copy>(&self, paint: impl Fn(u32) -> T) -> Vec<T> {
        let mut pixels = Vec::with_capacity(self.size.pixels());
        for (span, class) in (0..self.size.height()).flat_map(|y| self.spans(y)) {
            pixels.resize(pixels.len() + span.len(), paint(class));
        }
        pixels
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
    pub(crate) fn derive(
        &self,
        size: Size,
        budget: &Budget,
        mut fill: impl FnMut(u32, &mut RowWriter),
    ) -> Result<Self, Interrupted> {
        let mut rows = Vec::with_capacity(size.height() as usize + 1);
        let mut runs = Vec::new();
        for y in 0..size.height() {
            budget.check_every(64, y as usize + 1)?;
            budget.check_runs(runs.len() as u64)?;
            rows.push(runs.len() as u32);
            fill(y, &mut RowWriter { first: runs.len(), runs: &mut runs });
            debug_assert_eq!(runs.last().map(|run| run.end), Some(size.width()));
        }
        rows.push(runs.len() as u32);
        Ok(Self { size, rows, runs, values: Arc::clone(&self.values), kind: self.kind })
    }

    /// Builds a map from the stored value of each pixel, row by row. The limit on classes does not apply.
    pub(crate) fn of_values(size: Size, kind: ValueKind, pixels: &[u64], budget: &Budget) -> Result<Self, Interrupted> {
        let mut values = pixels.to_vec();
        values.sort_unstable_by_key(|&value| kind.sort_key(value));
        values.dedup();
        let table = Self { size, rows: Vec::new(), runs: Vec::new(), values: values.into(), kind };
        let classes: Vec<_> = pixels.iter().filter_map(|&value| table.class_of(value)).collect();
        table.with_classes(size, &classes, budget)
    }

    /// A map with this one's values and a class for each pixel, row by row.
    pub(crate) fn with_classes(&self, size: Size, classes: &[u32], budget: &Budget) -> Result<Self, Interrupted> {
        self.derive(size, budget, |y, row| {
            let classes = &classes[y as usize * size.width() as usize..];
            (1..=size.width()).zip(classes).for_each(|(end, &class)| row.extend_to(end, class));
        })
    }

    /// Calls `visit` once for each pair of neighbouring runs, with their indices, the earlier one first.
    #[inline]
    pub(super) fn for_each_neighbouring_pair(
        &self,
        connectivity: Connectivity,
        budget: &Budget,
        mut visit: impl FnMut(usize, usize),
    ) -> Result<(), Interrupted> {
        let corners = connectivity.joins_corners(true);
        let width = self.size.width();
        self.indices(0).skip(1).for_each(|run| visit(run - 1, run));
        for y in 1..self.size.height() {
            budget.check_every(128, y as usize)?;
            let mut upper = self.indices(y - 1).start;
            let mut lower = self.indices(y).start;
            self.indices(y).skip(1).for_each(|run| visit(run - 1, run));
            loop {
                visit(upper, lower);
                let upper_end = self.runs[upper].end;
                let lower_end = self.runs[lower].end;
                if upper_end == lower_end {
                    if upper_end == width {
                        break;
                    }
                    if corners {
                        visit(upper, lower + 1);
                        visit(upper + 1, lower);
                    }
                }
                upper += usize::from(upper_end <= lower_end);
                lower += usize::from(lower_end <= upper_end);
            }
        }
        Ok(())
    }

    /// This map with other values: each class becomes the one that `classes` gives for it.
    pub(crate) fn relabelled(
        &self,
        classes: &[u32],
        values: Arc<[u64]>,
        kind: ValueKind,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let map = self.derive(self.size, budget, |y, row| {
            self.row(y).iter().for_each(|run| row.extend_to(run.end, classes[run.class as usize]));
        })?;
        Ok(Self { values, kind, ..map })
    }

    /// This map, whose values must be unsigned numbers, with further classes that have no pixels.
    pub(crate) fn with_further_values(
        self,
        further: impl Iterator<Item = u64>,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let mut values = Vec::from_iter(self.values.iter().copied().chain(further));
        if values.len() == self.values.len() {
            return Ok(self);
        }
        values.sort_unstable();
        let classes = Vec::from_iter(self.values.iter().map(|own| values.partition_point(|lower| lower < own) as u32));
        self.relabelled(&classes, values.into(), self.kind, budget)
    }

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

    /// The map with left and right exchanged, or top and bottom, or both.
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

    /// The map with rows and columns exchanged. It can have far more runs, so they are counted against `max_runs`
    /// before any is stored, and `None` says that they are too many.
    pub(crate) fn transposed(&self, max_runs: u64, budget: &Budget) -> Result<Option<Self>, Interrupted> {
        transpose(self, max_runs, budget)
    }
}

/// Walks along two rows of one width, calling `visit` with each stretch in which both keep their class.
#[inline]
pub(crate) fn overlay(first: &[ClassRun], second: &[ClassRun], mut visit: impl FnMut(Range<u32>, u32, u32)) {
    let mut i = 0;
    let mut j = 0;
    let mut start = 0;
    while let (Some(a), Some(b)) = (first.get(i), second.get(j)) {
        let end = a.end.min(b.end);
        visit(start..end, a.class, b.class);
        i += usize::from(a.end == end);
        j += usize::from(b.end == end);
        start = end;
    }
}

/// Appends the runs of one row.
pub(crate) struct RowWriter<'a> {
    pub(super) runs: &'a mut Vec<ClassRun>,
    /// Where the row begins in `runs`.
    pub(super) first: usize,
}

impl RowWriter<'_> {
    /// Gives `class` to the pixels from the end of the row so far up to `end`, if there are any.
    #[inline]
    pub(crate) fn extend_to(&mut self, end: u32, class: u32) {
        match self.runs[self.first..].last_mut() {
            Some(last) if last.end >= end => {}
            Some(last) if last.class == class => last.end = end,
            None if end == 0 => {}
            _ => self.runs.push(ClassRun { end, class }),
        }
    }
}
