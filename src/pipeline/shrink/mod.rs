//! Making a picture of another size from a source, and verifying it. Nothing here knows how it will be drawn.
//!
//! `reduce` is the way in. It calls the `engine` of masks or of label maps, and gives an `outcome`. `transform`
//! enlarges or turns a mask instead.

mod engine;
mod label_map;
mod mask;
mod outcome;
mod reduce;
mod transform;

pub(crate) use engine::{Engine, Specks, Workload};
pub(crate) use label_map::scaled;
pub use outcome::Similarity;
pub(crate) use outcome::{Geometry, Judged, Outcome};
pub(crate) use reduce::{is_final, reduce};
pub(crate) use transform::transform;
