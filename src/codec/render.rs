//! Pictures that explain a result: a colour for each region, region ids, and the changes over the source.

use super::{encode_gray, encode_indexed};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, GrayImage, Size};
use crate::topology::{Change, ChangeKind, OUTSIDE, Picture, Verdict};

/// The label of a region that stands for none of the source's.
pub(crate) const UNMATCHED: u16 = u16::MAX;

/// Colours of each kind. With the outside and one for unmatched regions of each kind, they fit a palette.
const HUES: u32 = 126;

/// The picture enlarged by a whole number to `size`, with a value for each region.
fn paint<T: Copy>(
    picture: &Picture,
    size: Size,
    value: impl Fn(u32) -> T,
    budget: &Budget,
) -> Result<Vec<T>, Interrupted> {
    let (zoom, mut values) = (size.width() / picture.size().width(), Vec::with_capacity(size.pixels()));
    for y in 0..picture.size().height() {
        budget.check()?;
        let first = values.len();
        for run in picture.regions().runs(y) {
            values.resize(first + (run.end * zoom) as usize, value(run.region));
        }
        (1..zoom).for_each(|_| values.extend_from_within(first..first + size.width() as usize));
    }
    Ok(values)
}

/// A 16-bit PNG of the source id of each region.
pub(crate) fn labels(
    picture: &Picture,
    verdict: &Verdict,
    size: Size,
    budget: &Budget,
) -> Result<Vec<u8>, Interrupted> {
    let values =
        paint(picture, size, |region| verdict.counterpart[region as usize].map_or(UNMATCHED, |id| id as u16), budget)?;
    encode_gray(&GrayImage { size, max: u16::MAX, values }, budget)
}

/// Components in strong colours and holes in pale ones, on white. A region has the colour of its source id, so it
/// keeps it at every size; one that stands for none is black or gray.
pub(crate) fn components(
    picture: &Picture,
    verdict: &Verdict,
    size: Size,
    budget: &Budget,
) -> Result<Vec<u8>, Interrupted> {
    let index = |region: u32| {
        let hole = u32::from(!picture.regions().get(region).foreground);
        match verdict.counterpart[region as usize] {
            Some(OUTSIDE) => 0,
            Some(id) => (3 + 2 * ((id - 1) % HUES) + hole) as u8,
            None => 1 + hole as u8,
        }
    };
    let mut palette = vec![[255; 3], [0; 3], [200; 3]];
    for step in 0..HUES {
        // Steps of 47/126 of the circle are close to the golden angle, so that neighbouring ids differ most.
        let hue = (75 + step * 47) % HUES;
        palette.extend([colour(hue, 30, 170 + 20 * (step % 3)), colour(hue, 205, 250)]);
    }
    let used = (0..picture.regions().all().len() as u32).map(index).max().unwrap_or(0);
    encode_indexed(size, &paint(picture, size, index, budget)?, &palette[..=usize::from(used)], budget)
}

/// The colour at `hue` of [`HUES`] whose channels run from `low` to `high`.
fn colour(hue: u32, low: u32, high: u32) -> [u8; 3] {
    [0, 2 * HUES / 3, HUES / 3].map(|shift| {
        let from_peak = ((hue + shift) % HUES).min(HUES - (hue + shift) % HUES);
        (high - (high - low) * from_peak.saturating_sub(HUES / 6).min(HUES / 6) / (HUES / 6)) as u8
    })
}

/// Two bitmaps of one size over each other, with a box around each change, `zoom` times its place in the source.
pub(crate) fn diff(
    source: &Bitmap,
    result: &Bitmap,
    changes: &[Change],
    zoom: u32,
    budget: &Budget,
) -> Result<Vec<u8>, Interrupted> {
    // Neither, source only, result only, both; then lost, merged, split and created.
    const PALETTE: [[u8; 3]; 8] = [
        [255, 255, 255],
        [240, 160, 150],
        [170, 205, 240],
        [90, 90, 90],
        [220, 0, 0],
        [240, 140, 0],
        [150, 0, 200],
        [0, 150, 60],
    ];
    let (width, height) = (source.width() as usize, source.height() as usize);
    let mut indices = Vec::with_capacity(width * height);
    for y in 0..source.height() {
        budget.check()?;
        indices.extend((0..source.width()).map(|x| u8::from(source.get(x, y)) | u8::from(result.get(x, y)) << 1));
    }
    for (step, change) in changes.iter().enumerate() {
        budget.check_every(64, step)?;
        let colour = 4 + [ChangeKind::Lost, ChangeKind::Merged, ChangeKind::Split]
            .iter()
            .take_while(|&&kind| kind != change.kind)
            .count() as u8;
        let (before, after) = (
            |edge: u32| ((edge * zoom) as usize).saturating_sub(2),
            |edge: u32, end: usize| ((edge * zoom) as usize + 1).min(end - 1),
        );
        let (left, right) = (before(change.bbox.left), after(change.bbox.right, width));
        let (top, bottom) = (before(change.bbox.top), after(change.bbox.bottom, height));
        [top, bottom].into_iter().for_each(|y| indices[y * width + left..=y * width + right].fill(colour));
        (top..=bottom).for_each(|y| (indices[y * width + left], indices[y * width + right]) = (colour, colour));
    }
    encode_indexed(source.size(), &indices, &PALETTE, budget)
}
