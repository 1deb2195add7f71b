//! What each cell is worth under each objective.

mod gains;
mod strokes;
mod window;

pub(super) use gains::{FULL, Gains};
pub(super) use window::{Candidate, WindowScores};
