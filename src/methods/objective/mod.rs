//! What each cell is worth under each objective.

mod gains;
mod strokes;
mod window;

pub(super) use gains::{FULL_CELL_GAIN, Gains};
pub(super) use window::{Candidate, WindowScores};
