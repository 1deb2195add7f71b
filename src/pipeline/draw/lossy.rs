//! Reading a drawn picture from its lossy file, as a receiver would.

use std::collections::{BTreeSet, HashMap};

use crate::budget::Budget;
use crate::formats::{self, Lossy};
use crate::pipeline::Result;
use crate::raster::{Rect, Size};
use crate::render::{Artwork, WHITE, over};
use crate::samples::{ColourImage, Conversion, DecodeOptions, premultiplied, unflattened};

/// A pixel is compared with every colour of a picture of flat colours, if there are no more than this.
const MAX_COLOURS: usize = 256;

/// The pixels that the file of these pixels decodes to.
pub(super) fn received(size: Size, pixels: &[[u8; 4]], lossy: Lossy, budget: &Budget) -> Result<Vec<[u8; 4]>> {
    decoded(&lossy.encode(size, pixels, budget)?, budget)
}

pub(crate) fn decoded(file: &[u8], budget: &Budget) -> Result<Vec<[u8; 4]>> {
    let page = formats::open(file, &DecodeOptions::new(0, Size::MAX_PIXELS))?;
    let image = ColourImage::read(&page, &mut Conversion::new(&page, budget)?, budget)?;
    Ok(image.pixels().into_iter().map(unflattened).collect())
}

/// The class of each pixel that is `seen` in the file of a picture that was drawn with these `classes`. It is that of the
/// nearest colour, among those that were drawn there and next to it and those of a small palette.
pub(super) fn classes_seen(
    artwork: &Artwork,
    classes: &[u32],
    seen: &[[u8; 4]],
    lossy: Lossy,
    budget: &Budget,
) -> Result<Vec<u32>> {
    // The colour of a transparent pixel is not kept, and does not count.
    let look = |&pixel: &[u8; 4]| if lossy.holds_alpha() { premultiplied(pixel) } else { over(pixel, WHITE) };
    let size = artwork.size();
    let drawn = Vec::from_iter(artwork.colours()?.iter().map(look));
    let seen = Vec::from_iter(seen.iter().map(look));
    let mut palette = BTreeSet::new();
    let is_flat = !matches!(artwork, Artwork::Bytes { .. } | Artwork::Colours { .. })
        && drawn
            .iter()
            .zip(classes)
            .all(|(&colour, &class)| !palette.insert((colour, class)) || palette.len() <= MAX_COLOURS);
    palette.retain(|_| is_flat);

    let index = |(x, y)| y as usize * size.width() as usize + x as usize;
    let mut read = classes.to_vec();
    let mut nearest_in_palette = HashMap::new();
    for (x, y) in Rect::whole(size).pixels() {
        let at = index((x, y));
        budget.check_at(at)?;
        let distance =
            |colour: &[u8; 4]| colour.iter().zip(seen[at]).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum::<u32>();
        let search = || palette.iter().copied().min_by_key(|(colour, _)| distance(colour));
        let far =
            (is_flat && seen[at] != drawn[at]).then(|| *nearest_in_palette.entry(seen[at]).or_insert_with(search));
        let near = Rect::pixel(x, y).grown(1, size).pixels().map(index).map(|near| (drawn[near], classes[near]));
        // Where two classes have one colour, as white on white does, nothing tells them apart, so a tie is lost.
        let rank = |&(colour, class): &([u8; 4], u32)| (distance(&colour), class == classes[at]);
        read[at] = near.chain(far.flatten()).min_by_key(rank).map_or(classes[at], |nearest| nearest.1);
    }
    Ok(read)
}
