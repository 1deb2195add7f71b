//! An opaque picture with the histogram of its tones, from which parts can be left out.

use super::bitmaps::{at_least, inverted, sampled_rows, subtract};
use super::frame::frame;
use super::histogram::{Histogram, Split};
use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::{Level, Measure, Planes};
use crate::raster::Bitmap;
use crate::samples::Result;

/// An edge is sharp if it rises within this share of the picture's longer side, or within two pixels.
const EDGE_REACH: f64 = 1.0 / 300.0;

/// Decodes the picture again with another measure of tone.
pub(in crate::foreground) type Reread<'a, T> = dyn Fn(Measure) -> Result<Planes<'static, T>> + 'a;

/// Pixels that are background whatever their tone, and that have no say in the threshold.
#[derive(Clone)]
struct LeftOut {
    area: Bitmap,
    /// The position of the pixel that they were made copies of: a typical one of those that border them.
    model: usize,
}

pub(super) struct Tones<'a, T: Level> {
    pub(super) planes: Planes<'a, T>,
    /// Counts the pixels that are not left out.
    pub(super) histogram: Histogram,
    left_out: Option<LeftOut>,
    /// The level that a picture with transparency was laid over.
    backdrop: Option<usize>,
    reread: Option<&'a Reread<'a, T>>,
}

impl<'a, T: Level> Tones<'a, T> {
    /// Lays the picture over `backdrop`, or ignores its transparency if there is none.
    pub(super) fn new(
        mut planes: Planes<'a, T>,
        backdrop: Option<usize>,
        reread: Option<&'a Reread<'a, T>>,
        budget: &Budget,
    ) -> Result<Self> {
        let backdrop = backdrop.filter(|_| !planes.alpha.is_empty());
        match backdrop {
            Some(level) => planes.flatten(level),
            None => planes.alpha = Vec::new(),
        }
        Ok(Self { histogram: Histogram::of(&planes.tones, budget)?, planes, left_out: None, backdrop, reread })
    }

    /// Whether the tones are those of the file, and not blends with a backdrop.
    pub(super) fn is_as_stored(&self) -> bool {
        self.backdrop.is_none()
    }

    pub(super) fn left_out(&self) -> Option<&Bitmap> {
        self.left_out.as_ref().map(|left_out| &left_out.area)
    }

    /// Leaves `area` out. It takes on the tone that surrounds the rest, so that the frame shows the background again.
    pub(super) fn leave_out(&mut self, mut area: Bitmap, budget: &Budget) -> std::result::Result<(), Interrupted> {
        if let Some(earlier) = self.left_out() {
            area.add(earlier);
        }
        let mut rim = area.grown();
        frame(area.size()).for_each(|(x, y)| rim.set(x, y, true));
        subtract(&mut rim, &area);
        let positions = || rim.set_pixels().map(|(x, y)| self.planes.position(x, y));
        let median = Histogram::of_levels(positions().map(|position| self.planes.tones[position])).quantile(0.5);
        let model = positions().find(|&position| self.planes.tones[position].get() == median).unwrap_or(0);
        self.paint(LeftOut { area, model }, budget)
    }

    fn paint(&mut self, left_out: LeftOut, budget: &Budget) -> std::result::Result<(), Interrupted> {
        self.planes.paint(&left_out.area, left_out.model);
        self.histogram = Histogram::of(&self.planes.tones, budget)?;
        self.histogram.remove(self.planes.tones[left_out.model].get(), left_out.area.count());
        self.left_out = Some(left_out);
        Ok(())
    }

    /// Moves each level into the range from `lowest` to `highest`.
    pub(super) fn clamp(&mut self, lowest: usize, highest: usize) {
        let (low, high) = (T::new(lowest), T::new(highest));
        self.planes.tones.to_mut().iter_mut().for_each(|tone| *tone = (*tone).clamp(low, high));
        let mut counts = vec![0; T::MAX + 1];
        self.histogram.0.iter().for_each(|&(level, count)| counts[level.clamp(lowest, highest)] += count);
        self.histogram = Histogram::from_counts(counts);
    }

    /// The same picture with another measure of tone, if it can be decoded again.
    pub(super) fn measured(&self, measure: Measure, budget: &Budget) -> Result<Option<Self>> {
        let Some(reread) = self.reread else { return Ok(None) };
        let mut other = Self::new(reread(measure)?, self.backdrop, None, budget)?;
        if let Some(left_out) = &self.left_out {
            other.paint(left_out.clone(), budget)?;
        }
        Ok(Some(other))
    }

    /// Whether a pixel is not gray.
    pub(super) fn has_colour(&self) -> bool {
        self.planes.coloured || self.has_coloured_palette()
    }

    pub(super) fn has_coloured_palette(&self) -> bool {
        let coloured = self.planes.colours.map(|[red, green, blue]| red != green || green != blue);
        coloured.contains(&true) && self.planes.indices.iter().any(|&index| coloured[usize::from(index)])
    }

    pub(super) fn tone(&self, level: usize) -> f64 {
        self.planes.scale.tone(level)
    }

    pub(super) fn darkest(&self) -> f64 {
        self.tone(self.histogram.lowest())
    }

    pub(super) fn lightest(&self) -> f64 {
        self.tone(self.histogram.highest())
    }

    pub(super) fn split(&self) -> Option<Split> {
        self.histogram.split(&self.planes.scale)
    }

    pub(super) fn contrast(&self) -> f64 {
        self.split().map_or(0.0, |split| split.contrast)
    }

    pub(super) fn reaching(&self, threshold: f64) -> Bitmap {
        at_least(self.planes.size, &self.planes.tones, self.planes.scale.cut(threshold))
    }

    pub(super) fn below(&self, threshold: f64) -> Bitmap {
        inverted(self.reaching(threshold))
    }
}

/// By how much the tone changes close to the outline of `shapes`, on average. That is the whole contrast at the edge
/// of a drawn shape, and little of it where a threshold has cut through a gradient.
pub(super) fn edge_rise<T: Level>(planes: &Planes<'_, T>, shapes: &Bitmap) -> f64 {
    let (right, bottom) = (shapes.width() - 1, shapes.height() - 1);
    let reach = ((EDGE_REACH * f64::from(right.max(bottom))) as u32).max(2);
    let (mut sum, mut edges) = (0.0, 0_u32);
    for y in sampled_rows(shapes.size()) {
        shapes.for_each_edge(y, |x| {
            let x = x.min(right);
            let around = [
                (x, y),
                (x.saturating_sub(1), y),
                (x.saturating_sub(reach), y),
                ((x + reach).min(right), y),
                (x, y.saturating_sub(reach)),
                (x, (y + reach).min(bottom)),
            ];
            let levels = around.map(|(x, y)| planes.level(x, y));
            let (low, high) =
                levels.into_iter().fold((usize::MAX, 0), |(low, high), own| (low.min(own), high.max(own)));
            sum += planes.scale.tone(high) - planes.scale.tone(low);
            edges += 1;
        });
    }
    sum / f64::from(edges.max(1))
}
