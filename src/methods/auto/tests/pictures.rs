//! What the tests of `auto` share.

use crate::budget::Budget;
use crate::measure::ink::Ink;
use crate::methods::auto::reduce;
use crate::methods::{Objective, Tuning};
use crate::raster::testing::{Rng, size};
use crate::raster::{Bitmap, Grid, Size};
use crate::topology::{Connectivity, Nearness, Picture, Verdict, verify};

pub(super) const ROUNDS: u32 = 1000;
pub(super) const IOU: Tuning = Tuning { objective: Objective::Iou, reach: None };
pub(super) const BALANCED: Tuning = Tuning { objective: Objective::Balanced, reach: None };
pub(super) const STROKES: Tuning = Tuning { objective: Objective::Strokes, reach: None };

pub(super) fn shrink(source: &Picture, size: Size, tuning: Tuning) -> (Picture, Verdict) {
    let grid = Grid::new(source.size(), size).unwrap();
    let budget = Budget::unlimited();
    let ink = Ink::count(source.bitmap(), &grid, &budget).unwrap();
    let result = Picture::of(reduce(source, &ink, tuning, &budget).unwrap().bitmap, source.connectivity());
    let verdict = verify(source, &result, Nearness::default(), &budget).unwrap();
    (result, verdict)
}

pub(super) fn eight(bitmap: Bitmap) -> Picture {
    Picture::of(bitmap, Connectivity::Eight)
}

/// Blobs and specks at a random size, under either connectivity, with a random smaller size.
pub(super) fn random_case(rng: &mut Rng) -> (Picture, Size) {
    let frame = size(8 + rng.below(90), 8 + rng.below(60));
    let count = rng.below(40);
    let mut bitmap = rng.blobs(frame, count, 7);
    bitmap.add(&rng.noise(frame, 0.002));
    let connectivity = [Connectivity::Eight, Connectivity::Four][rng.below(2) as usize];
    let mut side = |pixels: u32| (pixels * 10 / (10 + rng.below(70))).max(1);
    (Picture::of(bitmap, connectivity), size(side(frame.width()), side(frame.height())))
}
