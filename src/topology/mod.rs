//! Digital topology: regions and their tree, simple points, and the verifier.

mod band;
mod picture;
mod regions;
pub(crate) mod simple;
mod verify;

pub(crate) use picture::Picture;
pub(crate) use regions::{Betti, OUTSIDE, Regions, Run};
pub(crate) use verify::{Change, ChangeKind, Nearness, Verdict, footprints, verify, verify_mapped, verify_prepared};

/// Which neighbours join foreground pixels. The background takes the other choice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Connectivity {
    #[default]
    Eight,
    Four,
}

impl Connectivity {
    /// Whether pixels of this colour join across corners.
    #[inline]
    pub(crate) fn joins_corners(self, foreground: bool) -> bool {
        (self == Self::Eight) == foreground
    }
}
