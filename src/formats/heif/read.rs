//! The two tasks on a HEIF file.

use super::items::{Container, HEIF, HeifImage};
use super::pixels::{RowReader, RowStorage};
use super::planes::CodePoints;
use super::tiles::Tiling;
use crate::formats::raw_image::RawImageHeader;
use crate::formats::task::Emit;
use crate::samples::{ImageError, Result};

/// A strip of rows is sent on once it has this many bytes.
const STRIP_BYTES: usize = 1 << 18;
/// The memory that decoding takes whatever the picture: the program's own data, the tables of a codec and those of a
/// profile.
const FIXED_BYTES: u64 = 32 << 20;
/// The memory allowed for the file, as a multiple of its length. The file is held, and the stream of a tile is copied
/// twice.
const FILE_COPIES: u64 = 4;
/// The memory for each pixel of a line, which holds its channels as floats and as codes.
const COLUMN_BYTES: u64 = 64;

/// The header of a page, from the container alone. For a page that does not exist it has only the number of pages.
pub(in crate::formats) fn describe(file: &[u8], page: u32) -> Result<RawImageHeader> {
    let container = Container::parse(file)?;
    let pages = container.pages();
    let header = RawImageHeader { pages: pages.len() as u32, ..RawImageHeader::default() };
    let Some(&item) = pages.get(page as usize) else { return Ok(header) };
    let image = container.image(item)?;
    let storage = RowStorage::of(&image);
    let size = image.presentation.size();
    Ok(RawImageHeader {
        origin: image.colour.coding.origin,
        sides: [size.width(), size.height()].map(u64::from),
        channels: storage.colours + usize::from(image.alpha.is_some()),
        bits: storage.bits.into(),
        profile: storage.profile.map(<[u8]>::to_vec),
        orientation: image.presentation.orientation,
        density: image.density,
        lossy: image.code_points.is_none_or(|stated| stated.matrix != CodePoints::IDENTITY),
        memory: FIXED_BYTES + FILE_COPIES * file.len() as u64 + memory(&image),
        ..header
    })
}

fn memory(image: &HeifImage<'_>) -> u64 {
    let of_tiling = |tiling: &Tiling| tiling.memory() + COLUMN_BYTES * u64::from(tiling.size.width());
    of_tiling(&image.colour) + image.alpha.as_ref().map_or(0, of_tiling)
}

/// Decodes a page, and emits its rows in strips. Their headers are empty, since [`describe`] has said all.
pub(in crate::formats) fn decode(file: &[u8], page: u32, emit: &mut Emit<'_>) -> Result<()> {
    let container = Container::parse(file)?;
    let item = container.pages().get(page as usize).copied();
    let image = container.image(item.ok_or_else(|| ImageError::corrupt(HEIF, "a page is missing"))?)?;
    let window = image.presentation.window;
    let mut rows = RowReader::new(&container, &image)?;
    let mut strip = Vec::new();
    for y in window.top..window.bottom {
        rows.append(y, &mut strip)?;
        if strip.len() >= STRIP_BYTES || y + 1 == window.bottom {
            emit(&RawImageHeader::default(), &strip)?;
            strip.clear();
        }
    }
    Ok(())
}
