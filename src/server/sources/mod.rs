//! The configured places that images are fetched from. A client names a source and a path, never a host.

mod bucket;
mod client;
mod compression;
mod connector;
mod error;
mod folder;
mod path;
mod registry;
mod web;

pub(super) use registry::Sources;
