//! Making a thumbnail: one attempt at the size that was asked for, and more if `on_loss` says so.
//!
//! `job` holds the steps of an attempt. `on_loss` acts on its verdict, by letting `grow` try larger sizes or by giving
//! a `refusal`.

mod grow;
mod job;
mod on_loss;
mod refusal;

pub(crate) use job::{Job, show};
pub(crate) use refusal::topology_lost;
