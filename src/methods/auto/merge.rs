//! Shrinking by merging lines. Flipping a simple point keeps the topology, and so does deleting a row that equals its
//! neighbour; so each pass makes pairs of rows equal and deletes one of each, and the passes alternate with columns.

use super::conflict::ConflictResolver;
use super::crowd;
use super::marked_bitmap::{MarkedBitmap, Marker};
use super::task::Task;
use super::thin::ThinParts;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, Size, set_bits};
use crate::topology::Connectivity;
use crate::topology::simple::{Lane, simple_word};

/// The most steps for one conflict. Where regions have room, a search of this length nearly always succeeds.
pub(super) const STEPS_PER_CONFLICT: u32 = 1000;
/// The most steps in a tight picture. They take a fifth more time over all, and make a few more pictures exact.
const STEPS_PER_TIGHT_CONFLICT: u32 = 5000;
/// The share of the time left that searches may take while merging. Merging itself needs the rest to finish.
const SEARCH_TIME_SHARE: f64 = 0.6;

/// The choices that steer merging.
#[derive(Clone, Copy)]
pub(super) struct MergePlan<'a> {
    /// The colours to take wherever there is a choice.
    pub(super) wanted: &'a Bitmap,
    /// Whether columns are merged before rows, where both have as far to shrink.
    pub(super) columns_first: bool,
    pub(super) steps_per_conflict: u32,
    /// For each region, whether it is given up and erased first, so that it cannot crowd out others.
    pub(super) erased: Option<&'a [bool]>,
    /// Whether the frame's edge is kept wherever that costs no region. It counts only under `balanced`.
    pub(super) keeps_frame: bool,
    /// After this many losses, specks are given up without a search.
    pub(super) losses_before_specks_go: u32,
}

impl<'a> MergePlan<'a> {
    /// The plan that tries to keep every region.
    pub(super) fn toward(wanted: &'a Bitmap) -> Self {
        Self {
            wanted,
            columns_first: true,
            steps_per_conflict: STEPS_PER_CONFLICT,
            erased: None,
            keeps_frame: true,
            losses_before_specks_go: u32::MAX,
        }
    }

    /// [`MergePlan::toward`], with longer searches if the regions of the task have little room.
    pub(super) fn for_room(task: &Task, wanted: &'a Bitmap) -> Self {
        let steps_per_conflict = if crowd::is_tight(task) { STEPS_PER_TIGHT_CONFLICT } else { STEPS_PER_CONFLICT };
        Self { steps_per_conflict, ..Self::toward(wanted) }
    }
}

/// A picture of the right size, before it is repaired and polished.
pub(super) struct Merged<'a> {
    pub(super) bitmap: Bitmap,
    /// The markers of each row.
    pub(super) markers: Vec<Vec<Marker>>,
    /// The regions that the plan erased.
    pub(super) erased: Option<&'a [bool]>,
    /// The cells that something was pushed into. Only these can hold a region from beyond the reach.
    pub(super) disturbed: Bitmap,
    /// Whether the clock ended the searches early.
    pub(super) timed_out: bool,
    /// Whether there were so many losses that specks were no longer defended.
    pub(super) gave_up_specks: bool,
}

/// What a pass steers by, turned as the image is.
struct Target {
    wanted: Bitmap,
    /// The cells in which a stroke or gap that is one pixel thick keeps its colour.
    thin: Option<Bitmap>,
}

