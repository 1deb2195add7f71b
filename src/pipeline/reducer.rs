//! What `on_loss` needs to know of a way to shrink, so that it works alike for binary pictures and label maps.

use super::error::{Error, ErrorCode};
use crate::budget::{Budget, Interrupted};
use crate::methods::MethodError;
use crate::raster::Size;

/// A source and a method, which can be tried at any size.
pub(super) trait Reducer {
    type Outcome;

    /// Makes a picture of this size, and verifies it.
    fn attempt(&self, size: Size, budget: &Budget) -> Result<Attempt<Self::Outcome>, MethodError>;

    fn workload(&self) -> Workload;

    /// The error for an outcome that changes the topology. `lead` comes before the number of changes.
    fn refusal(&self, outcome: &Self::Outcome, lead: &str) -> Error;

    /// The error for an attempt that gave no picture.
    fn explain(&self, error: MethodError, _size: Size) -> Error {
        match error {
            MethodError::Interrupted(interrupted) => interrupted.into(),
            other => Error::new(ErrorCode::TopologyLost, other.to_string()),
        }
    }
}

pub(super) struct Attempt<T> {
    pub(super) outcome: T,
    pub(super) preserved: bool,
    /// Whether the clock ended a search.
    pub(super) cut_short: bool,
}

/// How much there is to a source.
#[derive(Clone, Copy, Debug)]
pub(super) struct Workload {
    /// The regions that each need a pixel of the result.
    pub(super) regions: u64,
    /// Horizontal runs.
    pub(super) runs: u64,
}

/// Whether more time might have given another result.
pub(super) fn was_cut_short<T>(attempt: &Result<Attempt<T>, MethodError>) -> bool {
    match attempt {
        Ok(attempt) => attempt.cut_short,
        Err(error) => *error == Interrupted::Deadline.into(),
    }
}

/// Whether no other size or method can help, because the caller left or a limit was met.
pub(super) fn is_final(error: MethodError) -> bool {
    matches!(error, MethodError::Interrupted(interrupted) if interrupted != Interrupted::Deadline)
}
