//! The PNG images that are decoded whole: interlaced ones, and the later frames of an animation.

use png::{BlendOp, DisposeOp, Transformations};

use super::chunks::{PNG, chunks};
use super::header::{explain, reader};
use crate::budget::Budget;
use crate::formats::frame_buffer::{Blend, Disposal, FrameBuffer};
use crate::formats::polled::{Polled, guarded};
use crate::raster::{Rect, Size};
use crate::samples::{Alpha, ImageError, Layout, Page, Result, Row, Sink, emit_rows, pack, read_unsigned, unpack};

/// Decodes an interlaced image whole, and streams its rows.
pub(super) fn deinterlace(bytes: &[u8], budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
    let (pixels, stride) = guarded(PNG, budget, || {
        let mut reader = reader(Polled::new(bytes, budget), Transformations::IDENTITY)?;
        let mut pixels = vec![0; reader.output_buffer_size().unwrap_or(0)];
        let stride = reader.next_frame(&mut pixels).map_err(explain)?.line_size;
        Ok((pixels, stride))
    })?;
    emit_rows(&pixels, stride, sink)
}

/// The page at `index`, which is not the first. `stored` is the layout of the file's frames, and `separate_still` says
/// that the first page is a still image outside the animation.
///
/// The page keeps that layout, and so its depth and its palette indices, unless composing the frames brings in
/// transparency that the layout cannot express.
pub(super) fn later_page(bytes: &[u8], size: Size, stored: Layout, index: u32, separate_still: bool) -> Page<'_> {
    let has_alpha_channel = matches!(&stored, Layout::Samples(samples) if matches!(samples.alpha, Alpha::Straight(_)));
    let frames = (index + 1 - u32::from(separate_still)) as usize;
    let add_alpha = !has_alpha_channel && needs_alpha(bytes, size, frames, stored.has_alpha());
    let layout = match &stored {
        _ if !add_alpha => stored,
        Layout::Table(_) => Layout::plain(if stored.is_palette() { 4 } else { 2 }, 255),
        Layout::Samples(samples) => Layout::plain(samples.count + 1, samples.white as u16),
    };
    let memory = 2 * (size.pixels() * layout.bits().div_ceil(8)) as u64;
    let animation = Animation { bytes, size, layout: layout.clone(), add_alpha };
    Page { memory, ..Page::new("png", size, layout, move |budget, sink| animation.play(index, budget, sink)) }
}

/// Whether the picture after this many frames shows a cleared or undrawn area, or transparent pixels are blended on the
/// way.
fn needs_alpha(bytes: &[u8], size: Size, frames: usize, has_transparency: bool) -> bool {
    let controls = chunks(bytes).filter(|chunk| chunk.kind == b"fcTL").take(frames);
    let mut shows_gaps = true;
    let mut leaves_gaps = true;
    for control in controls.map(|chunk| chunk.data()) {
        // The chunk holds a sequence number, the frame's size, its place, its delay and these two operations.
        let Some(&[dispose, blend]) = control.get(24..) else { return true };
        if has_transparency && BlendOp::from_u8(blend) == Some(BlendOp::Over) {
            return true;
        }
        let sides = [4, 8].map(|at| read_unsigned(&control[at..at + 4], true) as u32);
        shows_gaps = leaves_gaps && sides != [size.width(), size.height()];
        leaves_gaps = match DisposeOp::from_u8(dispose) {
            Some(DisposeOp::None) => shows_gaps,
            Some(DisposeOp::Previous) => leaves_gaps,
            _ => true,
        };
    }
    shows_gaps
}

struct Animation<'a> {
    bytes: &'a [u8],
    size: Size,
    /// The layout of the composed picture.
    layout: Layout,
    /// Whether that has an alpha channel which the stored frames lack.
    add_alpha: bool,
}

impl Animation<'_> {
    /// Draws the frames up to the page at `index`, and streams the result.
    fn play(&self, index: u32, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
        let bits = self.layout.bits();
        let mut picture = FrameBuffer::new(self.size, bits.div_ceil(8));
        guarded(PNG, budget, || self.draw(index, &mut picture, budget))?;
        let mut packed = vec![0; self.layout.row_bytes(self.size.width())];
        picture.rows().try_for_each(|row| {
            pack(row, bits.min(8), &mut packed);
            sink(Row::new(&packed))
        })
    }

    fn draw(&self, index: u32, picture: &mut FrameBuffer, budget: &Budget) -> Result<()> {
        let transformations = if self.add_alpha { Transformations::ALPHA } else { Transformations::IDENTITY };
        let mut reader = reader(Polled::new(self.bytes, budget), transformations)?;
        let mut pixels = vec![0; reader.output_buffer_size().unwrap_or(0)];
        for page in 0..=index {
            budget.check()?;
            // Deinterlacing only sets bits, so those of the frame before must be cleared.
            if reader.info().interlaced {
                pixels.fill(0);
            }
            let line_size = reader.next_frame(&mut pixels).map_err(explain)?.line_size;
            // The crate lays an interlaced frame out in rows as wide as the picture, though it reports the frame's own.
            let stride = if reader.info().interlaced { self.layout.row_bytes(self.size.width()) } else { line_size };
            let Some(frame) = reader.info().frame_control else {
                if page == 0 {
                    continue;
                }
                return Err(ImageError::corrupt(PNG, "a frame has no control chunk"));
            };
            let left = frame.x_offset;
            let top = frame.y_offset;
            let area = Rect { left, top, right: left + frame.width, bottom: top + frame.height };
            let disposal = match frame.dispose_op {
                DisposeOp::Background if page < index => Disposal::Clear,
                DisposeOp::Previous if page < index => Disposal::Restore,
                _ => Disposal::Keep,
            };
            let blend = match &self.layout {
                Layout::Samples(samples)
                    if frame.blend_op == BlendOp::Over && matches!(samples.alpha, Alpha::Straight(_)) =>
                {
                    Blend::Over { sample_bytes: samples.bytes }
                }
                _ => Blend::Replace,
            };
            picture.draw(area, disposal, blend, |y, row| match self.layout.bits() {
                bits @ ..8 => unpack(&pixels[y * stride..][..line_size], bits, row),
                _ => row.copy_from_slice(&pixels[y * stride..][..line_size]),
            });
        }
        Ok(())
    }
}
