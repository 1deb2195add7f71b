//! A picture of where a result differs from its source. Both are given at one size, which is `zoom` times that of the
//! source, and each change of topology gets a box around it.

use super::artwork::{Artwork, RGBA};
use crate::budget::{Budget, Interrupted};
use crate::classes::{BuildError, LabelMap, LabelMapBuilder, overlay};
use crate::raster::{Bitmap, Rect, Size};
use crate::topology::RegionChange;

/// The colours of what is foreground in neither mask, in the source only, in the result only, and in both.
const OVERLAP: [[u8; 4]; 4] = [[255; 4], [240, 160, 150, 255], [170, 205, 240, 255], [90, 90, 90, 255]];
/// The colours of the boxes around lost, merged, split and created regions.
const BOXES: [[u8; 4]; 4] = [[220, 0, 0, 255], [240, 140, 0, 255], [150, 0, 200, 255], [0, 150, 60, 255]];
/// The colour of the places where two label maps have different classes.
const DIFFERENT: [u8; 4] = [90, 90, 90, 255];
/// A box lies this far out from its region, so that it does not hide a speck.
const BOX_MARGIN: u32 = 2;

fn box_around(change: &RegionChange, zoom: u32, size: Size) -> Rect {
    let Rect { left, top, right, bottom } = change.bbox;
    Rect::of(left * zoom..right * zoom, top * zoom..bottom * zoom).grown(BOX_MARGIN, size)
}

/// Draws the part of a box that lies in row `y`.
fn stroke<T: Copy>(row: &mut [T], y: u32, rect: Rect, colour: T) {
    let left = rect.left as usize;
    let right = rect.right as usize - 1;
    if y == rect.top || y + 1 == rect.bottom {
        row[left..right].fill(colour);
    }
    row[left] = colour;
    row[right] = colour;
}

pub(crate) fn diff_of_masks(
    [source, result]: [&Bitmap; 2],
    changes: &[RegionChange],
    zoom: u32,
    budget: &Budget,
) -> Result<Artwork, Interrupted> {
    let size = source.size();
    let width = source.width() as usize;
    let mut indices = Vec::with_capacity(size.pixels());
    for y in 0..source.height() {
        budget.check()?;
        indices.extend((0..source.width()).map(|x| u8::from(source.get(x, y)) | u8::from(result.get(x, y)) << 1));
    }
    for (step, change) in changes.iter().enumerate() {
        budget.check_every(64, step)?;
        let rect = box_around(change, zoom, size);
        let index = OVERLAP.len() as u8 + change.kind as u8;
        rect.rows().for_each(|y| stroke(&mut indices[y as usize * width..], y, rect, index));
    }
    Ok(Artwork::Indexed { size, indices, palette: [OVERLAP, BOXES].concat() })
}

/// Draws the differences between two label maps. Where they agree, each class has a pale form of its colour.
pub(crate) fn diff_of_maps(
    [source, result]: [&LabelMap; 2],
    colours: &[[u8; 4]],
    changes: &[RegionChange],
    zoom: u32,
    budget: &Budget,
) -> Result<LabelMap, Interrupted> {
    let size = source.size();
    // Six levels in each channel are enough for a backdrop, and leave the picture few enough colours for a palette.
    let pale = |[red, green, blue, _]: [u8; 4]| [red, green, blue, u8::MAX].map(|channel| 170 + channel / 43 * 17);
    let backdrop: Vec<u32> = colours.iter().map(|&colour| u32::from_be_bytes(pale(colour))).collect();
    let boxed = |change| (box_around(change, zoom, size), u32::from_be_bytes(BOXES[change.kind as usize]));
    let mut waiting: Vec<_> = changes.iter().map(boxed).collect();
    waiting.sort_by_key(|(rect, _)| std::cmp::Reverse(rect.top));

    let mut builder = LabelMapBuilder::new(size, RGBA, u32::MAX.into());
    let mut open = Vec::new();
    let mut row = vec![0; size.width() as usize];
    for y in 0..size.height() {
        budget.check_every(16, y as usize)?;
        overlay(source.row(y), result.row(y), |span, before, after| {
            let colour = if before == after { backdrop[before as usize] } else { u32::from_be_bytes(DIFFERENT) };
            row[span.start as usize..span.end as usize].fill(colour);
        });
        open.retain(|(rect, _): &(Rect, u32)| rect.bottom > y);
        open.extend(std::iter::from_fn(|| waiting.pop_if(|(rect, _)| rect.top <= y)));
        open.iter().for_each(|&(rect, colour)| stroke(&mut row, y, rect, colour));
        builder
            .push_pixels(&row, 1, |pixel| Ok::<_, BuildError>(pixel[0].into()))
            .expect("few colours, and no limit on runs");
    }
    Ok(builder.finish())
}
