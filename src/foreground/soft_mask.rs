//! Tells whether two tones describe a page that has more values, as a mask with soft edges or JPEG noise has.
//!
//! Such a page is gray, or one colour on transparency. Nearly all its pixels have one of two tones, and the others lie
//! where those two meet.

use crate::samples::{Page, unflattened};

/// A larger page is looked at in bands of so many rows, which together have about so many pixels.
const BAND_ROWS: usize = 16;
const SURVEYED_PIXELS: usize = 1 << 21;
/// Two colours are alike if no channel differs by more than this.
const ALIKE: u8 = 8;
/// The two tones differ by at least this.
const LEAST_CONTRAST: u8 = 48;
/// A pixel that differs from both tones by this share of their contrast has a third tone. From the second share on, it is
/// plainly soft.
const THIRD_TONE_DISTANCE: f32 = 0.06;
const SOFT_DISTANCE: f32 = 0.2;
/// For each pixel of the rarer tone, a mask has at most so many that are soft. Thin strokes and small print have more.
const MOST_SOFT: f32 = 0.2;
/// It has at most so many with a third tone away from any edge, and so many with another colour.
const MOST_STRAYS: f32 = 0.005;
const MOST_MISFITS: f32 = 0.0005;
/// Soft edges have at least so many tones. With fewer, a third tone is a class wherever it lies.
const SOFT_EDGE_TONES: usize = 6;
/// A tone counts if so many pixels reach it.
const LEAST_PIXELS: usize = 8;
/// A pixel is near an edge if both tones occur in the 3 by 3 tiles around it. The noise of a JPEG fills a whole block.
const EDGE_TILE: usize = 2;
const JPEG_TILE: usize = 8;

pub(crate) struct SoftMask {
    width: usize,
    channels: usize,
    is_lossy: bool,
    /// One band in so many is kept. `y` is the place of the next row.
    period: usize,
    y: usize,
    /// No mask of this size has more pixels of another colour.
    most_misfits: usize,
    grays: ToneReading,
    alphas: ToneReading,
    /// The first colour that is mostly opaque.
    colour: Option<[u8; 3]>,
}

/// One way to give each pixel a tone, and the number of pixels for which it says too little.
#[derive(Default)]
struct ToneReading {
    tones: Vec<u8>,
    misfits: usize,
}

impl ToneReading {
    fn add_grays(&mut self, pixels: impl Iterator<Item = [u8; 4]> + Clone) {
        self.tones.extend(pixels.clone().map(|[_, green, ..]| green));
        let misfit = |[red, green, blue, transparency]: [u8; 4]| {
            u32::from(red.abs_diff(green).max(blue.abs_diff(green)).max(transparency) > ALIKE)
        };
        self.misfits += pixels.map(misfit).sum::<u32>() as usize;
    }
}

impl SoftMask {
    pub(crate) fn new(page: &Page<'_>) -> Self {
        let period = page.size.pixels().div_ceil(SURVEYED_PIXELS);
        let channels = page.colour_channels();
        let most_misfits = (MOST_MISFITS * (page.size.pixels() / period / 2) as f32) as usize;
        Self {
            width: page.size.width() as usize,
            channels,
            is_lossy: page.lossy,
            period,
            y: 0,
            most_misfits,
            grays: ToneReading::default(),
            alphas: ToneReading { tones: Vec::new(), misfits: if channels == 4 { 0 } else { usize::MAX } },
            colour: None,
        }
    }

    /// Takes each row of flattened colours in turn. A page in colour costs nothing after its first rows.
    pub(crate) fn add(&mut self, row: &[u8]) {
        let is_kept = (self.y / BAND_ROWS).is_multiple_of(self.period);
        self.y += 1;
        if is_kept && self.grays.misfits <= self.most_misfits {
            self.add_grays(row);
        }
        if is_kept && self.alphas.misfits <= self.most_misfits {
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
        let fits = |reading: &ToneReading| reading.misfits <= self.most_misfits && self.has_two_tones(reading);
        fits(&self.grays) || fits(&self.alphas)
    }

    fn has_two_tones(&self, ToneReading { tones, misfits }: &ToneReading) -> bool {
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
        if count(&|tone| is_off(tone, SOFT_DISTANCE)) as f32 > MOST_SOFT * rarer
            || *misfits as f32 > MOST_MISFITS * rarer
        {
            return false;
        }
        let strays = if counts.iter().filter(|&&count| count > 0).count() >= SOFT_EDGE_TONES {
            self.away_from_edges(tones, is_nearer_other, |tone| is_off(tone, THIRD_TONE_DISTANCE))
        } else {
            count(&|tone| tone != one && tone != other)
        };
        strays as f32 <= MOST_STRAYS * rarer
    }

    /// The number of pixels that are `counted`, and have only one `side` in the tiles around them.
    fn away_from_edges(&self, tones: &[u8], side: impl Fn(u8) -> bool, counted: impl Fn(u8) -> bool) -> usize {
        let length = if self.is_lossy { JPEG_TILE } else { EDGE_TILE };
        let sides: [u8; 256] = std::array::from_fn(|tone| 1 << u8::from(side(tone as u8)));
        let is_counted: [bool; 256] = std::array::from_fn(|tone| counted(tone as u8));
        // For each tile, a bit for each side that it has, and its counted pixels. A rim of empty tiles surrounds them.
        let across = self.width.div_ceil(length) + 2;
        let mut tiles = vec![(0, 0); across * ((tones.len() / self.width).div_ceil(length) + 2)];
        for (y, row) in tones.chunks_exact(self.width).enumerate() {
            for (tile, part) in tiles[(y / length + 1) * across + 1..].iter_mut().zip(row.chunks(length)) {
                for &tone in part {
                    tile.0 |= sides[usize::from(tone)];
                    tile.1 += u8::from(is_counted[usize::from(tone)]);
                }
            }
        }
        let is_near_edge = |at: usize| {
            let around = [at - across, at, at + across].into_iter().flat_map(|middle| &tiles[middle - 1..=middle + 1]);
            around.fold(0, |sides, tile| sides | tile.0) == 0b11
        };
        let away = tiles.iter().enumerate().filter(|&(at, tile)| tile.1 > 0 && !is_near_edge(at));
        away.map(|(_, tile)| usize::from(tile.1)).sum()
    }
}

fn are_alike(one: [u8; 3], other: [u8; 3]) -> bool {
    one.into_iter().zip(other).all(|(one, other)| one.abs_diff(other) <= ALIKE)
}

/// The commonest tone, and the commonest of those in the far half of the range. `None` if they have too little contrast.
fn two_tones(counts: &[usize; 256]) -> Option<[u8; 2]> {
    let count = |tone: &u8| counts[usize::from(*tone)];
    let commonest = (0..=u8::MAX).max_by_key(count)?;
    let beyond = |distance: u8| (0..=u8::MAX).filter(move |tone| tone.abs_diff(commonest) >= distance);
    let is_reached = |&distance: &u8| beyond(distance).map(|tone| count(&tone)).sum::<usize>() >= LEAST_PIXELS;
    let farthest = (0..=u8::MAX).rev().find(is_reached)?;
    let other = beyond(farthest / 2).max_by_key(count)?;
    (other.abs_diff(commonest) >= LEAST_CONTRAST).then_some([commonest, other])
}
