//! Shrinking by merging lines. Flipping a simple point keeps the topology, and so does deleting a row that equals its
//! neighbour; so each pass makes pairs of rows equal and deletes one of each, and the passes alternate with columns.

use super::canvas::{Canvas, Marker};
use super::stuck::Unsticker;
use super::task::{Task, middle_row};
use crate::budget::{Budget, Interrupted};
use crate::cores;
use crate::raster::{Bitmap, Size, set_bits};
use crate::topology::Connectivity;
use crate::topology::simple::{Lane, simple_word};

/// The work of a likely jam, in words merged.
const JAM_COST: u32 = 100;

/// A picture of the right size, before it is mended and polished.
pub(super) struct Merged {
    pub(super) bitmap: Bitmap,
    pub(super) markers: Vec<Vec<Marker>>,
    /// The cells that something was pushed into; only these can hold a region from beyond the reach.
    pub(super) disturbed: Bitmap,
    /// Whether the clock ended the searches early.
    pub(super) hurried: bool,
}

/// The choices that steer the merging. Another plan jams in other places.
#[derive(Clone, Copy)]
pub(super) struct Plan<'a> {
    /// The colours to take wherever there is a choice.
    pub(super) wanted: &'a Bitmap,
    pub(super) columns_first: bool,
    /// The most search steps for one jam.
    pub(super) depth: u32,
    /// Regions of a smaller area, with what they enclose, are erased first so that they cannot crowd out larger ones.
    pub(super) least_area: u32,
}

/// Merges down to the grid's size.
pub(super) fn shrink(task: &Task, plan: Plan, budget: &Budget) -> Result<Merged, Interrupted> {
    let size = task.grid.size();
    // No picture has more regions than a checkerboard, so any beyond that many can be given up from the start.
    let mut areas: Vec<u32> = task.source.regions().all()[1..].iter().map(|region| region.area).collect();
    let surplus = areas.len().saturating_sub(size.pixels() / 2 + 1);
    let least = if surplus == 0 { 0 } else { *areas.select_nth_unstable(surplus).1 };
    let ties = areas.iter().filter(|&&area| area >= least).count();
    let least = least + u32::from(ties > 2 * size.pixels());
    let filled = task.source.regions().filled_areas();
    let is_kept = |id: u32| filled[id as usize] >= plan.least_area;
    let pruned = (plan.least_area > 0).then(|| task.source.keeping(is_kept, budget)).transpose()?;
    let pixels = pruned.as_ref().unwrap_or(task.source.bitmap());
    let turned = should_turn(pixels.size(), size, plan.columns_first);
    let is_marked = |id| is_kept(id) && task.source.regions().get(id).area >= least;
    let mut canvas = Canvas::new(task.source, pixels, task.grid, turned, is_marked);
    drop(pruned);

    let wanted = [plan.wanted, &plan.wanted.transposed()];
    let clock = budget.portion(0.6);
    let mut unstickers = [(); 2].map(|()| Unsticker::new(task, plan.depth.into(), clock.clone()));
    loop {
        let target = wanted[usize::from(canvas.is_transposed())];
        if canvas.size() == target.size() {
            break;
        } else if should_turn(canvas.size(), target.size(), canvas.is_transposed() != plan.columns_first) {
            canvas.transpose(budget);
        } else {
            merge_rows(&mut canvas, target, task, &mut unstickers, budget)?;
        }
    }
    let (bitmap, markers) = canvas.finish(budget);
    let [(mut disturbed, hurried), (also_disturbed, also_hurried)] = unstickers.map(Unsticker::finish);
    disturbed.add(&also_disturbed);
    Ok(Merged { bitmap, markers, disturbed, hurried: hurried || also_hurried })
}

/// Whether the columns have further to shrink than the rows.
fn should_turn(size: Size, target: Size, on_a_tie: bool) -> bool {
    let across = u64::from(size.width()) * u64::from(target.height());
    let down = u64::from(size.height()) * u64::from(target.width());
    across > down || (across == down && on_a_tie)
}

/// Halves the rows of every cell. A large picture is done in two parts, which can run side by side.
fn merge_rows(
    canvas: &mut Canvas,
    target: &Bitmap,
    task: &Task,
    unstickers: &mut [Unsticker; 2],
    budget: &Budget,
) -> Result<(), Interrupted> {
    let [mut upper, mut lower] =
        unstickers.each_mut().map(|unsticker| Pass::new(canvas, target, task, unsticker, budget));
    if !task.is_large() {
        return upper.run(canvas);
    }
    let middle = middle_row(canvas.height(), 5, |y| difficulty(canvas, y));
    let starts_pair =
        |&y: &u32| canvas.row_cell(y - 1) != canvas.row_cell(y) && canvas.row_cell(y + 1) == canvas.row_cell(y);
    let Some(seam) = (middle.max(1)..canvas.height() - 1).find(starts_pair) else {
        return upper.run(canvas);
    };
    upper.equalise(canvas, seam)?;
    let mut below = canvas.split_off(seam + 1);
    let outcomes = cores::join(budget, true, || upper.run(canvas), || lower.run(&mut below));
    outcomes.0.and(outcomes.1).map(|()| canvas.append(below))
}

