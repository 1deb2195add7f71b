//! The tagged directories of TIFF and BigTIFF, which EXIF blocks use too.

use std::collections::HashSet;

use crate::samples::{ImageError, Orientation, Result, read_unsigned};

pub(super) const TIFF: &str = "TIFF";

/// Directories are followed, and pages counted, up to this many.
const MAX_PAGES: usize = 1 << 16;
/// A directory that claims more entries than this is taken for corrupt.
const MAX_ENTRIES: u64 = 4096;
const BIG_TIFF_VERSION: u64 = 43;
/// The type of a tag that holds floats of 64 bits.
pub(super) const DOUBLE: u16 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tag {
    NewSubfileType = 254,
    SubfileType = 255,
    ImageWidth = 256,
    ImageLength = 257,
    BitsPerSample = 258,
    Compression = 259,
    Photometric = 262,
    FillOrder = 266,
    ImageDescription = 270,
    StripOffsets = 273,
    Orientation = 274,
    SamplesPerPixel = 277,
    RowsPerStrip = 278,
    StripByteCounts = 279,
    XResolution = 282,
    YResolution = 283,
    PlanarConfiguration = 284,
    T4Options = 292,
    ResolutionUnit = 296,
    Predictor = 317,
    ColorMap = 320,
    TileWidth = 322,
    TileLength = 323,
    TileOffsets = 324,
    TileByteCounts = 325,
    SubIfds = 330,
    ExtraSamples = 338,
    SampleFormat = 339,
    JpegTables = 347,
    YCbCrCoefficients = 529,
    YCbCrSubSampling = 530,
    ReferenceBlackWhite = 532,
    ImageDepth = 32997,
    TileDepth = 32998,
    PixelScale = 33550,
    TiePoints = 33922,
    Transformation = 34264,
    IccProfile = 34675,
    GeoKeys = 34735,
    GeoNumbers = 34736,
    GeoText = 34737,
    GdalNoData = 42113,
}

/// The orientation that an EXIF block gives; upright if it gives none or is damaged.
pub(super) fn exif_orientation(exif: &[u8]) -> Orientation {
    let first = Directory::chain(exif.strip_prefix(b"Exif\0\0").unwrap_or(exif)).next();
    first.map(|directory| directory.orientation()).unwrap_or_default()
}

/// The tags of one picture.
#[derive(Clone, Copy)]
pub(super) struct Directory<'a> {
    pub(super) file: &'a [u8],
    pub(super) big_endian: bool,
    /// Bytes in an offset: 4, or 8 in BigTIFF.
    word: usize,
    /// Where in the file the directory starts.
    pub(super) offset: u64,
    entries: &'a [u8],
}

/// The numbers under one tag.
#[derive(Clone, Copy)]
pub(super) struct TagValues<'a> {
    pub(super) bytes: &'a [u8],
    /// The bytes in each number.
    width: usize,
    big_endian: bool,
}

