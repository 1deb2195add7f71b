//! Finds the values that fill an area somewhere. The tones of a soft edge and stray pixels never do.

use std::ops::Range;

use super::shade::Shade;

/// A value is solid if a square of this side is found filled with it. Each run continues only the tallest block above
/// it, so a square can be missed. A higher value overlooks smaller classes.
const MIN_SOLID_SIDE: usize = 4;
/// This many solid values make a label map, so no more are looked for. A higher value takes more pages for masks.
const MIN_LABEL_MAP_VALUES: usize = 4;

#[derive(Default)]
pub(super) struct SolidValues {
    found: Vec<Shade>,
    /// The blocks that reach down to the row before, from left to right. Values that were found get no new blocks.
    above: Vec<Block>,
    /// The same for the current row.
    blocks: Vec<Block>,
}

/// A rectangle of one value.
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
        self.found.len() >= MIN_LABEL_MAP_VALUES
    }

    /// Takes the runs of a row from left to right.
    pub(super) fn add_run(&mut self, columns: Range<usize>, shade: Shade) {
        if columns.len() < MIN_SOLID_SIDE || self.are_many() || self.found.contains(&shade) {
            return;
        }
        let first = self.above.partition_point(|block| block.columns.end <= columns.start);
        let touching = self.above[first..].iter().take_while(|block| block.columns.start < columns.end);
        let continued = touching.filter(|block| block.shade == shade).map(|block| Block {
            columns: block.columns.start.max(columns.start)..block.columns.end.min(columns.end),
            rows: block.rows + 1,
            shade,
        });
        let tallest = continued.filter(|block| block.columns.len() >= MIN_SOLID_SIDE).max_by_key(|block| block.rows);
        self.blocks.push(tallest.unwrap_or(Block { columns, rows: 1, shade }));
    }

    /// Ends a row. One that `repeats` the row before has had no runs added.
    pub(super) fn end_row(&mut self, repeats: bool) {
        if repeats {
            self.above.iter_mut().for_each(|block| block.rows += 1);
        } else {
            self.above = std::mem::take(&mut self.blocks);
        }
        for block in self.above.iter().filter(|block| block.rows >= MIN_SOLID_SIDE) {
            if self.found.len() < MIN_LABEL_MAP_VALUES && !self.found.contains(&block.shade) {
                self.found.push(block.shade);
            }
        }
    }
}
