//! TIFF and BigTIFF, in strips or tiles, with the sample types and compressions that scanners and laboratories use.

mod chunk;
mod directory;
mod fax;
mod samples;

pub(super) use directory::exif_orientation;

use crate::budget::Budget;
use crate::codec::error::{CodecError, Result};
use crate::codec::page::{DecodeOptions, MAX_SIDE, Page, Row, Sink};
use crate::raster::Size;
use chunk::{Coding, Compression};
use directory::{Directory, Tag, Values, missing};
use samples::Format;

const TIFF: &str = "TIFF";

pub(super) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let (mut chosen, mut pages) = (None, 0);
    for directory in Directory::chain(bytes) {
        if pages == options.page {
            chosen = Some(directory);
        }
        pages += 1;
    }
    if pages > 0 {
        options.check_page(pages)?;
    }
    let tags = chosen.ok_or_else(|| CodecError::truncated(TIFF))?;
    let size = options.admit(TIFF, tags.required(Tag::ImageWidth)?, tags.required(Tag::ImageLength)?)?;
    let compression = Compression::read(&tags)?;
    let format = Format::read(&tags, compression)?;
    let layout = format.layout(&tags, compression)?;
    let grid = Chunks::read(&tags, size, format, compression, options)?;
    let memory = grid.memory();
    let page = Page::new("tiff", size, layout, move |budget, sink| grid.rows(budget, sink));
    let lossy = matches!(compression, Compression::Jpeg { .. });
    Ok(Page { pages, orientation: tags.orientation(), density: tags.density(), lossy, memory, ..page })
}

/// The strips or tiles of a page. A strip is a tile as wide as the page.
struct Chunks<'a> {
    file: &'a [u8],
    size: Size,
    coding: Coding<'a>,
    /// 1, or the number of samples where each has chunks of its own.
    planes: usize,
    across: usize,
    down: usize,
    offsets: Values<'a>,
    lengths: Option<Values<'a>>,
}

impl<'a> Chunks<'a> {
    fn read(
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
            || chunk_width * chunk_height > (4 * width * height).max(1 << 24)
            || chunk_width * height > options.max_pixels.saturating_mul(2).max(1 << 24)
            || (chunk_width < width && !chunk_width.is_multiple_of(8))
        {
            return Err(CodecError::corrupt(TIFF, format_args!("its tiles are {chunk_width}x{chunk_height}")));
        }
        let planes = if tags.number(Tag::PlanarConfiguration)? == Some(2) { format.count } else { 1 };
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
            reversed_bits: tags.number(Tag::FillOrder)? == Some(2),
        };
        Ok(Self { file: tags.file, size, coding, planes, across, down, offsets, lengths })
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

    fn memory(&self) -> u64 {
        (self.band_bytes() + self.coding.memory(self.file.len())) as u64
    }

    fn data(&self, index: usize) -> Result<&'a [u8]> {
        let from = self.offsets.get(index).and_then(|offset| self.file.get(usize::try_from(offset).ok()?..));
        let from = from.ok_or_else(|| CodecError::truncated(TIFF))?;
        // Writers overstate or omit the length of the last chunk; the decoders notice if data really is missing.
        let length = self.lengths.and_then(|lengths| usize::try_from(lengths.get(index)?).ok());
        Ok(length.and_then(|length| from.get(..length)).unwrap_or(from))
    }

    fn rows(&self, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
        let (coding, row_bytes) = (&self.coding, self.row_bytes());
        let (chunk_bytes, sample) = (coding.format.row_bytes(coding.width), coding.format.sample_bytes());
        let mut band = vec![0; self.band_bytes()];
        for down in 0..self.down {
            let rows = coding.height.min(self.size.height() as usize - down * coding.height);
            if self.streams() {
                coding.decode(self.data(down)?, rows, budget, &mut |row| sink(Row::new(&row[..row_bytes])))?;
                continue;
            }
            for (plane, across) in
                (0..self.planes).flat_map(|plane| (0..self.across).map(move |across| (plane, across)))
            {
                let data = self.data((plane * self.down + down) * self.across + across)?;
                let mut lines = band.chunks_exact_mut(row_bytes).enumerate();
                coding.decode(data, rows, budget, &mut |row| {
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
