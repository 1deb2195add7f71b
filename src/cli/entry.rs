//! From the process's arguments to its exit code.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::ArgMatches;

use super::failure::{Exit, Failure};
use super::invocation::Invocation;
use super::{arguments, batch, files};
use crate::config::Config;
use crate::pipeline::Operation;
use crate::sandbox;

/// Runs the command with the process's arguments.
pub fn main() -> ExitCode {
    // The child process that reads documents is this same program, started with a special argument.
    if let [_, first, brief] = &Vec::from_iter(std::env::args_os())[..]
        && first == sandbox::ARGUMENT
    {
        return sandbox::run_child(&brief.to_string_lossy());
    }
    let exit = run(&arguments::parse(std::env::args_os())).unwrap_or_else(|failure| {
        files::tell(format_args!("topothumb: {failure}"));
        Some(failure.exit())
    });
    exit.map_or(ExitCode::SUCCESS, |exit| ExitCode::from(exit as u8))
}

/// Runs a subcommand. When only some files failed, it gives an exit code and no failure, since each of those has had
/// its message.
fn run(matches: &ArgMatches) -> Result<Option<Exit>, Failure> {
    let (name, matches) = matches.subcommand().expect("a subcommand is required");
    if let Ok(Some(&shell)) = matches.try_get_one("shell") {
        return files::print(&arguments::completions(shell)).map(|()| None);
    }
    let config = Config::load(matches.get_one::<PathBuf>("config").map(AsRef::as_ref)).map_err(Failure::usage)?;
    match Operation::ALL.into_iter().find(|operation| operation.name() == name) {
        Some(operation) => batch::run(&Invocation::new(operation, matches, &config)?, &config.limits),
        #[cfg(feature = "server")]
        None => super::service::run(name, matches, config).map(|()| None),
        #[cfg(not(feature = "server"))]
        None => unreachable!("every other subcommand is an operation"),
    }
}
