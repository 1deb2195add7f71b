//! The dilation baseline (Chen & Peng, section 4): lay out a trivial picture with the source's region tree, then grow
//! its foreground and its background toward the source, one simple point at a time.

mod cell_regions;
mod coverage;
mod grow;
mod layout;
#[cfg(test)]
mod tests;

pub(crate) use grow::reduce;
