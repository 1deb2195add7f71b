//! The binary, tested as its users meet it: over HTTP on loopback, and from the command line.

mod command_line;
mod corpus;
mod errors;
mod harness;
mod operating;
mod other_routes;
mod snapshots;
mod sources;
mod thumbnails;
