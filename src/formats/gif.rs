//! GIF. The first frame keeps its palette indices; later ones are composed in colour.
//!
//! The `gif` crate reads the headers. The pixels go straight to `weezl`, which is about four times as fast on a mask as
//! the older version of it that `gif` and `image` use.

use gif::{Decoder, DecodingError, DisposalMethod, Frame};
use weezl::BitOrder;
use weezl::decode::Configuration;

use super::frame_buffer::{Blend, Disposal, FrameBuffer};
use super::lzw;
use super::polled::{Polled, guarded};
use crate::budget::Budget;
use crate::raster::{Rect, Size};
use crate::samples::{DecodeOptions, ImageError, Layout, Lines, Page, Result, Row, Sink, Table};

const GIF: &str = "GIF";

// Offsets in the file header, which the global palette follows.
const FLAGS_AT: usize = 10;
const ASPECT_AT: usize = 12;
const HEADER_BYTES: usize = 13;
/// The length of a frame's descriptor, which ends in its flags.
const DESCRIPTOR_BYTES: usize = 10;
const HAS_PALETTE: u8 = 0x80;
/// The most bits that the first LZW codes can have, which leaves room for codes to grow to 12.
const MAX_CODE_SIZE: u8 = 11;
/// The first row and the step of each pass over an interlaced frame.
const PASSES: [(usize, usize); 4] = [(0, 8), (4, 8), (2, 4), (1, 2)];

pub(super) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let unlimited = Budget::unlimited();
    let mut decoder = decoder(bytes, &unlimited)?;
    let first = next_frame(&mut decoder)?;
    // Viewers grow the screen to hold the first frame.
    let area = area(&first);
    let width = area.right.max(decoder.width().into());
    let height = area.bottom.max(decoder.height().into());
    let size = options.admit(GIF, width.into(), height.into())?;
    let index = options.page.index;
    let pages = frame_data(bytes).count() as u32;

    let mut page = if index == 0 {
        let colours = colours(&decoder)?;
        let background = decoder.bg_color().filter(|&index| index < colours.len());
        let margin = first.transparent.or(background.map(|index| index as u8)).unwrap_or(0);
        let table = palette_table(colours, first.transparent);
        Page::new("gif", size, Layout::Table(table), move |budget, sink| {
            first_frame(bytes, &first, size, margin, budget, sink)
        })
    } else {
        Page::new("gif", size, Layout::plain(4, 255), move |budget, sink| compose(bytes, size, index, budget, sink))
    };
    page.memory = (bytes.len() + size.pixels() * if index == 0 { 1 } else { 5 }) as u64;
    page.pages = pages.max(1);
    // The header gives the aspect ratio of a pixel as (n + 15) / 64, or 0 for none.
    page.density = bytes.get(ASPECT_AT).filter(|&&aspect| aspect > 0).map(|&aspect| (64.0, f64::from(aspect) + 15.0));
    Ok(page)
}

fn decoder<'a>(bytes: &'a [u8], budget: &'a Budget) -> Result<Decoder<Polled<'a>>> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    options.read_info(Polled::new(bytes, budget)).map_err(explain)
}

fn explain(error: DecodingError) -> ImageError {
    match error {
        DecodingError::Io(_) | DecodingError::UnexpectedEof => ImageError::truncated(GIF),
        other => ImageError::corrupt(GIF, other),
    }
}

fn next_frame(decoder: &mut Decoder<Polled<'_>>) -> Result<Frame<'static>> {
    decoder.next_frame_info().map_err(explain)?.cloned().ok_or_else(|| ImageError::truncated(GIF))
}

fn area(frame: &Frame<'_>) -> Rect {
    let left = u32::from(frame.left);
    let top = u32::from(frame.top);
    Rect { left, top, right: left + u32::from(frame.width), bottom: top + u32::from(frame.height) }
}

/// The palette of the current frame, all opaque.
fn colours(decoder: &Decoder<Polled<'_>>) -> Result<Vec<[u8; 4]>> {
    let palette = decoder.palette().map_err(explain)?.as_chunks().0;
    Ok(palette.iter().map(|&[red, green, blue]| [red, green, blue, 255]).collect())
}

/// The table for a frame that keeps its indices, with its transparent index hidden.
fn palette_table(mut colours: Vec<[u8; 4]>, transparent: Option<u8>) -> Table {
    if let Some(index) = transparent.map(usize::from) {
        // The transparent index may lie beyond the palette, and those before it must still be told apart.
        let shown = Table::palette(8, colours.clone()).entries;
        colours.extend(shown.iter().take(index + 1).skip(colours.len()));
        colours[index][3] = 0;
    }
    Table::palette(8, colours)
}

/// Gives the rows of a frame from the top. `data` is the frame's item of [`frame_data`].
fn decode_frame(frame: &Frame<'_>, data: Option<&[u8]>, budget: &Budget, lines: &mut Lines<'_>) -> Result<()> {
    let width = usize::from(frame.width);
    let height = usize::from(frame.height);
    let (&code_size, blocks) = data.and_then(<[u8]>::split_first).ok_or_else(|| ImageError::truncated(GIF))?;
    if !(1..=MAX_CODE_SIZE).contains(&code_size) {
        return Err(ImageError::corrupt(GIF, "its LZW data is invalid"));
    }
    if width == 0 || height == 0 {
        return Ok(());
    }
    let mut codes = Vec::new();
    sub_blocks(blocks).for_each(|block| codes.extend_from_slice(block));
    let decode = |lines: &mut Lines<'_>| {
        lzw::decode(GIF, Configuration::new(BitOrder::Lsb, code_size), &codes, width, height, budget, lines)
    };
    if !frame.interlaced {
        return decode(lines);
    }
    let mut indices = vec![0; width * height];
    let mut order = PASSES.into_iter().flat_map(|(first, step)| (first..height).step_by(step));
    decode(&mut |row| {
        if let Some(y) = order.next() {
            indices[y * width..][..width].copy_from_slice(row);
        }
        Ok(())
    })?;
    indices.chunks_exact(width).try_for_each(lines)
}

