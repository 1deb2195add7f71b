//! The integer program of Chen & Peng, section 3, solved lazily.
//!
//! The paper's feasible set is stated here without corners or distances: every cell takes one candidate region,
//! neighbouring cells agree with the region tree, and every region is non-empty and connected. Each cell starts with
//! its best region; only constraints that the picture violates are added, and only the clusters of cells that they tie
//! together go to the solver. Every round is a relaxation, so its value is a bound and its infeasibility a proof.
//!
//! Throughout, a cell is its index in raster order, a *choice* is a region for each cell, and a *slot* is the position
//! of a candidate in its cell's list.

mod cluster;
mod connectivity;
mod constraints;
mod model;
mod program;
mod solve;
#[cfg(test)]
mod tests;

pub(crate) use solve::reduce;
