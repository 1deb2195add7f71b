//! The planes of one picture.

use super::level::{PlaneSample, Scale};
use super::lines::Line;
use crate::raster::{Bitmap, Size};

pub(in crate::foreground) struct Planes<T> {
    pub(in crate::foreground) size: Size,
    pub(in crate::foreground) scale: Scale,
    pub(in crate::foreground) tones: Vec<T>,
    /// Opacity up to [`PlaneSample::MAX`]; empty when every pixel is opaque.
    pub(in crate::foreground) alpha: Vec<T>,
    /// Palette indices; empty without a palette.
    pub(in crate::foreground) indices: Vec<T>,
    /// Whether a pixel that can be seen is not gray.
    pub(in crate::foreground) coloured: bool,
    pub(in crate::foreground) lines: Vec<Line>,
    /// The pixels that the file marks as having no data, if there are any.
    pub(in crate::foreground) missing: Option<Bitmap>,
}

impl<T: PlaneSample> Planes<T> {
    /// Where a pixel lies in each plane.
    #[inline]
    pub(in crate::foreground) fn position(&self, x: u32, y: u32) -> usize {
        y as usize * self.size.width() as usize + x as usize
    }

    /// A level as a gray of eight bits.
    #[inline]
    pub(in crate::foreground) fn gray(&self, level: usize) -> u8 {
        if T::MAX == 255 { level as u8 } else { (level * 255 / self.scale.top().max(1)) as u8 }
    }

    /// Lays the picture over a backdrop of one level, leaving it opaque and gray.
    pub(in crate::foreground) fn flatten(&mut self, backdrop: usize) {
        for (tone, alpha) in self.tones.iter_mut().zip(std::mem::take(&mut self.alpha)) {
            *tone = T::new((tone.get() * alpha.get() + backdrop * (T::MAX - alpha.get()) + T::MAX / 2) / T::MAX);
        }
        self.coloured = false;
        self.indices = Vec::new();
    }
}
