//! Shrinking by merging lines. Flipping a simple point keeps the topology, and so does deleting a row that equals its
//! neighbour; so each pass makes pairs of rows equal and deletes one of each, and the passes alternate with columns.

use super::conflict::ConflictResolver;
use super::effort::{CONFLICT_COST, MERGE_TIME_SHARE};
use super::marked_bitmap::{MarkedBitmap, Marker};
use super::plan::MergeOrder;
use super::task::{Task, middle_row};
use super::thin::ThinParts;
use crate::budget::{Budget, Interrupted};
use crate::cores;
use crate::raster::{Bitmap, Size, set_bits};
use crate::topology::Connectivity;
use crate::topology::simple::{Lane, simple_word};

/// A picture of the right size, before it is mended and polished.
pub(super) struct Merged {
    pub(super) bitmap: Bitmap,
    pub(super) markers: Vec<Vec<Marker>>,
    /// The cells that something was pushed into; only these can hold a region from beyond the reach.
    pub(super) disturbed: Bitmap,
    /// Whether the clock ended the searches early.
    pub(super) timed_out: bool,
    /// Whether there were so many losses that regions under a cell were no longer defended.
    pub(super) gave_up_dust: bool,
}

/// What a pass steers by, turned as the image is.
struct Target {
    wanted: Bitmap,
    /// The cells in which a stroke or gap that is one pixel thick keeps its colour.
    thin: Option<Bitmap>,
}

/// Merges down to the grid's size.
pub(super) fn shrink(task: &Task, plan: MergeOrder, budget: &Budget) -> Result<Merged, Interrupted> {
    let size = task.grid.size();
    // No picture has more regions than a checkerboard, so any beyond that many can be given up from the start.
    let mut areas: Vec<u32> = task.source.regions().all()[1..].iter().map(|region| region.area).collect();
    let surplus = areas.len().saturating_sub(size.pixels() / 2 + 1);
    let least = if surplus == 0 { 0 } else { *areas.select_nth_unstable(surplus).1 };
    let ties = areas.iter().filter(|&&area| area >= least).count();
    let least = least + u32::from(ties > 2 * size.pixels());
    let is_kept = |id: u32| plan.dropped.is_none_or(|dropped| !dropped[id as usize]);
    let pruned = plan.dropped.map(|_| task.source.keeping(is_kept, budget)).transpose()?;
    let pixels = pruned.as_ref().unwrap_or(task.source.bitmap());
    let turned = should_turn(pixels.size(), size, plan.columns_first);
    let is_marked = |id| is_kept(id) && task.source.regions().get(id).area >= least;
    let mut image = MarkedBitmap::new(task.source, pixels, task.grid, turned, is_marked);
    drop(pruned);

    let thin = task.thin.as_ref().filter(|_| plan.keeps_thin_parts).map(ThinParts::zone);
    let targets =
        [Bitmap::clone, Bitmap::transposed].map(|turn| Target { wanted: turn(plan.wanted), thin: thin.map(turn) });
    let clock = budget.portion(MERGE_TIME_SHARE);
    let mut resolvers = [(); 2].map(|()| ConflictResolver::new(task, &plan, clock.clone()));
    loop {
        let target = &targets[usize::from(image.is_transposed())];
        if image.size() == target.wanted.size() {
            break;
        } else if should_turn(image.size(), target.wanted.size(), image.is_transposed() != plan.columns_first) {
            image.transpose(budget);
        } else {
            merge_rows(&mut image, target, task, plan.in_two_parts, &mut resolvers, budget)?;
        }
    }
    let (bitmap, markers) = image.finish(budget);
    let [upper, lower] = resolvers;
    let timed_out = upper.timed_out || lower.timed_out;
    let gave_up_dust = upper.gives_up_dust() || lower.gives_up_dust();
    let mut disturbed = upper.disturbed;
    disturbed.add(&lower.disturbed);
    Ok(Merged { bitmap, markers, disturbed, timed_out, gave_up_dust })
}

/// Whether the columns have further to shrink than the rows.
fn should_turn(size: Size, target: Size, on_a_tie: bool) -> bool {
    let across = u64::from(size.width()) * u64::from(target.height());
    let down = u64::from(size.height()) * u64::from(target.width());
    across > down || (across == down && on_a_tie)
}

/// Halves the rows of every cell.
fn merge_rows(
    image: &mut MarkedBitmap,
    target: &Target,
    task: &Task,
    in_two_parts: bool,
    resolvers: &mut [ConflictResolver; 2],
    budget: &Budget,
) -> Result<(), Interrupted> {
    let [mut upper, mut lower] = resolvers.each_mut().map(|resolver| Pass::new(image, target, task, resolver, budget));
    if !in_two_parts {
        return upper.run(image);
    }
    let middle = middle_row(image.height(), 5, |y| difficulty(image, y));
    let starts_pair =
        |&y: &u32| image.row_cell(y - 1) != image.row_cell(y) && image.row_cell(y + 1) == image.row_cell(y);
    let Some(seam) = (middle.max(1)..image.height() - 1).find(starts_pair) else {
        return upper.run(image);
    };
    upper.equalise(image, seam)?;
    let mut below = image.split_off(seam + 1);
    let outcomes = cores::join(budget, true, || upper.run(image), || lower.run(&mut below));
    outcomes.0.and(outcomes.1).map(|()| image.append(below))
}

/// An estimate of the work in merging a row with the next: a little for each word in which they differ, and much
/// where both hold a feature that is one pixel thick.
fn difficulty(image: &MarkedBitmap, y: u32) -> u32 {
    let [above, upper, lower, below] = [-1, 0, 1, 2].map(|dy| image.row(y as i32 + dy));
    let word = |((above, upper), (lower, below)): ((&u64, &u64), (&u64, &u64))| {
        u32::from(upper != lower) + CONFLICT_COST * ((above ^ upper) & (upper ^ lower) & (lower ^ below)).count_ones()
    };
    above.iter().zip(upper).zip(lower.iter().zip(below)).map(word).sum()
}

/// One pass over the rows of a image.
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
            let free = image.free_rows();
            self.budget.check_every(16, y as usize)?;
            if free.contains(&y) && free.contains(&(y + 1)) && image.row_cell(y + 1) == image.row_cell(y) {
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
