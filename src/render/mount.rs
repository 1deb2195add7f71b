//! Padding a picture and repeating its pixels.

use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Rect, Size};

/// A picture lies at `placed` on a canvas of background, and all of it is then enlarged by a whole number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mount {
    pub(crate) canvas: Size,
    pub(crate) placed: Rect,
    pub(crate) zoom: u32,
}

impl Mount {
    pub(super) fn size(self) -> Size {
        let width = self.canvas.width() * self.zoom;
        let height = self.canvas.height() * self.zoom;
        Size::new(width, height).expect("the size was checked against the limits")
    }

    fn changes_nothing(self) -> bool {
        self.zoom == 1 && self.placed.xywh() == [0, 0, self.canvas.width(), self.canvas.height()]
    }

    /// Pads and enlarges a bitmap.
    pub(crate) fn bitmap(self, picture: &Bitmap, budget: &Budget) -> Result<Bitmap, Interrupted> {
        if self.changes_nothing() {
            return Ok(picture.clone());
        }
        let mut mounted = Bitmap::new(self.size());
        let mut edges = Vec::new();
        let stride = mounted.stride();
        for y in 0..picture.height() {
            budget.check_every(16, y as usize)?;
            edges.clear();
            picture.for_each_edge(y, |x| edges.push((self.placed.left + x) * self.zoom));
            let top = (self.placed.top + y) * self.zoom;
            edges.as_chunks().0.iter().for_each(|&[start, end]| mounted.fill(top, start..end, true));
            let first = top as usize * stride;
            for copy in 1..self.zoom as usize {
                mounted.words_mut().copy_within(first..first + stride, first + copy * stride);
            }
        }
        Ok(mounted)
    }

    /// Pads and enlarges a `picture` that holds a value for each of its pixels, row by row.
    pub(crate) fn values<T: Copy>(
        self,
        picture: Vec<T>,
        background: T,
        budget: &Budget,
    ) -> Result<Vec<T>, Interrupted> {
        if self.changes_nothing() {
            return Ok(picture);
        }
        let zoom = self.zoom as usize;
        let stride = self.size().width() as usize;
        let [left, top, width, _] = self.placed.xywh().map(|length| length as usize);
        let mut mounted = vec![background; self.size().pixels()];
        for (y, row) in picture.chunks_exact(width).enumerate() {
            budget.check_every(16, y)?;
            let first = (top + y) * zoom * stride;
            mounted[first + left * zoom..]
                .chunks_exact_mut(zoom)
                .zip(row)
                .for_each(|(block, &value)| block.fill(value));
            (1..zoom).for_each(|copy| mounted.copy_within(first..first + stride, first + copy * stride));
        }
        Ok(mounted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::testing::{art, size};

    #[test]
    fn bits_and_values_are_padded_and_zoomed_alike() {
        let mount = Mount { canvas: size(4, 2), placed: Rect { left: 1, top: 1, right: 4, bottom: 2 }, zoom: 2 };
        let expected = art("........ ........ ..##..## ..##..##");
        let budget = Budget::unlimited();
        assert_eq!(mount.bitmap(&art("#.#"), &budget).unwrap(), expected);
        let values = mount.values(vec![true, false, true], false, &budget).unwrap();
        assert_eq!(Bitmap::from_fn(size(8, 4), |x, y| values[(y * 8 + x) as usize]), expected);
    }
}
