//! Windows and OS/2 bitmaps.
//!
//! Bit fields are decoded by `image`. Palette pixels are read here, because it can only turn them into
//! colours, which loses class numbers and widens a bilevel scan 24 times. Whole bytes of blue, green and red need no
//! decoding, and are streamed.

use image::codecs::bmp::BmpDecoder;

use super::image_crate;
use crate::budget::Budget;
use crate::raster::Size;
use crate::samples::{DecodeOptions, ImageError, Layout, Page, Result, Row, Sink, Table, read_unsigned};

const BMP: &str = "BMP";
/// The length of the file header, which the bitmap header follows.
const FILE_HEADER: usize = 14;

/// The length of the shortest bitmap header. With it, sides take two bytes and colours three.
const CORE_HEADER: usize = 12;
/// The length of the longest bitmap header.
const LONGEST_HEADER: usize = 124;
/// The length of the shortest header that has a mask for alpha.
const V3_HEADER: usize = 56;

// Where the fields lie in a file whose header is longer than `CORE_HEADER`.
const PIXELS_OFFSET_AT: usize = 10;
const WIDTH_AT: usize = 18;
const HEIGHT_AT: usize = 22;
const BITS_AT: usize = 28;
const COMPRESSION_AT: usize = 30;
const DENSITY_AT: usize = 38;
const COLOUR_COUNT_AT: usize = 46;
const MASKS_AT: usize = 54;

const UNCOMPRESSED: u64 = 0;
const RLE8: u64 = 1;
const RLE4: u64 = 2;
const BIT_FIELDS: u64 = 3;
const ALPHA_BIT_FIELDS: u64 = 6;

/// The masks of red, green, blue and alpha where the file gives none.
const MASKS_16: [u64; 4] = [0x7c00, 0x03e0, 0x001f, 0];
const MASKS_32: [u64; 4] = [0x00ff_0000, 0xff00, 0xff, 0];
/// The mask of the fourth byte of a 32-bit pixel, which may or may not be alpha.
const SPARE_BYTE: u64 = 0xff00_0000;

