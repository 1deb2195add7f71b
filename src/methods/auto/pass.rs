//! One pass of merging, which halves the rows of every cell. It makes pairs of rows equal, 64 pixels at a time where
//! simple flips are enough, and deletes one row of each pair.

use fearless_simd::{Level, dispatch};

use super::conflict::ConflictResolver;
use super::marked_bitmap::{MarkedBitmap, RowPair};
use crate::budget::{Budget, Interrupted};
use crate::raster::{Bitmap, set_bits};
use crate::topology::Connectivity;
use crate::topology::simple::{Lane, simple_word};

/// What a pass steers by. It has the size of the result, and is transposed when the image is.
pub(super) struct Target {
    pub(super) wanted: Bitmap,
    /// The cells in which a stroke or gap that is one pixel thick keeps its colour.
    pub(super) thin: Option<Bitmap>,
}

/// Halves the rows of every cell.
pub(super) fn merge_rows(
    image: &mut MarkedBitmap,
    target: &Target,
    resolver: &mut ConflictResolver,
    budget: &Budget,
) -> Result<(), Interrupted> {
    let mut pass = Pass::new(image, target, resolver.keeps_frame);
    let level = Level::new();
    resolver.begin_pass(image);
    while image.cursor() < image.height() {
        let y = image.cursor();
        budget.check_every(16, y as usize)?;
        if y + 1 < image.height() && image.row_cell(y + 1) == image.row_cell(y) {
            dispatch!(level, _ => pass.equalise_words(image));
            pass.resolve_conflicts(image, resolver, budget)?;
            image.drop_row();
        }
        image.keep_row();
        resolver.next_row();
    }
    image.rewind();
    Ok(())
}

/// The buffers of one pass.
struct Pass<'a> {
    target: &'a Target,
    keeps_frame: bool,
    /// The first column of each cell, then the width.
    cell_edges: Vec<u32>,
    /// The row of the target that `wanted` and `thin` hold, stretched to the width of the image.
    stretched_row: Option<u32>,
    wanted: Vec<u64>,
    thin: Vec<u64>,
    /// Where a row of the target changes colour, while it is stretched.
    target_edges: Vec<u32>,
    /// The first and the last pixel of a row, if the frame's edge is kept.
    row_ends: Vec<u64>,
    /// The words in which the pair of rows still differs.
    open_words: Vec<OpenWord>,
}

#[derive(Clone, Copy, Default)]
struct OpenWord {
    index: usize,
    /// The colours that its pixels should take.
    goal: u64,
}

impl<'a> Pass<'a> {
    fn new(image: &MarkedBitmap, target: &'a Target, keeps_frame: bool) -> Self {
        let cells = image.column_cells();
        let starts_cell = |&x: &u32| x == 0 || cells.get(x as usize) != cells.get(x as usize - 1);
        let blank_row = || vec![0; (image.width() as usize).div_ceil(64)];
        let mut row_ends = blank_row();
        if keeps_frame {
            let last = image.width() as usize - 1;
            row_ends[0] |= 1;
            row_ends[last / 64] |= 1 << (last % 64);
        }
        Self {
            target,
            keeps_frame,
            cell_edges: (0..=image.width()).filter(starts_cell).collect(),
            stretched_row: None,
            wanted: blank_row(),
            thin: blank_row(),
            target_edges: Vec::new(),
            row_ends,
            open_words: Vec::new(),
        }
    }

    /// Makes the row at the cursor equal to the next as far as simple flips can, and lists the words that stay open.
    #[inline(always)]
    fn equalise_words(&mut self, image: &mut MarkedBitmap) {
        let y = image.cursor();
        let cell_row = image.row_cell(y);
        let lock_if = |is_on_frame: bool| if is_on_frame && self.keeps_frame { !0 } else { 0 };
        let frame_locks = [lock_if(y == 0), lock_if(y + 2 == image.height())];
        let connectivity = image.connectivity();
        let mut rows = image.pair_at_cursor();
        self.list_open_words(&rows);
        if self.open_words.is_empty() {
            return;
        }
        self.stretch_target(cell_row);
        let mut still_open = 0;
        for position in 0..self.open_words.len() {
            let index = self.open_words[position].index;
            let goal = goal(&rows, index, self.wanted[index], self.thin[index]);
            let locked = [0, 1].map(|row| rows.marked[row][index] | frame_locks[row] | self.row_ends[index]);
            if !equalise_word(&mut rows, index, goal, locked, connectivity) {
                self.open_words[still_open] = OpenWord { index, goal };
                still_open += 1;
            }
        }
        self.open_words.truncate(still_open);
    }

