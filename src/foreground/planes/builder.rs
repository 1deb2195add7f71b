//! Fills planes from decoded rows.

use std::borrow::Cow;

use super::colour_grid::colour_distance;
use super::level::{Level, Scale};
use super::picture::Planes;
use crate::foreground::ranks::rank;
use crate::raster::Bitmap;
use crate::samples::{
    Alpha, Depth, Layout, Model, Number, Page, Result, Row, Samples, Shade, Table, View, rgb_of_inks,
};

/// Once this many tones of a lossy file have been seen in colour, any pixel of a tone will do as its example. Only one
/// row in so many is then looked at for those.
const MANY_COLOURS: usize = 64;
const ROWS_PER_SAMPLE: u32 = 16;

/// What the plane of tones holds for each colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::foreground) enum Measure {
    View(View),
    /// The distance from a colour of 8 bits a channel.
    DistanceFrom([u8; 3]),
}

impl Measure {
    pub(in crate::foreground) const LUMA: Self = Self::View(View::Luma);

    #[inline]
    fn of_colour(self, colour: [u8; 3]) -> u8 {
        match self {
            Self::View(view) => view.tone(colour),
            Self::DistanceFrom(origin) => colour_distance(origin, colour),
        }
    }

    fn of_shade(self, shade: Shade, depth: Depth) -> f64 {
        match self {
            Self::View(view) => shade.tone(depth, view),
            Self::DistanceFrom(_) => f64::from(self.of_colour(shade.colour(depth))) * depth.white / 255.0,
        }
    }
}

pub(in crate::foreground) struct Builder<'a, T: Level> {
    page: &'a Page<'a>,
    has_alpha: bool,
    measure: Measure,
    planes: Planes<'static, T>,
    /// The number of rows so far.
    rows: u32,
    /// The latest row.
    tones: Vec<T>,
    alpha: Vec<T>,
}

impl<'a, T: Level> Builder<'a, T> {
    /// Allocates next to nothing until the first row comes.
    pub(in crate::foreground) fn new(page: &'a Page<'a>, scale: Scale, measure: Measure) -> Self {
        let planes = Planes::new(page.size, scale, Cow::Owned(Vec::new()));
        Self {
            page,
            has_alpha: page.layout.has_alpha(),
            measure,
            planes,
            rows: 0,
            tones: Vec::new(),
            alpha: Vec::new(),
        }
    }

    pub(in crate::foreground) fn push(&mut self, row: Row<'_>) -> Result<()> {
        let (size, opaque) = (self.planes.size, T::new(T::MAX));
        let layout = &self.page.layout;
        if self.rows == 0 {
            self.tones = vec![T::default(); size.width() as usize];
            self.alpha = vec![opaque; size.width() as usize];
            self.planes.tones.to_mut().reserve_exact(size.pixels());
            self.planes.indices.reserve_exact(if palette(layout).is_some() { size.pixels() } else { 0 });
        }
        if !row.repeats {
            match layout {
                Layout::Table(table) => self.look_up(table, row.bytes)?,
                Layout::Samples(samples) => self.convert(samples, row.bytes),
            }
            self.note_most_opaque(row.bytes)?;
        }
        self.note_grid_colours(row.bytes)?;
        self.note_missing(row.bytes);
        self.rows += 1;
        let planes = &mut self.planes;
        let is_translucent = || self.alpha.iter().fold(opaque, |least, &alpha| least.min(alpha)) < opaque;
        if !planes.alpha.is_empty() || (self.has_alpha && is_translucent()) {
            planes.alpha.reserve_exact(size.pixels() - planes.alpha.len());
            planes.alpha.resize(planes.tones.len(), opaque);
            planes.alpha.extend_from_slice(&self.alpha);
        }
        planes.tones.to_mut().extend_from_slice(&self.tones);
        match layout {
            Layout::Table(Table { white: None, .. }) => planes.indices.extend_from_slice(row.bytes),
            Layout::Samples(Samples { palette: Some(_), count, .. }) => {
                planes.indices.extend(row.bytes.iter().step_by(*count));
            }
            _ => {}
        }
        Ok(())
    }

