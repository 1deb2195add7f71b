//! A picture as a grid of tiles that are coded apart. One row of them is held at a time.

use heifer_isobmff::ItemId;
use heifer_isobmff::boxes::Property;

use super::items::{Container, HEIF};
use super::planes::CodedPlanes;
use crate::formats::raw_image::SourceFormat;
use crate::raster::Size;
use crate::samples::{ImageError, Result};

// The flags in the third byte of the configuration of AV1.
const HIGH_DEPTH: u8 = 0x40;
const TWELVE_BITS: u8 = 0x20;
const MONOCHROME: u8 = 0x10;
const HALF_WIDTH: u8 = 0x08;
const HALF_HEIGHT: u8 = 0x04;

/// While a decoder works, it holds the samples of a tile up to so many times. Its filters copy them.
const WORKING_COPIES: u64 = 3;
/// The bytes that a decoder keeps for each pixel beside its samples, such as modes and the edges to be filtered.
const NOTE_BYTES_PER_PIXEL: u64 = 2;
/// Codecs work in blocks of up to so many pixels a side, and round the sides of a tile up to them.
const BLOCK_SIDE: u32 = 128;

type DecodeTile = fn(&Container<'_>, ItemId) -> Result<CodedPlanes>;

/// How a tile is coded.
#[derive(Clone, Copy)]
pub(super) struct TileCoding {
    pub(super) origin: SourceFormat,
    decode: DecodeTile,
    /// The bits in a sample of luma.
    pub(super) bits: u8,
    /// The samples of one kind of chroma in four pixels: 0, 1, 2 or 4.
    chroma_samples: u8,
}

impl TileCoding {
    pub(super) fn of(container: &Container<'_>, item: ItemId) -> Result<Self> {
        let configuration = container.properties(item).find_map(|property| match property {
            Property::HevcConfig(hevc) => {
                Some((SourceFormat::Heic, hevc.bit_depth_luma, [0, 1, 2, 4][usize::from(hevc.chroma_format)]))
            }
            Property::Unknown(kind, content) if kind.0 == *b"av1C" => {
                let flags = *content.get(2)?;
                // Each flag of depth adds two bits, and each halved side halves the chroma.
                let count = |mask: u8| (flags & mask).count_ones() as u8;
                let chroma_samples = if flags & MONOCHROME == 0 { 4 >> count(HALF_WIDTH | HALF_HEIGHT) } else { 0 };
                Some((SourceFormat::Avif, 8 + 2 * count(HIGH_DEPTH | TWELVE_BITS), chroma_samples))
            }
            _ => None,
        });
        match (&container.kind(item)?, configuration) {
            (b"hvc1" | b"hev1" | b"av01", Some((origin, bits, chroma_samples))) => {
                Ok(Self { origin, decode: decoder(origin)?, bits, chroma_samples })
            }
            (b"hvc1" | b"hev1" | b"av01", None) => Err(ImageError::corrupt(HEIF, "an image has no configuration")),
            (kind, _) => Err(ImageError::variant(format_args!("a HEIF image of type `{}`", kind.escape_ascii()))),
        }
    }

    pub(super) fn is_gray(self) -> bool {
        self.chroma_samples == 0
    }
}

fn decoder(origin: SourceFormat) -> Result<DecodeTile> {
    match origin {
        #[cfg(feature = "heic")]
        SourceFormat::Heic => Ok(super::hevc::decode),
        #[cfg(not(feature = "heic"))]
        SourceFormat::Heic => Err(crate::formats::foreign::lacking("a HEIC", "heic")),
        #[cfg(feature = "avif")]
        _ => Ok(super::av1::decode),
        #[cfg(not(feature = "avif"))]
        _ => Err(crate::formats::foreign::lacking("an AVIF", "avif")),
    }
}

/// The grid of tiles that makes up a coded picture.
pub(super) struct Tiling {
    /// The size of the picture. The tiles may reach beyond it, at the right and below.
    pub(super) size: Size,
    pub(super) columns: usize,
    /// The tiles in raster order.
    pub(super) tiles: Vec<ItemId>,
    pub(super) tile_size: Size,
    pub(super) coding: TileCoding,
}

impl Tiling {
    /// The most bytes that its [`TileRow`] takes.
    pub(super) fn memory(&self) -> u64 {
        let padded = |side: u32| u64::from(side.next_multiple_of(BLOCK_SIDE));
        let pixels = padded(self.tile_size.width()) * padded(self.tile_size.height());
        let samples = pixels + 2 * (pixels / 4) * u64::from(self.coding.chroma_samples);
        samples * size_of::<u16>() as u64 * (self.columns as u64 - 1 + WORKING_COPIES) + pixels * NOTE_BYTES_PER_PIXEL
    }
}

/// The row of tiles that was last asked for.
pub(super) struct TileRow<'a> {
    container: &'a Container<'a>,
    pub(super) tiling: &'a Tiling,
    row: Option<u32>,
    tiles: Vec<CodedPlanes>,
}

impl<'a> TileRow<'a> {
    pub(super) fn new(container: &'a Container<'a>, tiling: &'a Tiling) -> Self {
        Self { container, tiling, row: None, tiles: Vec::new() }
    }

    /// The tiles that hold a line of the picture, from the left, and the place of that line in them.
    pub(super) fn at(&mut self, y: u32) -> Result<(&[CodedPlanes], usize)> {
        let Tiling { size, columns, ref tiles, tile_size, coding } = *self.tiling;
        let row = y / tile_size.height();
        if self.row.replace(row) != Some(row) {
            self.tiles.clear();
            for &item in &tiles[row as usize * columns..][..size.width().div_ceil(tile_size.width()) as usize] {
                let planes = (coding.decode)(self.container, item)?;
                let too_small = || ImageError::corrupt(HEIF, "a coded picture is smaller than the container says");
                self.tiles.push(planes.cropped(tile_size).ok_or_else(too_small)?);
            }
        }
        Ok((&self.tiles, (y % tile_size.height()) as usize))
    }
}
