//! Windows and OS/2 bitmaps. Palette pixels stay indices, so that a bilevel scan is never widened to colour.

use crate::budget::Budget;
use crate::codec::error::{CodecError, Result};
use crate::codec::layout::{Layout, Table, read_unsigned};
use crate::codec::page::{DecodeOptions, Page, Row, Sink};
use crate::raster::Size;

const BMP: &str = "BMP";
/// The length of the file header, which the bitmap header follows.
const FILE_HEADER: usize = 14;

const UNCOMPRESSED: u64 = 0;
const RLE8: u64 = 1;
const RLE4: u64 = 2;
const BIT_FIELDS: u64 = 3;
const ALPHA_BIT_FIELDS: u64 = 6;

pub(super) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let field = |at: usize, length: usize| {
        bytes.get(at..at + length).map(|field| read_unsigned(field, false)).ok_or_else(|| CodecError::truncated(BMP))
    };
    let (offset, header) = (field(10, 4)? as usize, field(14, 4)? as usize);
    if !(header == 12 || (16..=124).contains(&header)) {
        return Err(CodecError::corrupt(BMP, "its header is of no known version"));
    }
    // OS/2 headers may stop after any field, and the rest are then zero.
    let optional = |at: usize| if at + 4 <= FILE_HEADER + header { field(at, 4) } else { Ok(0) };
    let (width, height, bits) = if header == 12 {
        (field(18, 2)? as i32, field(20, 2)? as i32, field(24, 2)? as usize)
    } else {
        (field(18, 4)? as i32, field(22, 4)? as i32, field(28, 2)? as usize)
    };
    let width = u64::try_from(width).map_err(|_| CodecError::corrupt(BMP, "its width is negative"))?;
    let size = options.admit(BMP, width, height.unsigned_abs().into())?;
    if offset < FILE_HEADER + header {
        return Err(CodecError::corrupt(BMP, "its pixels start inside its header"));
    }
    let data = bytes.get(offset..).ok_or_else(|| CodecError::truncated(BMP))?;
    let pixels = Pixels { data, size, bits, top_down: height < 0 };

    let palette = |stored_bits| -> Result<Layout> {
        let count = Some(optional(46)? as usize).filter(|&count| count > 0).unwrap_or(1 << bits);
        let entries = bytes[FILE_HEADER + header..offset].chunks_exact(if header == 12 { 3 } else { 4 });
        let entries = entries.take(count.min(256)).map(|entry| [entry[2], entry[1], entry[0], 255]);
        Ok(Layout::Table(Table::palette(stored_bits, entries.collect())))
    };
    let mut page = match (optional(30)?, bits) {
        (UNCOMPRESSED, 1 | 2 | 4 | 8) => Page::new("bmp", size, palette(bits)?, move |_, sink| {
            pixels.rows()?.try_for_each(|row| sink(Row::new(row)))
        }),
        (RLE8, 8) | (RLE4, 4) => {
            let decode = move |budget: &Budget, sink: &mut Sink<'_>| pixels.run_length_rows(budget, sink);
            Page { memory: size.pixels() as u64, ..Page::new("bmp", size, palette(8)?, decode) }
        }
        (UNCOMPRESSED, 16) => pixels.masked([0x7c00, 0x03e0, 0x001f, 0]),
        (UNCOMPRESSED, 24) => Page::new("bmp", size, Layout::plain(3, 255), move |_, sink| pixels.bgr_rows(sink)),
        (UNCOMPRESSED, 32) => pixels.masked([0x00ff_0000, 0xff00, 0xff, 0xff00_0000]),
        (compression @ (BIT_FIELDS | ALPHA_BIT_FIELDS), 16 | 32) => {
            let alpha = if header >= 56 || compression == ALPHA_BIT_FIELDS { field(66, 4)? } else { 0 };
            pixels.masked([field(54, 4)?, field(58, 4)?, field(62, 4)?, alpha])
        }
        (compression, _) => {
            return Err(CodecError::variant(format_args!("BMP with compression {compression} at {bits} bits a pixel")));
        }
    };
    page.density = Some((optional(38)? as f64, optional(42)? as f64));
    Ok(page)
}

