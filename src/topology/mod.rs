//! Digital topology: regions and their tree, simple points, and the verifier.

mod band;
mod disjoint_sets;
mod picture;
mod regions;
pub(crate) mod simple;
mod verify;

pub(crate) use disjoint_sets::DisjointSets;
pub(crate) use picture::Picture;
pub(crate) use regions::{Betti, OUTSIDE, Regions, Run, Runs};
pub use verify::ChangeKind;
pub(crate) use verify::{FrameContacts, Nearness, RegionChange, Verdict, verify, verify_mapped, verify_window};

/// Which neighbours join foreground pixels. The background takes the other choice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Connectivity {
    /// Foreground pixels that share a side or a corner are connected.
    #[default]
    Eight,
    /// Only foreground pixels that share a side are connected.
    Four,
}

impl Connectivity {
    /// The connectivity of the complement.
    pub(crate) fn dual(self) -> Self {
        if self == Self::Eight { Self::Four } else { Self::Eight }
    }

    /// Whether pixels of this colour join across corners.
    #[inline]
    pub(crate) fn joins_corners(self, foreground: bool) -> bool {
        (self == Self::Eight) == foreground
    }
}
