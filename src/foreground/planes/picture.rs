//! The planes of one picture.

use std::borrow::Cow;

use super::colour_grid::ColourGrid;
use super::level::{Level, Scale};
use crate::raster::{Bitmap, Size};

pub(in crate::foreground) struct Planes<'a, T: Level> {
    pub(in crate::foreground) size: Size,
    pub(in crate::foreground) scale: Scale,
    pub(in crate::foreground) tones: Cow<'a, [T]>,
    /// Opacity up to [`Level::MAX`]; empty when every pixel is opaque.
    pub(in crate::foreground) alpha: Vec<T>,
    /// Palette indices; empty without a palette.
    pub(in crate::foreground) indices: Vec<u8>,
    /// The colour of each palette index, else a colour seen at each 8-bit tone.
    pub(in crate::foreground) colours: Box<[[u8; 3]; 256]>,
    /// Whether the picture is true colour and has a pixel that is not gray.
    pub(in crate::foreground) coloured: bool,
    pub(in crate::foreground) grid: ColourGrid,
    /// The opacity and colour of the first of the most opaque pixels.
    pub(in crate::foreground) most_opaque: (T, [u8; 3]),
    /// The pixels that the file marks as having no data, if there are any.
    pub(in crate::foreground) missing: Option<Bitmap>,
}

impl<'a, T: Level> Planes<'a, T> {
    /// Opaque gray planes.
    pub(in crate::foreground) fn new(size: Size, scale: Scale, tones: Cow<'a, [T]>) -> Self {
        let colours = Box::new(std::array::from_fn(|tone| [tone as u8; 3]));
        Self {
            size,
            scale,
            tones,
            alpha: Vec::new(),
            indices: Vec::new(),
            colours,
            coloured: false,
            grid: ColourGrid::new(size),
            most_opaque: (T::default(), [0; 3]),
            missing: None,
        }
    }

    /// Where a pixel lies in each plane.
    #[inline]
    pub(in crate::foreground) fn position(&self, x: u32, y: u32) -> usize {
        y as usize * self.size.width() as usize + x as usize
    }

    /// The level of a pixel's tone.
    #[inline]
    pub(in crate::foreground) fn level(&self, x: u32, y: u32) -> usize {
        self.tones[self.position(x, y)].get()
    }

    /// Makes the pixels of `area` copies of the pixel at the position `model`.
    pub(in crate::foreground) fn paint(&mut self, area: &Bitmap, model: usize) {
        fill(self.tones.to_mut(), area, model);
        fill(&mut self.alpha, area, model);
        fill(&mut self.indices, area, model);
    }

    /// Lays the picture over a backdrop of one level, leaving it opaque.
    pub(in crate::foreground) fn flatten(&mut self, backdrop: usize) {
        let alpha = std::mem::take(&mut self.alpha);
        if !alpha.is_empty() {
            for (tone, alpha) in self.tones.to_mut().iter_mut().zip(alpha) {
                *tone = T::new((tone.get() * alpha.get() + backdrop * (T::MAX - alpha.get()) + T::MAX / 2) / T::MAX);
            }
        }
    }
}

/// Copies one value of a plane over `area`. An empty plane stays empty.
fn fill<V: Copy>(plane: &mut [V], area: &Bitmap, model: usize) {
    let Some(&value) = plane.get(model) else { return };
    for (y, row) in (0..).zip(plane.chunks_exact_mut(area.width() as usize)) {
        let mut start = None;
        area.for_each_edge(y, |x| match start.take() {
            None => start = Some(x as usize),
            Some(start) => row[start..x as usize].fill(value),
        });
    }
}
