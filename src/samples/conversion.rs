//! From the stored rows of a page to those of a [`ColourImage`](super::ColourImage).

use super::colour_image::flattened;
use super::error::Result;
use super::layout::{Alpha, ColourModel, Layout, Samples};
use super::pack::run_length;
use super::page::{Page, Row};
use super::press::Press;
use super::profile::Profile;
use super::shade::Depth;
use super::table::Table;
use crate::budget::Budget;
use crate::raster::Bitmap;

/// A fully transparent pixel, as a [`flattened`] colour.
const TRANSPARENT: [u8; 4] = [u8::MAX; 4];

/// Converts the rows of one page in turn, from the top.
pub(crate) struct Conversion<'a> {
    page: &'a Page<'a>,
    /// The number of channels in the converted rows: 1, 3 or 4.
    pub(crate) channels: usize,
    /// The tones that are shown as black and as white.
    range: [f64; 2],
    management: ColourManagement,
    /// The converted colour of each index, if the pixels are indices.
    entries: Vec<[u8; 4]>,
    /// The pixels that have data, if the page has a mask for that.
    valid: Option<Bitmap>,
    /// The number of the next row in `valid`.
    y: u32,
    /// The latest row as straight RGBA, where its samples are not that already.
    colours: Vec<[u8; 4]>,
    /// The latest converted row.
    row: Vec<u8>,
}

/// The point at which colours are converted to sRGB.
enum ColourManagement {
    /// They are sRGB as they are stored.
    None,
    /// Samples of 8 bits are converted in the thumbnail, which has fewer pixels.
    Late(Profile<u8>),
    /// Deeper ones are converted before they lose their lower bits.
    Deep(Profile<u16>),
    /// Inks are converted at once, since a converted pixel has no room for four of them.
    Inks(Press),
}

impl<'a> Conversion<'a> {
    pub(crate) fn new(page: &'a Page<'a>, budget: &Budget) -> Result<Self> {
        let layout = &page.layout;
        let space = (page.colour_space)();
        let management = match (layout.model(), &space) {
            (ColourModel::Cmyk, _) => Some(ColourManagement::Inks(Press::new(space.as_ref()))),
            (_, None) => None,
            (model, Some(space)) if layout.depth() == Depth::BYTE => {
                Profile::new(space, model).map(ColourManagement::Late)
            }
            (model, Some(space)) => Profile::new(space, model).map(ColourManagement::Deep),
        };
        let entry = |(index, &colour): (usize, &[u8; 4])| {
            if page.is_no_data(&[index as u8]) { TRANSPARENT } else { flattened(colour) }
        };
        let width = page.size.width() as usize;
        let channels = page.colour_channels();
        Ok(Self {
            page,
            valid: page.valid_pixels(budget)?,
            y: 0,
            channels,
            range: [0.0, layout.depth().white],
            management: management.unwrap_or(ColourManagement::None),
            entries: match layout {
                Layout::Table(table) => table.entries.iter().enumerate().map(entry).collect(),
                Layout::Samples(_) => Vec::new(),
            },
            colours: vec![TRANSPARENT; width],
            row: vec![0; width * channels],
        })
    }

    /// Takes inks to be ideal, as browsers do, in place of those of a usual press.
    #[cfg(feature = "documents")]
    pub(crate) fn assume_ideal_inks(&mut self) {
        if matches!(self.management, ColourManagement::Inks(_)) {
            self.management = ColourManagement::None;
        }
    }

    /// Starts again from the top, and shows these tones as black and as white. It does neither, and gives false, if the
    /// page has a colour profile or inks, which already say what its samples stand for.
    pub(crate) fn stretch(&mut self, range: [f64; 2]) -> bool {
        let may_stretch = matches!(self.management, ColourManagement::None);
        if may_stretch {
            self.range = range;
            self.y = 0;
        }
        may_stretch
    }

    /// Converts the straight RGBA of a thumbnail to sRGB, if that was not done to the rows.
    pub(crate) fn finish(&self, pixels: &mut [[u8; 4]]) {
        if let ColourManagement::Late(profile) = &self.management {
            profile.convert(pixels);
        }
    }

    /// Takes each row in turn, with pixels of whole bytes.
    pub(crate) fn convert<'r>(&'r mut self, stored: Row<'r>) -> Result<&'r [u8]> {
        if self.is_identity() {
            return Ok(&stored.bytes[..self.row.len()]);
        }
        if stored.repeats && self.valid.is_none() {
            return Ok(&self.row);
        }
        match &self.page.layout {
            Layout::Table(table) => self.look_up(table, stored.bytes)?,
            Layout::Samples(samples) => self.convert_samples(samples, stored.bytes)?,
        }
        if let Some(valid) = &self.valid {
            let pixels = (0..).zip(self.row.as_chunks_mut().0);
            pixels.filter(|(x, _)| !valid.get(*x, self.y)).for_each(|(_, pixel)| *pixel = TRANSPARENT);
            self.y += 1;
        }
        Ok(&self.row)
    }

