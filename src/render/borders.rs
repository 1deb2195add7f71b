//! The borders of regions as lines. They lie inside their regions, so they close no gap and no hole.

use crate::budget::{Budget, Interrupted};
use crate::classes::{LabelMap, overlay};
use crate::raster::{Bitmap, Rect};

/// The pixels of the foreground that lie within `stroke` of the background or of the frame.
pub(crate) fn borders_of_mask(mask: &Bitmap, stroke: u32, budget: &Budget) -> Result<Bitmap, Interrupted> {
    let background = mask.of_colour(false);
    let mut outermost = grown_by_sides(&background);
    mark_frame(&mut outermost);
    let within_mask = |pixels: Bitmap| pixels.without(&background);
    widened(within_mask(outermost), stroke, budget).map(within_mask)
}

/// The pixels that lie within `stroke` of another class or of the frame.
pub(crate) fn borders_of_classes(map: &LabelMap, stroke: u32, budget: &Budget) -> Result<Bitmap, Interrupted> {
    let mut outermost = Bitmap::new(map.size());
    mark_frame(&mut outermost);
    for y in 1..map.size().height() {
        budget.check_every(64, y as usize)?;
        map.spans(y).skip(1).for_each(|(span, _)| outermost.fill(y, span.start - 1..span.start + 1, true));
        overlay(map.row(y - 1), map.row(y), |span, above, below| {
            if above != below {
                outermost.fill_rect(Rect::of(span, y - 1..y + 1), true);
            }
        });
    }
    widened(outermost, stroke, budget)
}

fn mark_frame(pixels: &mut Bitmap) {
    pixels.size().edge().for_each(|(x, y)| pixels.set(x, y, true));
}

/// Widens lines of one pixel to `stroke`. Growing by sides and by corners in turn makes slanted lines as wide as
/// upright ones.
fn widened(lines: Bitmap, stroke: u32, budget: &Budget) -> Result<Bitmap, Interrupted> {
    (1..stroke).try_fold(lines, |lines, step| {
        budget.check().map(|()| if step % 2 == 1 { lines.grown() } else { grown_by_sides(&lines) })
    })
}

/// Adds the four side neighbours of each set pixel.
fn grown_by_sides(pixels: &Bitmap) -> Bitmap {
    let mut grown = pixels.clone();
    let tail = pixels.tail_mask();
    for y in 0..pixels.height() {
        let row = grown.row_mut(y);
        for (x, word) in (0..).step_by(64).zip(row.iter_mut()) {
            let sides = [(-1, 0), (1, 0), (0, -1), (0, 1)].map(|(dx, dy)| pixels.bits_from(x + dx, y as i32 + dy));
            *word = sides.iter().fold(*word, |word, side| word | side);
        }
        row[row.len() - 1] &= tail;
    }
    grown
}
