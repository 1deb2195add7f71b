//! The colours of a picture at the points of a coarse grid. Planes keep only tones, and this answers the few questions
//! that need true colours: what colour the background has, and what colour to paint a cut-out.

use crate::raster::Size;

/// The most points along a side.
const POINTS: u32 = 96;

pub(in crate::foreground) struct ColourGrid {
    /// The distance between points, in pixels.
    step: u32,
    columns: u32,
    /// Red, green, blue and alpha, in raster order. Empty for opaque gray, whose tones tell everything.
    colours: Vec<[u8; 4]>,
}

impl ColourGrid {
    pub(super) fn new(size: Size) -> Self {
        let step = size.width().max(size.height()).div_ceil(POINTS);
        Self { step, columns: size.width().div_ceil(step), colours: Vec::new() }
    }

    pub(in crate::foreground) fn step(&self) -> u32 {
        self.step
    }

    pub(super) fn push(&mut self, colour: [u8; 4]) {
        self.colours.push(colour);
    }

    /// Each point as its `x`, `y`, colour and opacity.
    pub(in crate::foreground) fn points(&self) -> impl Iterator<Item = (u32, u32, [u8; 3], u8)> + Clone {
        (0..).zip(&self.colours).map(|(index, &[red, green, blue, alpha])| {
            (index % self.columns * self.step, index / self.columns * self.step, [red, green, blue], alpha)
        })
    }
}

/// The largest difference between two colours in any channel.
#[inline]
pub(in crate::foreground) fn colour_distance(a: [u8; 3], b: [u8; 3]) -> u8 {
    a[0].abs_diff(b[0]).max(a[1].abs_diff(b[1])).max(a[2].abs_diff(b[2]))
}
