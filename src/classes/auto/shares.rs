//! How much of each cell each component covers. The work follows the runs and the cells, not the source's pixels.

use std::cmp::Reverse;

use super::layout::{CellIndex, CellLayout};
use crate::budget::{Budget, Interrupted};
use crate::classes::map::LabelMap;
use crate::raster::Grid;

/// The coverage of a whole cell of average size. Costs are counted in the same unit.
pub(super) const WHOLE: i32 = 1024;
/// The most components that are remembered for one cell. Any further ones cannot claim it, and may be broken there.
pub(super) const MAX_SHARES: usize = 8;

/// This number stands for the component of the cells beyond the frame.
pub(super) const FRAME: u32 = MIXED - 2;
/// This bit marks an entry of [`Shares::cells`] as an index into the mixed cells.
const MIXED: u32 = 1 << 31;

/// What one component has of one cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Share {
    pub(super) component: u32,
    pub(super) class: u32,
    /// The coverage by this component, at least 1.
    pub(super) own: i16,
    /// The coverage by all components of its class.
    pub(super) of_class: i16,
}

/// The components in each cell. A cell that holds just one is pure, and the others are mixed.
pub(super) struct Shares<'a> {
    pub(super) layout: CellLayout,
    /// The class of each component.
    pub(super) classes: &'a [u32],
    /// The component of a pure cell, or the index of a mixed one.
    cells: Vec<u32>,
    /// The mixed cells in raster order.
    pub(super) mixed: Vec<CellIndex>,
    /// Where the shares of each mixed cell begin.
    starts: Vec<u32>,
    shares: Vec<Share>,
}

/// Pixels of a cell that are not of the component in its top left corner, as a link in that cell's list.
#[derive(Clone, Copy)]
struct Deviation {
    component: u32,
    pixels: u32,
    next: u32,
}

/// Ends a list of deviations.
const END: u32 = u32::MAX;

/// Reads the runs under one row of cells. Each cell is assumed to hold only the component in its top left corner, and
/// just the pixels that differ from that are noted. Wide areas of one component then cost nothing.
struct RowScan<'a> {
    map: &'a LabelMap,
    of_run: &'a [u32],
    /// The first pixel of each column of cells, then the width.
    edges: &'a [u32],
    /// The column of cells over each pixel.
    column_of: Vec<u32>,
    /// The assumed components as runs of pixels, each with its end and its component.
    assumed: Vec<(u32, u32)>,
    deviations: Vec<Deviation>,
    /// The first deviation of each cell of the row, or [`END`].
    heads: Vec<u32>,
}

impl<'a> RowScan<'a> {
    fn new(map: &'a LabelMap, of_run: &'a [u32], grid: &'a Grid) -> Self {
        Self {
            map,
            of_run,
            edges: grid.columns.edges(),
            column_of: grid.columns.cell_table(),
            assumed: Vec::new(),
            deviations: Vec::new(),
            heads: vec![END; grid.size().width() as usize],
        }
    }

    /// Begins a row of cells whose first row of pixels is `y`, and writes the assumed components into its `cells`.
    fn start(&mut self, y: u32, cells: &mut [u32]) {
        self.assumed.clear();
        self.deviations.clear();
        let mut first = 0;
        for run in self.map.indices(y) {
            let end = self.column_of[self.map.runs[run].end as usize - 1] as usize + 1;
            if first < end {
                cells[first..end].fill(self.of_run[run]);
                self.assumed.push((self.edges[end], self.of_run[run]));
                first = end;
            }
        }
    }

    /// Notes the pixels of row `y` that do not belong to the assumed component of their cell.
    fn note_differences(&mut self, y: u32) {
        let mut run = self.map.indices(y).start;
        let mut assumed_run = 0;
        let mut start = 0;
        while let Some(&(assumed_end, assumed)) = self.assumed.get(assumed_run) {
            let run_end = self.map.runs[run].end;
            let component = self.of_run[run];
            let end = run_end.min(assumed_end);
            if component != assumed {
                let mut x = self.column_of[start as usize] as usize;
                while start < end {
                    let stop = end.min(self.edges[x + 1]);
                    let next = std::mem::replace(&mut self.heads[x], self.deviations.len() as u32);
                    self.deviations.push(Deviation { component, pixels: stop - start, next });
                    x += 1;
                    start = stop;
                }
            }
            run += usize::from(run_end == end);
            assumed_run += usize::from(assumed_end == end);
            start = end;
        }
    }
}

