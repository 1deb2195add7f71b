//! The default method: always an answer, and exact wherever it finds a way. `docs/internals/engine.md` shows how.
//!
//! Lines are merged down to the final size ([`merge`]), regions that drifted or were given up on the way are brought
//! back ([`repair`]), and similarity is won back ([`polish`]). [`balanced`] and [`keep_all`] order these stages for
//! their objectives. All work is budgeted by count, and [`effort`] holds the counts.

mod anneal;
mod balanced;
#[cfg(feature = "bench")]
pub mod bench;
mod conflict;
mod crowding;
mod dropped;
mod effort;
mod frame;
mod keep_all;
mod marked_bitmap;
mod merge;
mod patch;
mod plan;
mod polish;
mod push;
mod recall;
mod region_map;
mod reinsert;
mod repair;
mod solve;
mod symmetry;
mod task;
#[cfg(test)]
mod tests;
mod thin;
mod tiles;

pub(super) use solve::propose;
pub(crate) use solve::{reduce, without_confetti};
