//! What a pixel's eight neighbours say about it (sections 3.2, 5.1, 5.3 and 6).
//!
//! A set of neighbours is a byte with one bit for each, in raster order. Symbols such as T⁺ are those of the paper.

use std::sync::LazyLock;

use crate::topology::Connectivity;
use crate::topology::simple::{NEIGHBOURS, SIDES, groups};

/// The connected groups that touch the centre, indexed by whether corners join and then by a set of neighbours.
static GROUPS: LazyLock<[[[u8; 4]; 256]; 2]> =
    LazyLock::new(|| [false, true].map(|corners| std::array::from_fn(|set| split(set as u8, corners))));

/// Splits a set of neighbours into the connected groups that touch the centre. There are at most four.
fn split(mut set: u8, corners: bool) -> [u8; 4] {
    let adjacent = |a: usize, b: usize| {
        let (ax, ay) = NEIGHBOURS[a];
        let (bx, by) = NEIGHBOURS[b];
        let dx = ax.abs_diff(bx);
        let dy = ay.abs_diff(by);
        (if corners { dx.max(dy) } else { dx + dy }) <= 1
    };
    std::array::from_fn(|_| {
        let touching = if corners { set } else { set & SIDES };
        let mut group = touching & touching.wrapping_neg();
        while let Some(bit) = members(set & !group).find(|&bit| members(group).any(|other| adjacent(bit, other))) {
            group |= 1 << bit;
        }
        set &= !group;
        group
    })
}

/// The positions of the neighbours in a set.
#[inline]
pub(super) fn members(mut set: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(bit)
    })
}

/// The set of neighbours whose values pass a test.
#[inline]
pub(super) fn select(around: [u16; 8], test: impl Fn(u16) -> bool) -> u8 {
    (0..8).fold(0u16, |set, bit| set | if test(around[bit]) { 1 << bit } else { 0 }) as u8
}

/// A pixel's value among those of its neighbours.
#[derive(Clone, Copy)]
pub(super) struct GrayPoint {
    pub(super) value: u16,
    pub(super) around: [u16; 8],
    /// Γ⁻⁻, the strictly lower neighbours.
    pub(super) lower: u8,
    connectivity: Connectivity,
}

impl GrayPoint {
    #[inline]
    pub(super) fn new(value: u16, around: [u16; 8], connectivity: Connectivity) -> Self {
        let lower = select(around, |other| other < value);
        Self { value, around, lower, connectivity }
    }

    /// The same place with another value.
    #[inline]
    pub(super) fn at(&self, value: u16) -> Self {
        Self::new(value, self.around, self.connectivity)
    }

    /// The same point in the negative image, whose values are `!value`. There, destructible means constructible here,
    /// T⁺ means T⁻, and T⁻⁻ means T⁺⁺.
    #[inline]
    pub(super) fn negated(&self) -> Self {
        Self::new(!self.value, self.around.map(|value| !value), self.connectivity.dual())
    }

    /// T⁺: the groups of neighbours that are at least as high.
    #[inline]
    pub(super) fn high_groups(&self) -> u8 {
        groups(!self.lower, self.connectivity.joins_corners(true))
    }

    /// T⁻⁻: the groups of lower neighbours.
    #[inline]
    pub(super) fn low_groups(&self) -> u8 {
        groups(self.lower, self.connectivity.joins_corners(false))
    }

    /// Whether it is a simple point of the section at its own level, so that it can be lowered without changing
    /// topology.
    #[inline]
    pub(super) fn is_destructible(&self) -> bool {
        (self.low_groups() == 1) & (self.high_groups() == 1)
    }

    /// Whether all adjacent neighbours are lower.
    #[inline]
    pub(super) fn is_peak(&self) -> bool {
        self.high_groups() == 0
    }

    /// α⁻: the highest lower neighbour, of a point that has one.
    #[inline]
    pub(super) fn next_lower(&self) -> u16 {
        self.around.iter().map(|&other| if other < self.value { other } else { 0 }).fold(0, u16::max)
    }

    /// δ⁻: how low it can go without changing the topology of any section.
    #[inline]
    pub(super) fn lowest_homotopic(&self) -> u16 {
        if !self.is_destructible() {
            return self.value;
        }
        let stops = |point: &Self| point.value * u16::from((point.value < self.value) & !point.is_destructible());
        self.at_each_neighbour().iter().map(stops).fold(0, u16::max)
    }

    /// The same place at the level of each neighbour, which are the only levels where anything changes.
    #[inline]
    fn at_each_neighbour(&self) -> [Self; 8] {
        let mut lower = [0u16; 8];
        for (bit, &other) in self.around.iter().enumerate() {
            for (set, &level) in lower.iter_mut().zip(&self.around) {
                *set |= if other < level { 1 << bit } else { 0 };
            }
        }
        std::array::from_fn(|bit| Self { value: self.around[bit], lower: lower[bit] as u8, ..*self })
    }

    /// Whether it is destructible, or lies on a crest that falls by more than `lambda` on one side at most.
    #[inline]
    pub(super) fn is_lambda_destructible(&self, lambda: u16) -> bool {
        if self.low_groups() < 2 {
            return self.is_destructible();
        }
        let deep = self.at(self.value.saturating_sub(lambda)).lower;
        let sides = GROUPS[usize::from(self.connectivity.joins_corners(false))][usize::from(self.lower)];
        sides.iter().filter(|&side| side & deep != 0).count() <= 1
    }

    /// Whether exactly one adjacent neighbour is at least as high.
    #[inline]
    pub(super) fn is_end(&self) -> bool {
        (if self.connectivity.joins_corners(true) { !self.lower } else { !self.lower & SIDES }).is_power_of_two()
    }

    /// The highest level at whose section it belongs to a thin line: one that separates two groups of lower neighbours.
    pub(super) fn highest_separation(&self) -> Option<u16> {
        match self.low_groups() {
            0 => None,
            1 => {
                // Nothing separates at level 0, so that can stand for none.
                let level =
                    |point: &Self| point.value * u16::from((point.value < self.value) & (point.low_groups() > 1));
                Some(self.at_each_neighbour().iter().map(level).fold(0, u16::max)).filter(|&level| level > 0)
            }
            _ => Some(self.value),
        }
    }
}
