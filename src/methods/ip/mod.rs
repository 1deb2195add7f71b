//! The integer program of Chen & Peng, section 3, solved lazily.
//!
//! The paper's feasible set is stated here without corners or distances: every cell takes one candidate region,
//! neighbouring cells agree with the region tree, and every region is non-empty and connected. Each cell starts with
//! its best region; only rows that the picture violates are added, and only the clusters of cells that they tie
//! together go to the solver. Every round is a relaxation, so its value is a bound and its infeasibility a proof.

mod cluster;
mod connectivity;
mod model;
mod program;
mod rows;
mod solve;
#[cfg(test)]
mod tests;

pub(crate) use solve::reduce;
