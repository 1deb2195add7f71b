//! Tells classes from soft edges, noise and gradients, by how the values of a plane lie beside each other.

use super::histogram::Histogram;
use crate::budget::{Budget, Interrupted};
use crate::foreground::planes::Level;
use crate::raster::Size;

/// A class is flat if this share of its pixels equals both the pixel to the right and the one below.
const FLAT_CLASS: f64 = 0.25;
/// From this share on, borders that step to the next value, or runs between a lower and a higher one, make a slope.
pub(super) const SLOPE: f64 = 0.75;
/// With more classes than this, consecutive numbers side by side are no coincidence.
const FEW_CLASSES: usize = 16;
/// An enlarged photograph has more levels than this, and under `ON_BACKGROUND` of their borders touch the commonest.
const MANY_CLASSES: usize = 64;
const ON_BACKGROUND: f64 = 0.3;
/// Edges are soft if this share of the pixels lies between a darker and a lighter neighbour.
const BLENDED: f64 = 0.2;

/// Describes the pixels outside the two commonest classes, which in a drawing are its paper and ink.
pub(super) struct Texture {
    /// They form flat areas that are not the bands of a slope.
    pub(super) solid: bool,
    /// Many sit between a darker and a lighter neighbour.
    pub(super) blended: bool,
}

/// How many of some things had a property.
#[derive(Default)]
pub(super) struct Tally {
    pub(super) seen: u64,
    pub(super) hits: u64,
}

impl Tally {
    pub(super) fn add(&mut self, hit: bool) {
        self.seen += 1;
        self.hits += u64::from(hit);
    }

    pub(super) fn exceeds(&self, share: f64) -> bool {
        self.hits as f64 > share * self.seen as f64
    }
}

impl Texture {
    /// `counts` is the histogram of `plane`, and `tone` gives the tone of a class.
    pub(super) fn measure<C: Level>(
        size: Size,
        plane: &[C],
        counts: &Histogram,
        tone: impl Fn(usize) -> f64,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let first = counts.commonest(|_| true).unwrap_or(0);
        let second = counts.commonest(|class| class != first).unwrap_or(first);
        let lightest = counts.levels().map(&tone).fold(f64::MIN, f64::max);
        let (width, height) = (size.width() as usize, size.height() as usize);
        let row = |y: usize| &plane[y.min(height - 1) * width..][..width];

        let mut flat = vec![0_u64; C::MAX + 1];
        // The pixels, and the runs, whose tone lies between those of their neighbours.
        let (mut blends, mut bands) = (Tally::default(), Tally::default());
        // The borders with the next class up or down, and those with the commonest class.
        let (mut steps, mut on_background) = (Tally::default(), Tally::default());
        for y in 0..height {
            budget.check()?;
            let (above, here, below) = (row(y.saturating_sub(1)), row(y), row(y + 1));
            let is_common = |class: C| (class == C::new(first)) | (class == C::new(second));
            if here.iter().fold(true, |all, &class| all & is_common(class)) {
                continue;
            }
            let mut end = 0;
            for run in here.chunk_by(C::eq) {
                let (class, start) = (run[0], end);
                end += run.len();
                if is_common(class) {
                    continue;
                }
                let own = tone(class.get());
                let between = |a: C, b: C| (tone(a.get()) - own) * (tone(b.get()) - own) < 0.0;
                if start > 0 && end < width && own < lightest {
                    bands.add(between(here[start - 1], here[end]));
                }
                for x in start..end {
                    let (left, right) = (here[x.saturating_sub(1)], here[(x + 1).min(width - 1)]);
                    let other = if right == class { below[x] } else { right };
                    if other == class {
                        flat[class.get()] += 1;
                    } else {
                        steps.add(other.get().abs_diff(class.get()) == 1);
                        on_background.add(other.get() == first);
                    }
                    blends.add(other != class && (between(left, right) || between(above[x], below[x])));
                }
            }
        }

        let classes = counts.0.len();
        let is_flat = |&&(class, count): &&(usize, u64)| flat[class] as f64 >= FLAT_CLASS * count as f64;
        let flat_classes = counts.0.iter().filter(is_flat).count();
        let mostly_flat = 2 * flat.iter().sum::<u64>() >= blends.seen && 2 * flat_classes + 2 >= classes;
        // One band around a core is how masks nest classes; more are a gradient or an enlarged soft edge.
        let slope = (classes > FEW_CLASSES && steps.exceeds(SLOPE)) || (classes > 3 && bands.exceeds(SLOPE));
        // Numbered objects stand on a background, whereas the many levels of an enlarged photograph touch each other.
        let crowded = classes > MANY_CLASSES && !on_background.exceeds(ON_BACKGROUND);
        Ok(Self { solid: mostly_flat && !slope && !crowded, blended: blends.exceeds(BLENDED) })
    }
}