    #[inline(always)]
    fn list_open_words(&mut self, rows: &RowPair) {
        self.open_words.clear();
        if rows.upper == rows.lower {
            return;
        }
        self.open_words.resize(rows.upper.len(), OpenWord::default());
        // Every word is written, and only a differing one is counted, which spares a branch that is hard to predict.
        let mut count = 0;
        for (index, (upper, lower)) in rows.upper.iter().zip(rows.lower.iter()).enumerate() {
            self.open_words[count].index = index;
            count += usize::from(upper != lower);
        }
        self.open_words.truncate(count);
    }

    #[inline(always)]
    fn stretch_target(&mut self, y: u32) {
        if self.stretched_row.replace(y) == Some(y) {
            return;
        }
        stretch_row(&self.target.wanted, y, &self.cell_edges, &mut self.target_edges, &mut self.wanted);
        if let Some(thin) = &self.target.thin {
            stretch_row(thin, y, &self.cell_edges, &mut self.target_edges, &mut self.thin);
        }
    }

    /// Makes the two rows equal where single pixels still differ: first harmlessly, and then by force.
    fn resolve_conflicts(
        &self,
        image: &mut MarkedBitmap,
        resolver: &mut ConflictResolver,
        budget: &Budget,
    ) -> Result<(), Interrupted> {
        let y = image.cursor();
        for force in [false, true] {
            for (step, &OpenWord { index, goal }) in self.open_words.iter().enumerate() {
                budget.check_every(8, step + 1)?;
                for bit in set_bits(image.row(y)[index] ^ image.row(y + 1)[index]) {
                    resolver.equalise(image, index as u32 * 64 + bit, y, goal >> bit & 1 == 1, force);
                }
            }
        }
        Ok(())
    }
}

/// Writes row `y` of a target into `words`, with each cell as wide as it now is. `edges` is working space.
#[inline(always)]
fn stretch_row(target: &Bitmap, y: u32, cell_edges: &[u32], edges: &mut Vec<u32>, words: &mut [u64]) {
    if cell_edges.last() == Some(&target.width()) {
        return words.copy_from_slice(target.row(y));
    }
    words.fill(0);
    edges.clear();
    target.push_edges(y, edges);
    // Each edge flips the rest of its word, and the last bit of a word carries into the next.
    for x in edges.iter().map(|&cell| cell_edges[cell as usize]) {
        if let Some(word) = words.get_mut(x as usize / 64) {
            *word ^= !0 << (x % 64);
        }
    }
    let mut carry = 0;
    for word in words {
        *word ^= carry;
        carry = (*word as i64 >> 63) as u64;
    }
}

/// The colours for one word of a pair of rows. They are the `wanted` ones, but within `thin` a pixel that is the only
/// one of its colour in its column keeps that colour, unless the other pixel of the pair is such a one too.
#[inline(always)]
fn goal(rows: &RowPair, index: usize, wanted: u64, thin: u64) -> u64 {
    let upper = rows.upper[index];
    let lower = rows.lower[index];
    let upper_is_thin = upper ^ rows.above.get(index).unwrap_or(&0);
    let lower_is_thin = lower ^ rows.below.get(index).unwrap_or(&0);
    let overruled = thin & (upper_is_thin ^ lower_is_thin);
    wanted & !overruled | overruled & (upper & upper_is_thin | lower & lower_is_thin)
}

/// Makes one word of a pair of rows equal as far as simple flips can, first toward `goal` and then away from it. Says
/// whether that was all the way. It leaves the `locked` pixels of each row alone.
#[inline(always)]
fn equalise_word(rows: &mut RowPair, index: usize, goal: u64, locked: [u64; 2], connectivity: Connectivity) -> bool {
    // Pixels two apart can flip together without changing each other's neighbourhood.
    const EVEN: u64 = 0x5555_5555_5555_5555;
    // `simple_word` takes the set bits for the colour that joins across corners.
    let invert = if connectivity == Connectivity::Four { !0 } else { 0 };
    let above = Lane::of(rows.above, index).xor(invert);
    let mut upper = Lane::of(rows.upper, index).xor(invert);
    let mut lower = Lane::of(rows.lower, index).xor(invert);
    let below = Lane::of(rows.below, index).xor(invert);
    let mut open = upper.centre ^ lower.centre;
    let mut goal = goal ^ invert;
    let mut idle_rounds = 0;
    while open != 0 && idle_rounds < 2 {
        let before = open;
        for columns in [EVEN, !EVEN] {
            let flips = open & columns & (upper.centre ^ goal) & !locked[0] & simple_word(above, upper, lower);
            upper.flip(flips);
            open ^= flips;
            let flips = open & columns & (lower.centre ^ goal) & !locked[1] & simple_word(upper, lower, below);
            lower.flip(flips);
            open ^= flips;
        }
        idle_rounds = if open == before { idle_rounds + 1 } else { 0 };
        if open == before {
            goal = !goal;
        }
    }
    rows.upper[index] = upper.centre ^ invert;
    rows.lower[index] = lower.centre ^ invert;
    open == 0
}
