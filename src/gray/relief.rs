//! A gray image seen as a landscape, with the connectivity of its sections (section 3).
//!
//! The outermost pixels are the frame. They serve as neighbours and are never changed, so a section keeps its topology
//! whatever is taken to lie beyond them.

use super::point::GrayPoint;
use crate::raster::{GrayImage, Size};
use crate::topology::Connectivity;

/// [`Relief::prefetch`] reads ahead for this many pixels at a time.
pub(super) const PREFETCH_BATCH: usize = 32;

#[derive(Clone)]
pub(super) struct Relief {
    /// The levels of the pixels, in raster order.
    pub(super) values: Vec<u16>,
    pub(super) size: Size,
    pub(super) max: u16,
    /// The connectivity of the pixels at or above a level.
    pub(super) connectivity: Connectivity,
}

impl Relief {
    pub(super) fn new(image: GrayImage, connectivity: Connectivity) -> Self {
        Self { values: image.values, size: image.size, max: image.max, connectivity }
    }

    pub(super) fn into_image(self) -> GrayImage {
        GrayImage { size: self.size, max: self.max, values: self.values }
    }

    /// Turns it into its negative, whose sections are the complements of its own.
    pub(super) fn negate(&mut self) {
        self.values.iter_mut().for_each(|value| *value = self.max - *value);
        self.connectivity = self.connectivity.dual();
    }

    pub(super) fn negated_if(mut self, condition: bool) -> Self {
        if condition {
            self.negate();
        }
        self
    }

    #[inline]
    pub(super) fn width(&self) -> usize {
        self.size.width() as usize
    }

    pub(super) fn height(&self) -> usize {
        self.size.height() as usize
    }

    /// The indices of the pixels inside the frame.
    pub(super) fn interior(&self) -> impl Iterator<Item = usize> + use<> {
        let width = self.width();
        (1..self.height() - 1).flat_map(move |y| y * width + 1..(y + 1) * width - 1)
    }

    /// For each pixel, whether it is on the frame.
    pub(super) fn frame(&self) -> Vec<bool> {
        let mut frame = vec![true; self.values.len()];
        self.interior().for_each(|index| frame[index] = false);
        frame
    }

    /// The neighbours of a pixel inside the frame, in raster order.
    #[inline]
    pub(super) fn neighbours(&self, index: usize) -> [usize; 8] {
        let above = index - self.width();
        let below = index + self.width();
        [above - 1, above, above + 1, index - 1, index + 1, below - 1, below, below + 1]
    }

    /// Brings into the cache what `plane` holds at, above and below the next few of `pixels`. Pixels of one level lie
    /// far apart, and cache misses overlap if they are taken in a batch.
    #[inline]
    pub(super) fn prefetch<T: Copy + Into<u32>>(&self, plane: &[T], pixels: impl Iterator<Item = usize>) {
        let at = |index: usize| plane.get(index).map_or(0, |&value| value.into());
        let column = |index: usize| at(index.wrapping_sub(self.width())) ^ at(index) ^ at(index + self.width());
        std::hint::black_box(pixels.take(PREFETCH_BATCH).fold(0, |all, index| all ^ column(index)));
    }

    /// A pixel inside the frame, with its neighbours.
    #[inline]
    pub(super) fn point(&self, index: usize) -> GrayPoint {
        let width = self.width();
        let window = &self.values[index - width - 1..index + width + 2];
        let above = &window[..3];
        let here = &window[width..width + 3];
        let below = &window[2 * width..2 * width + 3];
        let around = [above[0], above[1], above[2], here[0], here[2], below[0], below[1], below[2]];
        GrayPoint::new(here[1], around, self.connectivity)
    }
}
