//! The binary, tested as its users meet it: over HTTP on loopback, and from the command line.

mod annotations;
mod buckets;
mod classes;
mod command_line;
mod compatibility;
mod corpus;
mod documents;
mod errors;
mod golden;
mod harness;
mod library;
mod limits;
mod natural;
mod operating;
mod origin;
mod other_routes;
mod presets;
mod reference;
mod screens;
mod segmentation;
mod signals;
mod snapshots;
mod sources;
mod thumbnails;
mod uploads;
mod warnings;
