//! The default method: always an answer, exact wherever it finds a way, and otherwise short of the smallest regions.
//!
//! Lines are merged down to the final size ([`merge`]), regions that drifted or were given up on the way are brought
//! back ([`recall`], [`reinsert`]), and similarity is won back ([`polish`]). All work is budgeted by count.

mod anneal;
mod conflict;
mod crowding;
mod effort;
mod keep_all;
mod marked_bitmap;
mod merge;
mod patch;
mod polish;
mod push;
mod recall;
mod region_map;
mod reinsert;
mod solve;
mod task;
#[cfg(test)]
mod tests;

pub(super) use solve::propose;
pub(crate) use solve::reduce;
