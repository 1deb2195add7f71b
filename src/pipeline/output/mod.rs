//! The answer to a request, and the encoding of its picture.

mod answer;
mod encode;

pub use answer::Output;
pub(crate) use encode::{body, file};
