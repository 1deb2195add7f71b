//! The default method: always an answer, and exact wherever it finds a way. `docs/internals/engine.md` shows how, and
//! defines the terms.
//!
//! Lines are merged down to the final size ([`merge`]), regions that drifted or were lost on the way are brought back
//! ([`repair`]), and similarity is won back ([`polish`]). [`balanced`] and [`keep_all`] order these stages for their
//! objectives.
//!
//! Work is counted and not timed, so that a picture depends on the machine and its load only if the time limit passes,
//! which is reported. A *step* is one node of the search for a chain of flips, and takes some nanoseconds.

mod anneal;
mod balanced;
#[cfg(feature = "bench")]
pub mod bench;
mod conflict;
mod corners;
mod crowd;
mod frame;
mod given_up;
mod keep_all;
mod marked_bitmap;
mod merge;
mod pass;
mod patch;
mod polish;
mod push;
mod region_map;
mod reinsert;
mod repair;
mod retry;
mod solve;
mod symmetry;
mod task;
#[cfg(test)]
mod tests;
mod thin;

pub(super) use solve::propose;
pub(crate) use solve::{reduce, without_confetti};