    pub(in crate::foreground) fn finish(mut self) -> Planes<'static, T> {
        if let Some(Table { entries, .. }) = palette(&self.page.layout) {
            self.planes.coloured = false;
            for (colour, entry) in self.planes.colours.iter_mut().zip(entries) {
                colour.copy_from_slice(&entry[..3]);
            }
        }
        self.planes
    }

    fn note_grid_colours(&mut self, row: &[u8]) -> Result<()> {
        let (layout, grid) = (&self.page.layout, &mut self.planes.grid);
        let is_gray = match layout {
            Layout::Table(table) => table.white.is_some(),
            Layout::Samples(samples) => matches!(samples.model, Model::Gray | Model::Ink) && samples.palette.is_none(),
        };
        if !self.rows.is_multiple_of(grid.step()) || (is_gray && !self.has_alpha) {
            return Ok(());
        }
        let (mut previous, mut colour): (&[u8], _) = (&[], [0; 4]);
        for pixel in row.chunks_exact(row.len() / self.tones.len()).step_by(grid.step() as usize) {
            if pixel != previous {
                let shade = layout.shade(pixel)?;
                let [red, green, blue] = shade.colour(layout.depth());
                (previous, colour) = (pixel, [red, green, blue, (shade.alpha * 255.0).round() as u8]);
            }
            grid.push(colour);
        }
        Ok(())
    }

    fn note_missing(&mut self, row: &[u8]) {
        let (page, size) = (self.page, self.planes.size);
        if page.no_data.is_none() && page.layout.depth().number != Number::Float {
            return;
        }
        let (mut previous, mut missing): (&[u8], _) = (&[], false);
        for (x, pixel) in (0..).zip(row.chunks_exact(row.len() / self.tones.len())) {
            if !pixel.iter().eq(previous) {
                (previous, missing) = (pixel, is_missing(page, pixel));
            }
            if missing {
                self.planes.missing.get_or_insert_with(|| Bitmap::new(size)).set(x, self.rows, true);
            }
        }
    }

    fn note_most_opaque(&mut self, row: &[u8]) -> Result<()> {
        if self.planes.most_opaque.0.get() < T::MAX {
            let step = row.len() / self.alpha.len();
            for (&alpha, pixel) in self.alpha.iter().zip(row.chunks_exact(step)) {
                if alpha > self.planes.most_opaque.0 {
                    self.planes.most_opaque = (alpha, self.page.layout.shade(pixel)?.colour(self.page.layout.depth()));
                }
            }
        }
        Ok(())
    }

    fn look_up(&mut self, table: &Table, row: &[u8]) -> Result<()> {
        table.entry(row.iter().fold(0, |highest, &index| highest.max(index)))?;
        if table.is_plain_gray() && self.measure == Measure::LUMA && !self.has_alpha {
            self.tones.iter_mut().zip(row).for_each(|(tone, &value)| *tone = value.into());
            return Ok(());
        }
        for ((tone, alpha), &index) in self.tones.iter_mut().zip(&mut self.alpha).zip(row) {
            let [red, green, blue, opacity] = table.entries[usize::from(index)];
            (*tone, *alpha) = (self.measure.of_colour([red, green, blue]).into(), opacity.into());
        }
        Ok(())
    }

    fn convert(&mut self, samples: &Samples, row: &[u8]) {
        let linear = self.planes.scale.ranks.is_none() && samples.palette.is_none();
        match (samples.model, samples.count, &samples.alpha, samples.white as u64) {
            (Model::Gray, 2, Alpha::Straight(1), 255) if linear => self.convert_bytes(row, |[v, a]| ([v; 3], a)),
            (Model::Rgb, 3, Alpha::Opaque, 255) if linear => self.convert_bytes(row, |rgb| (rgb, 255)),
            (Model::Rgb, 4, Alpha::Straight(3), 255) if linear => {
                self.convert_bytes(row, |[r, g, b, a]| ([r, g, b], a))
            }
            (Model::Cmyk, 4, Alpha::Opaque, 255) if linear => self.convert_bytes(row, |inks| (rgb_of_inks(inks), 255)),
            (Model::Gray, 1, Alpha::Opaque, 65535) if linear && self.measure == Measure::LUMA => {
                for (tone, &pair) in self.tones.iter_mut().zip(row.as_chunks().0) {
                    let value = if samples.big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) };
                    *tone = T::new(value.into());
                }
            }
            _ => self.convert_any(samples, row),
        }
    }

    /// The common layouts of one byte a sample. Each common measure gets a loop of its own, with no choice inside it.
    fn convert_bytes<const N: usize>(&mut self, row: &[u8], split: impl Fn([u8; N]) -> ([u8; 3], u8) + Copy) {
        match self.measure {
            Measure::LUMA => self.measure_bytes(row, split, |colour| View::Luma.tone(colour)),
            Measure::View(View::Darkest) => self.measure_bytes(row, split, |colour| View::Darkest.tone(colour)),
            Measure::DistanceFrom(origin) => self.measure_bytes(row, split, |colour| colour_distance(origin, colour)),
            Measure::View(view) => self.measure_bytes(row, split, |colour| view.tone(colour)),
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
        let (planes, keeps_grays) = (&mut self.planes, matches!(self.measure, Measure::View(_)));
        let coloured_tones =
            || planes.colours.iter().filter(|[red, green, blue]| red != green || green != blue).count();
        let notes_colours =
            !self.page.lossy || self.rows.is_multiple_of(ROWS_PER_SAMPLE) || coloured_tones() < MANY_COLOURS;
        let blocks = row.as_chunks::<N>().0.chunks(BLOCK);
        for ((block, tones), alphas) in blocks.zip(self.tones.chunks_mut(BLOCK)).zip(self.alpha.chunks_mut(BLOCK)) {
            let bytes = block.as_flattened();
            let is_flat = block[0] == block[block.len() - 1] && bytes[N..] == bytes[..bytes.len() - N];
            if is_flat {
                tones.fill(measure(split(block[0]).0).into());
            } else {
                tones.iter_mut().zip(block).for_each(|(tone, &pixel)| *tone = measure(split(pixel).0).into());
            }
            if self.has_alpha {
                alphas.iter_mut().zip(block).for_each(|(alpha, &pixel)| *alpha = split(pixel).1.into());
            }
            let noted = if is_flat { 1 } else { BLOCK } * usize::from(notes_colours);
            for (&pixel, tone) in block.iter().zip(&*tones).take(noted) {
                let (colour @ [red, green, blue], alpha) = split(pixel);
                if alpha > 0 && (red != green || green != blue || !keeps_grays) {
                    (planes.coloured, planes.colours[tone.get()]) = (true, colour);
                }
            }
        }
    }

    fn convert_any(&mut self, samples: &Samples, row: &[u8]) {
        let (planes, depth) = (&mut self.planes, samples.depth());
        // Ranks were counted on luma.
        let measure = if planes.scale.ranks.is_some() { Measure::LUMA } else { self.measure };
        let (mut previous, mut levels): (&[u8], _) = (&[], Default::default());
        let pixels = row.chunks_exact(samples.bytes * samples.count);
        for ((tone, alpha), pixel) in self.tones.iter_mut().zip(&mut self.alpha).zip(pixels) {
            if pixel != previous {
                previous = pixel;
                let shade = samples.shade(pixel);
                let value = measure.of_shade(shade, depth);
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

/// The colours that the pixels index, if they are indices.
fn palette(layout: &Layout) -> Option<&Table> {
    match layout {
        Layout::Table(table) => table.white.is_none().then_some(table),
        Layout::Samples(samples) => samples.palette.as_ref(),
    }
}

/// Whether a pixel has the file's no-data value or is not a number.
pub(in crate::foreground) fn is_missing(page: &Page<'_>, pixel: &[u8]) -> bool {
    page.is_no_data(pixel) || page.layout.stored_value(pixel).is_some_and(f64::is_nan)
}
