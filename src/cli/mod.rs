//! The command line: arguments in, files out. It runs the same pipeline as the service.

mod arguments;
mod batch;
mod entry;
mod examples;
mod failure;
mod files;
mod inputs;
mod invocation;
mod messages;
mod overwrite;
mod plan;
#[cfg(feature = "server")]
mod service;
mod spelling;
mod tally;

pub use entry::main;
