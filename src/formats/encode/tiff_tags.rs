//! The directory of one picture in a little-endian TIFF that is being written.

use std::collections::BTreeMap;

use super::raster::{Channels, Raster};
use crate::formats::directory::{DOUBLE, Tag};
use crate::raster::Affine;
use crate::samples::{Anchor, Georeference, NumberKind};

const DEFLATE: u16 = 8;
const STRAIGHT_ALPHA: u16 = 2;
// The types of tags.
const ASCII: u16 = 2;
const SHORT: u16 = 3;
const LONG: u16 = 4;
const RATIONAL: u16 = 5;

/// The bytes of a directory beside its entries: their count, and the offset of the next directory.
const DIRECTORY_OVERHEAD_BYTES: usize = 6;
const ENTRY_BYTES: usize = 12;
/// Values that take no more bytes than this stand in their entry.
const INLINE_BYTES: usize = 4;

/// The values of one tag.
struct TagEntry {
    kind: u16,
    count: usize,
    bytes: Vec<u8>,
}

/// The entries of a directory, in the order of their tags.
#[derive(Default)]
pub(super) struct Tags(BTreeMap<Tag, TagEntry>);

impl Tags {
    /// The tags that say how the pixels are stored. TIFF has no transparency in palettes, so their alpha is left out.
    pub(super) fn of(raster: &Raster<'_>) -> Self {
        let mut tags = Self::default();
        let count = raster.channels.count();
        // The photometric interpretations are white is zero (0), black is zero (1), RGB (2) and palette (3).
        let (photometric, colours) = match raster.channels {
            Channels::WhiteIsZero => (0, 1),
            Channels::Gray | Channels::GrayAlpha | Channels::Bands { is_rgb: false, .. } => (1, 1),
            Channels::Rgb | Channels::Rgba | Channels::Bands { is_rgb: true, .. } => (2, 3),
            Channels::Palette(colours) => {
                tags.shorts(Tag::ColorMap, &colour_map(colours, raster.bits));
                (3, 1)
            }
        };
        let extra = if matches!(raster.channels, Channels::Bands { .. }) { 0 } else { STRAIGHT_ALPHA };
        let sample_format = match raster.number {
            NumberKind::Unsigned => 1,
            NumberKind::Signed => 2,
            NumberKind::Float => 3,
        };
        tags.longs(Tag::ImageWidth, &[raster.size.width()]);
        tags.longs(Tag::ImageLength, &[raster.size.height()]);
        tags.shorts(Tag::SamplesPerPixel, &[count as u16]);
        tags.shorts(Tag::BitsPerSample, &vec![raster.bits as u16; count]);
        tags.shorts(Tag::SampleFormat, &vec![sample_format; count]);
        tags.shorts(Tag::ExtraSamples, &vec![extra; count - colours]);
        tags.shorts(Tag::Photometric, &[photometric]);
        tags.shorts(Tag::Compression, &[DEFLATE]);
        tags.shorts(Tag::PlanarConfiguration, &[1]);
        // Pixels are square, and of no given size.
        tags.shorts(Tag::ResolutionUnit, &[1]);
        for tag in [Tag::XResolution, Tag::YResolution] {
            tags.insert(tag, RATIONAL, [[1, 0, 0, 0, 1, 0, 0, 0]]);
        }
        if let Some(value) = raster.no_data {
            tags.text(Tag::GdalNoData, value.to_string().to_lowercase().as_bytes());
        }
        tags
    }

    pub(super) fn georeference(&mut self, place: &Georeference) {
        let keys = &place.keys;
        match place.moved(Affine::shift([keys.origin(); 2])).anchor {
            Anchor::Transform(Affine([[across, 0.0, x], [0.0, down, y]])) if across > 0.0 && down < 0.0 => {
                self.doubles(Tag::PixelScale, &[across, -down, 0.0]);
                self.doubles(Tag::TiePoints, &[0.0, 0.0, 0.0, x, y, 0.0]);
            }
            Anchor::Transform(Affine([[a, b, x], [c, d, y]])) => {
                let matrix = [[a, b, 0.0, x], [c, d, 0.0, y], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
                self.doubles(Tag::Transformation, matrix.as_flattened());
            }
            Anchor::Points(points) => self.doubles(Tag::TiePoints, points.as_flattened()),
        }
        self.shorts(Tag::GeoKeys, keys.directory.as_flattened());
        self.doubles(Tag::GeoNumbers, &keys.numbers);
        self.text(Tag::GeoText, &keys.text);
    }

    pub(super) fn longs(&mut self, tag: Tag, values: &[u32]) {
        self.insert(tag, LONG, values.iter().map(|value| value.to_le_bytes()));
    }

    fn shorts(&mut self, tag: Tag, values: &[u16]) {
        self.insert(tag, SHORT, values.iter().map(|value| value.to_le_bytes()));
    }

    fn doubles(&mut self, tag: Tag, values: &[f64]) {
        self.insert(tag, DOUBLE, values.iter().map(|value| value.to_le_bytes()));
    }

    fn text(&mut self, tag: Tag, text: &[u8]) {
        self.insert(tag, ASCII, text.iter().chain(text.first().map(|_| &0)).map(|&byte| [byte]));
    }

    /// Sets a tag, unless it has no values.
    fn insert<const BYTES: usize>(&mut self, tag: Tag, kind: u16, values: impl IntoIterator<Item = [u8; BYTES]>) {
        let bytes = Vec::from_iter(values.into_iter().flatten());
        if !bytes.is_empty() {
            self.0.insert(tag, TagEntry { kind, count: bytes.len() / BYTES, bytes });
        }
    }

    /// The directory and then its longer values, for the even offset `start`. Any next directory follows at once.
    pub(super) fn bytes(&self, start: usize, has_next: bool) -> Vec<u8> {
        let mut entries = (self.0.len() as u16).to_le_bytes().to_vec();
        let mut values = Vec::new();
        let end = |values: &[u8]| {
            ((start + DIRECTORY_OVERHEAD_BYTES + ENTRY_BYTES * self.0.len() + values.len()) as u32).to_le_bytes()
        };
        for (&tag, TagEntry { kind, count, bytes }) in &self.0 {
            entries.extend([tag as u16, *kind].map(u16::to_le_bytes).as_flattened());
            entries.extend((*count as u32).to_le_bytes());
            if bytes.len() <= INLINE_BYTES {
                entries.extend(bytes.iter().chain(&[0; INLINE_BYTES]).take(INLINE_BYTES));
            } else {
                entries.extend(end(&values));
                values.extend(bytes.iter().chain(&[0][..bytes.len() % 2]));
            }
        }
        entries.extend(if has_next { end(&values) } else { [0; 4] });
        [entries, values].concat()
    }
}

/// All reds, then all greens, then all blues, at 16 bits and with an entry for every index that the depth allows.
fn colour_map(colours: &[[u8; 4]], bits: usize) -> Vec<u16> {
    let entry = |channel: usize, index: usize| colours.get(index).map_or(0, |colour| u16::from(colour[channel]) * 257);
    (0..3).flat_map(|channel| (0..1 << bits).map(move |index| entry(channel, index))).collect()
}
