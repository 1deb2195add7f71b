//! Assembles the rows of a page from its strips or tiles.

use super::chunk::Coding;
use super::compression::Compression;
use super::samples::Format;
use crate::budget::Budget;
use crate::formats::directory::{Directory, TIFF, Tag, Values, missing};
use crate::raster::Size;
use crate::samples::{DecodeOptions, ImageError, Lines, MAX_SIDE, Result, Row, Sink};

/// Tiles may cover this many pixels, however small the page.
const FREE_PIXELS: u64 = 1 << 24;
/// The value of `PlanarConfiguration` that gives each sample chunks of its own.
pub(super) const SEPARATE_PLANES: u64 = 2;
/// The value of `FillOrder` that puts the first bit of a byte lowest.
const LOWEST_BIT_FIRST: u64 = 2;

/// The strips or tiles of a page. A strip is a tile as wide as the page.
pub(super) struct Chunks<'a> {
    file: &'a [u8],
    size: Size,
    coding: Coding<'a>,
    /// 1, or the number of samples where each has chunks of its own.
    planes: usize,
    across: usize,
    down: usize,
    offsets: Values<'a>,
    lengths: Option<Values<'a>>,
    /// Added to each offset, to reach a page that has no directory of its own.
    pub(super) shift: u64,
    /// The sample value of the chunks that a sparse file leaves out.
    pub(super) sparse_value: f64,
}

impl<'a> Chunks<'a> {
    pub(super) fn read(
        tags: &Directory<'a>,
        size: Size,
        format: Format,
        compression: Compression<'a>,
        options: &DecodeOptions,
    ) -> Result<Self> {
        let (width, height) = (u64::from(size.width()), u64::from(size.height()));
        let (chunk_width, chunk_height) = match tags.number(Tag::TileWidth)? {
            Some(tile_width) => (tile_width, tags.required(Tag::TileLength)?),
            None => (width, tags.number(Tag::RowsPerStrip)?.filter(|&rows| rows > 0).unwrap_or(height).min(height)),
        };
        // A tile may overhang a small page, but not by so much that the overhang is the work.
        let sides = 1..=MAX_SIDE;
        if !sides.contains(&chunk_width)
            || !sides.contains(&chunk_height)
            || chunk_width * chunk_height > (4 * width * height).max(FREE_PIXELS)
            || chunk_width * height > options.max_pixels.saturating_mul(2).max(FREE_PIXELS)
            || (chunk_width < width && !chunk_width.is_multiple_of(8))
        {
            return Err(ImageError::corrupt(TIFF, format_args!("its tiles are {chunk_width}x{chunk_height}")));
        }
        let planes = if tags.number(Tag::PlanarConfiguration)? == Some(SEPARATE_PLANES) { format.count } else { 1 };
        let (across, down) = (width.div_ceil(chunk_width) as usize, height.div_ceil(chunk_height) as usize);
        let offsets = tags.values(Tag::TileOffsets)?.or(tags.values(Tag::StripOffsets)?);
        let offsets =
            offsets.filter(|offsets| offsets.len() >= planes * across * down).ok_or(missing(Tag::StripOffsets))?;
        let lengths = tags.values(Tag::TileByteCounts)?.or(tags.values(Tag::StripByteCounts)?);
        let coding = Coding {
            compression,
            format: Format { count: format.count / planes, ..format },
            width: chunk_width as usize,
            height: chunk_height as usize,
            reversed_bits: tags.number(Tag::FillOrder)? == Some(LOWEST_BIT_FIRST),
        };
        Ok(Self { file: tags.file, size, coding, planes, across, down, offsets, lengths, shift: 0, sparse_value: 0.0 })
    }

    /// Whether rows of chunks are rows of the page, so that they need no assembling.
    fn streams(&self) -> bool {
        self.planes == 1 && self.across == 1
    }

    fn row_bytes(&self) -> usize {
        self.planes * self.coding.format.row_bytes(self.size.width() as usize)
    }

    fn band_bytes(&self) -> usize {
        if self.streams() { 0 } else { self.row_bytes() * self.coding.height.min(self.size.height() as usize) }
    }

    pub(super) fn memory(&self) -> u64 {
        (self.band_bytes() + self.coding.memory(self.file.len())) as u64
    }

    /// Gives the first `rows` rows of a chunk.
    fn decode(&self, file: &[u8], index: usize, rows: usize, budget: &Budget, lines: &mut Lines<'_>) -> Result<()> {
        let length = self.lengths.and_then(|lengths| usize::try_from(lengths.get(index)?).ok());
        let offset = self.offsets.get(index).ok_or_else(|| missing(Tag::StripOffsets))?;
        match (offset, length) {
            (0, Some(0)) => {
                let row = self.coding.format.uniform_row(self.sparse_value, self.coding.width);
                (0..rows).try_for_each(|_| lines(&row))
            }
            (0, _) => Err(missing(Tag::StripOffsets)),
            _ => {
                let from = usize::try_from(offset.saturating_add(self.shift)).ok().and_then(|at| file.get(at..));
                let from = from.ok_or_else(|| ImageError::truncated(TIFF))?;
                // Writers overstate a length, omit it or leave it zero. The decoders notice if data really is missing.
                let data = length.filter(|&length| length > 0).and_then(|length| from.get(..length));
                self.coding.decode(data.unwrap_or(from), rows, budget, lines)
            }
        }
    }

    pub(super) fn rows(&self, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
        let (coding, row_bytes) = (&self.coding, self.row_bytes());
        let (chunk_bytes, sample) = (coding.format.row_bytes(coding.width), coding.format.sample_bytes());
        let (file, mut band) = (coding.in_bit_order(self.file), vec![0; self.band_bytes()]);
        for down in 0..self.down {
            let rows = coding.height.min(self.size.height() as usize - down * coding.height);
            if self.streams() {
                self.decode(&file, down, rows, budget, &mut |row| sink(Row::new(&row[..row_bytes])))?;
                continue;
            }
            for (plane, across) in
                (0..self.planes).flat_map(|plane| (0..self.across).map(move |across| (plane, across)))
            {
                let index = (plane * self.down + down) * self.across + across;
                let mut lines = band.chunks_exact_mut(row_bytes).enumerate();
                self.decode(&file, index, rows, budget, &mut |row| {
                    let Some((y, line)) = lines.next() else { return Ok(()) };
                    let line = &mut line[across * chunk_bytes * self.planes..];
                    if self.planes == 1 {
                        let length = line.len().min(row.len());
                        line[..length].copy_from_slice(&row[..length]);
                    } else {
                        for (pixel, value) in line.chunks_exact_mut(self.planes * sample).zip(row.chunks_exact(sample))
                        {
                            pixel[plane * sample..][..sample].copy_from_slice(value);
                        }
                    }
                    Ok(budget.check_every(16, y)?)
                })?;
            }
            band.chunks_exact(row_bytes).take(rows).try_for_each(|row| sink(Row::new(row)))?;
        }
        Ok(())
    }
}
