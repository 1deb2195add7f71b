//! Reading a drawing back as a mask or as classes, as its receiver would, so that the verdict is on what is delivered.
//!
//! One drawing is not read back: a natural picture in a lossless file, if no one threshold gives its foreground. Its
//! verdict is that on the mask which stands in for it.

use std::collections::{BTreeSet, HashMap};

use super::renderer::DrawJob;
use crate::budget::Budget;
use crate::formats::{self, Lossy};
use crate::methods::baseline;
use crate::pipeline::Result;
use crate::pipeline::shrink::{Engine, Geometry, Judged, Outcome};
use crate::pipeline::source::Binary;
use crate::raster::{Bitmap, Rect, Size};
use crate::render::{Artwork, WHITE, over, pixel_values};
use crate::samples::{ColourImage, Conversion, DecodeOptions, premultiplied, select, unflattened};
use crate::topology::{Picture, verify_mapped};

/// In a drawing of no more flat colours than this, a received pixel is compared with all of them. In any other, it is
/// compared only with the colours that were drawn next to it.
const MAX_PALETTE_COLOURS: usize = 256;

/// A JPEG or a lossy WebP that had to be written before the verdict, since the verdict is taken from it.
pub(crate) struct LossyFile {
    pub(crate) lossy: Lossy,
    pub(crate) bytes: Vec<u8>,
}

/// Compresses pixels, and gives what the file decodes to.
pub(super) fn round_trip(size: Size, pixels: &[[u8; 4]], lossy: Lossy, budget: &Budget) -> Result<Vec<[u8; 4]>> {
    decode_colours(&lossy.encode(size, pixels, budget)?, budget)
}

/// Decodes a file to RGBA. No limit is checked, so the file must be one that the pipeline wrote.
pub(crate) fn decode_colours(file: &[u8], budget: &Budget) -> Result<Vec<[u8; 4]>> {
    let page = formats::open(file, &DecodeOptions::new(0, Size::MAX_PIXELS))?;
    let image = ColourImage::read(&page, &mut Conversion::new(&page, budget)?, budget)?;
    Ok(image.pixels().into_iter().map(unflattened).collect())
}

/// The mask that a drawing of this size should show: the outcome's picture with its margins and its zoom.
pub(super) fn expected_mask(outcome: &Outcome<Binary>, size: Size, budget: &Budget) -> Result<Bitmap> {
    Ok(baseline::nearest(&Binary::padded(outcome, budget)?, size, budget)?)
}

/// Verifies a mask that was read back from the drawing of an outcome. The margins are left out, unless some of their
/// pixels were read as foreground.
pub(super) fn judge_read_mask(
    outcome: &Outcome<Binary>,
    read: Bitmap,
    job: &DrawJob<Binary>,
) -> Result<Judged<Binary>> {
    let source = &job.source.picture;
    let budget = job.context.budget;
    let without_margins = read.cropped(outcome.placement.placed_in(read.size()));
    let mut zoom = read.width() / outcome.placement.canvas.width();
    let mut shown = if without_margins.count() == read.count() { without_margins } else { read };
    // Zoom changes no topology, so where it still repeats pixels exactly, the picture is judged without it.
    if zoom > 1 {
        let unzoomed = baseline::nearest(&shown, outcome.size, budget)?;
        if baseline::nearest(&unzoomed, shown.size(), budget)? == shown {
            shown = unzoomed;
            zoom = 1;
        }
    }
    let shown = Picture::new(shown, source.connectivity(), budget)?;
    let verdict = match outcome.geometry {
        Geometry::Turned(turn) => verify_mapped(source, &shown, |x, y| turn.source_of(x / zoom, y / zoom), budget)?,
        _ => job.verify(&shown, shown.size(), outcome)?,
    };
    Ok(Judged { picture: shown, verdict })
}

/// Reads the mask of an outcome back with [`classes_by_nearest_colour`], for a drawing that no threshold can read.
pub(super) fn mask_by_nearest_colour(
    outcome: &Outcome<Binary>,
    artwork: &Artwork,
    received: &[[u8; 4]],
    lossy: Lossy,
    budget: &Budget,
) -> Result<Bitmap> {
    let size = artwork.size();
    let drawn_classes = pixel_values(&expected_mask(outcome, size, budget)?);
    let read = classes_by_nearest_colour(artwork, &drawn_classes, received, lossy, budget)?;
    Ok(select(size, &read, |class| class == 1))
}

/// Gives each `received` pixel of a lossy file the class of the nearest colour that was drawn. The candidates are the
/// colours of its 3x3 neighbourhood in the artwork, and all colours of an artwork that has a small palette.
pub(super) fn classes_by_nearest_colour(
    artwork: &Artwork,
    drawn_classes: &[u32],
    received: &[[u8; 4]],
    lossy: Lossy,
    budget: &Budget,
) -> Result<Vec<u32>> {
    // The colour of a transparent pixel is not kept, and does not count.
    let as_seen = |&pixel: &[u8; 4]| if lossy.holds_alpha() { premultiplied(pixel) } else { over(pixel, WHITE) };
    let size = artwork.size();
    let drawn = Vec::from_iter(artwork.colours()?.iter().map(as_seen));
    let received = Vec::from_iter(received.iter().map(as_seen));
    let has_flat_colours = !matches!(artwork, Artwork::Bytes { .. } | Artwork::Colours { .. });
    let palette = if has_flat_colours { small_palette(&drawn, drawn_classes) } else { None };

    let index = |(x, y)| y as usize * size.width() as usize + x as usize;
    let mut read = drawn_classes.to_vec();
    let mut nearest_in_palette = HashMap::new();
    for (x, y) in Rect::whole(size).pixels() {
        let at = index((x, y));
        budget.check_at(at)?;
        let distance = |swatch: &Swatch| squared_distance(swatch.colour, received[at]);
        let from_palette = palette.as_ref().filter(|_| received[at] != drawn[at]).and_then(|palette| {
            *nearest_in_palette.entry(received[at]).or_insert_with(|| palette.iter().copied().min_by_key(distance))
        });
        let neighbours = Rect::pixel(x, y).grown(1, size).pixels().map(index);
        let nearby = neighbours.map(|near| Swatch { colour: drawn[near], class: drawn_classes[near] });
        // Where two classes have one colour, as white on white does, nothing tells them apart. So a tie goes against
        // the class that was drawn.
        let rank = |swatch: &Swatch| (distance(swatch), swatch.class == drawn_classes[at]);
        read[at] = nearby.chain(from_palette).min_by_key(rank).map_or(drawn_classes[at], |nearest| nearest.class);
    }
    Ok(read)
}

/// A colour that was drawn, and the class that it stands for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Swatch {
    colour: [u8; 4],
    class: u32,
}

/// The distinct swatches of a drawing, unless there are more than [`MAX_PALETTE_COLOURS`].
fn small_palette(colours: &[[u8; 4]], classes: &[u32]) -> Option<BTreeSet<Swatch>> {
    let mut palette = BTreeSet::new();
    for (&colour, &class) in colours.iter().zip(classes) {
        palette.insert(Swatch { colour, class });
        if palette.len() > MAX_PALETTE_COLOURS {
            return None;
        }
    }
    Some(palette)
}

fn squared_distance(a: [u8; 4], b: [u8; 4]) -> u32 {
    a.into_iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
}
