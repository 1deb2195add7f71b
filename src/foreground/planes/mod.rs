//! A picture of many values, reduced to one plane of tones and, where it has any, one of transparency.

mod builder;
mod colour_grid;
mod level;
mod picture;

pub(super) use builder::{Builder, Measure, is_missing};
pub(super) use colour_grid::colour_distance;
pub(super) use level::{Level, Scale};
pub(super) use picture::Planes;
