//! GIF, through the `gif` crate. The first frame keeps its palette indices; later ones are composed in colour.

use gif::{ColorOutput, Decoder, DecodingError, DisposalMethod, Frame};

use super::frame_buffer::{Blend, Disposal, FrameBuffer};
use super::polled::{Polled, guarded};
use crate::budget::Budget;
use crate::codec::error::{CodecError, Result};
use crate::codec::layout::{Layout, Table};
use crate::codec::page::{DecodeOptions, Page, Row, Sink};
use crate::raster::{Rect, Size};

const GIF: &str = "GIF";

/// Places in the file header, which the global palette follows.
const FLAGS_AT: usize = 10;
const ASPECT_AT: usize = 12;
const HEADER_BYTES: usize = 13;
/// The length of a frame's descriptor, which ends in its flags.
const DESCRIPTOR_BYTES: usize = 10;
const HAS_PALETTE: u8 = 0x80;

pub(super) fn open<'a>(bytes: &'a [u8], options: &DecodeOptions) -> Result<Page<'a>> {
    let unlimited = Budget::unlimited();
    let mut decoder = decoder(bytes, &unlimited)?;
    let first = next_frame(&mut decoder)?;
    // Viewers grow the screen to hold the first frame.
    let area = area(&first);
    let (width, height) = (area.right.max(decoder.width().into()), area.bottom.max(decoder.height().into()));
    let size = options.admit(GIF, width.into(), height.into())?;
    let (index, options) = (options.page, *options);

    let mut page = if index == 0 {
        let mut colours = colours(&decoder)?;
        let background = decoder.bg_color().filter(|&index| index < colours.len());
        if let Some(index) = first.transparent.map(usize::from) {
            // The transparent index may lie beyond the palette, and those before it must still be told apart.
            let shown = Table::palette(8, colours.clone()).entries;
            colours.extend(shown.iter().take(index + 1).skip(colours.len()));
            colours[index][3] = 0;
        }
        let table = Table::palette(8, colours);
        let margin = first.transparent.or(background.map(|index| index as u8)).unwrap_or(0);
        Page::new("gif", size, Layout::Table(table), move |budget, sink| first_frame(bytes, size, margin, budget, sink))
    } else {
        Page::new("gif", size, Layout::plain(4, 255), move |budget, sink| compose(bytes, size, &options, budget, sink))
    };
    page.memory = size.pixels() as u64 * if index == 0 { 1 } else { 5 };
    page.pages = count_frames(bytes).max(1);
    // The header gives the aspect ratio of a pixel as (n + 15) / 64, or 0 for none.
    page.density = bytes.get(ASPECT_AT).filter(|&&aspect| aspect > 0).map(|&aspect| (64.0, f64::from(aspect) + 15.0));
    Ok(page)
}

fn decoder<'a>(bytes: &'a [u8], budget: &'a Budget) -> Result<Decoder<Polled<'a>>> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(ColorOutput::Indexed);
    options.read_info(Polled::new(bytes, budget)).map_err(explain)
}

fn explain(error: DecodingError) -> CodecError {
    match error {
        DecodingError::Io(_) | DecodingError::UnexpectedEof => CodecError::truncated(GIF),
        other => CodecError::corrupt(GIF, other),
    }
}

fn next_frame(decoder: &mut Decoder<Polled<'_>>) -> Result<Frame<'static>> {
    decoder.next_frame_info().map_err(explain)?.cloned().ok_or_else(|| CodecError::truncated(GIF))
}

fn area(frame: &Frame<'_>) -> Rect {
    let (left, top) = (u32::from(frame.left), u32::from(frame.top));
    Rect { left, top, right: left + u32::from(frame.width), bottom: top + u32::from(frame.height) }
}

/// The palette of the current frame, all opaque.
fn colours(decoder: &Decoder<Polled<'_>>) -> Result<Vec<[u8; 4]>> {
    let palette = decoder.palette().map_err(explain)?.as_chunks().0;
    Ok(palette.iter().map(|&[red, green, blue]| [red, green, blue, 255]).collect())
}

fn indices(decoder: &mut Decoder<Polled<'_>>) -> Result<Vec<u8>> {
    let mut indices = vec![0; decoder.buffer_size()];
    decoder.read_into_buffer(&mut indices).map_err(explain)?;
    Ok(indices)
}

/// `margin` is the index shown where the frame does not cover the screen.
fn first_frame(bytes: &[u8], size: Size, margin: u8, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
    let (area, indices) = guarded(GIF, budget, || {
        let mut decoder = decoder(bytes, budget)?;
        Ok((area(&next_frame(&mut decoder)?), indices(&mut decoder)?))
    })?;
    let (mut row, width) = (vec![0; size.width() as usize], (area.right - area.left) as usize);
    (0..size.height()).try_for_each(|y| {
        row.fill(margin);
        if (area.top..area.bottom).contains(&y) {
            row[area.left as usize..][..width].copy_from_slice(&indices[(y - area.top) as usize * width..][..width]);
        }
        sink(Row::new(&row))
    })
}

fn compose(bytes: &[u8], size: Size, options: &DecodeOptions, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
    let mut picture = FrameBuffer::new(size, 4);
    guarded(GIF, budget, || {
        let mut decoder = decoder(bytes, budget)?;
        for page in 0..=options.page {
            budget.check()?;
            let frame = next_frame(&mut decoder)?;
            let area = area(&frame);
            if area.right > size.width() || area.bottom > size.height() {
                return Err(CodecError::corrupt(GIF, "a frame lies outside the picture"));
            }
            let mut colours = Table::palette(8, colours(&decoder)?).entries;
            if let Some(index) = frame.transparent {
                colours[usize::from(index)][3] = 0;
            }
            let indices = indices(&mut decoder)?;
            let disposal = match frame.dispose {
                DisposalMethod::Background if page < options.page => Disposal::Clear,
                DisposalMethod::Previous if page < options.page => Disposal::Restore,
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

/// Steps over the blocks of the file without decompressing any.
fn count_frames(bytes: &[u8]) -> u32 {
    // The low three bits of the flags give 2 to 256 colours, of three bytes each.
    let palette_bytes = |flags_at: usize| {
        bytes.get(flags_at).filter(|&flags| flags & HAS_PALETTE != 0).map_or(0, |flags| 3 * (2 << (flags & 7)))
    };
    let (mut at, mut frames) = (HEADER_BYTES + palette_bytes(FLAGS_AT), 0);
    loop {
        match bytes.get(at) {
            Some(b'!') => at += 2,
            Some(b',') => {
                // One more byte, the size of the LZW codes, comes before the data.
                at += DESCRIPTOR_BYTES + palette_bytes(at + DESCRIPTOR_BYTES - 1) + 1;
                frames += 1;
            }
            _ => return frames,
        }
        while let Some(&length @ 1..) = bytes.get(at) {
            at += 1 + usize::from(length);
        }
        at += 1;
    }
}
