//! Exchanging the rows and columns of a label map, on its runs: a run of a column ends wherever a pixel differs from
//! the one above it.

use std::ops::Range;
use std::sync::Arc;

use super::map::{ClassRun, LabelMap, overlay};
use crate::budget::{Budget, Interrupted};

/// The transposed map, or `None` if it would have more than `max_runs` runs.
pub(super) fn transpose(map: &LabelMap, max_runs: u64, budget: &Budget) -> Result<Option<LabelMap>, Interrupted> {
    let width = map.size.width() as usize;
    let height = map.size.height();
    // `next` first counts the runs of each column, and then says where the column's next run goes.
    let mut next = vec![1u32; width + 1];
    for y in 1..height {
        budget.check_every(64, y as usize)?;
        changes_from_above(map, y, |span, _| span.for_each(|x| next[x as usize] += 1));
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
        changes_from_above(map, y, |span, class| close(span, ClassRun { end: y, class }));
    }
    map.spans(height - 1).for_each(|(span, class)| close(span, ClassRun { end: height, class }));
    Ok(Some(LabelMap { size: map.size.transposed(), rows, runs, values: Arc::clone(&map.values), kind: map.kind }))
}

/// Calls `visit` with each stretch of row `y` whose class differs from the row above, and that row's class.
fn changes_from_above(map: &LabelMap, y: u32, mut visit: impl FnMut(Range<u32>, u32)) {
    overlay(map.row(y - 1), map.row(y), |span, upper, lower| {
        if upper != lower {
            visit(span, upper);
        }
    });
}
