//! Sizes that cannot be empty, and rectangles.

use std::fmt;
use std::ops::Range;

use crate::budget::Interrupted;

/// An image with more pixels than this counts as large.
const MEGAPIXEL: usize = 1 << 20;

/// The width and height of an image, each from 1 to [`Size::MAX_SIDE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Size {
    width: u32,
    height: u32,
}

impl Size {
    /// This bound keeps coordinates, even some way beyond the frame, inside `i32`.
    pub(crate) const MAX_SIDE: u32 = 1 << 30;
    /// This bound keeps pixel counts and indices inside `u32`.
    pub(crate) const MAX_PIXELS: u64 = 1 << 31;

    pub(crate) fn new(width: u32, height: u32) -> Option<Self> {
        let sides = 1..=Self::MAX_SIDE;
        let fits = u64::from(width) * u64::from(height) <= Self::MAX_PIXELS;
        (sides.contains(&width) && sides.contains(&height) && fits).then_some(Self { width, height })
    }

    pub(crate) fn width(self) -> u32 {
        self.width
    }

    pub(crate) fn height(self) -> u32 {
        self.height
    }

    pub(crate) fn pixels(self) -> usize {
        self.width as usize * self.height as usize
    }

    /// Whether the image is above a megapixel, where work is worth sharing between threads and is too slow to repeat.
    pub(crate) fn is_large(self) -> bool {
        self.pixels() > MEGAPIXEL
    }

    /// This size, with no side longer than that of `limit`.
    pub(crate) fn clamped(self, limit: Self) -> Self {
        Self { width: self.width.min(limit.width), height: self.height.min(limit.height) }
    }

    /// The longer of each two sides, at which pictures of the two sizes are held against each other.
    pub(crate) fn common(self, other: Self) -> Result<Self, Interrupted> {
        let width = self.width.max(other.width);
        let height = self.height.max(other.height);
        Self::new(width, height).ok_or(Interrupted::NoCommonSize { width, height })
    }

    /// The pixels along the frame, clockwise from the top left. A picture of one row or column is walked out and back.
    pub(crate) fn edge(self) -> impl Iterator<Item = (u32, u32)> {
        let right = self.width() - 1;
        let bottom = self.height() - 1;
        let out = (0..=right).map(|x| (x, 0)).chain((1..=bottom).map(move |y| (right, y)));
        out.chain((0..right).rev().map(move |x| (x, bottom))).chain((1..bottom).rev().map(|y| (0, y)))
    }

    pub(crate) fn transposed(self) -> Self {
        Self { width: self.height, height: self.width }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

/// The pixels with `left <= x < right` and `top <= y < bottom`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rect {
    pub(crate) left: u32,
    pub(crate) top: u32,
    pub(crate) right: u32,
    pub(crate) bottom: u32,
}

impl Rect {
    pub(crate) fn whole(size: Size) -> Self {
        Self::of(0..size.width(), 0..size.height())
    }

    pub(crate) fn pixel(x: u32, y: u32) -> Self {
        Self { left: x, top: y, right: x + 1, bottom: y + 1 }
    }

    pub(crate) fn of(columns: Range<u32>, rows: Range<u32>) -> Self {
        Self { left: columns.start, top: rows.start, right: columns.end, bottom: rows.end }
    }

    pub(crate) fn columns(self) -> Range<u32> {
        self.left..self.right
    }

    pub(crate) fn rows(self) -> Range<u32> {
        self.top..self.bottom
    }

    pub(crate) fn width(self) -> u32 {
        self.right - self.left
    }

    pub(crate) fn height(self) -> u32 {
        self.bottom - self.top
    }

    /// This rectangle, grown by `distance` on every side as far as it stays inside a frame of this size.
    pub(crate) fn grown(self, distance: u32, frame: Size) -> Self {
        Self::of(
            self.left.saturating_sub(distance)..(self.right + distance).min(frame.width),
            self.top.saturating_sub(distance)..(self.bottom + distance).min(frame.height),
        )
    }

    /// The pixels of the rectangle, in raster order.
    pub(crate) fn pixels(self) -> impl Iterator<Item = (u32, u32)> {
        self.rows().flat_map(move |y| self.columns().map(move |x| (x, y)))
    }

    /// Whether the two rectangles share a pixel.
    pub(crate) fn meets(self, other: Self) -> bool {
        self.left < other.right && other.left < self.right && self.top < other.bottom && other.top < self.bottom
    }

    /// The smallest rectangle that holds both.
    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    /// `[x, y, width, height]`, as reports give it.
    pub(crate) fn xywh(self) -> [u32; 4] {
        [self.left, self.top, self.right - self.left, self.bottom - self.top]
    }
}
