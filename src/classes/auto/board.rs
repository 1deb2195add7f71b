//! The state of one attempt, and the questions about a cell that several stages ask.

use super::anchors::Anchors;
use super::claims::Claims;
use super::layout::{CellIndex, CellLayout};
use super::shares::Shares;
use super::task::{ClassTask, Role};
use crate::topology::simple::{self, SIDES};

/// One claim that was added or removed, with what is needed to take that back.
#[derive(Clone, Copy)]
pub(super) struct Edit {
    pub(super) cell: CellIndex,
    pub(super) component: u32,
    former_role: Role,
    /// The hole that was anchored in the cell, and where its anchor went.
    lifted: Option<(u32, Option<CellIndex>)>,
}

/// The claims of one attempt, as they change.
pub(super) struct Board<'a> {
    pub(super) task: &'a ClassTask<'a>,
    pub(super) shares: &'a Shares<'a>,
    pub(super) layout: CellLayout,
    pub(super) claims: Claims,
    /// The role of each component.
    pub(super) roles: Vec<Role>,
    /// The pure cells whose claims have changed. No other pure cell needs a second look.
    pub(super) disturbed: Vec<CellIndex>,
    pub(super) anchors: Anchors,
    /// The cells whose owner was forced. No search changes them again, and their conflicts are let be.
    pub(super) is_forced: Vec<bool>,
    /// The latest changes, so that they can be taken back.
    pub(super) journal: Vec<Edit>,
    /// For each neighbourhood, whether its centre is a simple point.
    pub(super) simple: &'static [bool; 256],
    /// The neighbours through which a component is connected.
    pub(super) component_links: u8,
    /// The neighbours through which a hole is connected.
    pub(super) hole_links: u8,
}

impl<'a> Board<'a> {
    pub(super) fn new(task: &'a ClassTask<'a>, claims: Claims, roles: Vec<Role>) -> Self {
        let connectivity = task.source.connectivity();
        let through = |foreground| if connectivity.joins_corners(foreground) { u8::MAX } else { SIDES };
        Self {
            task,
            shares: &task.shares,
            layout: task.shares.layout,
            claims,
            roles,
            disturbed: Vec::new(),
            anchors: Anchors::new(task.shares.layout.count()),
            is_forced: vec![false; task.shares.layout.count()],
            journal: Vec::new(),
            simple: simple::table(connectivity),
            component_links: through(true),
            hole_links: through(false),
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

    /// The component that has the one claim on a cell, once all conflicts are settled.
    #[inline]
    pub(super) fn owner(&self, cell: CellIndex) -> u32 {
        self.claims.first(cell).expect("every cell has an owner")
    }

    /// Adds the claim of a component to a cell, or removes it. An anchor in the way moves aside if it can.
    #[inline]
    pub(super) fn toggle(&mut self, cell: CellIndex, component: u32) {
        let lifted = self.anchors.at(cell, component).map(|hole| {
            let next = self.next_anchor(cell, component, hole, self.claims.neighbourhood(cell, component));
            self.anchors.lift(cell, component);
            next.inspect(|&next| self.anchors.place(next, component, hole));
            (hole, next)
        });
        self.journal.push(Edit { cell, component, former_role: self.role(component), lifted });
        self.claims.toggle(cell, component);
        if self.shares.pure(cell).is_some() {
            self.disturbed.push(cell);
        }
    }

    /// Where the anchor of a hole can go from `cell`, if the component's claims around it are this `neighbourhood`.
    pub(super) fn next_anchor(
        &self,
        cell: CellIndex,
        component: u32,
        hole: u32,
        neighbourhood: u8,
    ) -> Option<CellIndex> {
        let free =
            || self.layout.chosen(cell, !neighbourhood & self.hole_links).filter(|&near| !self.claims.is_frame(near));
        (0..=1).find_map(|reach| {
            free().find(|&near| self.task.holes_around(near, component, reach).any(|found| found == hole))
        })
    }

    /// Whether a component's claim on a cell would leave all its holes anchored.
    #[inline]
    pub(super) fn spares_anchors(&self, cell: CellIndex, component: u32) -> bool {
        self.anchors.at(cell, component).is_none_or(|hole| {
            self.next_anchor(cell, component, hole, self.claims.neighbourhood(cell, component)).is_some()
        })
    }

    /// Takes back all but the first `length` entries of the journal.
    pub(super) fn undo_to(&mut self, length: usize) {
        for Edit { cell, component, former_role, lifted, .. } in self.journal.drain(length..).rev() {
            self.claims.toggle(cell, component);
            self.roles[component as usize] = former_role;
            // With no anchor lifted, this removes any that a move has placed in the cell since.
            self.anchors.lift(lifted.and_then(|(_, next)| next).unwrap_or(cell), component);
            lifted.inspect(|&(hole, _)| self.anchors.place(cell, component, hole));
        }
    }

    /// Whether a cell has several claims or none, or its owner touches another component of the same class.
    #[inline]
    pub(super) fn is_in_conflict(&self, cell: CellIndex) -> bool {
        let fuses = |owner| {
            self.layout.chosen(cell, self.rivals(cell, owner)).any(|near| !self.is_forced[near])
                && !self.is_forced[cell]
        };
        self.claims.is_vacant(cell) || self.claims.is_contested(cell) || self.claims.first(cell).is_some_and(fuses)
    }

    /// Whether toggling the claim of a component on a cell keeps that component's topology.
    #[inline]
    pub(super) fn is_simple(&self, cell: CellIndex, component: u32) -> bool {
        self.simple[usize::from(self.claims.neighbourhood(cell, component))] || self.role(component) == Role::Ignored
    }

    /// The neighbours of a cell that are claimed by a *rival*: another component of the same class, which would fuse
    /// with this one.
    #[inline]
    pub(super) fn rivals(&self, cell: CellIndex, component: u32) -> u8 {
        let class = self.class(component);
        let mut found = 0;
        if !self.task.is_scattered[class as usize] {
            return 0;
        }
        // The frame and vacant cells have no entry among the classes.
        let is_rival = |other: u32| (other != component) & (self.task.classes.get(other as usize) == Some(&class));
        let (firsts, is_any_contested) = self.claims.firsts_around(cell);
        for (direction, first) in firsts.into_iter().enumerate() {
            found |= u8::from(is_rival(first)) << direction;
        }
        if is_any_contested {
            for (direction, near) in self.layout.neighbours(cell).into_iter().enumerate() {
                found |= u8::from(self.claims.is_contested(near) && self.claims.on(near).into_iter().any(is_rival))
                    << direction;
            }
        }
        found & self.component_links
    }

    /// The cells that can have a conflict, or an owner other than their commonest class.
    pub(super) fn changeable_cells(&mut self) -> Vec<CellIndex> {
        self.disturbed.sort_unstable();
        self.disturbed.dedup();
        [&self.shares.mixed[..], &self.disturbed].concat()
    }
}
