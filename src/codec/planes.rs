//! A picture of many values, reduced to one plane of tones and, where it has any, one of transparency.

use std::borrow::Cow;

use super::error::Result;
use super::layout::{Alpha, Depth, Layout, Model, Samples, Table, View};
use super::page::{Page, Row};
use super::ranks::rank;
use crate::raster::Size;

/// The integer in which a plane holds a tone or an opacity.
pub(super) trait Level: Copy + Ord + Default + Into<usize> + From<u8> + 'static {
    const MAX: usize;

    /// `value` is at most [`Level::MAX`].
    fn new(value: usize) -> Self;

    #[inline]
    fn get(self) -> usize {
        self.into()
    }
}

impl Level for u8 {
    const MAX: usize = 255;

    #[inline]
    fn new(value: usize) -> Self {
        value as u8
    }
}

impl Level for u16 {
    const MAX: usize = 65535;

    #[inline]
    fn new(value: usize) -> Self {
        value as u16
    }
}

/// How the levels of a plane stand for tones.
#[derive(Clone)]
pub(super) struct Scale {
    pub(super) depth: Depth,
    /// The lowest tone of each level; `None` where a level is its tone.
    pub(super) ranks: Option<Vec<f64>>,
}

impl Scale {
    pub(super) fn linear(depth: Depth) -> Self {
        Self { depth, ranks: None }
    }

    pub(super) fn top(&self) -> usize {
        self.ranks.as_ref().map_or(self.depth.white as usize, |ranks| ranks.len() - 1)
    }

    pub(super) fn tone(&self, level: usize) -> f64 {
        self.ranks.as_ref().map_or(level as f64, |ranks| ranks[level])
    }

    /// The lowest level whose tone reaches `threshold`, which may be one past the top.
    pub(super) fn cut(&self, threshold: f64) -> usize {
        self.ranks.as_ref().map_or(threshold.ceil() as usize, |ranks| ranks.partition_point(|&tone| tone < threshold))
    }
}

pub(super) struct Planes<'a, T: Level> {
    pub(super) size: Size,
    pub(super) scale: Scale,
    pub(super) tones: Cow<'a, [T]>,
    /// Opacity up to [`Level::MAX`]; empty when every pixel is opaque.
    pub(super) alpha: Vec<T>,
    /// Palette indices; empty without a palette.
    pub(super) indices: Vec<u8>,
    /// The colour of each palette index, else a colour seen at each 8-bit tone.
    pub(super) colours: Box<[[u8; 3]; 256]>,
    /// Whether the picture is true colour and has a pixel that is not gray.
    pub(super) coloured: bool,
    /// The opacity and colour of the first of the most opaque pixels.
    pub(super) ink: (T, [u8; 3]),
}

impl<'a, T: Level> Planes<'a, T> {
    /// Opaque gray planes.
    pub(super) fn new(size: Size, scale: Scale, tones: Cow<'a, [T]>) -> Self {
        let colours = Box::new(std::array::from_fn(|tone| [tone as u8; 3]));
        let ink = (T::default(), [0; 3]);
        Self { size, scale, tones, alpha: Vec::new(), indices: Vec::new(), colours, coloured: false, ink }
    }

    /// Lays the picture over a backdrop of one level, leaving it opaque.
    pub(super) fn flatten(&mut self, backdrop: usize) {
        let alpha = std::mem::take(&mut self.alpha);
        if !alpha.is_empty() {
            for (tone, alpha) in self.tones.to_mut().iter_mut().zip(alpha) {
                *tone = T::new((tone.get() * alpha.get() + backdrop * (T::MAX - alpha.get()) + T::MAX / 2) / T::MAX);
            }
        }
    }
}

/// Fills planes from decoded rows.
pub(super) struct Builder<'a, T: Level> {
    layout: &'a Layout,
    view: View,
    planes: Planes<'static, T>,
    /// The latest row.
    tones: Vec<T>,
    alpha: Vec<T>,
}

impl<'a, T: Level> Builder<'a, T> {
    /// Allocates next to nothing until the first row comes.
    pub(super) fn new(page: &'a Page<'_>, scale: Scale, view: View) -> Self {
        let planes = Planes::new(page.size, scale, Cow::Owned(Vec::new()));
        Self { layout: &page.layout, view, planes, tones: Vec::new(), alpha: Vec::new() }
    }