pub(super) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let field = |at: usize, length: usize| {
        bytes.get(at..at + length).map(|field| read_unsigned(field, false)).ok_or_else(|| ImageError::truncated(BMP))
    };
    let offset = field(PIXELS_OFFSET_AT, 4)? as usize;
    let header = field(FILE_HEADER, 4)? as usize;
    if !(header == CORE_HEADER || (CORE_HEADER + 4..=LONGEST_HEADER).contains(&header)) {
        return Err(ImageError::corrupt(BMP, "its header is of no known version"));
    }
    // OS/2 headers may stop after any field, and the rest are then zero.
    let optional = |at: usize| if at + 4 <= FILE_HEADER + header { field(at, 4) } else { Ok(0) };
    let is_core = header == CORE_HEADER;
    let width = field(WIDTH_AT, if is_core { 2 } else { 4 })? as i32;
    let height = if is_core { field(WIDTH_AT + 2, 2)? } else { field(HEIGHT_AT, 4)? } as i32;
    let bits = field(if is_core { WIDTH_AT + 6 } else { BITS_AT }, 2)? as usize;
    let width = u64::try_from(width).map_err(|_| ImageError::corrupt(BMP, "its width is negative"))?;
    let size = options.admit(BMP, width, height.unsigned_abs().into())?;
    if offset < FILE_HEADER + header {
        return Err(ImageError::corrupt(BMP, "its pixels start inside its header"));
    }
    let data = bytes.get(offset..).ok_or_else(|| ImageError::truncated(BMP))?;
    let pixels = PixelArray { data, size, bits, top_down: height < 0 };

    let palette = |stored_bits| -> Result<Layout> {
        let count = Some(optional(COLOUR_COUNT_AT)? as usize).filter(|&count| count > 0).unwrap_or(1 << bits);
        let entries = bytes[FILE_HEADER + header..offset].chunks_exact(if is_core { 3 } else { 4 });
        let entries = entries.take(count.min(256)).map(|entry| [entry[2], entry[1], entry[0], 255]);
        Ok(Layout::Table(Table::palette(stored_bits, entries.collect())))
    };
    let mask = |channel: usize| field(MASKS_AT + 4 * channel, 4);
    let mut page = match (optional(COMPRESSION_AT)?, bits) {
        (UNCOMPRESSED, 1 | 2 | 4 | 8) => Page::new("bmp", size, palette(bits)?, move |_, sink| {
            pixels.rows()?.try_for_each(|row| sink(Row::new(row)))
        }),
        (RLE8, 8) | (RLE4, 4) => {
            let decode = move |budget: &Budget, sink: &mut Sink<'_>| pixels.run_length_rows(budget, sink);
            Page { memory: size.pixels() as u64, ..Page::new("bmp", size, palette(8)?, decode) }
        }
        (UNCOMPRESSED, 16) => pixels.masked(MASKS_16),
        (UNCOMPRESSED, 24) => pixels.whole_bytes::<3, 3>(),
        (UNCOMPRESSED, 32) => {
            let is_named = header >= V3_HEADER && mask(3)? == SPARE_BYTE;
            let alpha = if pixels.is_fourth_byte_alpha(is_named)? { SPARE_BYTE } else { 0 };
            pixels.masked([MASKS_32[0], MASKS_32[1], MASKS_32[2], alpha])
        }
        (compression @ (BIT_FIELDS | ALPHA_BIT_FIELDS), 16 | 32) => {
            let alpha = if header >= V3_HEADER || compression == ALPHA_BIT_FIELDS { mask(3)? } else { 0 };
            // Some writers declare alpha and leave it zero throughout, meaning nothing by it.
            let alpha = if alpha != 0 && pixels.any(|value| value & alpha != 0)? { alpha } else { 0 };
            pixels.masked([mask(0)?, mask(1)?, mask(2)?, alpha])
        }
        (compression, _) => {
            return Err(ImageError::variant(format_args!("BMP with compression {compression} at {bits} bits a pixel")));
        }
    };
    page.density = Some((optional(DENSITY_AT)? as f64, optional(DENSITY_AT + 4)? as f64));
    Ok(page)
}

/// The pixel data of a file, and what is needed to find its rows.
#[derive(Clone, Copy)]
struct PixelArray<'a> {
    data: &'a [u8],
    size: Size,
    bits: usize,
    top_down: bool,
}

