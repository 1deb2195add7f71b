//! Fills planes from decoded rows.

use super::Planes;
use super::level::{PlaneSample, Scale};
use super::lines::{RowInterest, Sampler};
use crate::foreground::ranks::rank;
use crate::raster::{Bitmap, Size};
use crate::samples::{
    Alpha, ColourModel, Depth, Layout, NumberKind, Page, Result, Row, Samples, Shade, Table, luma, rgb_of_inks,
};

/// What the plane of tones holds for each colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::foreground) enum Measure {
    Luma,
    /// The distance from a colour of 8 bits a channel.
    DistanceFrom([u8; 3]),
}

impl Measure {
    fn of_colour(self, colour: [u8; 3]) -> u8 {
        match self {
            Self::Luma => luma(colour),
            Self::DistanceFrom(origin) => colour_distance(origin, colour),
        }
    }

    fn of_shade(self, shade: Shade, depth: Depth) -> f64 {
        match self {
            Self::Luma => shade.luma(depth),
            Self::DistanceFrom(_) => self.of_colour(shade.colour(depth)).into(),
        }
    }
}

/// The largest difference between two colours in any channel.
#[inline]
pub(in crate::foreground) fn colour_distance(a: [u8; 3], b: [u8; 3]) -> u8 {
    a[0].abs_diff(b[0]).max(a[1].abs_diff(b[1])).max(a[2].abs_diff(b[2]))
}

/// What an entry of a table puts into the planes.
#[derive(Clone, Copy)]
struct MeasuredEntry {
    tone: u8,
    alpha: u8,
    shows_colour: bool,
}

/// Takes the rows of a page from the top, and gives its planes.
pub(in crate::foreground) struct Builder<'a, T> {
    page: &'a Page<'a>,
    has_alpha: bool,
    /// Whether pixels that have the page's no-data value count as missing.
    marks_no_data: bool,
    measure: Measure,
    planes: Planes<T>,
    sampler: Sampler,
    /// The entries of the page's table. They are measured when a row first needs them.
    entries: Vec<MeasuredEntry>,
    /// The number of rows so far.
    rows: u32,
    /// The tones and the opacities of the latest row, which the next may repeat.
    tones: Vec<T>,
    alpha: Vec<T>,
}

impl<'a, T: PlaneSample> Builder<'a, T> {
    /// The rows are pixels of `page` that make a picture of `size`. Allocates next to nothing until the first one
    /// comes.
    pub(in crate::foreground) fn new(page: &'a Page<'a>, size: Size, scale: Scale, measure: Measure) -> Self {
        Self {
            page,
            has_alpha: page.layout.has_alpha(),
            marks_no_data: page.no_data.is_some(),
            measure,
            planes: Planes {
                size,
                scale,
                tones: Vec::new(),
                alpha: Vec::new(),
                indices: Vec::new(),
                coloured: false,
                lines: Vec::new(),
                missing: None,
            },
            sampler: Sampler::new(size),
            entries: Vec::new(),
            rows: 0,
            tones: Vec::new(),
            alpha: Vec::new(),
        }
    }

    /// Takes the page's no-data value for data if it is one of the `labels` that the caller named.
    pub(in crate::foreground) fn keeping_labels(mut self, labels: &[i64]) -> Self {
        self.marks_no_data &= !labels.iter().any(|&label| Some(label as f64) == self.page.no_data);
        self
    }

    pub(in crate::foreground) fn push(&mut self, row: Row<'_>) -> Result<()> {
        let size = self.planes.size;
        let layout = &self.page.layout;
        let is_indexed = layout.palette().is_some() && self.measure == Measure::Luma;
        if self.rows == 0 {
            self.tones = vec![T::default(); size.width() as usize];
            self.alpha = vec![T::new(T::MAX); size.width() as usize];
            self.planes.tones.reserve_exact(size.pixels());
            self.planes.indices.reserve_exact(if is_indexed { size.pixels() } else { 0 });
        }
        match layout {
            _ if row.repeats => {}
            Layout::Table(table) => self.look_up(table, row.bytes)?,
            Layout::Samples(samples) => self.convert(samples, row.bytes),
        }
        if self.measure == Measure::Luma {
            self.note_alpha_and_lines(row.bytes);
            self.note_missing(row.bytes);
        }
        match layout {
            _ if !is_indexed => {}
            Layout::Table(_) => self.planes.indices.extend(row.bytes.iter().map(|&index| T::from(index))),
            Layout::Samples(own) => self.planes.indices.extend(row.bytes.chunks(own.count).map(|own| T::from(own[0]))),
        }
        self.planes.tones.extend_from_slice(&self.tones);
        self.rows += 1;
        Ok(())
    }

