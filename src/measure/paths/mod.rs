//! Short paths through the foreground, found by way of a thumbnail's cells (after Chen & Peng, section 5.2).
//!
//! The paper searches the thumbnail's own pixels, which can close a gap or drop a wall however right its topology is.
//! Here the coarse search runs on the source's connected pieces in each cell ([`pieces`]). That gives a length that no
//! path can beat, and steers a quick search of the pixels to a real path. [`router`] compares the two.

mod coarse;
mod fine;
mod metric;
mod pieces;
mod router;
mod straighten;
#[cfg(test)]
mod tests;

pub(crate) use router::{Route, route_all};
