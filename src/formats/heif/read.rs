//! The two tasks on a HEIF file.

use super::items::{Container, HEIF, HeifImage};
use super::pixels::{RowReader, RowStorage};
use super::planes::CodePoints;
use super::tiles::Tiling;
use crate::formats::sheet::Header;
use crate::formats::task::Emit;
use crate::samples::{ImageError, Result};

/// Rows are sent on once they have so many bytes.
const STRIP_BYTES: usize = 1 << 18;
/// What decoding takes whatever the picture: the program's own data, the tables of a codec and those of a profile.
const LEAST_BYTES: u64 = 32 << 20;
/// The file is held, and the stream of a tile is copied twice.
const FILE_COPIES: u64 = 4;
/// For each pixel of a line: its channels as floats and as codes.
const COLUMN_BYTES: u64 = 64;

pub(in crate::formats) fn describe(file: &[u8], page: u32) -> Result<Header> {
    let container = Container::parse(file)?;
    let pages = container.pages();
    let header = Header { pages: pages.len() as u32, ..Header::default() };
    let Some(&item) = pages.get(page as usize) else { return Ok(header) };
    let image = container.image(item)?;
    let form = RowStorage::of(&image);
    let size = image.geometry.size();
    Ok(Header {
        origin: image.colour.coding.origin,
        sides: [size.width(), size.height()].map(u64::from),
        channels: form.colours + usize::from(image.alpha.is_some()),
        bits: form.bits.into(),
        profile: form.profile.map(<[u8]>::to_vec),
        orientation: image.geometry.orientation,
        density: image.density,
        lossy: image.code_points.is_none_or(|stated| stated.matrix != CodePoints::IDENTITY),
        memory: LEAST_BYTES + FILE_COPIES * file.len() as u64 + memory(&image),
        ..header
    })
}

fn memory(image: &HeifImage<'_>) -> u64 {
    let of_tiling = |tiling: &Tiling| tiling.memory() + COLUMN_BYTES * u64::from(tiling.size.width());
    of_tiling(&image.colour) + image.alpha.as_ref().map_or(0, of_tiling)
}

pub(in crate::formats) fn decode(file: &[u8], page: u32, emit: &mut Emit<'_>) -> Result<()> {
    let container = Container::parse(file)?;
    let item = container.pages().get(page as usize).copied();
    let image = container.image(item.ok_or_else(|| ImageError::corrupt(HEIF, "a page is missing"))?)?;
    let window = image.geometry.window;
    let mut rows = RowReader::new(&container, &image)?;
    let mut strip = Vec::new();
    for y in window.top..window.bottom {
        rows.append(y, &mut strip)?;
        if strip.len() >= STRIP_BYTES || y + 1 == window.bottom {
            emit(&Header::default(), &strip)?;
            strip.clear();
        }
    }
    Ok(())
}