impl<'a> Shares<'a> {
    /// Counts the shares of every cell. `of_run` has the component of each run. A cell with more than [`MAX_SHARES`]
    /// components remembers first those for which `matters` holds.
    pub(super) fn tally(
        map: &LabelMap,
        of_run: &[u32],
        classes: &'a [u32],
        matters: impl Fn(u32) -> bool,
        grid: &Grid,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let layout = CellLayout::new(grid.size());
        let cells = vec![FRAME; layout.count()];
        let mut table = Self { layout, classes, cells, mixed: Vec::new(), starts: vec![0], shares: Vec::new() };
        let unit = ((WHOLE as u64) << 32) as f64 * grid.size().pixels() as f64 / map.size().pixels() as f64;
        let mut counter = ShareCounter::new(classes.len(), map.values().len(), unit as u64);
        let mut scan = RowScan::new(map, of_run, grid);
        for y in 0..grid.size().height() {
            let pixel_rows = grid.rows.span(y);
            let row = layout.row(y);
            scan.start(pixel_rows.start, &mut table.cells[row.clone()]);
            for pixel_row in pixel_rows {
                budget.check_every(128, pixel_row as usize)?;
                scan.note_differences(pixel_row);
            }
            for (x, head) in scan.heads.iter_mut().enumerate().filter(|(_, head)| **head != END) {
                let cell = row.start + x;
                let mut rest = grid.area(x as u32, y);
                while let Some(deviation) = scan.deviations.get(*head as usize) {
                    counter.add(deviation.component, deviation.pixels);
                    rest -= deviation.pixels;
                    *head = deviation.next;
                }
                counter.add(table.cells[cell], rest);
                counter.drain(classes, &matters, &mut table.shares);
                table.cells[cell] = MIXED | table.mixed.len() as u32;
                table.mixed.push(cell);
                table.starts.push(table.shares.len() as u32);
            }
        }
        Ok(table)
    }

    /// The component that fills a cell, which is [`FRAME`] beyond the frame.
    #[inline]
    pub(super) fn pure(&self, cell: CellIndex) -> Option<u32> {
        Some(self.cells[cell]).filter(|&entry| entry < MIXED)
    }

    /// Whether a component fills one of the 5×5 cells around a cell.
    #[inline]
    pub(super) fn fills_cell_around(&self, cell: CellIndex, component: u32) -> bool {
        let row = |dy: isize| &self.cells[cell.wrapping_add_signed(dy * self.layout.stride as isize) - 2..][..5];
        [0, -1, 1, -2, 2].into_iter().any(|dy| row(dy).iter().fold(false, |any, &entry| any | (entry == component)))
    }

    /// Whether a cell lies inside the frame and along it.
    #[inline]
    pub(super) fn is_on_frame(&self, cell: CellIndex) -> bool {
        let is_beyond = |cell: CellIndex| self.cells[cell] == FRAME;
        let stride = self.layout.stride;
        (is_beyond(cell - 1) | is_beyond(cell + 1) | is_beyond(cell - stride) | is_beyond(cell + stride))
            && !is_beyond(cell)
    }

    /// The components that fill a cell, some of them more than once.
    pub(super) fn pure_components(&self) -> impl Iterator<Item = u32> {
        self.cells.chunk_by(|a, b| a == b).map(|run| run[0]).filter(|&entry| entry < FRAME)
    }

    /// The shares of a mixed cell: the commonest class first, and within a class the component that has most. A pure
    /// cell has none.
    #[inline]
    pub(super) fn of(&self, cell: CellIndex) -> &[Share] {
        let Some(index) = self.cells[cell].checked_sub(MIXED) else { return &[] };
        &self.shares[self.starts[index as usize] as usize..self.starts[index as usize + 1] as usize]
    }

    /// The *leader* of a cell: the component that has most of the commonest class there.
    #[inline]
    pub(super) fn leader(&self, cell: CellIndex) -> u32 {
        self.pure(cell).unwrap_or_else(|| self.of(cell)[0].component)
    }

    /// The coverage of a cell by its commonest class.
    #[inline]
    pub(super) fn best(&self, cell: CellIndex) -> i32 {
        self.of(cell).first().map_or(WHOLE, |share| share.of_class.into())
    }

