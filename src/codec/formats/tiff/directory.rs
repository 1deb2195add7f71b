//! The tagged directories of TIFF and BigTIFF, which EXIF blocks use too.

use std::collections::HashSet;

use super::TIFF;
use crate::codec::error::{CodecError, Result};
use crate::codec::layout::read_unsigned;
use crate::codec::orientation::Orientation;

/// Pages are counted up to this many.
const MAX_PAGES: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub(super) enum Tag {
    ImageWidth = 256,
    ImageLength = 257,
    BitsPerSample = 258,
    Compression = 259,
    Photometric = 262,
    FillOrder = 266,
    StripOffsets = 273,
    Orientation = 274,
    SamplesPerPixel = 277,
    RowsPerStrip = 278,
    StripByteCounts = 279,
    XResolution = 282,
    YResolution = 283,
    PlanarConfiguration = 284,
    T4Options = 292,
    Predictor = 317,
    ColorMap = 320,
    TileWidth = 322,
    TileLength = 323,
    TileOffsets = 324,
    TileByteCounts = 325,
    ExtraSamples = 338,
    SampleFormat = 339,
    JpegTables = 347,
    YCbCrSubSampling = 530,
}

/// The orientation that an EXIF block gives; upright if it gives none or is damaged.
pub(in crate::codec::formats) fn exif_orientation(exif: &[u8]) -> Orientation {
    let first = Directory::chain(exif.strip_prefix(b"Exif\0\0").unwrap_or(exif)).next();
    first.map(|directory| directory.orientation()).unwrap_or_default()
}

/// The tags of one page.
#[derive(Clone, Copy)]
pub(super) struct Directory<'a> {
    pub(super) file: &'a [u8],
    pub(super) big_endian: bool,
    /// Bytes in an offset: 4, or 8 in BigTIFF.
    word: usize,
    entries: &'a [u8],
}

/// The numbers under one tag.
#[derive(Clone, Copy)]
pub(super) struct Values<'a> {
    pub(super) bytes: &'a [u8],
    width: usize,
    big_endian: bool,
}

impl Values<'_> {
    pub(super) fn len(&self) -> usize {
        self.bytes.len() / self.width
    }

    pub(super) fn get(&self, index: usize) -> Option<u64> {
        self.bytes.chunks_exact(self.width).nth(index).map(|value| read_unsigned(value, self.big_endian))
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = u64> {
        self.bytes.chunks_exact(self.width).map(|value| read_unsigned(value, self.big_endian))
    }
}

impl<'a> Directory<'a> {
    /// The pages of a file, up to the first that is missing or seen before.
    pub(super) fn chain(file: &'a [u8]) -> impl Iterator<Item = Self> {
        let big_endian = file.starts_with(b"MM");
        let slice =
            move |at: u64, length: u64| file.get(usize::try_from(at).ok()?..)?.get(..usize::try_from(length).ok()?);
        let number = move |at: u64, length: u64| slice(at, length).map(|bytes| read_unsigned(bytes, big_endian));
        let (word, count_bytes) = if number(2, 2) == Some(43) { (8, 8) } else { (4, 2) };
        let (mut next, mut seen) = (number(word, word), HashSet::new());
        std::iter::from_fn(move || {
            let at = next.filter(|&at| at != 0 && seen.insert(at))?;
            let length = number(at, count_bytes).filter(|count| (1..=4096).contains(count))? * (4 + 2 * word);
            let entries = slice(at + count_bytes, length)?;
            next = number(at + count_bytes + length, word);
            Some(Self { file, big_endian, word: word as usize, entries })
        })
        .take(MAX_PAGES)
    }

    /// `None` when the tag is absent. A fraction counts as two numbers.
    pub(super) fn values(&self, tag: Tag) -> Result<Option<Values<'a>>> {
        let read = |bytes: &[u8]| read_unsigned(bytes, self.big_endian);
        let mut entries = self.entries.chunks_exact(4 + 2 * self.word);
        let Some(entry) = entries.find(|entry| read(&entry[..2]) == tag as u64) else { return Ok(None) };
        let (width, parts) = match read(&entry[2..4]) {
            1 | 6 | 7 => (1, 1),
            3 | 8 => (2, 1),
            4 | 9 => (4, 1),
            5 | 10 => (4, 2),
            16 | 17 => (8, 1),
            _ => return Err(CodecError::corrupt(TIFF, format_args!("its {tag:?} tag is of the wrong type"))),
        };
        let (count, inline) = entry[4..].split_at(self.word);
        let length = usize::try_from(read(count)).unwrap_or(usize::MAX).saturating_mul(width * parts);
        let bytes =
            inline.get(..length).or_else(|| self.file.get(usize::try_from(read(inline)).ok()?..)?.get(..length));
        let bytes = bytes.ok_or_else(|| CodecError::truncated(TIFF))?;
        Ok(Some(Values { bytes, width, big_endian: self.big_endian }))
    }

    pub(super) fn number(&self, tag: Tag) -> Result<Option<u64>> {
        Ok(self.values(tag)?.and_then(|values| values.get(0)))
    }

    pub(super) fn required(&self, tag: Tag) -> Result<u64> {
        self.number(tag)?.ok_or_else(|| missing(tag))
    }

    pub(super) fn orientation(&self) -> Orientation {
        Orientation::from_tag(self.number(Tag::Orientation).ok().flatten().unwrap_or(1))
    }

    /// Pixels per unit, across and down.
    pub(super) fn density(&self) -> Option<(f64, f64)> {
        let fraction = |tag| {
            let values = self.values(tag).ok()??;
            Some(values.get(0)? as f64 / values.get(1).unwrap_or(1) as f64)
        };
        fraction(Tag::XResolution).zip(fraction(Tag::YResolution))
    }
}

pub(super) fn missing(tag: Tag) -> CodecError {
    CodecError::corrupt(TIFF, format_args!("its {tag:?} tag is missing or incomplete"))
}
