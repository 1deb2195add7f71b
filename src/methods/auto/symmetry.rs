//! Preferring a symmetric picture of a symmetric shape. Annealing breaks ties at random, which would make it lopsided.

use super::region_map::{RegionMap, Undo};
use crate::methods::objective::Gains;
use crate::raster::Rect;
use crate::topology::{OUTSIDE, simple};

/// With more regions than this, a picture is no icon, and nobody looks at the symmetry of one shape.
const MAX_ICON_REGIONS: usize = 256;

/// The mirror through the middle of a window of cells.
#[derive(Clone, Copy)]
struct Mirror {
    window: Rect,
    swaps_columns: bool,
}

impl Mirror {
    /// The cells of the first half, each with its mirror image.
    fn pairs(self) -> impl Iterator<Item = [(u32, u32); 2]> {
        let Rect { left, top, right, bottom } = self.window;
        let image = move |x, y| if self.swaps_columns { (left + right - 1 - x, y) } else { (x, top + bottom - 1 - y) };
        self.window.pixels().map(move |(x, y)| [(x, y), image(x, y)]).filter(|[cell, image]| cell < image)
    }
}

/// Where the source is symmetric in its cells, as a whole or in one outermost component, replaces one half of the
/// picture by the mirror image of the other if that scores no less.
pub(super) fn prefer_symmetric(map: &mut RegionMap, gains: &Gains) {
    let task = map.task;
    let regions = task.source.regions().all();
    let size = task.grid.size();
    if regions.len() > MAX_ICON_REGIONS || map.bitmap() == gains.wanted() {
        return;
    }
    let outermost = (1..regions.len() as u32).filter(|&id| regions[id as usize].parent == OUTSIDE);
    let mut boxes: Vec<Rect> = outermost.map(|id| task.cells_of(id)).collect();
    if boxes.len() > 1 {
        boxes.extend(boxes.iter().copied().reduce(Rect::union));
    }
    for cells in boxes {
        // A region may have moved a cell beyond its box. The margin is the same on both sides, to keep the middle.
        let across = u32::from(cells.left > 0 && cells.right < size.width());
        let down = u32::from(cells.top > 0 && cells.bottom < size.height());
        let window = Rect::of(cells.left - across..cells.right + across, cells.top - down..cells.bottom + down);
        for swaps_columns in [true, false] {
            let share = |(x, y)| (task.ink.at(x, y), task.grid.area(x, y));
            let is_symmetric = Mirror { window: cells, swaps_columns }.pairs().all(|[a, b]| share(a) == share(b));
            if is_symmetric {
                mirror_better_half(map, gains, Mirror { window, swaps_columns });
            }
        }
    }
}

/// Replaces one half by the mirror image of the other, if that loses nothing. The half that gains more is tried first.
fn mirror_better_half(map: &mut RegionMap, gains: &Gains, mirror: Mirror) {
    let colour = |(x, y): (u32, u32)| map.bitmap().get(x, y);
    let lopsided: Vec<_> = mirror.pairs().filter(|&[a, b]| colour(a) != colour(b)).collect();
    let gain_of_flipping = |cells: &[(u32, u32)]| -> i64 {
        cells.iter().map(|&(x, y)| i64::from(if colour((x, y)) { -gains.at(x, y) } else { gains.at(x, y) })).sum()
    };
    let mut halves: Vec<Vec<(u32, u32)>> =
        (0..2).map(|half| lopsided.iter().map(|pair| pair[half]).collect()).collect();
    halves.retain(|cells| gain_of_flipping(cells) >= 0);
    halves.sort_by_key(|cells| std::cmp::Reverse(gain_of_flipping(cells)));
    for cells in halves {
        if flip_in_some_order(map, cells) {
            return;
        }
    }
}

/// Flips all of these cells, each when it is simple, or none of them.
fn flip_in_some_order(map: &mut RegionMap, mut cells: Vec<(u32, u32)>) -> bool {
    let task = map.task;
    let mut undo = Undo::default();
    while !cells.is_empty() {
        let count = cells.len();
        cells.retain(|&(x, y)| {
            let is_simple = simple::is_simple(simple::neighbourhood(map.bitmap(), x, y), task.source.connectivity());
            let flipped = is_simple.then(|| {
                map.flip_all_if([(x, y)].into_iter(), |picture, x, y| {
                    !task.frame_needs(picture, x, y) && !task.thin_part_needs(picture, x, y)
                })
            });
            flipped.flatten().map(|flip| undo.append(flip)).is_none()
        });
        if cells.len() == count {
            map.undo(undo);
            return false;
        }
    }
    true
}
