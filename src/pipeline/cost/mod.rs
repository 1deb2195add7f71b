//! What a request is likely to cost, from the headers of its images, so that a service can decide whether to take it.
//!
//! The memory is that of an image with ordinary detail, and `benches/memory.py` holds it against measured peaks. What
//! noise takes beyond it is metered while the request runs.
//!
//! `estimate` says what each step of a plan demands, and `total` turns the sum into memory and time.

mod estimate;
mod total;

pub(crate) use total::Cost;
