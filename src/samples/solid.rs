//! Finds the values that fill an area somewhere. The tones of a soft edge and stray pixels never do.

use std::ops::Range;

use super::layout::Shade;

/// An area is at least so many pixels wide and high.
const SIDE: usize = 4;
/// No more values are looked for, since so many make a label map.
const MANY_VALUES: usize = 4;

#[derive(Default)]
pub(super) struct SolidValues {
    found: Vec<Shade>,
    /// The blocks of other values that reach down to the row before, and to this row, from left to right.
    above: Vec<Block>,
    blocks: Vec<Block>,
}

struct Block {
    columns: Range<usize>,
    rows: usize,
    shade: Shade,
}

impl SolidValues {
    pub(super) fn count(&self) -> usize {
        self.found.len()
    }

    pub(super) fn are_many(&self) -> bool {
        self.found.len() >= MANY_VALUES
    }

    /// Takes the runs of a row from left to right.
    pub(super) fn add_run(&mut self, columns: Range<usize>, shade: Shade) {
        if columns.len() < SIDE || self.are_many() || self.found.contains(&shade) {
            return;
        }
        let first = self.above.partition_point(|block| block.columns.end <= columns.start);
        let touching = self.above[first..].iter().take_while(|block| block.columns.start < columns.end);
        let continued = touching.filter(|block| block.shade == shade).map(|block| Block {
            columns: block.columns.start.max(columns.start)..block.columns.end.min(columns.end),
            rows: block.rows + 1,
            shade,
        });
        let tallest = continued.filter(|block| block.columns.len() >= SIDE).max_by_key(|block| block.rows);
        self.blocks.push(tallest.unwrap_or(Block { columns, rows: 1, shade }));
    }

    /// Ends a row. One that `repeats` the row before has had no runs added.
    pub(super) fn end_row(&mut self, repeats: bool) {
        if repeats {
            self.above.iter_mut().for_each(|block| block.rows += 1);
        } else {
            self.above = std::mem::take(&mut self.blocks);
        }
        for block in self.above.iter().filter(|block| block.rows >= SIDE) {
            if self.found.len() < MANY_VALUES && !self.found.contains(&block.shade) {
                self.found.push(block.shade);
            }
        }
    }
}
