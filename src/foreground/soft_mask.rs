//! Tells whether two tones describe a page that has more values, as a mask with soft edges or JPEG noise has.
//!
//! Such a page is gray, or one colour on transparency. Nearly all its pixels have one of two tones, and the others lie
//! where those two meet.

use crate::samples::{Page, unflattened};

/// A page with more than [`SURVEYED_PIXELS`] is looked at in bands of this many rows, which together have about that
/// many pixels.
const BAND_ROWS: usize = 16;
const SURVEYED_PIXELS: usize = 1 << 21;
/// A pixel is an opaque gray if its red and blue are within this of its green, and its transparency is at most this. A
/// higher value lets more tinted pages pass as gray.
const MAX_GRAY_DEVIATION: u8 = 8;
/// A pixel has the colour of a shape on transparency if no channel differs from that by more than this. A higher value
/// lets more shaded shapes pass as one colour.
const MAX_COLOUR_DEVIATION: u8 = 8;
/// The two tones of a mask differ by at least this. A higher value rejects more faint pages.
const MIN_CONTRAST: u8 = 48;
/// A pixel has a third tone if it differs from both tones by more than this share of their contrast. A higher value
/// allows more noise away from the edges.
const MIN_THIRD_TONE_SHARE: f32 = 0.06;
/// A pixel is soft if it differs from both tones by more than this share. A higher value counts fewer pixels as soft.
const MIN_SOFT_TONE_SHARE: f32 = 0.2;
/// A mask has at most this many soft pixels for each pixel of its rarer tone. Thin strokes and small print have more,
/// and a higher value would take them for masks.
const MAX_SOFT_SHARE: f32 = 0.2;
/// For each pixel of its rarer tone, a mask has at most this many that have a third tone away from any edge.
const MAX_STRAY_SHARE: f32 = 0.005;
/// For each pixel of its rarer tone, a mask has at most this many misfits, which are pixels of another colour.
const MAX_MISFIT_SHARE: f32 = 0.0005;
/// A page with soft edges has at least this many tones. With fewer, a third tone is a class wherever it lies. A higher
/// value rejects more pages.
const MIN_SOFT_EDGE_TONES: usize = 6;
/// The range of tones reaches as far as this many pixels do. A higher value overlooks larger specks.
const MIN_RANGE_PIXELS: usize = 8;
/// A pixel is near an edge if both tones occur in the 3 by 3 tiles around it. A tile has this side, in pixels.
const EDGE_TILE_SIDE: usize = 2;
/// In a lossy file a tile has this side, since the noise of a JPEG fills a whole block.
const JPEG_TILE_SIDE: usize = 8;

/// Gathers the rows of a page, to tell in the end whether it is a mask with soft edges.
pub(crate) struct SoftMask {
    width: usize,
    channels: usize,
    is_lossy: bool,
    /// One band is kept of every `period` bands.
    period: usize,
    /// The number of the next row.
    y: usize,
    /// No mask of this size has more misfits, so a reading that exceeds this is not continued.
    max_misfits: usize,
    grays: ChannelReading,
    alphas: ChannelReading,
    /// The first colour that is mostly opaque.
    colour: Option<[u8; 3]>,
}

/// A page read as one channel, which is either its gray or its opacity.
#[derive(Default)]
struct ChannelReading {
    tones: Vec<u8>,
    /// The number of pixels whose colour this channel does not describe.
    misfits: usize,
}

/// A small square of pixels.
#[derive(Clone, Copy, Default)]
struct ToneTile {
    /// One bit for each of the two tones that some pixel here is nearer to.
    sides: u8,
    /// The number of pixels with a third tone.
    third_tones: u8,
}

impl ChannelReading {
    fn add_grays(&mut self, pixels: impl Iterator<Item = [u8; 4]> + Clone) {
        self.tones.extend(pixels.clone().map(|[_, green, ..]| green));
        let misfit = |[red, green, blue, transparency]: [u8; 4]| {
            u32::from(red.abs_diff(green).max(blue.abs_diff(green)).max(transparency) > MAX_GRAY_DEVIATION)
        };
        self.misfits += pixels.map(misfit).sum::<u32>() as usize;
    }
}

impl SoftMask {
    pub(crate) fn new(page: &Page<'_>) -> Self {
        let period = page.size.pixels().div_ceil(SURVEYED_PIXELS);
        let channels = page.colour_channels();
        let max_misfits = (MAX_MISFIT_SHARE * (page.size.pixels() / period / 2) as f32) as usize;
        Self {
            width: page.size.width() as usize,
            channels,
            is_lossy: page.lossy,
            period,
            y: 0,
            max_misfits,
            grays: ChannelReading::default(),
            // A page without transparency fails this reading from the start.
            alphas: ChannelReading { tones: Vec::new(), misfits: if channels == 4 { 0 } else { usize::MAX } },
            colour: None,
        }
    }

    /// Takes each row of flattened colours in turn. A page in colour costs nothing after its first rows.
    pub(crate) fn add(&mut self, row: &[u8]) {
        let is_kept = (self.y / BAND_ROWS).is_multiple_of(self.period);
        self.y += 1;
        if is_kept && self.grays.misfits <= self.max_misfits {
            self.add_grays(row);
        }
        if is_kept && self.alphas.misfits <= self.max_misfits {
            self.add_alphas(row.as_chunks().0);
        }
    }

