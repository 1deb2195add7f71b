//! Why a source has no image to give.

use std::error::Error;

use crate::server::problem::Problem;

pub(super) enum FetchError {
    /// The source works, and has no such image.
    Absent,
    /// The first text completes "the source …" for the client. The second is the cause, which only the log gets.
    Failed(&'static str, String),
    /// The image is beyond a limit of the service.
    Refused(Problem),
}

impl From<Problem> for FetchError {
    fn from(problem: Problem) -> Self {
        Self::Refused(problem)
    }
}

/// An error with those that led to it.
pub(super) fn causes(error: &(dyn Error + 'static)) -> String {
    std::iter::successors(Some(error), |&error| error.source()).map(ToString::to_string).collect::<Vec<_>>().join(": ")
}
