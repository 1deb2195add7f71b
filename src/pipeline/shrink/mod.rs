//! Making a picture of another size from a source, and verifying it.
//!
//! `on_loss` is the way in. It runs a `job` at one size, or lets `grow` run it at many. The job calls the `engine` of
//! masks or of label maps.

mod engine;
mod grow;
mod job;
mod label_map;
mod mask;
mod on_loss;
mod outcome;
mod transform;

pub(crate) use engine::Engine;
pub(crate) use on_loss::shrink;
pub use outcome::Similarity;
pub(crate) use outcome::{Geometry, Outcome};
pub(crate) use transform::transform;
