//! Shrinking by merging lines. Flipping a simple point keeps the topology, and so does deleting a row that equals its
//! neighbour; so each pass makes pairs of rows equal and deletes one of each, and the passes alternate with columns.

use super::Task;
use super::canvas::{Canvas, Marker};
use super::stuck::Unsticker;
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, set_bits};
use crate::topology::Connectivity;
use crate::topology::simple::{Lane, simple_word};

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
    pub(super) depth: u64,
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
    let mut canvas = Canvas::new(task.source, task.grid, |id| task.source.regions().get(id).area >= least);

    let wanted = [plan.wanted, &plan.wanted.transposed()];
    let mut unsticker = Unsticker::new(task, plan.depth, budget.portion(0.6));
    loop {
        let target = wanted[usize::from(canvas.is_transposed())];
        let (across, down) = (
            u64::from(canvas.width()) * u64::from(target.height()),
            u64::from(canvas.height()) * u64::from(target.width()),
        );
        if (canvas.width(), canvas.height()) == (target.width(), target.height()) {
            break;
        } else if across > down || (across == down && canvas.is_transposed() != plan.columns_first) {
            canvas.transpose();
        } else {
            merge_rows(&mut canvas, target, task.source.connectivity(), &mut unsticker, budget)?;
        }
    }
    let (bitmap, markers) = canvas.finish();
    let (disturbed, hurried) = unsticker.finish();
    Ok(Merged { bitmap, markers, disturbed, hurried })
}

/// Halves the rows of every cell.
fn merge_rows(
    canvas: &mut Canvas,
    target: &Bitmap,
    connectivity: Connectivity,
    unsticker: &mut Unsticker,
    budget: &Budget,
) -> Result<(), Interrupted> {
    let cells = canvas.column_cells();
    let mut edges: Vec<u32> =
        (0..canvas.width()).filter(|&x| x == 0 || cells[x as usize] != cells[x as usize - 1]).collect();
    edges.push(canvas.width());
    let mut wanted = vec![0; canvas.row(0).len()];
    let mut wanted_row = None;
    let mut open_words = Vec::new();
    unsticker.begin_pass(canvas);
    while canvas.cursor() < canvas.height() {
        let y = canvas.cursor();
        budget.check_at(y as usize * 64)?;
        let cell = canvas.row_cell(y);
        if y + 1 < canvas.height() && canvas.row_cell(y + 1) == cell {
            open_words.clear();
            let pairs = canvas.row(y as i32).iter().zip(canvas.row(y as i32 + 1));
            open_words.extend(pairs.enumerate().filter(|(_, (a, b))| a != b).map(|(index, _)| index));
            if !open_words.is_empty() && wanted_row.replace(cell) != Some(cell) {
                stretch_row(target, cell, &edges, &mut wanted);
            }
            open_words.retain(|&index| !equalise_word(canvas, y, index, wanted[index], connectivity));
            for force in [false, true] {
                for &index in &open_words {
                    budget.check()?;
                    for bit in set_bits(canvas.row(y as i32)[index] ^ canvas.row(y as i32 + 1)[index]) {
                        unsticker.equalise(canvas, index as u32 * 64 + bit, y, wanted[index] >> bit & 1 == 1, force);
                    }
                }
            }
            canvas.drop_row();
        }
        canvas.keep_row();
        unsticker.next_row();
    }
    canvas.rewind();
    Ok(())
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
    let [above, mut upper, mut lower, below] =
        [-1, 0, 1, 2].map(|dy| Lane::of(canvas.row(y as i32 + dy), index).xor(invert));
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