impl<'a> PixelArray<'a> {
    /// The stored rows from the top, without their padding.
    fn rows(self) -> Result<impl Iterator<Item = &'a [u8]>> {
        let length = (self.size.width() as usize * self.bits).div_ceil(8);
        let stride = length.next_multiple_of(4);
        let height = self.size.height() as usize;
        if self.data.len() < stride * (height - 1) + length {
            return Err(ImageError::truncated(BMP));
        }
        Ok((0..height).map(move |y| &self.data[stride * if self.top_down { y } else { height - 1 - y }..][..length]))
    }

    /// A page of pixels that have `STORED` bytes in the order blue, green, red, alpha. The first `KEPT` are used.
    fn whole_bytes<const STORED: usize, const KEPT: usize>(self) -> Page<'a> {
        Page::new("bmp", self.size, Layout::plain(KEPT, 255), move |_, sink| {
            let mut line = vec![[0; KEPT]; self.size.width() as usize];
            self.rows()?.try_for_each(|row| {
                for (pixel, stored) in line.iter_mut().zip(row.as_chunks::<STORED>().0) {
                    *pixel = std::array::from_fn(|channel| stored[[2, 1, 0, 3][channel]]);
                }
                sink(Row::new(line.as_flattened()))
            })
        })
    }

    /// Whether the fourth byte of 32-bit pixels is alpha. It must vary, and as a rule the header must name it. Pillow
    /// stores alpha there without naming it, so it also counts when all pixels have one colour.
    fn is_fourth_byte_alpha(self, is_named: bool) -> Result<bool> {
        let first = self.data.first_chunk().map_or(0, |&pixel| u64::from(u32::from_le_bytes(pixel)));
        let may_be_alpha = is_named || !self.any(|value| (value ^ first) & !SPARE_BYTE != 0)?;
        Ok(may_be_alpha && self.any(|value| (value ^ first) & SPARE_BYTE != 0)?)
    }

    /// Whether any pixel, of 16 or 32 bits, passes a test.
    fn any(self, test: impl Fn(u64) -> bool) -> Result<bool> {
        Ok(self.rows()?.any(|row| match self.bits {
            16 => row.as_chunks().0.iter().any(|&pixel| test(u16::from_le_bytes(pixel).into())),
            _ => row.as_chunks().0.iter().any(|&pixel| test(u32::from_le_bytes(pixel).into())),
        }))
    }

    /// A page of pixels that have 16 or 32 bits, with a mask each for red, green, blue and alpha.
    fn masked(self, masks: [u64; 4]) -> Page<'a> {
        if self.bits == 32 && masks[..3] == MASKS_32[..3] && [0, SPARE_BYTE].contains(&masks[3]) {
            return if masks[3] == 0 { self.whole_bytes::<4, 3>() } else { self.whole_bytes::<4, 4>() };
        }
        let size = self.size;
        let channels = if masks[3] == 0 { 3 } else { 4 };
        let page = Page::new("bmp", size, Layout::plain(channels, 255), move |budget, sink| {
            // `image` knows only some kinds of header, so it gets these pixels under one that it knows.
            let planes_and_bits = 1 | (self.bits as u32) << 16;
            let height = if self.top_down { size.height().wrapping_neg() } else { size.height() };
            let fields = [V3_HEADER as u32, size.width(), height, planes_and_bits, BIT_FIELDS as u32, 0, 0, 0, 0, 0];
            let header = fields.into_iter().chain(masks.map(|mask| mask as u32));
            let mut file: Vec<_> = header.flat_map(u32::to_le_bytes).collect();
            for row in (Self { top_down: true, ..self }).rows()? {
                file.extend_from_slice(row);
                file.resize(file.len().next_multiple_of(4), 0);
            }
            let decoded = image_crate::decode(BMP, BmpDecoder::new_without_file_header, &file, size, budget)?;
            decoded.emit(BMP, &Layout::plain(channels, 255), sink)
        });
        Page { memory: (channels * size.pixels() + self.data.len()) as u64, ..page }
    }

    /// Decodes RLE4 or RLE8. Pixels that the stream skips keep index 0.
    fn run_length_rows(self, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
        let width = self.size.width() as usize;
        let height = self.size.height() as usize;
        let mut indices = vec![0; self.size.pixels()];
        let mut rest = self.data;
        let mut take = |count: usize| rest.split_off(..count).ok_or_else(|| ImageError::truncated(BMP));
        let mut x = 0;
        let mut y = 0;
        for step in 0.. {
            budget.check_every(1024, step)?;
            if y >= height || (y + 1 == height && x >= width) {
                break;
            }
            let command = take(2)?;
            // A first byte of 0 is an escape: to end the row, end the picture, jump, or copy so many literal pixels.
            let (count, source) = match (usize::from(command[0]), usize::from(command[1])) {
                (0, 0) => {
                    x = 0;
                    y += 1;
                    continue;
                }
                (0, 1) => break,
                (0, 2) => {
                    let jump = take(2)?;
                    x += usize::from(jump[0]);
                    y += usize::from(jump[1]);
                    continue;
                }
                (0, count) => (count, take((count * self.bits).div_ceil(16) * 2)?),
                (count, _) => (count, &command[1..]),
            };
            // Writers may encode the padding of a row too, but no more than that.
            if x + count > width.next_multiple_of(32 / self.bits) {
                return Err(ImageError::corrupt(BMP, "a run passes the end of its row"));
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
