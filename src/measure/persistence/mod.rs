//! Persistence diagrams (Chen & Peng, section 5.2) under the growing-foreground filtration: at time `t` the foreground
//! is every pixel within distance `t` of it.
//!
//! Components come from union-find over rising distance. Holes are the components of what is left, so they come from
//! the same sweep run backward, with the other connectivity and with the area beyond the frame as the oldest component.

mod bottleneck;
mod filtration;
#[cfg(test)]
mod tests;

pub(crate) use bottleneck::bottleneck;

pub(crate) use filtration::{Bar, diagram};
