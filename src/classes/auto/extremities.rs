//! The claims that topology does not protect, but that a viewer would miss: the free end of a thin part, and the place
//! where a component meets the frame or a passage runs along it.

use std::cell::LazyCell;

use super::board::Board;
use super::layout::{CellIndex, CellLayout};
use super::shares::{Shares, WHOLE};
use super::task::Role;
use crate::classes::picture::ClassPicture;
use crate::raster::{Grid, set_bits};
use crate::topology::simple::SIDES;

/// The neighbourhoods that consist of two cells next to each other, one at a side and one at a corner.
const ADJACENT_PAIRS: [u8; 8] =
    [0b0000_0011, 0b0000_0110, 0b0001_0100, 0b1001_0000, 0b1100_0000, 0b0110_0000, 0b0010_1000, 0b0000_1001];

/// For each neighbour of a cell, the set of the cell's neighbours that are that one or touch it.
const BESIDE: [u8; 8] =
    [0b0000_1011, 0b0001_1111, 0b0001_0110, 0b0110_1011, 0b1101_0110, 0b0110_1000, 0b1111_1000, 0b1101_0000];

/// The most that a seam covers of a cell.
const SEAM_COVERAGE: i32 = WHOLE * 3 / 8;

/// Where the source has thin parts, and where it meets the frame.
pub(super) struct Extremities {
    /// For each cell, a bit for each of its shares that is thin: its component fills no cell within two cells.
    thin: Vec<u8>,
    /// The cells that have a thin share, or lie beside one that has.
    is_near_thin: Vec<bool>,
    /// Each cell along the frame with each component that meets the frame in it, in ascending order.
    pub(super) frame_contacts: Vec<(CellIndex, u32)>,
}

impl Extremities {
    /// `stand_ins` gives for each component the one that represents it on the board.
    pub(super) fn find(
        source: &ClassPicture,
        grid: &Grid,
        shares: &Shares,
        stand_ins: &[u32],
        is_scattered: &[bool],
    ) -> Self {
        let layout = shares.layout;
        let mut thin = vec![0; layout.count()];
        let mut is_near_thin = vec![false; layout.count()];
        for &cell in &shares.mixed {
            for (rank, share) in shares.of(cell).iter().enumerate() {
                let is_thin = !shares.fills_cell_around(cell, share.component)
                    && !is_seam(shares, is_scattered, cell, share.component);
                thin[cell] |= u8::from(is_thin) << rank;
            }
            if thin[cell] != 0 {
                layout.with_neighbours(cell).for_each(|near| is_near_thin[near] = true);
            }
        }
        Self { thin, is_near_thin, frame_contacts: frame_contacts(source, grid, layout, stand_ins) }
    }

    /// The components that have a thin share of a cell.
    #[inline]
    pub(super) fn thin_in(&self, shares: &Shares, cell: CellIndex) -> impl Iterator<Item = u32> {
        set_bits(self.thin[cell].into()).map(move |rank| shares.of(cell)[rank as usize].component)
    }
}

/// Each cell along the frame with each component that meets the frame in it, in ascending order.
fn frame_contacts(source: &ClassPicture, grid: &Grid, layout: CellLayout, stand_ins: &[u32]) -> Vec<(CellIndex, u32)> {
    // Of the ignored classes only the background counts, since only it keeps other classes apart.
    let map = source.map();
    let background = LazyCell::new(|| source.map().commonest_on_edge());
    let mut contacts = Vec::new();
    let last = map.size().width() - 1;
    let ends = |y| [map.indices(y).start, map.indices(y).end - 1].map(|run| source.components().of_run[run]);
    for y in 0..map.size().height() {
        let row = layout.row(grid.rows.cell_of(y));
        let runs = map.indices(y);
        let mut note = |run: usize, left: u32, right: u32| {
            let class = map.runs[run].class;
            let component = stand_ins[source.components().of_run[run] as usize];
            if !source.is_ignored(class) || class == *background {
                let columns = grid.columns.cell_of(left)..=grid.columns.cell_of(right);
                contacts.extend(columns.map(|x| (row.start + x as usize, component)));
            }
        };
        if y == 0 || y + 1 == map.size().height() {
            runs.zip(map.spans(y)).for_each(|(run, (span, _))| note(run, span.start, span.end - 1));
        } else if y == grid.rows.span(grid.rows.cell_of(y)).start || ends(y) != ends(y - 1) {
            note(runs.start, 0, 0);
            note(runs.end - 1, last, last);
        }
    }
    contacts.sort_unstable();
    contacts.dedup();
    contacts
}

