//! Making a thumbnail: one attempt at the size that was asked for, and more if `on_loss` says so.
//!
//! `job` holds the steps of an attempt, and acts on its verdict. `grow` searches the larger sizes for `on_loss=grow`,
//! and `refusal` writes the error when no thumbnail can be delivered.

mod grow;
mod job;
mod refusal;

pub(crate) use job::{ShrinkJob, draw_and_judge};
pub(crate) use refusal::topology_lost;
