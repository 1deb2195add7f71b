//! Lists sorted into groups by a counting sort, so that each class or component can be visited without a search.

use super::map::LabelMap;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Rect, Size};
use crate::topology::{Connectivity, Regions};

/// The pixels `start..end` of row `y`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Span {
    pub(super) y: u32,
    pub(super) start: u32,
    pub(super) end: u32,
}

/// The box around some spans, if there are any.
pub(super) fn bounds(spans: &[Span]) -> Option<Rect> {
    spans.iter().map(|span| Rect::of(span.start..span.end, span.y..span.y + 1)).reduce(Rect::union)
}

/// The regions of a window whose foreground is these spans, which are in raster order.
pub(super) fn label(
    spans: &[Span],
    window: Rect,
    connectivity: Connectivity,
    budget: &Budget,
) -> Result<Regions, Interrupted> {
    let size = Size::new(window.width(), window.height()).expect("a window is a part of a picture");
    let mut spans = spans.iter().peekable();
    Regions::from_rows(size, connectivity, budget, |y, edges| {
        while let Some(span) = spans.next_if(|span| span.y == window.top + y) {
            edges.extend([span.start - window.left, span.end - window.left]);
        }
    })
}

/// Items in numbered groups. Each group keeps the order in which its items came.
pub(super) struct Groups<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Groups<T> {
    /// Empty groups with room for one item for each of `keys`, all of which are below `count`.
    fn with_room(count: usize, keys: impl Iterator<Item = u32>) -> Self {
        let mut starts = vec![0; count + 1];
        keys.for_each(|key| starts[key as usize + 1] += 1);
        // While the groups are being filled, `starts[key + 1]` says where the next item of `key` goes. Once they are
        // full, that is the start of the following group.
        let mut total = 0;
        for start in &mut starts {
            total += std::mem::replace(start, total);
        }
        Self { starts, items: vec![T::default(); total as usize] }
    }

    #[inline]
    fn push(&mut self, key: u32, item: T) {
        let next = &mut self.starts[key as usize + 1];
        self.items[*next as usize] = item;
        *next += 1;
    }

    /// Groups items by keys below `count`.
    pub(super) fn new(count: usize, keyed: &[(u32, T)]) -> Self {
        let mut groups = Self::with_room(count, keyed.iter().map(|&(key, _)| key));
        keyed.iter().for_each(|&(key, item)| groups.push(key, item));
        groups
    }

    #[inline]
    pub(super) fn get(&self, key: u32) -> &[T] {
        &self.items[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }

    /// The items of all groups, in the order of their keys.
    pub(super) fn all(&self) -> &[T] {
        &self.items
    }
}

impl Groups<Span> {
    /// The runs of a map in raster order, grouped by a key below `count` that depends on the index of the run.
    pub(super) fn of_runs(map: &LabelMap, count: usize, key: impl Fn(usize) -> u32) -> Self {
        let mut groups = Self::with_room(count, (0..map.run_count()).map(&key));
        for y in 0..map.size().height() {
            for (index, (span, _)) in map.indices(y).zip(map.spans(y)) {
                groups.push(key(index), Span { y, start: span.start, end: span.end });
            }
        }
        groups
    }

    pub(super) fn by_class(map: &LabelMap) -> Self {
        Self::of_runs(map, map.values().len(), |index| map.runs[index].class)
    }
}