#[derive(Clone, Copy)]
struct Pixels<'a> {
    data: &'a [u8],
    size: Size,
    bits: usize,
    top_down: bool,
}

impl<'a> Pixels<'a> {
    /// The stored rows from the top, without their padding.
    fn rows(self) -> Result<impl Iterator<Item = &'a [u8]>> {
        let length = (self.size.width() as usize * self.bits).div_ceil(8);
        let (stride, height) = (length.next_multiple_of(4), self.size.height() as usize);
        if self.data.len() < stride * (height - 1) + length {
            return Err(CodecError::truncated(BMP));
        }
        Ok((0..height).map(move |y| &self.data[stride * if self.top_down { y } else { height - 1 - y }..][..length]))
    }

    fn bgr_rows(self, sink: &mut Sink<'_>) -> Result<()> {
        let mut rgb = vec![[0; 3]; self.size.width() as usize];
        self.rows()?.try_for_each(|row| {
            rgb.iter_mut().zip(row.as_chunks().0).for_each(|(pixel, &[blue, green, red])| *pixel = [red, green, blue]);
            sink(Row::new(rgb.as_flattened()))
        })
    }

    /// Pixels of 16 or 32 bits, with a mask each for red, green, blue and alpha.
    fn masked(self, masks: [u64; 4]) -> Page<'a> {
        let channels = if masks[3] == 0 { 3 } else { 4 };
        Page::new("bmp", self.size, Layout::plain(channels, 255), move |_, sink| {
            let values = |row: &'a [u8]| row.chunks_exact(self.bits / 8).map(|pixel| read_unsigned(pixel, false));
            // Most writers leave the fourth byte zero and mean nothing by it.
            let has_alpha = channels == 4 && self.rows()?.flat_map(values).any(|value| value & masks[3] != 0);
            let fields =
                masks.map(|mask| (mask, mask.trailing_zeros() % 64, (mask >> (mask.trailing_zeros() % 64)).max(1)));
            let fields = &fields[..if has_alpha { 4 } else { 3 }];
            let mut line = vec![255; self.size.width() as usize * channels];
            self.rows()?.try_for_each(|row| {
                for (pixel, value) in line.chunks_exact_mut(channels).zip(values(row)) {
                    for (sample, &(mask, shift, full)) in pixel.iter_mut().zip(fields) {
                        let level = (value & mask) >> shift;
                        *sample = if full == 255 { level } else { level * 255 / full } as u8;
                    }
                }
                sink(Row::new(&line))
            })
        })
    }

    /// RLE4 and RLE8. Pixels that the stream skips keep index 0.
    fn run_length_rows(self, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
        let (width, height) = (self.size.width() as usize, self.size.height() as usize);
        let mut indices = vec![0; self.size.pixels()];
        let mut rest = self.data;
        let mut take = |count: usize| rest.split_off(..count).ok_or_else(|| CodecError::truncated(BMP));
        let (mut x, mut y) = (0, 0);
        for step in 0.. {
            budget.check_at(step)?;
            if y >= height || (y + 1 == height && x >= width) {
                break;
            }
            let command = take(2)?;
            let (count, source) = match (usize::from(command[0]), usize::from(command[1])) {
                (0, 0) => {
                    (x, y) = (0, y + 1);
                    continue;
                }
                (0, 1) => break,
                (0, 2) => {
                    let jump = take(2)?;
                    (x, y) = (x + usize::from(jump[0]), y + usize::from(jump[1]));
                    continue;
                }
                (0, count) => (count, take((count * self.bits).div_ceil(16) * 2)?),
                (count, _) => (count, &command[1..]),
            };
            // Writers may encode the padding of a row too, but no more than that.
            if x + count > width.next_multiple_of(32 / self.bits) {
                return Err(CodecError::corrupt(BMP, "a run passes the end of its row"));
            }
            for (place, index) in indices[y * width..][..width].iter_mut().skip(x).take(count).enumerate() {
                let byte = source[(place * self.bits / 8).min(source.len() - 1)];
                *index = if self.bits == 8 { byte } else { byte << (place % 2 * 4) >> 4 };
            }
            x += count;
        }
        (0..height).try_for_each(|y| {
            sink(Row::new(&indices[width * if self.top_down { y } else { height - 1 - y }..][..width]))
        })
    }
}
