//! Compares each class of a result with the same class of its source, by the verifier for binary pictures.
//!
//! A class is judged only within windows around its pixels, so the work follows the runs and does not grow with the
//! number of classes.

use super::groups::{Groups, Span, bounds, label};
use super::picture::ClassPicture;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Axis, Grid, Rect};
use crate::topology::{Connectivity, Nearness, RegionChange, verify_window};

/// Parts of a class get windows of their own when this many pixels lie between them, and they are not near each other.
/// Scanning a narrower gap costs less than setting up another window.
const WIDE_GAP: u32 = 128;
/// A band of rows is searched for such gaps only if its box has more than this many cells for each run.
const SPARSE_CELLS_PER_RUN: usize = 64;

/// Whether each class that is not ignored has as many components and holes in both. If not, there is a change for
/// certain, and the verifier is needed only to list it. Equal counts prove nothing.
pub(crate) fn has_equal_counts(source: &ClassPicture, result: &ClassPicture) -> bool {
    let mut counts = (0..).zip(source.census().into_iter().zip(result.census()));
    counts.all(|(class, (before, after))| before.betti == after.betti || source.is_ignored(class))
}

/// The changes of all classes that are not ignored, in pixels of the source and in no particular order. The
/// two maps have the same values, and may have any sizes.
pub(crate) fn changes(
    source: &ClassPicture,
    result: &ClassPicture,
    budget: &Budget,
) -> Result<Vec<RegionChange>, Interrupted> {
    // Where the result is the finer of the two, the source is stretched to it, which changes no topology.
    let common = source.size().common(result.size())?;
    let stretched = (common != source.size()).then(|| source.map().resized(common, budget)).transpose()?;
    let verifier = ClassVerifier {
        grid: Grid::new(common, result.size()).expect("no side is longer than the common one"),
        nearness: Nearness::between(source.size(), result.size()),
        connectivity: source.connectivity(),
        budget,
    };
    let before = Groups::by_class(stretched.as_ref().unwrap_or(source.map()));
    let after = Groups::by_class(result.map());
    let mut changes = Vec::new();
    for class in (0..source.map().values().len() as u32).filter(|&class| !source.is_ignored(class)) {
        verifier.class(before.get(class), after.get(class), &mut |change| {
            changes.push(RegionChange { class: Some(class), ..change })
        })?;
    }
    if let Some(stretching) = stretched.and_then(|_| Grid::new(common, source.size())) {
        let density = source.size().pixels() as f64 / common.pixels() as f64;
        for change in &mut changes {
            change.bbox = stretching.to_cells(change.bbox);
            change.area = ((f64::from(change.area) * density).round() as u32).max(1);
        }
    }
    Ok(changes)
}

/// Runs the verifier on the windows of one class at a time.
struct ClassVerifier<'a> {
    grid: Grid,
    nearness: Nearness,
    connectivity: Connectivity,
    budget: &'a Budget,
}

impl ClassVerifier<'_> {
    /// Judges one class, in bands of rows that wide gaps separate. `before` is the source's spans, in pixels, and
    /// `after` the result's, in cells. Both are in raster order.
    fn class(
        &self,
        mut before: &[Span],
        mut after: &[Span],
        report: &mut impl FnMut(RegionChange),
    ) -> Result<(), Interrupted> {
        let rows = &self.grid.rows;
        let gap = gap_in_cells(rows, self.nearness.rows);
        while let Some(top) =
            before.first().map(|span| rows.cell_of(span.y)).into_iter().chain(after.first().map(|span| span.y)).min()
        {
            // The band takes in spans until none is left within `gap` rows of cells below it.
            let mut bottom = top + 1;
            let mut before_count = 0;
            let mut after_count = 0;
            loop {
                let limit = (bottom + gap).min(rows.cells());
                let more_before =
                    before[before_count..].iter().take_while(|span| span.y < rows.edges()[limit as usize]).count();
                let more_after = after[after_count..].iter().take_while(|span| span.y < limit).count();
                if more_before == 0 && more_after == 0 {
                    break;
                }
                before_count += more_before;
                after_count += more_after;
                let last_before = before[..before_count].last().map(|span| rows.cell_of(span.y));
                let last_after = after[..after_count].last().map(|span| span.y);
                bottom = last_before.max(last_after).map_or(bottom, |row| row + 1);
            }
            self.band(&before[..before_count], &after[..after_count], report)?;
            before = &before[before_count..];
            after = &after[after_count..];
        }
        Ok(())
    }

    /// Judges the spans of some rows, in several windows if they are few and far apart.
    fn band(&self, before: &[Span], after: &[Span], report: &mut impl FnMut(RegionChange)) -> Result<(), Interrupted> {
        let cells = self.cells_over(before, after);
        let columns = &self.grid.columns;
        if cells.width() as usize * cells.height() as usize <= SPARSE_CELLS_PER_RUN * (before.len() + after.len()) {
            return self.window(before, after, cells, report);
        }
        let extents = before.iter().map(|span| columns.cell_of(span.start)..columns.cell_of(span.end - 1) + 1);
        let mut parts: Vec<_> = extents.chain(after.iter().map(|span| span.start..span.end)).collect();
        parts.sort_unstable_by_key(|part| (part.start, part.end));
        let gap = gap_in_cells(columns, self.nearness.columns);
        parts.dedup_by(|next, kept| {
            let joins = next.start < kept.end + gap;
            if joins {
                kept.end = kept.end.max(next.end);
            }
            joins
        });
        let split = |spans: &[Span], column_of: &dyn Fn(u32) -> u32| {
            let part_of = |span: &Span| parts.partition_point(|part| part.end <= column_of(span.start)) as u32;
            Groups::new(parts.len(), &spans.iter().map(|span| (part_of(span), *span)).collect::<Vec<_>>())
        };
        let before = split(before, &|x| columns.cell_of(x));
        let after = split(after, &|x| x);
        (0..parts.len() as u32)
            .map(|part| (before.get(part), after.get(part)))
            .try_for_each(|(before, after)| self.window(before, after, self.cells_over(before, after), report))
    }

    /// The least rectangle of cells that holds these spans, of which there must be some.
    fn cells_over(&self, before: &[Span], after: &[Span]) -> Rect {
        let both = bounds(before).map(|pixels| self.grid.to_cells(pixels)).into_iter().chain(bounds(after));
        both.reduce(Rect::union).expect("there are spans")
    }

    /// Verifies the spans within one rectangle of cells.
    fn window(
        &self,
        before: &[Span],
        after: &[Span],
        cells: Rect,
        report: &mut impl FnMut(RegionChange),
    ) -> Result<(), Interrupted> {
        let regions = |spans, window| label(spans, window, self.connectivity, self.budget);
        let source = regions(before, self.grid.to_source(cells))?;
        let result = regions(after, cells)?;
        let verdict = verify_window(&source, &result, &self.grid, cells, self.nearness, self.budget)?;
        verdict.changes.into_iter().for_each(report);
        Ok(())
    }
}

/// The least number of empty cells between two parts of a class at which they get separate windows.
fn gap_in_cells(axis: &Axis, nearness: u32) -> u32 {
    (WIDE_GAP / axis.extent(0)).max(2 * nearness)
}
