//! The thinness of components, holes and the background (Parui, section 1): the fewest of a region's pixels whose flip
//! changes the order of connectivity or, for a hole, the number of holes.
//!
//! The flipped pixels must be connected to the other colour. A pinhole punched into the middle of a component would
//! otherwise make every thick shape as thin as a hair, and a speck would do the same to the background.
//!
//! Such a set consists of cuts, each leading from edge to edge, so the search walks them from every pixel on an edge.

mod cuts;
#[cfg(test)]
mod tests;

pub(crate) use cuts::{CAP, measure};
