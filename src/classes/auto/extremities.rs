//! The claims that topology does not protect, but that a viewer would miss: the free end of a thin part, and the place
//! where a component meets the frame or a passage runs along it.

use std::cell::LazyCell;

use super::board::Board;
use super::cells::CellIndex;
use super::shares::{Shares, WHOLE};
use super::task::Role;
use crate::classes::picture::ClassPicture;
use crate::raster::{Grid, set_bits};
use crate::topology::simple::SIDES;

/// The neighbourhoods that consist of two cells next to each other, one at a side and one at a corner.
const ADJACENT_PAIRS: [u8; 8] =
    [0b0000_0011, 0b0000_0110, 0b0001_0100, 0b1001_0000, 0b1100_0000, 0b0110_0000, 0b0010_1000, 0b0000_1001];

/// For each neighbour of a cell, the neighbours that are on or beside it.
const BESIDE: [u8; 8] =
    [0b0000_1011, 0b0001_1111, 0b0001_0110, 0b0110_1011, 0b1101_0110, 0b0110_1000, 0b1111_1000, 0b1101_0000];

/// The most that a seam covers of a cell.
const SEAM_COVERAGE: i32 = WHOLE * 3 / 8;

/// Where the source has such parts.
pub(super) struct Extremities {
    /// For each cell, a bit for each of its shares that is thin: its component fills no cell within two cells.
    thin: Vec<u8>,
    /// The cells that have a thin share, or lie beside one that has.
    is_near_thin: Vec<bool>,
    /// Each cell along the frame with each component that meets the frame in it, in ascending order.
    pub(super) contacts: Vec<(CellIndex, u32)>,
}

impl Extremities {
    /// `stand_ins` has the component that stands in for each one.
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
                layout.block(cell).for_each(|near| is_near_thin[near] = true);
            }
        }
        // Of the ignored classes, only the background parts others.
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
        Self { thin, is_near_thin, contacts }
    }

    /// The components that have a thin share of a cell.
    #[inline]
    pub(super) fn thin_in(&self, shares: &Shares, cell: CellIndex) -> impl Iterator<Item = u32> {
        set_bits(self.thin[cell].into()).map(move |rank| shares.of(cell)[rank as usize].component)
    }
}

/// Whether a component is a faint sliver in a cell, between two other classes or along the frame, as polygons leave
/// them. A pole or a lane line has the same class on both sides, or is wider, or is all there is of its class.
fn is_seam(shares: &Shares, is_scattered: &[bool], cell: CellIndex, component: u32) -> bool {
    let class = shares.classes[component as usize];
    let mut others = shares.of(cell).iter().filter(|share| share.class != class);
    let first = others.next().map(|share| share.class);
    is_scattered[class as usize]
        && shares.own(cell, component) <= SEAM_COVERAGE
        && (others.any(|share| Some(share.class) != first) || shares.is_on_frame(cell))
}

impl Board<'_> {
    /// Whether a component would retreat, or the frame's edge would change, if it gave up its claim on a cell.
    #[inline]
    pub(super) fn is_extremity(&self, cell: CellIndex, component: u32, neighbourhood: u8) -> bool {
        let is_end = neighbourhood.is_power_of_two() || ADJACENT_PAIRS.contains(&neighbourhood);
        is_end && self.continues_thin_part(cell, component, neighbourhood)
            || self.task.extremities.is_near_thin[cell] && self.is_last_cover(cell, component, neighbourhood)
            || self.shares.is_on_frame(cell) && self.holds_frame(cell, component)
    }

    /// Whether this claim is the only one of its component on or beside some thin share of it.
    fn is_last_cover(&self, cell: CellIndex, component: u32, neighbourhood: u8) -> bool {
        let is_thin = |near| self.task.extremities.thin_in(self.shares, near).any(|thin| thin == component);
        let is_uncovered = |near| self.claims.neighbourhood(near, component).is_power_of_two();
        let mut exposed =
            (0..8).filter(|&way| neighbourhood & BESIDE[way] == 0).map(|way| self.layout.neighbour(cell, way));
        self.role(component) != Role::Ignored && exposed.any(|near| is_thin(near) && is_uncovered(near))
    }

    /// Whether this claim is the last of a stretch along the frame, or lies in the middle of one that nothing breaks in
    /// the source.
    fn holds_frame(&self, cell: CellIndex, component: u32) -> bool {
        let contacts = &self.task.extremities.contacts;
        let here = contacts[contacts.partition_point(|contact| contact.0 < cell)..]
            .iter()
            .take_while(|contact| contact.0 == cell);
        let along = self.layout.chosen(cell, SIDES).filter(|&near| self.shares.is_on_frame(near));
        here.clone().any(|contact| contact.1 == component)
            && match along.filter(|&near| self.claims.has(near, component)).count() {
                0 => true,
                1 => false,
                _ => here.count() == 1,
            }
    }

    /// Whether a cell is the very tip of a straight part that is too thin to win cells, such as a pole.
    fn continues_thin_part(&self, cell: CellIndex, component: u32, neighbourhood: u8) -> bool {
        let own = self.shares.own(cell, component);
        // The part must run at least half way through the cell, as judged by its coverage of the cell before.
        let runs_through =
            |before| self.shares.leader(before) != component && 2 * own >= self.shares.own(before, component);
        let is_on_seam = |near| is_seam(self.shares, &self.task.is_scattered, near, component);
        own > 0
            && matches!(self.role(component), Role::Required | Role::Solitary)
            && self.layout.chosen(cell, neighbourhood).all(runs_through)
            && self.task.length_in_cells(component) > 1
            && !self.layout.chosen(cell, neighbourhood).chain([cell]).all(is_on_seam)
            && (neighbourhood.is_power_of_two() || self.leads_on(cell, component, neighbourhood))
    }

    /// Whether a part goes on beyond the two neighbours of its end. If it runs past the end instead, that is only a stub
    /// of a line that lies on two rows of cells.
    fn leads_on(&self, cell: CellIndex, component: u32, neighbourhood: u8) -> bool {
        let direction = (neighbourhood & SIDES).trailing_zeros() as usize;
        self.layout
            .chosen(cell, neighbourhood)
            .any(|near| self.claims.has(self.layout.neighbour(near, direction), component))
    }
}