    pub(in crate::foreground) fn finish(self) -> Planes<T> {
        Planes { lines: self.sampler.finish(), ..self.planes }
    }

    /// Adds the latest row to the plane of opacities, which begins only with the first pixel that is not opaque, and
    /// offers it to the sampler.
    fn note_alpha_and_lines(&mut self, row: &[u8]) {
        let extremes = |row: &[T]| row.iter().fold((row[0], row[0]), |(low, high), &own| (low.min(own), high.max(own)));
        let planes = &mut self.planes;
        let opaque = T::new(T::MAX);
        let (faintest, fullest) = if self.has_alpha { extremes(&self.alpha) } else { (opaque, opaque) };
        if !planes.alpha.is_empty() || faintest < opaque {
            planes.alpha.reserve_exact(planes.size.pixels() - planes.alpha.len());
            planes.alpha.resize(planes.tones.len(), opaque);
            planes.alpha.extend_from_slice(&self.alpha);
        }
        let (darkest, lightest) = extremes(&self.tones);
        let interest = RowInterest { highest_opacity: fullest.get(), tone_range: lightest.get() - darkest.get() };
        self.sampler.push(self.rows, row, interest);
    }

    /// Marks the pixels of the latest row that have the no-data value or are NaN.
    fn note_missing(&mut self, row: &[u8]) {
        let page = self.page;
        let size = self.planes.size;
        if !self.marks_no_data && page.layout.depth().number != NumberKind::Float {
            return;
        }
        let mut previous: &[u8] = &[];
        let mut missing = false;
        for (x, pixel) in (0..).zip(row.chunks_exact(row.len() / self.tones.len())) {
            if !pixel.iter().eq(previous) {
                previous = pixel;
                missing = (self.marks_no_data && page.is_no_data(pixel))
                    || page.layout.stored_value(pixel).is_some_and(f64::is_nan);
            }
            if missing {
                self.planes.missing.get_or_insert_with(|| Bitmap::new(size)).set(x, self.rows, true);
            }
        }
    }

    fn look_up(&mut self, table: &Table, row: &[u8]) -> Result<()> {
        // Looking up the highest index refuses a row with any index beyond the table.
        table.entry(row.iter().fold(0, |highest, &index| highest.max(index)))?;
        if table.is_plain_gray() && self.measure == Measure::Luma && !self.has_alpha {
            self.tones.iter_mut().zip(row).for_each(|(tone, &value)| *tone = value.into());
            return Ok(());
        }
        if self.entries.is_empty() {
            let entry = |&[red, green, blue, alpha]: &[u8; 4]| MeasuredEntry {
                tone: self.measure.of_colour([red, green, blue]),
                alpha,
                shows_colour: shows_colour(([red, green, blue], alpha)),
            };
            self.entries = table.entries.iter().map(entry).collect();
        }
        let entry = |index: &u8| self.entries[usize::from(*index)];
        self.tones.iter_mut().zip(row).for_each(|(tone, index)| *tone = entry(index).tone.into());
        if self.has_alpha {
            self.alpha.iter_mut().zip(row).for_each(|(alpha, index)| *alpha = entry(index).alpha.into());
        }
        self.planes.coloured =
            self.planes.coloured || (table.white.is_none() && row.iter().any(|index| entry(index).shows_colour));
        Ok(())
    }

