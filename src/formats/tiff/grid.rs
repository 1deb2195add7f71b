//! Assembles the rows of a page from its strips or tiles.

use super::chunk::ChunkCoding;
use super::compression::Compression;
use super::pages::{MAX_SLICES, depth};
use super::samples::SampleFormat;
use crate::budget::Budget;
use crate::formats::directory::{Directory, TIFF, Tag, TagValues, missing};
use crate::raster::{Rect, Size};
use crate::samples::{DecodeOptions, ImageError, Lines, MAX_SIDE, Result, Row, Sink};

/// One tile may have this many pixels however small the page. A larger one may have four times the page's pixels.
const ALWAYS_ALLOWED_TILE_PIXELS: u64 = 1 << 24;
/// One column of tiles may have this many pixels however low the limit on pixels. A larger one may have twice the
/// limit.
const ALWAYS_ALLOWED_COLUMN_PIXELS: u64 = 1 << 24;
/// The value of `PlanarConfiguration` that gives each sample chunks of its own.
pub(super) const SEPARATE_PLANES: u64 = 2;
/// The value of `FillOrder` that puts the first bit of a byte lowest.
const LOWEST_BIT_FIRST: u64 = 2;

/// The pixels that are wanted of a directory.
#[derive(Clone, Copy)]
pub(super) struct WantedPixels {
    /// The size of the whole page.
    pub(super) size: Size,
    /// Which slice of a volume the page is.
    pub(super) slice: u64,
    pub(super) needed: Rect,
}

/// The strips or tiles of a page. A strip is a tile as wide as the page.
pub(super) struct ChunkGrid<'a> {
    file: &'a [u8],
    /// The pixels that are decoded. They begin and end where chunks or the page do.
    pub(super) window: Rect,
    coding: ChunkCoding<'a>,
    /// 1, or the number of samples where each has chunks of its own.
    planes: usize,
    /// The index of the first chunk of the window.
    first: usize,
    /// What to add to the index of a chunk to reach the one below it.
    chunks_per_row: usize,
    /// What to add to the index of a chunk to reach the same place in the next plane.
    chunks_per_plane: usize,
    /// The rows of each chunk that belong to earlier slices of a volume.
    skipped_rows: usize,
    offsets: TagValues<'a>,
    lengths: Option<TagValues<'a>>,
    /// Added to each offset, to reach a page that has no directory of its own.
    pub(super) shift: u64,
    /// The sample value of the chunks that a sparse file leaves out.
    pub(super) sparse_value: f64,
}

impl<'a> ChunkGrid<'a> {
    /// The chunks that hold the wanted pixels. The limit on pixels applies to these chunks, and not to the whole page.
    pub(super) fn read(
        tags: &Directory<'a>,
        WantedPixels { size, slice, needed }: WantedPixels,
        format: SampleFormat,
        compression: Compression<'a>,
        options: &DecodeOptions,
    ) -> Result<Self> {
        let width = u64::from(size.width());
        let height = u64::from(size.height());
        let (chunk_width, chunk_height) = match tags.number(Tag::TileWidth)? {
            Some(tile_width) => (tile_width, tags.required(Tag::TileLength)?),
            None => (width, tags.number(Tag::RowsPerStrip)?.filter(|&rows| rows > 0).unwrap_or(height).min(height)),
        };
        let chunk_depth = tags.number(Tag::TileDepth)?.unwrap_or(1).clamp(1, MAX_SLICES);
        let misshapen = || ImageError::corrupt(TIFF, format_args!("its tiles are {chunk_width}x{chunk_height}"));
        if ![chunk_width, chunk_height].iter().all(|side| (1..=MAX_SIDE).contains(side)) {
            return Err(misshapen());
        }
        let around = |start: u32, end: u32, step: u64, side: u32| {
            start - start % step as u32..end.next_multiple_of(step as u32).min(side)
        };
        let window = Rect::of(
            around(needed.left, needed.right, chunk_width, size.width()),
            around(needed.top, needed.bottom, chunk_height, size.height()),
        );
        options.admit(TIFF, window.width().into(), window.height().into())?;
        // A tile may overhang a small page, but not by so much that decoding the overhang is most of the work.
        if chunk_width * chunk_height > (4 * width * height).max(ALWAYS_ALLOWED_TILE_PIXELS)
            || chunk_width * u64::from(window.height())
                > options.max_pixels.saturating_mul(2).max(ALWAYS_ALLOWED_COLUMN_PIXELS)
            || (chunk_width < width && !chunk_width.is_multiple_of(8))
        {
            return Err(misshapen());
        }
        let planes = if tags.number(Tag::PlanarConfiguration)? == Some(SEPARATE_PLANES) { format.count } else { 1 };
        let across = width.div_ceil(chunk_width);
        let down = height.div_ceil(chunk_height);
        let in_plane = across * down * depth(tags).div_ceil(chunk_depth);
        let offsets = tags.values(Tag::TileOffsets)?.or(tags.values(Tag::StripOffsets)?);
        let offsets =
            offsets.filter(|offsets| (offsets.len() / planes) as u64 >= in_plane).ok_or(missing(Tag::StripOffsets))?;
        let first_row = slice / chunk_depth * down + u64::from(window.top) / chunk_height;
        Ok(Self {
            file: tags.file,
            window,
            coding: ChunkCoding {
                compression,
                format: SampleFormat { count: format.count / planes, ..format },
                width: chunk_width as usize,
                height: chunk_height as usize,
                reversed_bits: tags.number(Tag::FillOrder)? == Some(LOWEST_BIT_FIRST),
            },
            planes,
            first: (first_row * across + u64::from(window.left) / chunk_width) as usize,
            chunks_per_row: across as usize,
            chunks_per_plane: in_plane as usize,
            skipped_rows: (slice % chunk_depth * chunk_height) as usize,
            offsets,
            lengths: tags.values(Tag::TileByteCounts)?.or(tags.values(Tag::StripByteCounts)?),
            shift: 0,
            sparse_value: 0.0,
        })
    }

