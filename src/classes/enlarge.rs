//! Enlarging a label map so that its staircases become straight edges, with its topology unchanged.
//!
//! The result starts as the source's pixels repeated. Where the corner of a step is cut off, each pixel then takes the
//! class beyond the step, if it has no neighbour of a third class and is a simple point of both.

use super::{ClassPicture, LabelMap};
use crate::budget::{Budget, Interrupted};
use crate::raster::staircase::{CornerKind, Pixels, corners};
use crate::raster::{Axis, Size};
use crate::topology::Connectivity;
use crate::topology::simple::{NEIGHBOURS, is_simple};

/// How often a pixel is tried. One that is not simple yet can become so once its neighbours have changed.
const MAX_PASSES: usize = 6;

/// The class of each pixel.
struct ClassPixels {
    size: Size,
    classes: Vec<u32>,
    connectivity: Connectivity,
}

impl Pixels for ClassPixels {
    type Colour = Option<u32>;

    fn size(&self) -> Size {
        self.size
    }

    fn at(&self, [x, y]: [i32; 2]) -> Option<u32> {
        let is_inside = (x as u32) < self.size.width() && (y as u32) < self.size.height();
        is_inside.then(|| self.classes[y as usize * self.size.width() as usize + x as usize])
    }

    fn joins_corners(&self, _: Option<u32>) -> bool {
        self.connectivity.joins_corners(true)
    }
}

impl ClassPixels {
    fn new(map: &LabelMap, connectivity: Connectivity) -> Self {
        Self { size: map.size(), classes: map.painted(|class| class), connectivity }
    }

    /// Changes a pixel from the class `from` to the class `to` if that keeps the topology, and says whether it did.
    fn change(&mut self, [x, y]: [i32; 2], [from, to]: [Option<u32>; 2]) -> bool {
        let around = NEIGHBOURS.map(|(across, down)| self.at([x + across, y + down]));
        let of_class = (0..).zip(around).fold(0, |set, (bit, class)| set | u8::from(class == from) << bit);
        let is_safe = self.at([x, y]) == from
            && around.iter().all(|&class| class == from || class == to)
            && [Connectivity::Eight, Connectivity::Four].into_iter().all(|either| is_simple(of_class, either));
        if let Some(to) = to.filter(|_| is_safe) {
            self.classes[y as usize * self.size.width() as usize + x as usize] = to;
        }
        is_safe
    }
}

/// Enlarges the source to `size`, neither side of which is shorter than the source's, and straightens its staircases.
pub(crate) fn straighten(source: &ClassPicture, size: Size, budget: &Budget) -> Result<LabelMap, Interrupted> {
    let map = source.map();
    let small = ClassPixels::new(map, source.connectivity());
    let axes = [Axis::new(size.width(), map.size().width()), Axis::new(size.height(), map.size().height())];
    let mut wrong = Vec::new();
    for y in 0..map.size().height() {
        budget.check_every(4, y as usize)?;
        for (corner, kind) in map.spans(y).skip(1).flat_map(|(span, _)| corners(&small, span.start, y)) {
            if let CornerKind::Step(edges) = kind {
                let classes = corner.colours(&small);
                // What lies exactly on a cut always goes to the lower class, so that cuts and fills even out.
                corner.cut(edges, &axes, classes[1] < classes[0], |y, columns| {
                    wrong.extend(columns.map(|x| ([x as i32, y as i32], classes)));
                });
            }
        }
    }
    let mut large = ClassPixels::new(&map.resized(size, budget)?, source.connectivity());
    // Passes alternate in direction, since the pixels of a cut-off corner become simple only from its outer side.
    for _ in 0..MAX_PASSES {
        budget.check()?;
        wrong.retain(|&(pixel, classes)| !large.change(pixel, classes));
        wrong.reverse();
    }
    map.with_classes(size, &large.classes, budget)
}