/// Merges down to the grid's size.
pub(super) fn shrink<'a>(task: &Task, plan: MergePlan<'a>, budget: &Budget) -> Result<Merged<'a>, Interrupted> {
    let is_kept = |id: u32| plan.erased.is_none_or(|erased| !erased[id as usize]);
    let pruned = plan.erased.map(|_| task.source.keeping(is_kept, budget)).transpose()?;
    let pixels = pruned.as_ref().unwrap_or(task.source.bitmap());
    let starts_transposed = should_transpose(pixels.size(), task.grid.size(), plan.columns_first);
    let mut image = MarkedBitmap::new(task.source, pixels, task.grid, starts_transposed, is_kept);
    drop(pruned);

    let thin = task.thin.as_ref().map(ThinParts::zone);
    let targets =
        [Bitmap::clone, Bitmap::transposed].map(|turn| Target { wanted: turn(plan.wanted), thin: thin.map(turn) });
    let mut resolver = ConflictResolver::new(task, &plan, budget.portion(SEARCH_TIME_SHARE));
    loop {
        let target = &targets[usize::from(image.is_transposed())];
        if image.size() == target.wanted.size() {
            break;
        } else if should_transpose(image.size(), target.wanted.size(), image.is_transposed() != plan.columns_first) {
            image.transpose(budget);
        } else {
            Pass::new(&image, target, task, &mut resolver, budget).run(&mut image)?;
        }
    }
    let (bitmap, markers) = image.finish(budget);
    Ok(Merged {
        bitmap,
        markers,
        erased: plan.erased,
        timed_out: resolver.timed_out,
        gave_up_specks: resolver.gives_up_specks(),
        disturbed: resolver.disturbed,
    })
}

/// Whether the columns have further to shrink than the rows.
fn should_transpose(size: Size, target: Size, on_a_tie: bool) -> bool {
    let across = u64::from(size.width()) * u64::from(target.height());
    let down = u64::from(size.height()) * u64::from(target.width());
    across > down || (across == down && on_a_tie)
}

/// One pass over an image, which halves the rows of every cell.
struct Pass<'a, 'task> {
    target: &'a Target,
    connectivity: Connectivity,
    resolver: &'a mut ConflictResolver<'task>,
    budget: &'a Budget,
    /// The first column of each cell, then the width.
    edges: Vec<u32>,
    /// The row of the target that is in `wanted`, stretched to the image.
    wanted_row: Option<u32>,
    wanted: Vec<u64>,
    /// The same row of the target's thin cells.
    thin: Vec<u64>,
    /// The colours to take in the rows in hand.
    goal: Vec<u64>,
    open_words: Vec<usize>,
    /// The first and the last pixel of a row, if the frame's edge is kept.
    row_ends: Vec<u64>,
}

impl<'a, 'task> Pass<'a, 'task> {
    fn new(
        image: &MarkedBitmap,
        target: &'a Target,
        task: &Task,
        resolver: &'a mut ConflictResolver<'task>,
        budget: &'a Budget,
    ) -> Self {
        let cells = image.column_cells();
        let edges =
            (0..=image.width()).filter(|&x| x == 0 || cells.get(x as usize) != cells.get(x as usize - 1)).collect();
        resolver.begin_pass(image);
        let connectivity = task.source.connectivity();
        let wanted = vec![0; image.row(0).len()];
        let mut row_ends = wanted.clone();
        for x in [0, image.width() as usize - 1].into_iter().filter(|_| resolver.keeps_frame) {
            row_ends[x / 64] |= 1 << (x % 64);
        }
        Self {
            row_ends,
            target,
            connectivity,
            resolver,
            budget,
            edges,
            wanted_row: None,
            thin: wanted.clone(),
            goal: wanted.clone(),
            wanted,
            open_words: Vec::new(),
        }
    }

    fn run(&mut self, image: &mut MarkedBitmap) -> Result<(), Interrupted> {
        while image.cursor() < image.height() {
            let y = image.cursor();
            self.budget.check_every(16, y as usize)?;
            if y + 1 < image.height() && image.row_cell(y + 1) == image.row_cell(y) {
                self.equalise(image, y)?;
                image.drop_row();
            }
            image.keep_row();
            self.resolver.next_row();
        }
        image.rewind();
        Ok(())
    }

