//! Why the command, or its work on one file, did not succeed.

use std::fmt;

use super::spelling;
use crate::pipeline::{Error, ErrorCode};

/// The exit codes. When files fail in several ways, the command exits with the lowest of their codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Exit {
    Failure = 1,
    Usage = 2,
    BadInput = 3,
    TopologyLost = 4,
    TimeLimit = 5,
}

/// An error of the pipeline, or one of the command's own with its exit code and message.
#[derive(Debug)]
pub(super) enum Failure {
    Pipeline(Error),
    Other(Exit, String),
}

impl Failure {
    pub(super) fn exit(&self) -> Exit {
        match self {
            Self::Other(exit, _) => *exit,
            Self::Pipeline(error) if error.is_child_lost => Exit::Failure,
            Self::Pipeline(error) => match error.code() {
                ErrorCode::BadParameter => Exit::Usage,
                ErrorCode::BadImage | ErrorCode::TooLarge | ErrorCode::UnsupportedFormat => Exit::BadInput,
                ErrorCode::Infeasible | ErrorCode::TopologyLost => Exit::TopologyLost,
                ErrorCode::TimeLimit => Exit::TimeLimit,
            },
        }
    }

    pub(super) fn usage(message: impl Into<String>) -> Self {
        Self::Other(Exit::Usage, message.into())
    }

    pub(super) fn bad_input(message: impl Into<String>) -> Self {
        Self::Other(Exit::BadInput, message.into())
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Pipeline(error)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pipeline(error) if error.code() == ErrorCode::BadParameter => {
                f.write_str(&spelling::refusal_with_flags(&error.to_string()))
            }
            Self::Pipeline(error) => {
                f.write_str(&spelling::with_flags(&error.to_string()))?;
                let Some(setting) = error.limit_name() else { return Ok(()) };
                write!(
                    f,
                    "; raise it in the configuration, or with TOPOTHUMB_{}",
                    setting.to_uppercase().replace('.', "__")
                )
            }
            Self::Other(_, message) => f.write_str(message),
        }
    }
}