    fn convert(&mut self, samples: &Samples, row: &[u8]) {
        let linear = self.planes.scale.ranks.is_none() && samples.palette.is_none();
        match (samples.model, samples.count, &samples.alpha, samples.white as u64) {
            (ColourModel::Gray, 2, Alpha::Straight(1), 255) if linear => self.convert_bytes(row, |[v, a]| ([v; 3], a)),
            (ColourModel::Rgb, 3, Alpha::Opaque, 255) if linear => self.convert_bytes(row, |rgb| (rgb, 255)),
            (ColourModel::Rgb, 4, Alpha::Straight(3), 255) if linear => {
                self.convert_bytes(row, |[r, g, b, a]| ([r, g, b], a))
            }
            (ColourModel::Cmyk, 4, Alpha::Opaque, 255) if linear => {
                self.convert_bytes(row, |inks| (rgb_of_inks(inks), 255))
            }
            (ColourModel::Gray, 1, Alpha::Opaque, 65535) if linear && self.measure == Measure::Luma => {
                for (tone, &pair) in self.tones.iter_mut().zip(row.as_chunks().0) {
                    let value = if samples.big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) };
                    *tone = T::new(value.into());
                }
            }
            _ => self.convert_any(samples, row),
        }
    }

    /// Converts the common layouts of one byte a sample. `split` gives the colour and the opacity of a pixel. Each
    /// measure gets a loop of its own, with no choice inside it.
    fn convert_bytes<const N: usize>(&mut self, row: &[u8], split: impl Fn([u8; N]) -> ([u8; 3], u8) + Copy) {
        match self.measure {
            Measure::Luma => self.measure_bytes(row, split, luma),
            Measure::DistanceFrom(origin) => self.measure_bytes(row, split, |colour| colour_distance(origin, colour)),
        }
    }

    /// Blocks of one colour, which fill most drawings, are converted once.
    fn measure_bytes<const N: usize>(
        &mut self,
        row: &[u8],
        split: impl Fn([u8; N]) -> ([u8; 3], u8),
        measure: impl Fn([u8; 3]) -> u8,
    ) {
        const BLOCK: usize = 32;
        let colour = |pixel| {
            let (colour, _) = split(pixel);
            colour
        };
        let opacity = |pixel| {
            let (_, opacity) = split(pixel);
            opacity
        };
        let blocks = row.as_chunks::<N>().0.chunks(BLOCK);
        for ((block, tones), alphas) in blocks.zip(self.tones.chunks_mut(BLOCK)).zip(self.alpha.chunks_mut(BLOCK)) {
            let bytes = block.as_flattened();
            let is_flat = block[0] == block[block.len() - 1] && bytes[N..] == bytes[..bytes.len() - N];
            if is_flat {
                tones.fill(measure(colour(block[0])).into());
            } else {
                tones.iter_mut().zip(block).for_each(|(tone, &pixel)| *tone = measure(colour(pixel)).into());
            }
            if self.has_alpha {
                alphas.iter_mut().zip(block).for_each(|(alpha, &pixel)| *alpha = opacity(pixel).into());
            }
            let distinct = if is_flat { &block[..1] } else { block };
            self.planes.coloured =
                self.planes.coloured || distinct.iter().fold(false, |any, &pixel| any | shows_colour(split(pixel)));
        }
    }

    /// Converts any layout, with one conversion for each run of equal pixels.
    fn convert_any(&mut self, samples: &Samples, row: &[u8]) {
        let planes = &mut self.planes;
        let depth = samples.depth();
        let mut previous: &[u8] = &[];
        let mut run_tone = T::default();
        let mut run_alpha = T::default();
        let pixels = row.chunks_exact(samples.bytes * samples.count);
        for ((tone, alpha), pixel) in self.tones.iter_mut().zip(&mut self.alpha).zip(pixels) {
            if pixel != previous {
                previous = pixel;
                let shade = samples.shade(pixel);
                let value = self.measure.of_shade(shade, depth);
                let level = planes.scale.ranks.as_ref().map_or(value as usize, |ranks| rank(ranks, value));
                run_tone = T::new(level.min(planes.scale.top()));
                run_alpha = T::new((shade.alpha * T::MAX as f64 + 0.5) as usize);
                planes.coloured |= !shade.is_gray() && shade.alpha > 0.0;
            }
            *tone = run_tone;
            *alpha = run_alpha;
        }
    }
}

/// Whether a pixel, given as its colour and its opacity, can be seen and is not gray.
#[inline]
fn shows_colour(([red, green, blue], alpha): ([u8; 3], u8)) -> bool {
    (alpha > 0) & ((red != green) | (green != blue))
}
