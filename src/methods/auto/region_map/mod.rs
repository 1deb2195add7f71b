//! The picture at its final size, where every cell knows its region.

mod flips;
mod halves;
mod map;

pub(super) use flips::Undo;
pub(super) use map::{Losses, NOBODY, RegionMap};