    /// Makes rows `y` and `y + 1` equal: whole words first, then single pixels harmlessly, then by force.
    fn equalise(&mut self, image: &mut MarkedBitmap, y: u32) -> Result<(), Interrupted> {
        let cell = image.row_cell(y);
        let pairs = image.row(y as i32).iter().zip(image.row(y as i32 + 1));
        self.open_words.clear();
        self.open_words.extend(pairs.enumerate().filter(|(_, (a, b))| a != b).map(|(index, _)| index));
        if !self.open_words.is_empty() && self.wanted_row.replace(cell) != Some(cell) {
            stretch_row(&self.target.wanted, cell, &self.edges, &mut self.wanted);
            if let Some(thin) = &self.target.thin {
                stretch_row(thin, cell, &self.edges, &mut self.thin);
            }
        }
        let on_frame =
            [y == 0, y + 2 == image.height()].map(|is_last| if is_last && self.resolver.keeps_frame { !0 } else { 0 });
        self.open_words.retain(|&index| {
            let locked = [on_frame[0] | self.row_ends[index], on_frame[1] | self.row_ends[index]];
            self.goal[index] = goal(image, y, index, self.wanted[index], self.thin[index]);
            !equalise_word(image, y, index, self.goal[index], locked, self.connectivity)
        });
        for force in [false, true] {
            for (step, &index) in self.open_words.iter().enumerate() {
                self.budget.check_every(8, step)?;
                for bit in set_bits(image.row(y as i32)[index] ^ image.row(y as i32 + 1)[index]) {
                    self.resolver.equalise(image, index as u32 * 64 + bit, y, self.goal[index] >> bit & 1 == 1, force);
                }
            }
        }
        Ok(())
    }
}

/// A row of the target with each cell as wide as it now is.
fn stretch_row(target: &Bitmap, y: u32, edges: &[u32], words: &mut [u64]) {
    words.fill(0);
    target.for_each_edge(y, |cell| {
        let x = edges[cell as usize];
        if let Some(word) = words.get_mut(x as usize / 64) {
            *word ^= !0 << (x % 64);
        }
    });
    let mut carry = 0;
    for word in words {
        *word ^= carry;
        carry = (*word as i64 >> 63) as u64;
    }
}

/// The colours for one word of rows `y` and `y + 1`. They are the `wanted` ones, but within `thin` a pixel that is the
/// only one of its colour in its column keeps that colour, unless the other pixel is such a one too.
#[inline]
fn goal(image: &MarkedBitmap, y: u32, index: usize, wanted: u64, thin: u64) -> u64 {
    if thin == 0 {
        return wanted;
    }
    let [above, upper, lower, below] =
        [-1, 0, 1, 2].map(|dy| image.row(y as i32 + dy).get(index).copied().unwrap_or(0));
    let upper_is_thin = above ^ upper;
    let lower_is_thin = lower ^ below;
    let overruled = thin & (upper_is_thin ^ lower_is_thin);
    wanted & !overruled | overruled & (upper & upper_is_thin | lower & lower_is_thin)
}

/// Makes one word of rows `y` and `y + 1` equal as far as simple flips of unmarked pixels can, first toward `wanted`
/// and then away from it. Says whether that was all the way. It leaves the `locked` pixels of each row alone.
#[inline]
fn equalise_word(
    image: &mut MarkedBitmap,
    y: u32,
    index: usize,
    wanted: u64,
    locked: [u64; 2],
    connectivity: Connectivity,
) -> bool {
    // Pixels two apart can flip together without changing each other's neighbourhood.
    const EVEN: u64 = 0x5555_5555_5555_5555;
    let invert = if connectivity == Connectivity::Four { !0 } else { 0 };
    let lane = |dy: i32| Lane::of(image.row(y as i32 + dy), index).xor(invert);
    let above = lane(-1);
    let mut upper = lane(0);
    let mut lower = lane(1);
    let below = lane(2);
    let free = [!(image.marked_row(y)[index] | locked[0]), !(image.marked_row(y + 1)[index] | locked[1])];
    let mut open = upper.centre ^ lower.centre;
    let mut goal = wanted ^ invert;
    let mut idle_rounds = 0;
    while open != 0 && idle_rounds < 2 {
        let before = open;
        for columns in [EVEN, !EVEN] {
            let flips = open & columns & (upper.centre ^ goal) & free[0] & simple_word(above, upper, lower);
            upper.flip(flips);
            open ^= flips;
            let flips = open & columns & (lower.centre ^ goal) & free[1] & simple_word(upper, lower, below);
            lower.flip(flips);
            open ^= flips;
        }
        idle_rounds = if open == before { idle_rounds + 1 } else { 0 };
        if open == before {
            goal = !goal;
        }
    }
    image.row_mut(y)[index] = upper.centre ^ invert;
    image.row_mut(y + 1)[index] = lower.centre ^ invert;
    open == 0
}
