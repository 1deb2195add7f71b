//! Retreat: how far a part of a class lies from anything that shows it.

use super::groups::{Groups, Span};
use super::map::LabelMap;
use super::picture::ClassPicture;
use crate::budget::{Budget, Interrupted};
use crate::raster::Grid;

/// The largest distance from a source pixel's cell to a cell of the pixel's class, in cells and counting a diagonal
/// step as one. Ignored classes do not count, and a class that vanished gives the longer side.
pub(crate) fn max_retreat(source: &ClassPicture, result: &LabelMap, budget: &Budget) -> Result<u32, Interrupted> {
    let common = source.size().common(result.size())?;
    let size = result.size();
    let stretched = (common != source.size()).then(|| source.map().resized(common, budget)).transpose()?;
    let map = stretched.as_ref().unwrap_or(source.map());
    let grid = Grid::new(common, size).expect("no side is longer");
    let by_class = Groups::by_class(result);
    let column_of = grid.columns.cell_table();
    // For each cell of a row: its own class, and the class whose distance from it was measured last. Neither needs
    // measuring again.
    let mut known = vec![[0; 2]; size.width() as usize];
    let mut farthest = 0;
    for y in 0..size.height() {
        budget.check()?;
        result.paint_row(y, &mut known, |class| [class; 2]);
        for (span, class) in
            grid.rows.span(y).flat_map(|y| map.spans(y)).filter(|&(_, class)| !source.is_ignored(class))
        {
            for x in column_of[span.start as usize]..=column_of[span.end as usize - 1] {
                if !known[x as usize].contains(&class) {
                    known[x as usize][1] = class;
                    let Some(found) = distance(by_class.get(class), x, y, farthest) else {
                        return Ok(size.width().max(size.height()));
                    };
                    farthest = farthest.max(found);
                }
            }
        }
    }
    Ok(farthest)
}

/// The distance from a cell to the nearest of some spans in raster order, or `None` if there are no spans. The search
/// stops at the first span that is no farther than `enough`.
fn distance(spans: &[Span], x: u32, y: u32, enough: u32) -> Option<u32> {
    let (mut above, mut below) = spans.split_at(spans.partition_point(|span| span.y < y));
    let mut nearest = u32::MAX;
    loop {
        let row = above.last().into_iter().chain(below.first()).map(|span| span.y).min_by_key(|row| row.abs_diff(y));
        let Some(row) = row.filter(|row| row.abs_diff(y) < nearest && nearest > enough) else {
            return (!spans.is_empty()).then_some(nearest);
        };
        let level;
        if row < y {
            (above, level) = above.split_at(above.partition_point(|span| span.y < row));
        } else {
            (level, below) = below.split_at(below.partition_point(|span| span.y == row));
        }
        let passed = level.partition_point(|span| span.end <= x);
        for span in level[passed.saturating_sub(1)..].iter().take(2) {
            nearest = nearest.min(x.abs_diff(x.clamp(span.start, span.end - 1)).max(row.abs_diff(y)));
        }
    }
}