    /// Whether the stored rows are already what the conversion would give.
    fn is_identity(&self) -> bool {
        match &self.page.layout {
            Layout::Table(table) => self.channels == 1 && table.is_plain_gray(),
            Layout::Samples(samples) => self.channels == 3 && self.plain_bytes(samples) == Some((ColourModel::Rgb, 3)),
        }
    }

    fn plain_bytes(&self, samples: &Samples) -> Option<(ColourModel, usize)> {
        samples.plain_bytes().filter(|_| self.page.no_data.is_none())
    }

    fn look_up(&mut self, table: &Table, indices: &[u8]) -> Result<()> {
        fn fill<const N: usize>(row: &mut [u8], indices: &[u8], entries: &[[u8; 4]]) {
            for (pixel, &index) in row.as_chunks_mut::<N>().0.iter_mut().zip(indices) {
                pixel.copy_from_slice(&entries[usize::from(index)][..N]);
            }
        }
        // Looking up the highest index refuses a row with any index beyond the table.
        table.entry(indices.iter().fold(0, |highest, &index| highest.max(index)))?;
        let fill = match self.channels {
            1 => fill::<1>,
            3 => fill::<3>,
            _ => fill::<4>,
        };
        fill(&mut self.row, indices, &self.entries);
        Ok(())
    }

    fn convert_samples(&mut self, samples: &Samples, stored: &[u8]) -> Result<()> {
        let colours: &[[u8; 4]] = match self.plain_bytes(samples) {
            Some((ColourModel::Rgb, 4)) => stored.as_chunks().0,
            Some((ColourModel::Gray, _)) => {
                let pairs = self.colours.iter_mut().zip(stored.as_chunks().0);
                pairs.for_each(|(colour, &[gray, alpha])| *colour = [gray, gray, gray, alpha]);
                &self.colours
            }
            _ => {
                self.convert_any(samples, stored)?;
                &self.colours
            }
        };
        match self.channels {
            4 => flatten(colours, self.row.as_chunks_mut().0),
            _ => super::narrow(colours, &mut self.row),
        }
        Ok(())
    }

    /// Fills `colours` with straight RGBA.
    fn convert_any(&mut self, samples: &Samples, stored: &[u8]) -> Result<()> {
        let pixels = stored.chunks_exact(samples.bytes * samples.count);
        if let ColourManagement::Inks(press) = &self.management {
            let scale = 255.0 / samples.white;
            for (inks, pixel) in self.colours.iter_mut().zip(pixels.clone()) {
                *inks = std::array::from_fn(|ink| (samples.stored(pixel, ink) * scale + 0.5) as u8);
            }
            press.print(&mut self.colours);
            if samples.alpha != Alpha::Opaque {
                let pairs = self.colours.iter_mut().zip(pixels);
                pairs.for_each(|(colour, pixel)| colour[3] = (samples.shade(pixel).alpha * 255.0 + 0.5) as u8);
            }
            return Ok(());
        }
        let mut deep = self.deep_colours(stored, samples.bytes * samples.count)?;
        if let ColourManagement::Deep(profile) = &self.management {
            profile.convert(&mut deep);
        }
        for (colour, deep) in self.colours.iter_mut().zip(deep) {
            *colour = deep.map(|sample| ((u32::from(sample) + 128) / 257) as u8);
        }
        Ok(())
    }

    /// A stored row as straight RGBA of 16 bits. `step` is the number of bytes in a stored pixel.
    fn deep_colours(&self, stored: &[u8], step: usize) -> Result<Vec<[u16; 4]>> {
        let [black, white] = self.range;
        let scale = (white - black).recip();
        let code = |share: f64| (share * f64::from(u16::MAX) + 0.5) as u16;
        let mut colours = Vec::with_capacity(self.colours.len());
        let mut rest = &stored[..self.colours.len() * step];
        while !rest.is_empty() {
            let length = run_length(rest, step);
            let shade = self.page.shown(&rest[..step])?;
            let [red, green, blue] = shade.channels.map(|tone| code((tone - black) * scale));
            colours.resize(colours.len() + length, [red, green, blue, code(shade.alpha)]);
            rest = &rest[length * step..];
        }
        Ok(colours)
    }
}

/// Applies [`flattened`] to a row. Most pixels are opaque, and blocks of those need no arithmetic.
fn flatten(colours: &[[u8; 4]], flat: &mut [[u8; 4]]) {
    const BLOCK: usize = 32;
    const ALPHA: u32 = u32::from_ne_bytes([0, 0, 0, u8::MAX]);
    for (flat, colours) in flat.chunks_mut(BLOCK).zip(colours.chunks(BLOCK)) {
        let alphas = colours.iter().map(|&colour| u32::from_ne_bytes(colour) & ALPHA);
        let (all, any) = alphas.fold((ALPHA, 0), |(all, any), alpha| (all & alpha, any | alpha));
        let pairs = flat.iter_mut().zip(colours);
        match (all, any) {
            (ALPHA, _) => pairs.for_each(|(flat, &colour)| *flat = (u32::from_ne_bytes(colour) ^ ALPHA).to_ne_bytes()),
            (_, 0) => flat.fill(TRANSPARENT),
            _ => pairs.for_each(|(flat, &colour)| *flat = flattened(colour)),
        }
    }
}
