//! Whether the source has a way along a path found on its thumbnail.
//!
//! A thumbnail with the right topology can still drop a thin wall that ends in the open, and a path would cross it.

use std::ops::Range;

use super::Point;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Grid, Rect};
use crate::topology::Picture;

/// How many cells away from the path the way may run.
const MARGIN: u32 = 1;

/// Whether two pixels of a component are connected through pixels that lie near `cells`, which hold both.
pub(super) fn connects(
    source: &Picture,
    grid: &Grid,
    cells: impl Iterator<Item = Point>,
    ends: [Point; 2],
    budget: &Budget,
) -> Result<bool, Interrupted> {
    let component = source.regions().at(ends[0].0, ends[0].1);
    let corner = u32::from(source.connectivity().joins_corners(true));
    // Union-find over the pieces of the component's runs that lie in the corridor, one row at a time.
    let mut parents: Vec<usize> = Vec::new();
    let (mut above, mut row): (Vec<(Range<u32>, usize)>, Vec<_>) = Default::default();
    let mut end_pieces = [0; 2];
    for band in corridor(grid, cells).chunk_by(|a, b| a.top == b.top) {
        budget.check()?;
        for y in band[0].top..band[0].bottom {
            let mut first_above = 0;
            for rect in band {
                let runs = source.regions().runs_from(rect.left, y).take_while(|run| run.start < rect.right);
                for run in runs.filter(|run| run.region == component) {
                    let (xs, piece) = (run.start.max(rect.left)..run.end.min(rect.right), parents.len());
                    parents.push(piece);
                    first_above += above[first_above..].partition_point(|(other, _)| other.end + corner <= xs.start);
                    for (_, other) in above[first_above..].iter().take_while(|(other, _)| other.start < xs.end + corner)
                    {
                        let other = root(&mut parents, *other);
                        parents[other] = piece;
                    }
                    for end in (0..2).filter(|&end| ends[end].1 == y && xs.contains(&ends[end].0)) {
                        end_pieces[end] = piece;
                    }
                    row.push((xs, piece));
                }
            }
            std::mem::swap(&mut above, &mut row);
            row.clear();
        }
    }
    Ok(root(&mut parents, end_pieces[0]) == root(&mut parents, end_pieces[1]))
}

/// The source pixels near a connected set of cells, as rectangles one cell high, in raster order.
fn corridor(grid: &Grid, cells: impl Iterator<Item = Point>) -> Vec<Rect> {
    let (width, height) = (grid.size().width(), grid.size().height());
    let mut rects: Vec<Rect> = Vec::new();
    for (x, y) in cells {
        for top in y.saturating_sub(MARGIN)..(y + MARGIN + 1).min(height) {
            let rect =
                Rect { left: x.saturating_sub(MARGIN), top, right: (x + MARGIN + 1).min(width), bottom: top + 1 };
            // Consecutive cells mostly widen the same few rectangles.
            match rects.iter_mut().rev().take(2 * MARGIN as usize + 1).find(|other| touch(**other, rect)) {
                Some(other) => *other = other.union(rect),
                None => rects.push(rect),
            }
        }
    }
    rects.sort_unstable_by_key(|rect| (rect.top, rect.left));
    rects.dedup_by(|next, kept| touch(*kept, *next).then(|| *kept = kept.union(*next)).is_some());
    rects.into_iter().map(|rect| grid.to_source(rect)).collect()
}

fn touch(a: Rect, b: Rect) -> bool {
    a.top == b.top && a.left <= b.right && b.left <= a.right
}

fn root(parents: &mut [usize], mut piece: usize) -> usize {
    while parents[piece] != piece {
        parents[piece] = parents[parents[piece]];
        piece = parents[piece];
    }
    piece
}
