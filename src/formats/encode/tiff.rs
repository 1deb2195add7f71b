//! TIFF with Deflate: one picture in strips, or a pyramid in tiles as a Cloud Optimized GeoTIFF (COG).
//!
//! A COG has all directories before any pixels. The `tiff` crate can only write each after its own.

use std::io::Write;
use std::ops::Range;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::format::FileFormat;
use super::pixels::with_raster;
use super::raster::Raster;
use super::tiff_tags::Tags;
use crate::budget::{Budget, Interrupted};
use crate::cores;
use crate::formats::directory::Tag;
use crate::render::Artwork;
use crate::samples::{Georeference, ImageError, Result};

/// The width and height of a tile, as web maps have them.
pub(crate) const TILE_SIDE: u32 = 256;
/// About this many bytes of pixels make a strip.
const STRIP_BYTES: usize = 1 << 18;
/// A row of at least this many tiles is worth a second thread.
const MANY_TILES: u32 = 8;
const DEFLATE_LEVEL: u32 = 4;
const HEADER_BYTES: usize = 8;
/// The value of `NewSubfileType` for an overview.
const REDUCED: u32 = 1;
/// What tells GDAL that a file is a COG, whose tiles it can fetch without reading their lengths first.
const COG_LAYOUT: &str = "LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n\
    BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n ";

/// A picture in compressed strips or tiles.
pub(crate) struct TiffImage {
    tags: Tags,
    chunks: Vec<Vec<u8>>,
}

/// Writes one picture in strips.
pub(super) fn write(raster: &Raster<'_>, place: Option<&Georeference>, budget: &Budget) -> Result<Vec<u8>> {
    let mut tags = Tags::of(raster);
    let length = raster.row_bytes();
    let rows = ((STRIP_BYTES / length) as u32).clamp(1, raster.size.height());
    tags.longs(Tag::RowsPerStrip, &[rows]);
    let chunks = bands(raster, rows, budget).map(|band| Ok(deflate(&band?))).collect::<Result<_>>()?;
    assemble(vec![TiffImage { tags, chunks }], place, false)
}

/// Writes a COG. The levels come largest first, and `place` is that of the first.
pub(crate) fn encode_cog(levels: Vec<TiffImage>, place: Option<&Georeference>) -> Result<Vec<u8>> {
    assemble(levels, place, true)
}

impl TiffImage {
    /// One level of a COG. Only one row of its tiles is held as pixels at a time.
    pub(crate) fn tiled(artwork: &Artwork, budget: &Budget) -> Result<Self> {
        with_raster(artwork, FileFormat::Tiff, |raster| {
            let mut tags = Tags::of(raster);
            let mut chunks = Vec::new();
            tags.longs(Tag::TileWidth, &[TILE_SIDE]);
            tags.longs(Tag::TileLength, &[TILE_SIDE]);
            let across = raster.size.width().div_ceil(TILE_SIDE);
            let row_bytes = raster.row_bytes();
            let tile_row_bytes = TILE_SIDE as usize * raster.channels.count() * raster.bits / 8;
            for band in bands(raster, TILE_SIDE, budget) {
                let band = band?;
                let tiles = |columns| deflate_tiles(&band, row_bytes, tile_row_bytes, columns, budget);
                chunks.extend(cores::in_halves(budget, across >= MANY_TILES, across, tiles, Extend::extend)?);
            }
            Ok(Self { tags, chunks })
        })
    }
}

/// The pixels in the file's byte order, so many rows at a time.
fn bands(raster: &Raster<'_>, rows: u32, budget: &Budget) -> impl Iterator<Item = Result<Vec<u8>>> {
    (0..raster.size.height()).step_by(rows as usize).map(move |top| {
        budget.check()?;
        let mut pixels = raster.rows(top..raster.size.height().min(top + rows), budget)?;
        if raster.bits > 8 {
            pixels.chunks_exact_mut(raster.bits / 8).for_each(<[u8]>::reverse);
        }
        Ok(pixels)
    })
}