    /// The coverage of a cell by a component.
    #[inline]
    pub(super) fn own(&self, cell: CellIndex, component: u32) -> i32 {
        match self.pure(cell) {
            Some(pure) => WHOLE * i32::from(pure == component),
            None => self.of(cell).iter().find(|share| share.component == component).map_or(0, |share| share.own.into()),
        }
    }

    /// The coverage of a cell inside the frame by the class of a component.
    #[inline]
    pub(super) fn of_class(&self, cell: CellIndex, component: u32) -> i32 {
        let class = self.classes[component as usize];
        match self.pure(cell) {
            Some(pure) => WHOLE * i32::from(self.classes[pure as usize] == class),
            None => self.of(cell).iter().find(|share| share.class == class).map_or(0, |share| share.of_class.into()),
        }
    }

    /// Whether a component has pixels in a cell or in one of its neighbours.
    pub(super) fn is_near(&self, cell: CellIndex, component: u32) -> bool {
        self.own(cell, component) > 0 || self.layout.neighbours(cell).iter().any(|&near| self.own(near, component) > 0)
    }
}

/// Mode pooling: each cell takes its commonest class, and the lowest of several that are as common.
pub(crate) fn pool(map: &LabelMap, grid: &Grid, budget: &Budget) -> Result<LabelMap, Interrupted> {
    let of_run: Vec<u32> = map.runs.iter().map(|run| run.class).collect();
    let classes: Vec<u32> = (0..map.values().len() as u32).collect();
    let shares = Shares::tally(map, &of_run, &classes, |_| true, grid, budget)?;
    map.derive(grid.size(), budget, |y, row| {
        (1..).zip(shares.layout.row(y)).for_each(|(end, cell)| row.extend_to(end, shares.leader(cell)));
    })
}

/// Adds up the pixels of one cell by component and by class, in time that does not depend on how many there are.
struct ShareCounter {
    by_component: Vec<u32>,
    by_class: Vec<u32>,
    seen: Vec<u32>,
    /// The coverage of one pixel, times 2³².
    unit: u64,
}

impl ShareCounter {
    fn new(components: usize, classes: usize, unit: u64) -> Self {
        Self { by_component: vec![0; components], by_class: vec![0; classes], seen: Vec::new(), unit }
    }

    #[inline]
    fn add(&mut self, component: u32, pixels: u32) {
        if self.by_component[component as usize] == 0 {
            self.seen.push(component);
        }
        self.by_component[component as usize] += pixels;
    }

    /// Appends the shares of the cell in their order, and starts afresh.
    #[inline]
    fn drain(&mut self, classes: &[u32], matters: impl Fn(u32) -> bool, shares: &mut Vec<Share>) {
        let Self { by_component, by_class, seen, unit } = self;
        let coverage = |pixels: u32| (((u64::from(pixels) * *unit + (1 << 31)) >> 32) as i16).max(1);
        if let [a, b] = seen[..]
            && classes[a as usize] != classes[b as usize]
        {
            // Most mixed cells lie on a plain border between two classes.
            let [a, b] =
                [a, b].map(|id| (std::mem::take(&mut by_component[id as usize]), Reverse(classes[id as usize]), id));
            shares.extend([a.max(b), a.min(b)].map(|(pixels, Reverse(class), component)| Share {
                component,
                class,
                own: coverage(pixels),
                of_class: coverage(pixels),
            }));
            return seen.clear();
        }
        seen.iter().for_each(|&id| by_class[classes[id as usize] as usize] += by_component[id as usize]);
        // Ties go to the lower class, so that a straight border is not decided differently from cell to cell.
        let rank = |&id: &u32| {
            let class = classes[id as usize];
            (Reverse(by_class[class as usize]), class, Reverse(by_component[id as usize]), id)
        };
        seen.sort_unstable_by_key(rank);
        if seen.len() > MAX_SHARES {
            seen[1..].sort_unstable_by_key(|&id| (!matters(id), Reverse(by_component[id as usize]), id));
            seen[1..MAX_SHARES].sort_unstable_by_key(rank);
        }
        shares.extend(seen.iter().take(MAX_SHARES).map(|&component| {
            let class = classes[component as usize];
            let own = by_component[component as usize];
            let of_class = by_class[class as usize];
            Share { component, class, own: coverage(own), of_class: coverage(of_class) }
        }));
        for id in seen.drain(..) {
            by_component[id as usize] = 0;
            by_class[classes[id as usize] as usize] = 0;
        }
    }
}
