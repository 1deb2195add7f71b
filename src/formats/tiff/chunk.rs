//! Decompresses one chunk of a TIFF, which is a strip or a tile, row by row.

use std::borrow::Cow;
use std::io::{self, Read};

use weezl::BitOrder;
use weezl::decode::Configuration;

use super::compression::Compression;
use super::fax;
use super::samples::SampleFormat;
use crate::budget::Budget;
use crate::formats::directory::TIFF;
use crate::formats::inflate::Inflater;
use crate::formats::jpeg::{self, FrameHeader};
use crate::formats::lzw;
use crate::samples::{ImageError, Lines, Result};

/// The most bytes of its output that a Zstandard decoder keeps.
const MAX_WINDOW: usize = 1 << 27;
/// The JPEG stream of a chunk may have its height rounded up to a multiple of this.
const JPEG_HEIGHT_STEP: usize = 16;

/// What all the chunks of a page share.
pub(super) struct ChunkCoding<'a> {
    pub(super) compression: Compression<'a>,
    pub(super) format: SampleFormat,
    pub(super) width: usize,
    pub(super) height: usize,
    /// Whether the first bit of each stored byte is its lowest.
    pub(super) reversed_bits: bool,
}

impl ChunkCoding<'_> {
    /// The bytes that decoding one chunk may allocate, if `rows_before` rows of earlier slices must be passed over
    /// first.
    pub(super) fn memory(&self, file_length: usize, rows_before: usize) -> usize {
        let row = self.format.row_bytes(self.width);
        match self.compression {
            Compression::Jpeg { .. } => 2 * file_length + 4 * row * self.height,
            Compression::Fax(_) => 16 * self.width,
            Compression::Zstandard => {
                file_length + row.saturating_mul(rows_before + self.height).min(MAX_WINDOW) + 4 * row
            }
            _ => usize::from(self.reversed_bits) * file_length + 4 * row,
        }
    }

    /// The file with its bits in the order that [`ChunkCoding::decode`] expects. The lengths of chunks may be unknown,
    /// so the whole file is reversed, once.
    pub(super) fn in_bit_order<'f>(&self, file: &'f [u8]) -> Cow<'f, [u8]> {
        let reads_either_order = matches!(self.compression, Compression::Fax(_) | Compression::Jpeg { .. });
        if self.reversed_bits && !reads_either_order {
            file.iter().map(|byte| byte.reverse_bits()).collect()
        } else {
            file.into()
        }
    }

    /// Gives the first `rows` rows of a chunk, as [`SampleFormat::restore`] leaves them. `data` may run on beyond the
    /// chunk.
    pub(super) fn decode(&self, data: &[u8], rows: usize, budget: &Budget, lines: &mut Lines<'_>) -> Result<()> {
        budget.check()?;
        let length = self.format.stored_row_bytes(self.width);
        let mut spare = vec![0; self.format.row_bytes(self.width)];
        let lines = &mut |row: &[u8]| lines(self.format.restore(row, &mut spare));
        match self.compression {
            Compression::None => {
                data.get(..length.saturating_mul(rows)).ok_or_else(short)?.chunks_exact(length).try_for_each(lines)
            }
            Compression::Fax(scheme) => fax::decode(data, self.reversed_bits, scheme, self.width, rows, lines),
            Compression::Lzw => lzw::decode(TIFF, lzw_dialect(data), data, length, rows, budget, lines),
            Compression::PackBits => pack_bits(data, length, rows, lines),
            Compression::Zstandard => zstandard(data, length, rows, lines),
            Compression::Deflate => {
                let mut inflater = Inflater::new(TIFF, std::iter::once(data), length, self.height, budget);
                (0..rows).try_for_each(|_| lines(inflater.row(length)?))?;
                inflater.finish()
            }
            Compression::Jpeg { tables, colours } => {
                let data = jpeg::until_end(data);
                // The shared tables are a stream of their own. They are joined to the chunk without their end marker
                // and its start marker.
                let stream = match (tables.strip_suffix(b"\xff\xd9"), data.strip_prefix(b"\xff\xd8")) {
                    (Some(tables), Some(data)) => [tables, data].concat(),
                    _ => data.to_vec(),
                };
                let frame = FrameHeader::parse(&stream)?;
                let fits = frame.width == self.width
                    && (rows..=self.height.next_multiple_of(JPEG_HEIGHT_STEP)).contains(&frame.height);
                if !fits || frame.components != self.format.count {
                    return Err(ImageError::corrupt(TIFF, "its JPEG data does not match its tags"));
                }
                let mut wanted = 0..rows;
                jpeg::decode(&stream, colours, budget, &mut |row| wanted.next().map_or(Ok(()), |_| lines(row)))
            }
        }
    }
}

fn short() -> ImageError {
    ImageError::truncated(TIFF)
}

/// The kind of LZW in a chunk. Before TIFF 6.0 the codes were packed from the low bit, which shows in the opening clear
/// code.
fn lzw_dialect(data: &[u8]) -> Configuration {
    match data {
        [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
        _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
    }
}

fn zstandard(data: &[u8], length: usize, rows: usize, lines: &mut Lines<'_>) -> Result<()> {
    let explain = |error: io::Error| match error.kind() {
        io::ErrorKind::UnexpectedEof => short(),
        _ => ImageError::corrupt(TIFF, "its compressed data is invalid"),
    };
    let mut decoder = zstd::Decoder::with_buffer(data).map_err(explain)?.single_frame();
    let mut row = vec![0; length];
    for _ in 0..rows {
        decoder.read_exact(&mut row).map_err(explain)?;
        lines(&row)?;
    }
    // A checksum follows the last row.
    decoder.read(&mut [0]).map(drop).map_err(explain)
}

/// Decodes PackBits. Runs should end with their row, but some writers let them go on into the next.
fn pack_bits(mut data: &[u8], length: usize, rows: usize, lines: &mut Lines<'_>) -> Result<()> {
    let mut take = |count: usize| data.split_off(..count).ok_or_else(short);
    let mut pending = Vec::with_capacity(length + 128);
    for _ in 0..rows {
        while pending.len() < length {
            match usize::from(take(1)?[0]) {
                literal @ ..128 => pending.extend_from_slice(take(literal + 1)?),
                128 => {}
                repeat => pending.resize(pending.len() + 257 - repeat, take(1)?[0]),
            }
        }
        lines(&pending[..length])?;
        pending.drain(..length);
    }
    Ok(())
}
