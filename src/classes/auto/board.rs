//! The state of one attempt, and the questions about a cell that several stages ask.

use std::collections::HashSet;

use super::cells::{Cell, Cells};
use super::claims::Claims;
use super::shares::Shares;
use super::task::{Role, Task};
use crate::topology::simple::{self, SIDES};

/// The neighbourhoods that consist of two cells next to each other, one at a side and one at a corner.
const ADJACENT_PAIRS: [u8; 8] =
    [0b0000_0011, 0b0000_0110, 0b0001_0100, 0b1001_0000, 0b1100_0000, 0b0110_0000, 0b0010_1000, 0b0000_1001];

pub(super) struct Board<'a> {
    pub(super) task: &'a Task<'a>,
    pub(super) shares: &'a Shares<'a>,
    pub(super) layout: Cells,
    pub(super) claims: Claims,
    pub(super) roles: Vec<Role>,
    /// The pure cells whose claims have changed. No other pure cell needs a second look.
    pub(super) disturbed: Vec<Cell>,
    /// The small holes that are shown, each as its component and its number in that component's outline.
    pub(super) shown_holes: HashSet<(u32, u32)>,
    pub(super) simple: &'static [bool; 256],
    /// The neighbours through which a component is connected.
    pub(super) joining: u8,
    /// The neighbours through which a hole is connected.
    pub(super) leaking: u8,
}

impl<'a> Board<'a> {
    pub(super) fn new(task: &'a Task<'a>, claims: Claims, roles: Vec<Role>) -> Self {
        let connectivity = task.source.connectivity();
        let through = |foreground| if connectivity.joins_corners(foreground) { u8::MAX } else { SIDES };
        Self {
            task,
            shares: &task.shares,
            layout: task.shares.layout,
            claims,
            roles,
            disturbed: Vec::new(),
            shown_holes: HashSet::new(),
            simple: simple::table(connectivity),
            joining: through(true),
            leaking: through(false),
        }
    }

    #[inline]
    pub(super) fn role(&self, component: u32) -> Role {
        self.roles[component as usize]
    }

    #[inline]
    pub(super) fn class(&self, component: u32) -> u32 {
        self.task.classes[component as usize]
    }

    /// Adds the claim of a component to a cell, or removes it.
    #[inline]
    pub(super) fn toggle(&mut self, cell: Cell, component: u32) {
        if self.claims.has(cell, component) {
            self.claims.remove(cell, component);
        } else {
            self.claims.add(cell, component);
        }
        if self.shares.pure(cell).is_some() {
            self.disturbed.push(cell);
        }
    }

    /// Whether toggling the claim of a component on a cell keeps that component's topology.
    #[inline]
    pub(super) fn is_simple(&self, cell: Cell, component: u32) -> bool {
        self.simple[usize::from(self.claims.neighbourhood(cell, component))] || self.role(component) == Role::Ignored
    }

    /// The neighbours of a cell that are claimed by another component of this one's class, and would fuse with it.
    #[inline]
    pub(super) fn rivals(&self, cell: Cell, component: u32) -> u8 {
        let (class, mut found) = (self.class(component), 0);
        let is_rival = |other: u32| other != component && self.class(other) == class;
        for (direction, near) in self.layout.neighbours(cell).into_iter().enumerate() {
            let has_rival = if self.claims.is_contested(near) {
                self.claims.on(near).into_iter().any(is_rival)
            } else {
                self.claims.first(near).is_some_and(is_rival)
            };
            found |= u8::from(has_rival) << direction;
        }
        found & self.joining
    }

    /// Whether a cell is the end of a part that is too thin to win cells, such as a pole. If such ends were given up
    /// like other cells, the whole part would be eaten away from its tip.
    #[inline]
    pub(super) fn is_thin_end(&self, cell: Cell, component: u32, neighbourhood: u8) -> bool {
        (neighbourhood.is_power_of_two() || ADJACENT_PAIRS.contains(&neighbourhood))
            && self.continues_thin_part(cell, component, neighbourhood)
    }

    fn continues_thin_part(&self, cell: Cell, component: u32, neighbourhood: u8) -> bool {
        let (own, grid) = (self.shares.own(cell, component), self.task.grid);
        let [_, _, width, height] = self.task.source.components().all()[component as usize].bbox.xywh();
        let is_long = width >= 2 * grid.columns.extent(0) || height >= 2 * grid.rows.extent(0);
        // The part must run at least half way through the cell, as judged by its coverage of the cell before.
        is_long
            && own > 0
            && self.role(component) == Role::Required
            && self
                .layout
                .chosen(cell, neighbourhood)
                .all(|before| self.shares.leader(before) != component && 2 * own >= self.shares.own(before, component))
    }

    /// The cells that can have a conflict, or an owner other than their commonest class.
    pub(super) fn doubtful_cells(&mut self) -> Vec<Cell> {
        self.disturbed.sort_unstable();
        self.disturbed.dedup();
        [&self.shares.mixed[..], &self.disturbed].concat()
    }
}