impl TagValues<'_> {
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
    /// The directories of a file, up to the first that is missing or seen before.
    pub(super) fn chain(file: &'a [u8]) -> impl Iterator<Item = Self> {
        let header = Self { file, big_endian: file.starts_with(b"MM"), word: 4, offset: 0, entries: &[] };
        let header = Self { word: if header.number_at(2, 2) == Some(BIG_TIFF_VERSION) { 8 } else { 4 }, ..header };
        let mut next = header.number_at(header.word as u64, header.word);
        let mut seen = HashSet::new();
        // Directories that do not overlap fit in the file. This keeps the work of searching them linear in its length.
        let mut room = file.len();
        std::iter::from_fn(move || {
            let directory = header.at(next.filter(|&offset| seen.insert(offset))?)?;
            room = room.checked_sub(directory.entries.len())?;
            next = directory.next_offset();
            Some(directory)
        })
        .take(MAX_PAGES)
    }

    /// Where the next directory starts, which is 0 after the last. `None` if the file ends before saying.
    pub(super) fn next_offset(&self) -> Option<u64> {
        self.number_at(self.offset + (self.count_bytes() + self.entries.len()) as u64, self.word)
    }

    /// Another directory of the same file.
    pub(super) fn at(&self, offset: u64) -> Option<Self> {
        let count = self.number_at(offset, self.count_bytes()).filter(|count| (1..=MAX_ENTRIES).contains(count))?;
        let entries = self.bytes_at(offset + self.count_bytes() as u64, count as usize * self.entry_bytes())?;
        (offset != 0).then_some(Self { offset, entries, ..*self })
    }

    fn count_bytes(&self) -> usize {
        if self.word == 8 { 8 } else { 2 }
    }

    /// An entry holds a tag and a type of two bytes each, a count, and a value or its offset.
    fn entry_bytes(&self) -> usize {
        4 + 2 * self.word
    }

    fn bytes_at(&self, offset: u64, length: usize) -> Option<&'a [u8]> {
        self.file.get(usize::try_from(offset).ok()?..)?.get(..length)
    }

    fn number_at(&self, offset: u64, length: usize) -> Option<u64> {
        self.bytes_at(offset, length).map(|bytes| read_unsigned(bytes, self.big_endian))
    }

    /// The type of a tag, and the rest of its entry.
    fn entry(&self, tag: Tag) -> Option<(u64, &'a [u8])> {
        let read = |bytes: &[u8]| read_unsigned(bytes, self.big_endian);
        let entry = self.entries.chunks_exact(self.entry_bytes()).find(|entry| read(&entry[..2]) == tag as u64)?;
        Some((read(&entry[2..4]), &entry[4..]))
    }

    /// The values that the rest of an entry holds or points to. Each has `parts` numbers of `width` bytes.
    fn stored(&self, entry: &'a [u8], width: usize, parts: usize) -> Result<TagValues<'a>> {
        let read = |bytes: &[u8]| read_unsigned(bytes, self.big_endian);
        let (count, inline) = entry.split_at(self.word);
        let length = usize::try_from(read(count)).unwrap_or(usize::MAX).saturating_mul(width * parts);
        let bytes = inline.get(..length).or_else(|| self.bytes_at(read(inline), length));
        Ok(TagValues { bytes: bytes.ok_or_else(|| ImageError::truncated(TIFF))?, width, big_endian: self.big_endian })
    }

    /// The numbers under a tag, or `None` when it is absent. A fraction counts as two numbers.
    pub(super) fn values(&self, tag: Tag) -> Result<Option<TagValues<'a>>> {
        let Some((kind, entry)) = self.entry(tag) else { return Ok(None) };
        // The types are bytes and text, short and long integers, fractions, and the integers of BigTIFF.
        let (width, parts) = match kind {
            1 | 2 | 6 | 7 => (1, 1),
            3 | 8 => (2, 1),
            4 | 9 | 13 => (4, 1),
            5 | 10 => (4, 2),
            16..=18 => (8, 1),
            _ => return Err(ImageError::corrupt(TIFF, format_args!("its {tag:?} tag is of the wrong type"))),
        };
        self.stored(entry, width, parts).map(Some)
    }

    /// The floats under a tag. `None` unless they have 64 bits and are all finite.
    pub(super) fn doubles(&self, tag: Tag) -> Option<Vec<f64>> {
        let (_, entry) = self.entry(tag).filter(|&(kind, _)| kind == u64::from(DOUBLE))?;
        let finite = |bits| Some(f64::from_bits(bits)).filter(|float| float.is_finite());
        self.stored(entry, size_of::<f64>(), 1).ok()?.iter().map(finite).collect()
    }

    /// The fractions under a tag. `None` unless there are exactly `N`, and none divides by zero.
    pub(super) fn fractions<const N: usize>(&self, tag: Tag) -> Option<[f64; N]> {
        let values = self.values(tag).ok()?.filter(|values| values.len() == 2 * N)?;
        let fraction = |index| Some(values.get(2 * index)? as f64 / values.get(2 * index + 1)? as f64);
        let fractions: [f64; N] = std::array::from_fn(|index| fraction(index).unwrap_or(f64::NAN));
        fractions.iter().all(|fraction| fraction.is_finite()).then_some(fractions)
    }

    pub(super) fn number(&self, tag: Tag) -> Result<Option<u64>> {
        Ok(self.values(tag)?.and_then(|values| values.get(0)))
    }

    pub(super) fn required(&self, tag: Tag) -> Result<u64> {
        self.number(tag)?.ok_or_else(|| missing(tag))
    }

    /// The text under a tag, up to its first zero byte. A damaged one counts as absent.
    pub(super) fn text(&self, tag: Tag) -> Option<&'a [u8]> {
        self.values(tag).ok()??.bytes.split(|&byte| byte == 0).next()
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

pub(super) fn missing(tag: Tag) -> ImageError {
    ImageError::corrupt(TIFF, format_args!("its {tag:?} tag is missing or incomplete"))
}
