//! The corners of a picture that are steps of a staircase, as in morphological anti-aliasing.
//!
//! Cutting a triangle off each such corner, from the middle of the one edge to the middle of the other, leaves the
//! straight edge that the staircase stands for. Other corners stay sharp, so a rectangle remains a rectangle and a lone
//! pixel a square.

use std::ops::Range;

use super::{Axis, Size};

/// Edges are followed for this many source pixels. More would turn a small ledge into a long slope.
const MAX_EDGE: i32 = 8;
/// An edge that turns back is a stub on a line, and no top of a curve, if the edge below it is more than this many
/// times as long. A higher value rounds more stubs off.
const MAX_STEP_TO_TOP_RATIO: i32 = 2;
/// This much is added to a length or taken from it before rounding, so that an exact tie falls to the chosen side.
const TIE_BREAK: f64 = 1e-9;

/// A mask or a label map.
pub(crate) trait Pixels {
    type Colour: Copy + PartialEq;

    fn size(&self) -> Size;

    /// The colour of a pixel, which may lie beyond the frame.
    fn at(&self, pixel: [i32; 2]) -> Self::Colour;

    /// Whether two pixels of this colour are joined where they touch at a corner.
    fn joins_corners(&self, colour: Self::Colour) -> bool;
}

/// The corners that jut out at the line between column `x` of a row and the column before it.
pub(crate) fn corners(source: &impl Pixels, x: u32, y: u32) -> impl Iterator<Item = (Corner, CornerKind)> {
    [[-1, -1], [1, -1], [-1, 1], [1, 1]].into_iter().filter_map(move |toward: [i32; 2]| {
        let corner = Corner { pixel: [x as i32 + toward[0].min(0), y as i32], toward };
        Some((corner, corner.kind(source)?))
    })
}

/// One corner of a source pixel.
#[derive(Clone, Copy)]
pub(crate) struct Corner {
    pixel: [i32; 2],
    /// The direction from the corner into the pixel.
    toward: [i32; 2],
}

/// A straight piece of the outline that starts at a corner.
#[derive(Clone, Copy)]
struct Edge {
    length: i32,
    /// Whether it ends in a turn the same way as at the corner. In a staircase, the turns alternate.
    turns_back: bool,
    /// The steps from the corner's pixel to the one across the edge.
    beside: [i32; 2],
}

/// What a corner that juts out is taken for.
pub(crate) enum CornerKind {
    /// One step of a staircase, with the lengths of its two edges.
    Step([i32; 2]),
    /// A detail of one pixel that is meant to be square.
    Block,
}

impl Corner {
    /// The pixel at this many steps from the corner's own, away from the corner.
    fn step(self, steps: [i32; 2]) -> [i32; 2] {
        [0, 1].map(|axis| self.pixel[axis] + steps[axis] * self.toward[axis])
    }

    fn colour<P: Pixels>(self, source: &P, steps: [i32; 2]) -> P::Colour {
        source.at(self.step(steps))
    }

    /// The colour of its own pixel, and the one that lies beyond the corner.
    pub(crate) fn colours<P: Pixels>(self, source: &P) -> [P::Colour; 2] {
        [[0, 0], [-1, 0]].map(|steps| self.colour(source, steps))
    }

    fn is_in_frame(self, size: Size, steps: [i32; 2]) -> bool {
        let [x, y] = self.step(steps);
        (x as u32) < size.width() && (y as u32) < size.height()
    }

    /// The edge that leaves this corner along an axis.
    fn edge(self, axis: usize, source: &impl Pixels) -> Edge {
        let colour = |steps| self.colour(source, steps);
        let [across, down] = [[1, 0], [0, 1]][axis];
        let own = colour([0, 0]);
        let inner = |step: i32| [step * across, step * down];
        let outer = |step: i32| [step * across - down, step * down - across];
        let is_straight = |step| colour(inner(step)) == own && colour(outer(step)) != own;
        let length = (1..MAX_EDGE).find(|&step| !is_straight(step)).unwrap_or(MAX_EDGE);
        let goes_on = colour(outer(length)) == own && (colour(inner(length)) == own || source.joins_corners(own));
        Edge { length, turns_back: length < MAX_EDGE && !goes_on, beside: outer(0) }
    }

    /// What the pixel is at this corner, if it juts out into one other colour and one of the two edges is a single
    /// pixel long.
    fn kind(self, source: &impl Pixels) -> Option<CornerKind> {
        let colour = |steps| self.colour(source, steps);
        let own = colour([0, 0]);
        let is_joined = colour([-1, -1]) == own && source.joins_corners(own);
        if colour([-1, 0]) == own || colour([0, -1]) != colour([-1, 0]) || is_joined {
            return None;
        }
        let edges = [0, 1].map(|axis| self.edge(axis, source));
        // A long edge on the frame is where the shape was cut off, and no slope should open a gap there.
        let slope = |edge: Edge| {
            if edge.length == MAX_EDGE && !self.is_in_frame(source.size(), edge.beside) { 1 } else { edge.length }
        };
        if (0..2).any(|axis| self.is_step(edges, axis, source)) {
            return Some(CornerKind::Step(edges.map(slope)));
        }
        edges.iter().any(|edge| edge.length == 1).then_some(CornerKind::Block)
    }

    /// Whether the one of this corner's `edges` that runs along `axis` is the riser of a step: a single pixel between
    /// two edges that go on in one direction.
    #[inline]
    fn is_step(self, edges: [Edge; 2], axis: usize, source: &impl Pixels) -> bool {
        let riser = edges[axis];
        if riser.length != 1 || riser.turns_back {
            return false;
        }
        let before = edges[1 - axis];
        let next = Self { pixel: self.step(riser.beside), toward: self.toward.map(|way| -way) };
        let after = next.edge(1 - axis, source);
        // The top of a curve is not much shorter than the step below it, but a stub on a line is.
        let is_stub = |top: Edge, base: Edge| {
            top.turns_back && (base.turns_back || base.length > MAX_STEP_TO_TOP_RATIO * top.length)
        };
        !is_stub(before, after) && !is_stub(after, before)
    }

    /// Calls `paint(y, columns)` for each row of the triangle between the corner and the middles of its edges. `axes`
    /// lead from the source to the picture that is painted. `takes_ties` says whether what lies exactly on the long
    /// side is painted.
    pub(crate) fn cut(
        self,
        edges: [i32; 2],
        axes: &[Axis; 2],
        takes_ties: bool,
        mut paint: impl FnMut(u32, Range<u32>),
    ) {
        let position = |axis: usize, steps: i32| {
            axes[axis].edges()[(self.pixel[axis] - self.toward[axis].min(0) + steps * self.toward[axis]) as usize]
        };
        let [x, y] = [0, 1].map(|axis| position(axis, 0));
        let [across, down] =
            [0, 1].map(|axis| f64::from(position(axis, 0).abs_diff(position(axis, edges[axis]))) / 2.0);
        for row in 0..down as u32 {
            let row_width = across * (1.0 - (f64::from(row) + 0.5) / down);
            let length = (row_width + 0.5 + if takes_ties { TIE_BREAK } else { -TIE_BREAK }) as u32;
            let columns = if self.toward[0] > 0 { x..x + length } else { x - length..x };
            paint(if self.toward[1] > 0 { y + row } else { y - 1 - row }, columns);
        }
    }
}
