//! Thumbnails of binary images that keep every component and hole.
//!
//! Ordinary resizing erases thin lines, fills holes and fuses neighbours. [`thumbnail`] keeps them wherever it finds
//! a way, and a verifier checks every result. Parameters have the names and values of the HTTP interface.
//!
//! ```
//! // A ring, one pixel thick, as a plain PBM file.
//! let mut file = String::from("P1 12 12 ");
//! for (x, y) in (0..12).flat_map(|y| (0..12).map(move |x| (x, y))) {
//!     file.push(if [x, y, 11 - x, 11 - y].into_iter().min() == Some(1) { '1' } else { '0' });
//! }
//!
//! let ours = topothumb::thumbnail(file.as_bytes(), [("factor", "4")])?;
//! assert_eq!(ours.image_size(), Some((3, 3)));
//! assert_eq!(ours.topology_preserved(), Some(true));
//!
//! let plain = topothumb::thumbnail(file.as_bytes(), [("factor", "4"), ("method", "area")])?;
//! assert_eq!(plain.topology_preserved(), Some(false));
//! # Ok::<(), topothumb::Error>(())
//! ```
//!
//! [`Request`] runs the other operations, and takes [`Limits`] and a [`Budget`] of your own.
//! With `default-features = false` the crate builds without the command and the service.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod budget;
mod classes;
#[cfg(feature = "cli")]
mod cli;
mod codec;
#[cfg(feature = "cli")]
mod config;
mod cores;
mod gray;
mod measure;
mod methods;
mod pipeline;
mod raster;
#[cfg(feature = "server")]
mod server;
mod topology;

pub use budget::Budget;
/// The entry point of the `topothumb` binary. Not part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as cli_main;
pub use pipeline::{Error, ErrorCode, Limits, Operation, Output, Request, Topology};

/// Shrinks the bytes of an image file, with the default [`Limits`].
///
/// # Errors
///
/// Any [`ErrorCode`]. With the default method, lost topology is no error: see [`Output::topology_preserved`].
pub fn thumbnail<'a>(image: &[u8], parameters: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Output, Error> {
    let request = Request::new(Operation::Thumbnail, parameters)?;
    request.run(&[image], &Limits::default(), &Budget::within(request.time_limit()))
}
