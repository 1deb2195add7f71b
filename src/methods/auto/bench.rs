//! Single stages of the engine, for `benches/engine.rs` and for the pictures in `docs/internals/engine.md`.

use image::{GrayImage, Luma};

use super::anneal::Annealing;
use super::merge::MergePlan;
use super::region_map::RegionMap;
use super::reinsert::Patience;
use super::task::Task;
use super::{corners, merge, polish, reduce, repair, symmetry, thin};
use crate::budget::Budget;
use crate::measure::ink::Ink;
use crate::methods::objective::Gains;
use crate::methods::reach::Reach;
use crate::methods::{Objective, Tuning, smooth};
use crate::raster::{Bitmap, Grid, Size};
use crate::topology::{Connectivity, Nearness, Picture, Regions, verify};

const UNLIMITED: &str = "the budget has no limit";

/// A source and its thumbnail, so that each stage can be run on its real input. Stages give a count, which keeps the
/// optimiser from removing them.
pub struct Stages {
    source: Picture,
    result: Picture,
    grid: Grid,
    budget: Budget,
}

impl Stages {
    /// The dark pixels of `image` are the foreground.
    pub fn new(image: &GrayImage, factor: u32) -> Self {
        let budget = Budget::unlimited().single_threaded();
        let size = |divisor: u32| Size::new(image.width() / divisor, image.height() / divisor).expect("a valid size");
        let bitmap = Bitmap::from_fn(size(1), |x, y| image[(x, y)].0[0] < 128);
        let source = Picture::new(bitmap, Connectivity::Eight, &budget).expect(UNLIMITED);
        let grid = Grid::new(size(1), size(factor)).expect("a smaller size");
        let mut stages = Self { result: source.clone(), source, grid, budget };
        stages.result = Picture::new(stages.reduced(), Connectivity::Eight, &stages.budget).expect(UNLIMITED);
        stages
    }

    fn ink(&self) -> Ink<'_> {
        Ink::of_picture(&self.source, &self.grid, &self.budget).expect(UNLIMITED)
    }

    fn reduced(&self) -> Bitmap {
        let tuning = Tuning { objective: Objective::Balanced, reach: None };
        reduce(&self.source, &self.ink(), tuning, &self.budget).expect(UNLIMITED).bitmap
    }

    /// Labels the source.
    pub fn label(&self) -> usize {
        Regions::label(self.source.bitmap(), Connectivity::Eight, &self.budget).expect(UNLIMITED).all().len()
    }

    /// Counts the ink in each cell, and finds the best IoU.
    pub fn count_ink(&self) -> usize {
        self.ink().ceiling().union as usize
    }

    /// Transposes the source, as merging does between passes.
    pub fn transpose(&self) -> usize {
        self.source.bitmap().transposed().stride()
    }

    /// All of `auto`, with the counting of ink.
    pub fn auto(&self) -> usize {
        self.reduced().stride()
    }

    /// Verifies the thumbnail.
    pub fn verify(&self) -> usize {
        verify(&self.source, &self.result, Nearness::default(), &self.budget).expect(UNLIMITED).changes.len()
    }

    /// Finds the shades of `render=smooth`.
    pub fn smooth(&self) -> usize {
        smooth::shades(&self.source, self.result.bitmap(), &self.budget).expect(UNLIMITED).len()
    }

    /// The picture after each stage of the first attempt at an exact thumbnail, by the name of the stage.
    pub fn snapshots(&self) -> Vec<(&'static str, GrayImage)> {
        let ink = self.ink();
        let budget = &self.budget;
        let gains = Gains::for_iou(&ink, ink.ceiling());
        let task = Task::new(&self.source, &ink, Reach::of_one_cell(&self.grid), budget).expect(UNLIMITED);
        let task = task.balanced(gains.wanted());
        let draw = |bitmap: &Bitmap| {
            GrayImage::from_fn(bitmap.width(), bitmap.height(), |x, y| Luma([if bitmap.get(x, y) { 0 } else { 255 }]))
        };
        let plan = MergePlan::for_room(&task, gains.wanted());
        let merged = merge::shrink(&task, plan, budget).expect(UNLIMITED);
        let mut map = RegionMap::new(&task, &merged, budget).expect(UNLIMITED);
        let mut pictures = vec![("wanted", draw(gains.wanted())), ("merged", draw(map.bitmap()))];
        repair::repair(&mut map, &gains, plan.steps_per_conflict, Patience::SHORT, budget).expect(UNLIMITED);
        pictures.push(("repaired", draw(map.bitmap())));
        polish::polish(&mut map, &gains, Annealing::balanced(self.source.size()), budget).expect(UNLIMITED);
        symmetry::prefer_symmetric(&mut map, &gains);
        thin::regrow(&mut map, &gains, budget).expect(UNLIMITED);
        corners::square_corners(&mut map, gains.wanted());
        pictures.push(("polished", draw(map.bitmap())));
        pictures
    }
}