/// Streams the first frame as palette indices. `margin` is the index shown where it does not cover the screen.
fn first_frame(
    bytes: &[u8],
    frame: &Frame<'_>,
    size: Size,
    margin: u8,
    budget: &Budget,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let blank = vec![margin; size.width() as usize];
    let mut row = blank.clone();
    let mut y = u32::from(frame.top);
    (0..y).try_for_each(|_| sink(Row::new(&blank)))?;
    decode_frame(frame, frame_data(bytes).next(), budget, &mut |indices| {
        row[usize::from(frame.left)..][..indices.len()].copy_from_slice(indices);
        y += 1;
        sink(Row::new(&row))
    })?;
    (y..size.height()).try_for_each(|_| sink(Row::new(&blank)))
}

/// Plays the animation up to the frame at `index`, and gives that as RGBA.
fn compose(bytes: &[u8], size: Size, index: u32, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
    let mut picture = FrameBuffer::new(size, 4);
    guarded(GIF, budget, || {
        let mut decoder = decoder(bytes, budget)?;
        let mut data = frame_data(bytes);
        for page in 0..=index {
            budget.check()?;
            let frame = next_frame(&mut decoder)?;
            let area = area(&frame);
            if area.right > size.width() || area.bottom > size.height() {
                return Err(ImageError::corrupt(GIF, "a frame lies outside the picture"));
            }
            let mut colours = Table::palette(8, colours(&decoder)?).entries;
            if let Some(index) = frame.transparent {
                colours[usize::from(index)][3] = 0;
            }
            let mut indices = Vec::with_capacity(usize::from(frame.width) * usize::from(frame.height));
            decode_frame(&frame, data.next(), budget, &mut |row| {
                indices.extend_from_slice(row);
                Ok(())
            })?;
            let disposal = match frame.dispose {
                DisposalMethod::Background if page < index => Disposal::Clear,
                DisposalMethod::Previous if page < index => Disposal::Restore,
                _ => Disposal::Keep,
            };
            picture.draw(area, disposal, Blend::Over { sample_bytes: 1 }, |y, row| {
                let pixels = row.as_chunks_mut().0.iter_mut().zip(&indices[y * usize::from(frame.width)..]);
                pixels.for_each(|(pixel, &index)| *pixel = colours[usize::from(index)]);
            });
        }
        Ok(())
    })?;
    picture.rows().try_for_each(|row| sink(Row::new(row)))
}

/// For each frame, the file from the start of its data: the size of its LZW codes, and then its sub-blocks.
fn frame_data(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    // The low three bits of the flags give 2 to 256 colours, of three bytes each.
    let palette_bytes = |flags_at: usize| {
        bytes.get(flags_at).filter(|&flags| flags & HAS_PALETTE != 0).map_or(0, |flags| 3 * (2 << (flags & 7)))
    };
    let mut at = HEADER_BYTES + palette_bytes(FLAGS_AT);
    std::iter::from_fn(move || {
        loop {
            // An extension has one byte before its sub-blocks too, which gives its kind.
            let is_frame = *bytes.get(at).filter(|kind| b"!,".contains(kind))? == b',';
            at += if is_frame { DESCRIPTOR_BYTES + palette_bytes(at + DESCRIPTOR_BYTES - 1) } else { 1 };
            let data = bytes.get(at..).unwrap_or_default();
            at += 2 + sub_blocks(data.get(1..).unwrap_or_default()).map(|block| 1 + block.len()).sum::<usize>();
            if is_frame {
                return Some(data);
            }
        }
    })
}

/// The blocks, each of which starts with its length, up to an empty one or the end of the file.
fn sub_blocks(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = bytes.split_off_first().filter(|&&length| length > 0)?;
        let block = bytes.split_off(..usize::from(*length));
        Some(block.unwrap_or_else(|| std::mem::take(&mut bytes)))
    })
}