/// An estimate of the work in merging a row with the next: a little for each word in which they differ, and much
/// where both hold a feature that is one pixel thick.
fn difficulty(canvas: &Canvas, y: u32) -> u32 {
    let [above, upper, lower, below] = [-1, 0, 1, 2].map(|dy| canvas.row(y as i32 + dy));
    let word = |((above, upper), (lower, below)): ((&u64, &u64), (&u64, &u64))| {
        u32::from(upper != lower) + JAM_COST * ((above ^ upper) & (upper ^ lower) & (lower ^ below)).count_ones()
    };
    above.iter().zip(upper).zip(lower.iter().zip(below)).map(word).sum()
}

/// One pass over the rows of a canvas.
struct Pass<'a, 'task> {
    target: &'a Bitmap,
    connectivity: Connectivity,
    unsticker: &'a mut Unsticker<'task>,
    budget: &'a Budget,
    /// The first column of each cell, then the width.
    edges: Vec<u32>,
    /// The row of the target that is in `wanted`, stretched to the canvas.
    wanted_row: Option<u32>,
    wanted: Vec<u64>,
    open_words: Vec<usize>,
}

impl<'a, 'task> Pass<'a, 'task> {
    fn new(
        canvas: &Canvas,
        target: &'a Bitmap,
        task: &Task,
        unsticker: &'a mut Unsticker<'task>,
        budget: &'a Budget,
    ) -> Self {
        let cells = canvas.column_cells();
        let edges =
            (0..=canvas.width()).filter(|&x| x == 0 || cells.get(x as usize) != cells.get(x as usize - 1)).collect();
        unsticker.begin_pass(canvas);
        let (connectivity, wanted) = (task.source.connectivity(), vec![0; canvas.row(0).len()]);
        Self { target, connectivity, unsticker, budget, edges, wanted_row: None, wanted, open_words: Vec::new() }
    }

    fn run(&mut self, canvas: &mut Canvas) -> Result<(), Interrupted> {
        while canvas.cursor() < canvas.height() {
            let (y, free) = (canvas.cursor(), canvas.free_rows());
            self.budget.check_every(16, y as usize)?;
            if free.contains(&y) && free.contains(&(y + 1)) && canvas.row_cell(y + 1) == canvas.row_cell(y) {
                self.equalise(canvas, y)?;
                canvas.drop_row();
            }
            canvas.keep_row();
            self.unsticker.next_row();
        }
        canvas.rewind();
        Ok(())
    }

    /// Makes rows `y` and `y + 1` equal: whole words first, then single pixels harmlessly, then by force.
    fn equalise(&mut self, canvas: &mut Canvas, y: u32) -> Result<(), Interrupted> {
        let (cell, pairs) = (canvas.row_cell(y), canvas.row(y as i32).iter().zip(canvas.row(y as i32 + 1)));
        self.open_words.clear();
        self.open_words.extend(pairs.enumerate().filter(|(_, (a, b))| a != b).map(|(index, _)| index));
        if !self.open_words.is_empty() && self.wanted_row.replace(cell) != Some(cell) {
            stretch_row(self.target, cell, &self.edges, &mut self.wanted);
        }
        self.open_words.retain(|&index| !equalise_word(canvas, y, index, self.wanted[index], self.connectivity));
        for force in [false, true] {
            for (step, &index) in self.open_words.iter().enumerate() {
                self.budget.check_every(8, step)?;
                for bit in set_bits(canvas.row(y as i32)[index] ^ canvas.row(y as i32 + 1)[index]) {
                    self.unsticker.equalise(
                        canvas,
                        index as u32 * 64 + bit,
                        y,
                        self.wanted[index] >> bit & 1 == 1,
                        force,
                    );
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

/// Makes one word of rows `y` and `y + 1` equal as far as simple flips of unmarked pixels can, first toward `wanted`
/// and then away from it. Says whether that was all the way.
#[inline]
fn equalise_word(canvas: &mut Canvas, y: u32, index: usize, wanted: u64, connectivity: Connectivity) -> bool {
    // Pixels two apart can flip together without changing each other's neighbourhood.
    const EVEN: u64 = 0x5555_5555_5555_5555;
    let invert = if connectivity == Connectivity::Four { !0 } else { 0 };
    let lane = |dy: i32| Lane::of(canvas.row(y as i32 + dy), index).xor(invert);
    let (above, mut upper, mut lower, below) = (lane(-1), lane(0), lane(1), lane(2));
    let free = [!canvas.marked_row(y)[index], !canvas.marked_row(y + 1)[index]];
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
    canvas.row_mut(y)[index] = upper.centre ^ invert;
    canvas.row_mut(y + 1)[index] = lower.centre ^ invert;
    open == 0
}
