//! A picture reduced to one plane of tones and, where it has them, one of transparency and one of palette indices.

mod builder;
mod level;
mod lines;

pub(super) use builder::{Builder, Measure, colour_distance};
pub(super) use level::{PlaneSample, Scale};
pub(super) use lines::Line;
#[cfg(any(feature = "server", test))]
pub(super) use lines::sampled_pixels;

use crate::raster::{Bitmap, Size};

/// The pixels of a picture in raster order, with one vector for each thing that is known of them.
pub(in crate::foreground) struct Planes<T> {
    pub(in crate::foreground) size: Size,
    pub(in crate::foreground) scale: Scale,
    /// The level of each pixel, which `scale` turns into its tone.
    pub(in crate::foreground) tones: Vec<T>,
    /// Opacity up to [`PlaneSample::MAX`]; empty when every pixel is opaque.
    pub(in crate::foreground) alpha: Vec<T>,
    /// Palette indices; empty without a palette.
    pub(in crate::foreground) indices: Vec<T>,
    /// Whether a pixel that can be seen is not gray.
    pub(in crate::foreground) coloured: bool,
    /// The sampled rows, and then the sampled columns.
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