/// Whether a component is a faint sliver in a cell, between two other classes or along the frame, as polygons leave
/// them. A pole or a lane line has the same class on both sides, or is wider, or is all there is of its class. A seam
/// may shorten: keeping all of them would cost a map up to a tenth of its accuracy.
fn is_seam(shares: &Shares, is_scattered: &[bool], cell: CellIndex, component: u32) -> bool {
    let class = shares.classes[component as usize];
    let mut others = shares.of(cell).iter().filter(|share| share.class != class);
    let first = others.next().map(|share| share.class);
    is_scattered[class as usize]
        && shares.own(cell, component) <= SEAM_COVERAGE
        && (others.any(|share| Some(share.class) != first) || shares.is_on_frame(cell))
}

/// Whether a component would retreat, or the frame's edge would change, if it gave up its claim on a cell.
#[inline]
pub(super) fn is_extremity(board: &Board, cell: CellIndex, component: u32, neighbourhood: u8) -> bool {
    let is_end = neighbourhood.is_power_of_two() || ADJACENT_PAIRS.contains(&neighbourhood);
    is_end && continues_thin_part(board, cell, component, neighbourhood)
        || board.task.extremities.is_near_thin[cell] && is_last_cover(board, cell, component, neighbourhood)
        || board.shares.is_on_frame(cell) && holds_frame(board, cell, component)
}

/// Whether a claim is the only one of its component on or beside some thin share of that component. Keeping these
/// spreads a thin part over its whole length, which also leaves it room to stay exact.
fn is_last_cover(board: &Board, cell: CellIndex, component: u32, neighbourhood: u8) -> bool {
    let is_thin = |near| board.task.extremities.thin_in(board.shares, near).any(|thin| thin == component);
    let is_uncovered = |near| board.claims.neighbourhood(near, component).is_power_of_two();
    let mut exposed =
        (0..8).filter(|&way| neighbourhood & BESIDE[way] == 0).map(|way| board.layout.neighbour(cell, way));
    board.role(component) != Role::Ignored && exposed.any(|near| is_thin(near) && is_uncovered(near))
}

/// Whether a claim is the last of a stretch along the frame, or lies in the middle of one that nothing breaks in
/// the source.
fn holds_frame(board: &Board, cell: CellIndex, component: u32) -> bool {
    let contacts = &board.task.extremities.frame_contacts;
    let here =
        contacts[contacts.partition_point(|contact| contact.0 < cell)..].iter().take_while(|contact| contact.0 == cell);
    let along = board.layout.chosen(cell, SIDES).filter(|&near| board.shares.is_on_frame(near));
    here.clone().any(|contact| contact.1 == component)
        && match along.filter(|&near| board.claims.has(near, component)).count() {
            0 => true,
            1 => false,
            _ => here.count() == 1,
        }
}

/// Whether a cell is the very tip of a straight part that is too thin to win cells, such as a pole.
fn continues_thin_part(board: &Board, cell: CellIndex, component: u32, neighbourhood: u8) -> bool {
    let own = board.shares.own(cell, component);
    // The part must run at least half way through the cell, as judged by its coverage of the cell before.
    let runs_through =
        |before| board.shares.leader(before) != component && 2 * own >= board.shares.own(before, component);
    let is_on_seam = |near| is_seam(board.shares, &board.task.is_scattered, near, component);
    own > 0
        && matches!(board.role(component), Role::Required | Role::Object)
        && board.layout.chosen(cell, neighbourhood).all(runs_through)
        && board.task.length_in_cells(component) > 1
        && !board.layout.chosen(cell, neighbourhood).chain([cell]).all(is_on_seam)
        && (neighbourhood.is_power_of_two() || leads_on(board, cell, component, neighbourhood))
}

/// Whether a part goes on beyond the two neighbours of its end. If it runs past the end instead, that is only a stub
/// of a line that lies on two rows of cells.
fn leads_on(board: &Board, cell: CellIndex, component: u32, neighbourhood: u8) -> bool {
    let direction = (neighbourhood & SIDES).trailing_zeros() as usize;
    board
        .layout
        .chosen(cell, neighbourhood)
        .any(|near| board.claims.has(board.layout.neighbour(near, direction), component))
}