    /// The number of chunks across the window.
    fn across(&self) -> usize {
        (self.window.width() as usize).div_ceil(self.coding.width)
    }

    /// Whether rows of chunks are rows of the page, so that they need no assembling.
    fn streams(&self) -> bool {
        self.planes == 1 && self.across() == 1
    }

    fn row_bytes(&self) -> usize {
        self.planes * self.coding.format.row_bytes(self.window.width() as usize)
    }

    /// The bytes of the buffer in which one row of chunks is assembled.
    fn band_bytes(&self) -> usize {
        if self.streams() { 0 } else { self.row_bytes() * self.coding.height.min(self.window.height() as usize) }
    }

    pub(super) fn memory(&self) -> u64 {
        (self.band_bytes() + self.coding.memory(self.file.len(), self.skipped_rows)) as u64
    }

    /// Gives the first `rows` rows that a chunk has of this slice.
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
                let mut skipped = 0..self.skipped_rows;
                self.coding.decode(data.unwrap_or(from), self.skipped_rows + rows, budget, &mut |row| {
                    skipped.next().map_or_else(|| lines(row), |y| Ok(budget.check_every(16, y)?))
                })
            }
        }
    }

    /// Streams the rows of the window.
    pub(super) fn rows(&self, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
        let coding = &self.coding;
        let row_bytes = self.row_bytes();
        let file = coding.in_bit_order(self.file);
        let mut band = vec![0; self.band_bytes()];
        let height = self.window.height() as usize;
        for (top, first) in (0..height).step_by(coding.height).zip((self.first..).step_by(self.chunks_per_row)) {
            let rows = coding.height.min(height - top);
            if self.streams() {
                self.decode(&file, first, rows, budget, &mut |row| sink(Row::new(&row[..row_bytes])))?;
                continue;
            }
            self.assemble_band(&file, first, rows, &mut band, budget)?;
            band.chunks_exact(row_bytes).take(rows).try_for_each(|row| sink(Row::new(row)))?;
        }
        Ok(())
    }

    /// Decodes one row of chunks, from the index `first` on and in every plane, into interleaved rows.
    fn assemble_band(&self, file: &[u8], first: usize, rows: usize, band: &mut [u8], budget: &Budget) -> Result<()> {
        let row_bytes = self.row_bytes();
        let chunk_bytes = self.coding.format.row_bytes(self.coding.width);
        let sample = self.coding.format.sample_bytes();
        for plane in 0..self.planes {
            for across in 0..self.across() {
                let index = first + plane * self.chunks_per_plane + across;
                let mut lines = band.chunks_exact_mut(row_bytes).enumerate();
                self.decode(file, index, rows, budget, &mut |row| {
                    let Some((y, line)) = lines.next() else { return Ok(()) };
                    let line = &mut line[across * chunk_bytes * self.planes..];
                    if self.planes == 1 {
                        let length = line.len().min(row.len());
                        line[..length].copy_from_slice(&row[..length]);
                    } else {
                        let pixels = line.chunks_exact_mut(self.planes * sample);
                        for (pixel, value) in pixels.zip(row.chunks_exact(sample)) {
                            pixel[plane * sample..][..sample].copy_from_slice(value);
                        }
                    }
                    Ok(budget.check_every(16, y)?)
                })?;
            }
        }
        Ok(())
    }
}
