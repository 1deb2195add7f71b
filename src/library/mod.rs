//! The typed library: pixels in memory go in, and pictures, verdicts and reports come out as Rust values.

mod compare;
mod mask;
mod thumbnail;

pub use compare::{Comparison, compare, verify};
pub use mask::Mask;
pub use thumbnail::{Thumbnail, shrink};