    fn add_grays(&mut self, row: &[u8]) {
        match self.channels {
            1 => self.grays.tones.extend_from_slice(row),
            3 => self.grays.add_grays(row.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, 0])),
            _ => self.grays.add_grays(row.as_chunks().0.iter().copied()),
        }
    }

    fn add_alphas(&mut self, row: &[[u8; 4]]) {
        for &pixel in row {
            let [red, green, blue, alpha] = unflattened(pixel);
            self.alphas.tones.push(alpha);
            if alpha > u8::MAX / 2 {
                let colour = [red, green, blue];
                self.alphas.misfits += usize::from(!are_alike(colour, *self.colour.get_or_insert(colour)));
            }
        }
    }

    pub(crate) fn is_mask(&self) -> bool {
        let fits = |reading: &ChannelReading| reading.misfits <= self.max_misfits && self.has_two_tones(reading);
        fits(&self.grays) || fits(&self.alphas)
    }

    fn has_two_tones(&self, ChannelReading { tones, misfits }: &ChannelReading) -> bool {
        let mut counts = [0; 256];
        tones.iter().for_each(|&tone| counts[usize::from(tone)] += 1);
        let Some([one, other]) = two_tones(&counts) else { return false };
        let contrast = f32::from(one.abs_diff(other));
        let is_off = |tone: u8, share: f32| f32::from(tone.abs_diff(one).min(tone.abs_diff(other))) > share * contrast;
        let is_nearer_other = |tone: u8| tone.abs_diff(other) < tone.abs_diff(one);
        let count = |test: &dyn Fn(u8) -> bool| -> usize {
            (0..=u8::MAX).filter(|&tone| test(tone)).map(|tone| counts[usize::from(tone)]).sum()
        };
        let others = count(&is_nearer_other);
        let rarer = others.min(tones.len() - others) as f32;
        if count(&|tone| is_off(tone, MIN_SOFT_TONE_SHARE)) as f32 > MAX_SOFT_SHARE * rarer
            || *misfits as f32 > MAX_MISFIT_SHARE * rarer
        {
            return false;
        }
        let strays = if counts.iter().filter(|&&count| count > 0).count() >= MIN_SOFT_EDGE_TONES {
            self.away_from_edges(tones, is_nearer_other, |tone| is_off(tone, MIN_THIRD_TONE_SHARE))
        } else {
            count(&|tone| tone != one && tone != other)
        };
        strays as f32 <= MAX_STRAY_SHARE * rarer
    }

    /// The number of pixels with a third tone that have only one of the two tones in the tiles around them. `side`
    /// tells which of the two a tone is nearer to.
    fn away_from_edges(&self, tones: &[u8], side: impl Fn(u8) -> bool, is_third: impl Fn(u8) -> bool) -> usize {
        let length = if self.is_lossy { JPEG_TILE_SIDE } else { EDGE_TILE_SIDE };
        let sides: [u8; 256] = std::array::from_fn(|tone| 1 << u8::from(side(tone as u8)));
        let is_third: [bool; 256] = std::array::from_fn(|tone| is_third(tone as u8));
        // A ring of empty tiles surrounds the others, so that each of those has eight neighbours.
        let across = self.width.div_ceil(length) + 2;
        let down = (tones.len() / self.width).div_ceil(length) + 2;
        let mut tiles = vec![ToneTile::default(); across * down];
        for (y, row) in tones.chunks_exact(self.width).enumerate() {
            for (tile, part) in tiles[(y / length + 1) * across + 1..].iter_mut().zip(row.chunks(length)) {
                for &tone in part {
                    tile.sides |= sides[usize::from(tone)];
                    tile.third_tones += u8::from(is_third[usize::from(tone)]);
                }
            }
        }
        let is_near_edge = |at: usize| {
            let around = [at - across, at, at + across].into_iter().flat_map(|middle| &tiles[middle - 1..=middle + 1]);
            around.fold(0, |sides, tile| sides | tile.sides) == 0b11
        };
        let away = tiles.iter().enumerate().filter(|&(at, tile)| tile.third_tones > 0 && !is_near_edge(at));
        away.map(|(_, tile)| usize::from(tile.third_tones)).sum()
    }
}

fn are_alike(one: [u8; 3], other: [u8; 3]) -> bool {
    one.into_iter().zip(other).all(|(one, other)| one.abs_diff(other) <= MAX_COLOUR_DEVIATION)
}

/// The commonest tone, and the commonest of those in the far half of the range. `None` if they have too little
/// contrast.
fn two_tones(counts: &[usize; 256]) -> Option<[u8; 2]> {
    let count = |tone: &u8| counts[usize::from(*tone)];
    let commonest = (0..=u8::MAX).max_by_key(count)?;
    let beyond = |distance: u8| (0..=u8::MAX).filter(move |tone| tone.abs_diff(commonest) >= distance);
    let is_reached = |&distance: &u8| beyond(distance).map(|tone| count(&tone)).sum::<usize>() >= MIN_RANGE_PIXELS;
    let farthest = (0..=u8::MAX).rev().find(is_reached)?;
    let other = beyond(farthest / 2).max_by_key(count)?;
    (other.abs_diff(commonest) >= MIN_CONTRAST).then_some([commonest, other])
}
