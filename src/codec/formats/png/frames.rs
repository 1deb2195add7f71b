//! The PNG images that are decoded whole: interlaced ones, and the later frames of an animation.

use png::{BlendOp, DisposeOp, Transformations};

use super::{PNG, explain, reader};
use crate::budget::Budget;
use crate::codec::error::{CodecError, Result};
use crate::codec::formats::canvas::{Canvas, Disposal};
use crate::codec::formats::polled::{Polled, guarded};
use crate::codec::page::{Sink, emit_rows};
use crate::raster::{Rect, Size};

pub(super) fn deinterlace(bytes: &[u8], budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
    let (pixels, stride) = guarded(PNG, budget, || {
        let mut reader = reader(Polled::new(bytes, budget), Transformations::IDENTITY)?;
        let mut pixels = vec![0; reader.output_buffer_size().unwrap_or(0)];
        let stride = reader.next_frame(&mut pixels).map_err(explain)?.line_size;
        Ok((pixels, stride))
    })?;
    emit_rows(&pixels, stride, sink)
}

/// Plays the animation up to page `index`, which is not the first, and gives it as RGBA.
pub(super) fn compose(bytes: &[u8], size: Size, index: u32, budget: &Budget, sink: &mut Sink<'_>) -> Result<()> {
    let mut canvas = Canvas::new(size);
    guarded(PNG, budget, || {
        let mut reader = reader(Polled::new(bytes, budget), Transformations::ALPHA | Transformations::STRIP_16)?;
        let mut pixels = vec![0; reader.output_buffer_size().unwrap_or(0)];
        for page in 0..=index {
            budget.check()?;
            let output = reader.next_frame(&mut pixels).map_err(explain)?;
            let Some(frame) = reader.info().frame_control else {
                if page == 0 {
                    continue;
                }
                return Err(CodecError::corrupt(PNG, "a frame has no control chunk"));
            };
            let (left, top) = (frame.x_offset, frame.y_offset);
            let area = Rect { left, top, right: left + frame.width, bottom: top + frame.height };
            let disposal = match frame.dispose_op {
                DisposeOp::Background if page < index => Disposal::Clear,
                DisposeOp::Previous if page < index => Disposal::Restore,
                _ => Disposal::Keep,
            };
            let samples = output.color_type.samples();
            canvas.draw(area, disposal, frame.blend_op == BlendOp::Over, |x, y| {
                let pixel = &pixels[y * output.line_size + x * samples..][..samples];
                if samples == 2 { [0, 0, 0, 1] } else { [0, 1, 2, 3] }.map(|sample| pixel[sample])
            });
        }
        Ok(())
    })?;
    emit_rows(canvas.bytes(), 4 * size.width() as usize, sink)
}
