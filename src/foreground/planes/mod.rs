//! A picture reduced to one plane of tones and, where it has them, one of transparency and one of palette indices.

mod builder;
mod level;
mod lines;
mod picture;

pub(super) use builder::{Builder, Measure, colour_distance};
pub(super) use level::{PlaneSample, Scale};
pub(super) use lines::Line;
#[cfg(any(feature = "server", test))]
pub(super) use lines::sampled_pixels;
pub(super) use picture::Planes;
