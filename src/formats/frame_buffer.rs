//! Composes the frames of an animation, each of which may redraw only part of the picture.

use crate::raster::{Rect, Size};
use crate::samples::read_unsigned;

/// What happens to a frame's area before the next frame is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Disposal {
    Keep,
    Clear,
    Restore,
}

/// How a frame is combined with the picture under it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Blend {
    Replace,
    /// Alpha compositing, for pixels whose last sample is alpha and whose samples are big-endian and this long.
    Over {
        sample_bytes: usize,
    },
}

/// The picture so far. Its pixels are all zeros at first, which with alpha is transparent.
pub(super) struct FrameBuffer {
    pixel_bytes: usize,
    row_bytes: usize,
    bytes: Vec<u8>,
}

impl FrameBuffer {
    pub(super) fn new(size: Size, pixel_bytes: usize) -> Self {
        let row_bytes = size.width() as usize * pixel_bytes;
        Self { pixel_bytes, row_bytes, bytes: vec![0; size.pixels() * pixel_bytes] }
    }

    /// Leaves the picture as it is after a frame has been shown and disposed of.
    ///
    /// `area` lies inside the picture, and `fill` writes the pixels of a row of the frame, counted from its top.
    pub(super) fn draw(&mut self, area: Rect, disposal: Disposal, blend: Blend, fill: impl Fn(usize, &mut [u8])) {
        let span = area.left as usize * self.pixel_bytes..area.right as usize * self.pixel_bytes;
        let mut frame_row = vec![0; span.len()];
        let rows = self.bytes.chunks_exact_mut(self.row_bytes).take(area.bottom as usize).skip(area.top as usize);
        for (y, row) in rows.map(|row| &mut row[span.clone()]).enumerate() {
            match (disposal, blend) {
                (Disposal::Restore, _) => return,
                (Disposal::Clear, _) => row.fill(0),
                (Disposal::Keep, Blend::Replace) => fill(y, row),
                (Disposal::Keep, Blend::Over { sample_bytes }) => {
                    fill(y, &mut frame_row);
                    let pixels = frame_row.chunks_exact(self.pixel_bytes).zip(row.chunks_exact_mut(self.pixel_bytes));
                    pixels.for_each(|(top, under)| lay_over(top, under, sample_bytes));
                }
            }
        }
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &[u8]> {
        self.bytes.chunks_exact(self.row_bytes)
    }
}

/// Composites one pixel over another, in place. Neither has its alpha multiplied in.
#[inline]
fn lay_over(top: &[u8], under: &mut [u8], sample_bytes: usize) {
    let alpha_at = top.len() - sample_bytes;
    let opaque = (1 << (8 * sample_bytes)) - 1;
    let sample = |pixel: &[u8], at: usize| read_unsigned(&pixel[at..at + sample_bytes], true);
    let alpha = sample(top, alpha_at);
    if alpha == opaque {
        under.copy_from_slice(top);
    } else if alpha > 0 {
        let upper = alpha * opaque;
        let lower = sample(under, alpha_at) * (opaque - alpha);
        for at in (0..top.len()).step_by(sample_bytes) {
            let value = if at == alpha_at {
                (upper + lower) / opaque
            } else {
                (sample(top, at) * upper + sample(under, at) * lower) / (upper + lower)
            };
            under[at..at + sample_bytes].copy_from_slice(&value.to_be_bytes()[8 - sample_bytes..]);
        }
    }
}
