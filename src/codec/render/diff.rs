//! A picture of where a result differs from its source.

use super::artwork::Artwork;
use crate::budget::{Budget, Interrupted};
use crate::raster::Bitmap;
use crate::topology::{Change, ChangeKind};

/// Foreground in neither picture, in the source only, in the result only, and in both; then the boxes around lost,
/// merged, split and created regions.
const PALETTE: [[u8; 4]; 8] = [
    [255, 255, 255, 255],
    [240, 160, 150, 255],
    [170, 205, 240, 255],
    [90, 90, 90, 255],
    [220, 0, 0, 255],
    [240, 140, 0, 255],
    [150, 0, 200, 255],
    [0, 150, 60, 255],
];

/// Two bitmaps of one size over each other, with a box around each change, `zoom` times its place in the source.
pub(crate) fn diff(
    source: &Bitmap,
    result: &Bitmap,
    changes: &[Change],
    zoom: u32,
    budget: &Budget,
) -> Result<Artwork, Interrupted> {
    let (width, height) = (source.width() as usize, source.height() as usize);
    let mut indices = Vec::with_capacity(width * height);
    for y in 0..source.height() {
        budget.check()?;
        indices.extend((0..source.width()).map(|x| u8::from(source.get(x, y)) | u8::from(result.get(x, y)) << 1));
    }
    // A box leaves one pixel free around its region, so that it does not hide a speck.
    let before = |edge: u32| ((edge * zoom) as usize).saturating_sub(2);
    let after = |edge: u32, end: usize| ((edge * zoom) as usize + 1).min(end - 1);
    for (step, change) in changes.iter().enumerate() {
        budget.check_every(64, step)?;
        let colour = match change.kind {
            ChangeKind::Lost => 4,
            ChangeKind::Merged => 5,
            ChangeKind::Split => 6,
            ChangeKind::Created => 7,
        };
        let (left, right) = (before(change.bbox.left), after(change.bbox.right, width));
        let (top, bottom) = (before(change.bbox.top), after(change.bbox.bottom, height));
        [top, bottom].into_iter().for_each(|y| indices[y * width + left..=y * width + right].fill(colour));
        (top..=bottom).for_each(|y| (indices[y * width + left], indices[y * width + right]) = (colour, colour));
    }
    Ok(Artwork::Indexed { size: source.size(), indices, palette: PALETTE.to_vec() })
}