/// Compresses the tiles in some columns of a band. A tile that overhangs the picture is padded with zeros.
fn deflate_tiles(
    band: &[u8],
    row_bytes: usize,
    tile_row_bytes: usize,
    columns: Range<u32>,
    budget: &Budget,
) -> Result<Vec<Vec<u8>>, Interrupted> {
    let mut tiles = Vec::<Vec<u8>>::new();
    let mut previous = Vec::new();
    for start in columns.map(|column| column as usize * tile_row_bytes) {
        budget.check()?;
        let mut pixels = vec![0; tile_row_bytes * TILE_SIDE as usize];
        let length_inside = tile_row_bytes.min(row_bytes - start);
        for (line, row) in pixels.chunks_exact_mut(tile_row_bytes).zip(band.chunks_exact(row_bytes)) {
            line[..length_inside].copy_from_slice(&row[start..][..length_inside]);
        }
        // In a uniform area, such as the sea on a map, most tiles equal the one before and need no compressing.
        tiles.push(tiles.last().filter(|_| pixels == previous).cloned().unwrap_or_else(|| deflate(&pixels)));
        previous = pixels;
    }
    Ok(tiles)
}

fn deflate(pixels: &[u8]) -> Vec<u8> {
    let mut deflater = ZlibEncoder::new(Vec::new(), Compression::new(DEFLATE_LEVEL));
    deflater.write_all(pixels).and_then(|()| deflater.finish()).expect("writing to memory cannot fail")
}

/// The file: the directories in their order, and then the pixels of the images from the last to the first.
fn assemble(mut images: Vec<TiffImage>, place: Option<&Georeference>, is_cog: bool) -> Result<Vec<u8>> {
    let [offsets_tag, lengths_tag] =
        if is_cog { [Tag::TileOffsets, Tag::TileByteCounts] } else { [Tag::StripOffsets, Tag::StripByteCounts] };
    for (level, TiffImage { tags, chunks }) in images.iter_mut().enumerate() {
        let lengths = Vec::from_iter(chunks.iter().map(|chunk| chunk.len() as u32));
        tags.longs(lengths_tag, &lengths);
        // The offsets are not known yet, so the lengths stand in for them and reserve their room.
        tags.longs(offsets_tag, &lengths);
        match place {
            _ if level > 0 => tags.longs(Tag::NewSubfileType, &[REDUCED]),
            Some(place) => tags.georeference(place),
            None => {}
        }
    }
    let layout = is_cog.then(|| format!("GDAL_STRUCTURAL_METADATA_SIZE={:06} bytes\n{COG_LAYOUT}", COG_LAYOUT.len()));
    let layout = layout.unwrap_or_default();
    let first = (HEADER_BYTES + layout.len()).next_multiple_of(2);
    let head = |images: &[TiffImage]| {
        let mut head = [b"II*\0", &(first as u32).to_le_bytes(), layout.as_bytes()].concat();
        head.resize(first, 0);
        for (count, image) in (1..).zip(images) {
            head.extend(image.tags.bytes(head.len(), count < images.len()));
        }
        head
    };
    let mut file = head(&images);
    for TiffImage { tags, chunks } in images.iter_mut().rev() {
        let mut offsets = Vec::new();
        for chunk in chunks.drain(..) {
            // In a COG, a tile has its length before it, and its last four bytes again after it.
            let framing = if is_cog { 4 } else { 0 };
            file.extend(&(chunk.len() as u32).to_le_bytes()[..framing]);
            offsets.push(file.len() as u32);
            file.extend(&chunk);
            file.extend(&chunk[chunk.len() - framing..]);
        }
        tags.longs(offsets_tag, &offsets);
    }
    if u32::try_from(file.len()).is_err() {
        return Err(ImageError::parameter(
            "format",
            "the picture takes more than the 4 GB that a TIFF can hold".to_owned(),
        ));
    }
    let head = head(&images);
    file[..head.len()].copy_from_slice(&head);
    Ok(file)
}