    pub(super) fn push(&mut self, row: Row<'_>) -> Result<()> {
        let (size, opaque) = (self.planes.size, T::new(T::MAX));
        if self.tones.is_empty() {
            self.tones = vec![T::default(); size.width() as usize];
            self.alpha = vec![opaque; size.width() as usize];
            self.planes.tones.to_mut().reserve_exact(size.pixels());
            self.planes.indices.reserve_exact(if self.layout.is_palette() { size.pixels() } else { 0 });
        }
        if !row.repeats {
            match self.layout {
                Layout::Table(table) => self.look_up(table, row.bytes)?,
                Layout::Samples(samples) => self.convert(samples, row.bytes),
            }
            self.note_ink(row.bytes)?;
        }
        let planes = &mut self.planes;
        if !planes.alpha.is_empty() || self.alpha.iter().fold(opaque, |least, &alpha| least.min(alpha)) < opaque {
            planes.alpha.reserve_exact(size.pixels() - planes.alpha.len());
            planes.alpha.resize(planes.tones.len(), opaque);
            planes.alpha.extend_from_slice(&self.alpha);
        }
        planes.tones.to_mut().extend_from_slice(&self.tones);
        if self.layout.is_palette() {
            planes.indices.extend_from_slice(row.bytes);
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Planes<'static, T> {
        if let Layout::Table(Table { entries, white: None, .. }) = self.layout {
            for (colour, entry) in self.planes.colours.iter_mut().zip(entries) {
                colour.copy_from_slice(&entry[..3]);
            }
        }
        self.planes
    }

    fn note_ink(&mut self, row: &[u8]) -> Result<()> {
        if self.planes.ink.0.get() < T::MAX {
            let step = row.len() / self.alpha.len();
            for (&alpha, pixel) in self.alpha.iter().zip(row.chunks_exact(step)) {
                if alpha > self.planes.ink.0 {
                    self.planes.ink = (alpha, self.layout.shade(pixel)?.colour(self.layout.depth()));
                }
            }
        }
        Ok(())
    }

    fn look_up(&mut self, table: &Table, row: &[u8]) -> Result<()> {
        table.entry(row.iter().fold(0, |highest, &index| highest.max(index)))?;
        if table.white == Some(255) && table.entries[0][0] == 0 && table.entries.iter().all(|entry| entry[3] == 255) {
            self.tones.iter_mut().zip(row).for_each(|(tone, &value)| *tone = value.into());
            return Ok(());
        }
        for ((tone, alpha), &index) in self.tones.iter_mut().zip(&mut self.alpha).zip(row) {
            let [red, green, blue, opacity] = table.entries[usize::from(index)];
            (*tone, *alpha) = (self.view.tone([red, green, blue]).into(), opacity.into());
        }
        Ok(())
    }

    fn convert(&mut self, samples: &Samples, row: &[u8]) {
        let linear = self.planes.scale.ranks.is_none();
        match (samples.model, samples.count, &samples.alpha, samples.white as u64) {
            (Model::Gray, 2, Alpha::Straight(1), 255) if linear => self.convert_bytes(row, |[v, a]| ([v; 3], a)),
            (Model::Rgb, 3, Alpha::Opaque, 255) if linear => self.convert_bytes(row, |rgb| (rgb, 255)),
            (Model::Rgb, 4, Alpha::Straight(3), 255) if linear => {
                self.convert_bytes(row, |[r, g, b, a]| ([r, g, b], a))
            }
            (Model::Gray, 1, Alpha::Opaque, 65535) if linear => {
                for (tone, &pair) in self.tones.iter_mut().zip(row.as_chunks().0) {
                    let value = if samples.big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) };
                    *tone = T::new(value.into());
                }
            }
            _ => self.convert_any(samples, row),
        }
    }

    /// The common layouts of one byte a sample. Blocks of one colour, which fill most drawings, are weighed once.
    fn convert_bytes<const N: usize>(&mut self, row: &[u8], split: impl Fn([u8; N]) -> ([u8; 3], u8)) {
        const BLOCK: usize = 16;
        let (planes, view) = (&mut self.planes, self.view);
        let mut convert = |pixel: [u8; N]| {
            let (colour, alpha) = split(pixel);
            if colour[0] == colour[1] && colour[1] == colour[2] {
                return (T::from(colour[0]), T::from(alpha));
            }
            let tone = view.tone(colour);
            if alpha > 0 {
                planes.coloured = true;
                planes.colours[usize::from(tone)] = colour;
            }
            (tone.into(), alpha.into())
        };
        let (blocks, rest) = row.as_chunks::<N>().0.as_chunks::<BLOCK>();
        let (tone_blocks, tone_rest) = self.tones.as_chunks_mut::<BLOCK>();
        let (alpha_blocks, alpha_rest) = self.alpha.as_chunks_mut::<BLOCK>();
        for ((block, tones), alphas) in blocks.iter().zip(tone_blocks).zip(alpha_blocks) {
            let bytes = block.as_flattened();
            if bytes[N..].iter().zip(bytes).fold(0, |changed, (a, b)| changed | (a ^ b)) == 0 {
                let (tone, alpha) = convert(block[0]);
                (*tones, *alphas) = ([tone; BLOCK], [alpha; BLOCK]);
            } else {
                for x in 0..BLOCK {
                    (tones[x], alphas[x]) = convert(block[x]);
                }
            }
        }
        for ((&pixel, tone), alpha) in rest.iter().zip(tone_rest).zip(alpha_rest) {
            (*tone, *alpha) = convert(pixel);
        }
    }

    fn convert_any(&mut self, samples: &Samples, row: &[u8]) {
        let (planes, depth) = (&mut self.planes, samples.depth());
        // Ranks were counted on luma.
        let view = if planes.scale.ranks.is_some() { View::Luma } else { self.view };
        let (mut previous, mut levels): (&[u8], _) = (&[], Default::default());
        let pixels = row.chunks_exact(samples.bytes * samples.count);
        for ((tone, alpha), pixel) in self.tones.iter_mut().zip(&mut self.alpha).zip(pixels) {
            if pixel != previous {
                previous = pixel;
                let shade = samples.shade(pixel);
                let value = shade.tone(depth, view);
                let level =
                    planes.scale.ranks.as_ref().map_or(value.min(depth.white) as usize, |ranks| rank(ranks, value));
                levels = (T::new(level), T::new((shade.alpha * T::MAX as f64 + 0.5) as usize));
                if !shade.is_gray() && shade.alpha > 0.0 {
                    planes.coloured = true;
                    if depth == Depth::BYTE {
                        planes.colours[level] = shade.colour(depth);
                    }
                }
            }
            (*tone, *alpha) = levels;
        }
    }
}
