//! The command line: arguments in, files out. It runs the same pipeline as the service.

mod arguments;
mod batch;
mod plan;
#[cfg(feature = "server")]
mod service;

use std::process::ExitCode;

use crate::config::Config;
use crate::pipeline::{Error, ErrorCode, Operation};

/// Why the command did not succeed. When files fail in several ways, the first of these is the exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Failure = 1,
    Usage = 2,
    BadInput = 3,
    TopologyLost = 4,
    TimeLimit = 5,
}

#[derive(Debug)]
enum Failure {
    Pipeline(Error),
    Other(Exit, String),
}

impl Failure {
    fn exit(&self) -> Exit {
        match self {
            Self::Other(exit, _) => *exit,
            Self::Pipeline(error) => match error.code() {
                ErrorCode::BadParameter => Exit::Usage,
                ErrorCode::BadImage | ErrorCode::TooLarge | ErrorCode::UnsupportedFormat => Exit::BadInput,
                ErrorCode::Infeasible | ErrorCode::TopologyLost => Exit::TopologyLost,
                ErrorCode::TimeLimit => Exit::TimeLimit,
            },
        }
    }

    fn usage(message: impl Into<String>) -> Self {
        Self::Other(Exit::Usage, message.into())
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Pipeline(error)
    }
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Pipeline(error) => error.fmt(f),
            Self::Other(_, message) => f.write_str(message),
        }
    }
}

/// Runs the command with the process's arguments.
pub fn main() -> ExitCode {
    match run(&arguments::command().get_matches()) {
        Ok(exit) => exit.map_or(ExitCode::SUCCESS, |exit| ExitCode::from(exit as u8)),
        Err(failure) => {
            eprintln!("topothumb: {failure}");
            ExitCode::from(failure.exit() as u8)
        }
    }
}

fn run(matches: &clap::ArgMatches) -> Result<Option<Exit>, Failure> {
    let (name, matches) = matches.subcommand().expect("a subcommand is required");
    let config =
        Config::load(matches.get_one::<std::path::PathBuf>("config").map(AsRef::as_ref)).map_err(Failure::usage)?;
    match Operation::ALL.into_iter().find(|operation| operation.name() == name) {
        Some(operation) => batch::run(operation, matches, &config.limits),
        #[cfg(feature = "server")]
        None => service::run(name, matches, config).map(|()| None),
        #[cfg(not(feature = "server"))]
        None => unreachable!("every subcommand is an operation"),
    }
}

/// Writes to standard output. A reader that has gone away, as `head` does, is no failure.
fn print(bytes: &[u8]) -> Result<(), Failure> {
    use std::io::Write;
    let mut output = std::io::stdout().lock();
    match output.write_all(bytes).and_then(|()| output.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Failure::Other(Exit::Failure, format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}
