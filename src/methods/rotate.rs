//! Rotation by any angle (Parui, algorithm 2): each result pixel is turned back and takes the source pixel it meets.

use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Size};

/// How large the result is. The centre of the source goes to its centre.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Canvas {
    /// The box around the turned frame.
    Tight,
    /// The paper's: a square that holds the frame at every angle.
    Square,
}

/// A turn, anticlockwise as seen on screen, of images of one size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rotation {
    source: Size,
    size: Size,
    sin: f64,
    cos: f64,
}

impl Rotation {
    /// `None` when the angle is not finite or the result would be too large for a [`Size`].
    pub(crate) fn new(source: Size, degrees: f64, canvas: Canvas) -> Option<Self> {
        if !degrees.is_finite() {
            return None;
        }
        let (sin, cos) = sin_cos(degrees);
        let (width, height) = (source.width(), source.height());
        let size = match canvas {
            Canvas::Tight => {
                // The slack keeps a rounding error from adding a line.
                let side = |along: u32, across: u32| {
                    (f64::from(along) * cos.abs() + f64::from(across) * sin.abs() - 1e-6).ceil() as u32
                };
                Size::new(side(width, height), side(height, width))
            }
            Canvas::Square => {
                let side = (u64::from(width).pow(2) + u64::from(height).pow(2)).isqrt() as u32 + 1;
                Size::new(side, side)
            }
        }?;
        Some(Self { source, size, sin, cos })
    }

    /// The size of the result.
    pub(crate) fn size(&self) -> Size {
        self.size
    }

    /// The source pixel that a result pixel samples, unless that lies beyond the frame.
    #[inline]
    pub(crate) fn source_of(&self, x: u32, y: u32) -> Option<(u32, u32)> {
        let dx = f64::from(x) + 0.5 - f64::from(self.size.width()) / 2.0;
        let dy = f64::from(y) + 0.5 - f64::from(self.size.height()) / 2.0;
        let (width, height) = (f64::from(self.source.width()), f64::from(self.source.height()));
        let (x, y) = (dx * self.cos - dy * self.sin + width / 2.0, dx * self.sin + dy * self.cos + height / 2.0);
        ((0.0..width).contains(&x) && (0.0..height).contains(&y)).then_some((x as u32, y as u32))
    }

    /// Turns an image of the size that this rotation was made for.
    pub(crate) fn apply(&self, source: &Bitmap, budget: &Budget) -> Result<Bitmap, Interrupted> {
        debug_assert_eq!(source.size(), self.source);
        let mut result = Bitmap::new(self.size);
        for y in 0..self.size.height() {
            let row = result.row_mut(y);
            for x in 0..self.size.width() {
                budget.check_at(x as usize)?;
                let pixel = self.source_of(x, y).is_some_and(|(x, y)| source.get(x, y));
                row[x as usize / 64] |= u64::from(pixel) << (x % 64);
            }
        }
        Ok(result)
    }
}

/// Exact at multiples of 90°, which makes those turns lossless.
fn sin_cos(degrees: f64) -> (f64, f64) {
    let degrees = degrees.rem_euclid(360.0);
    let (sin, cos) = (degrees % 90.0).to_radians().sin_cos();
    match degrees.div_euclid(90.0) as u32 % 4 {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}
