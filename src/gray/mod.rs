//! Operators on gray images that follow the topology of their threshold sections (Couprie, Bezerra & Bertrand).
//!
//! The *section* of an image at a level is the set of its pixels at or above that level. Numbered sections and
//! appendices in these comments refer to the paper.
//!
//! Each operator is written once, for the direction in which it lowers pixels. The other direction is the same operator
//! on the negative image, whose sections have the other connectivity.

mod apply;
mod classify;
mod crest;
mod extrema;
mod kernel;
mod operator;
mod point;
mod queue;
mod relief;
#[cfg(test)]
mod tests;
mod thinning;

pub(crate) use apply::{Filtered, GrayError, apply};
pub(crate) use operator::{Direction, Operator, Settings};
