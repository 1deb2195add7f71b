//! Composes the frames of an animation, each of which may redraw only part of the picture.

use crate::raster::{Rect, Size};

/// What happens to a frame's area before the next frame is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Disposal {
    Keep,
    Clear,
    Restore,
}

/// RGBA pixels, transparent at first.
pub(super) struct Canvas {
    size: Size,
    pixels: Vec<[u8; 4]>,
}

impl Canvas {
    pub(super) fn new(size: Size) -> Self {
        Self { size, pixels: vec![[0; 4]; size.pixels()] }
    }

    /// Leaves the canvas as it is after a frame has been shown and disposed of.
    ///
    /// `area` lies inside the canvas, and `pixel` takes a position within it.
    pub(super) fn draw(
        &mut self,
        area: Rect,
        disposal: Disposal,
        blend: bool,
        pixel: impl Fn(usize, usize) -> [u8; 4],
    ) {
        let (left, right) = (area.left as usize, area.right as usize);
        let rows = self.pixels.chunks_exact_mut(self.size.width() as usize).take(area.bottom as usize);
        for (y, row) in rows.skip(area.top as usize).enumerate() {
            match disposal {
                Disposal::Restore => return,
                Disposal::Clear => row[left..right].fill([0; 4]),
                Disposal::Keep => {
                    for (x, under) in row[left..right].iter_mut().enumerate() {
                        *under = if blend { over(pixel(x, y), *under) } else { pixel(x, y) };
                    }
                }
            }
        }
    }

    pub(super) fn bytes(&self) -> &[u8] {
        self.pixels.as_flattened()
    }
}

fn over(top: [u8; 4], under: [u8; 4]) -> [u8; 4] {
    match top[3] {
        0 => under,
        255 => top,
        alpha => {
            let (upper, lower) = (u32::from(alpha) * 255, u32::from(under[3]) * u32::from(255 - alpha));
            let mix = |channel: usize| {
                (u32::from(top[channel]) * upper + u32::from(under[channel]) * lower) / (upper + lower)
            };
            [mix(0), mix(1), mix(2), (upper + lower) / 255].map(|value| value as u8)
        }
    }
}
