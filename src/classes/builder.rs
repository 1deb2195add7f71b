//! Builds a [`LabelMap`] row by row, as a decoder delivers them, without ever holding all of its pixels.

use std::collections::HashMap;

use super::map::{ClassRun, LabelMap, RowWriter};
use super::value::ValueKind;
use crate::raster::Size;

/// The most classes that a label map may have.
pub(crate) const MAX_CLASSES: usize = 100_000;

/// Slots in the cache of recent values. A power of two.
const RECENT_SLOTS: usize = 256;

/// Why a picture cannot be held as a label map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum BuildError {
    #[error("the picture has more than {MAX_CLASSES} different values, which is the limit on classes")]
    TooManyClasses,
    #[error("the picture has more than {limit} horizontal runs")]
    TooManyRuns { limit: u64 },
}

/// Takes pixels in raster order, as runs or as whole rows.
pub(crate) struct LabelMapBuilder {
    size: Size,
    kind: ValueKind,
    max_runs: u64,
    rows: Vec<u32>,
    runs: Vec<ClassRun>,
    /// Pixels so far in the row that is being filled.
    x: u32,
    /// The stored value of each class, in order of appearance until [`LabelMapBuilder::finish`] sorts them.
    values: Vec<u64>,
    classes: HashMap<u64, u32>,
    /// The last class seen with each hash of its value. It spares most runs the look-up in `classes`.
    recent: [u32; RECENT_SLOTS],
}

impl LabelMapBuilder {
    pub(crate) fn new(size: Size, kind: ValueKind, max_runs: u64) -> Self {
        Self {
            size,
            kind,
            max_runs,
            rows: vec![0],
            runs: Vec::new(),
            x: 0,
            values: Vec::new(),
            classes: HashMap::new(),
            recent: [0; RECENT_SLOTS],
        }
    }

    /// Appends `length` pixels of one stored value. They may continue over any number of rows.
    #[inline]
    pub(crate) fn push_run(&mut self, value: u64, mut length: u32) -> Result<(), BuildError> {
        if length == 0 {
            return Ok(());
        }
        let class = self.class_of(value)?;
        while length > 0 {
            let step = length.min(self.size.width() - self.x);
            self.x += step;
            length -= step;
            RowWriter { first: self.rows[self.rows.len() - 1] as usize, runs: &mut self.runs }.extend_to(self.x, class);
            if self.runs.len() as u64 > self.max_runs {
                return Err(BuildError::TooManyRuns { limit: self.max_runs });
            }
            if self.x == self.size.width() {
                self.x = 0;
                self.rows.push(self.runs.len() as u32);
            }
        }
        Ok(())
    }

    /// Appends pixels that take `stride` items each, such as the three bytes of RGB. `value_of` gives the stored value
    /// of one pixel, and is called once for each run.
    #[inline]
    pub(crate) fn push_pixels<T: Copy + PartialEq, E: From<BuildError>>(
        &mut self,
        mut items: &[T],
        stride: usize,
        mut value_of: impl FnMut(&[T]) -> Result<u64, E>,
    ) -> Result<(), E> {
        while items.len() >= stride {
            // A run lasts for as long as the items equal those one pixel further on.
            let length = 1 + common_prefix(items, &items[stride..]) / stride;
            self.push_run(value_of(&items[..stride])?, length as u32)?;
            items = &items[length * stride..];
        }
        Ok(())
    }

    /// Appends a copy of the last row, which must be complete.
    pub(crate) fn repeat_row(&mut self) -> Result<(), BuildError> {
        assert!(self.x == 0 && self.rows.len() > 1, "there is a complete row to repeat");
        self.runs.extend_from_within(self.rows[self.rows.len() - 2] as usize..);
        self.rows.push(self.runs.len() as u32);
        if self.runs.len() as u64 > self.max_runs {
            Err(BuildError::TooManyRuns { limit: self.max_runs })
        } else {
            Ok(())
        }
    }

    /// The map, which must have been given exactly its number of pixels.
    pub(crate) fn finish(mut self) -> LabelMap {
        assert!(self.x == 0 && self.rows.len() == self.size.height() as usize + 1, "every pixel has a value");
        let mut order: Vec<usize> = (0..self.values.len()).collect();
        order.sort_unstable_by_key(|&class| self.kind.sort_key(self.values[class]));
        let mut rank = vec![0; order.len()];
        (0..).zip(&order).for_each(|(place, &class)| rank[class] = place);
        self.runs.iter_mut().for_each(|run| run.class = rank[run.class as usize]);
        let values = order.iter().map(|&class| self.values[class]).collect();
        LabelMap { size: self.size, rows: self.rows, runs: self.runs, values, kind: self.kind }
    }

    /// The class of a stored value. A value not seen before becomes a new class.
    #[inline]
    pub(crate) fn class_of(&mut self, value: u64) -> Result<u32, BuildError> {
        // Fibonacci hashing: the high bits of the product depend on all bits of the value.
        let slot = (value.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (u64::BITS - RECENT_SLOTS.ilog2())) as usize;
        if self.values.get(self.recent[slot] as usize) != Some(&value) {
            self.recent[slot] = *self.classes.entry(value).or_insert_with(|| {
                self.values.push(value);
                self.values.len() as u32 - 1
            });
            if self.values.len() > MAX_CLASSES {
                return Err(BuildError::TooManyClasses);
            }
        }
        Ok(self.recent[slot])
    }
}

/// How many items two slices have in common at their start.
#[inline]
pub(super) fn common_prefix<T: Copy + PartialEq>(a: &[T], b: &[T]) -> usize {
    /// Blocks of this many items are compared without a branch for each, which the compiler vectorises.
    const BLOCK: usize = 16;
    let blocks = a.as_chunks::<BLOCK>().0.iter().zip(b.as_chunks::<BLOCK>().0);
    let done = BLOCK * blocks.take_while(|(a, b)| a == b).count();
    done + a[done..].iter().zip(&b[done..]).take_while(|(a, b)| a == b).count()
}
