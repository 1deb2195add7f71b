//! Thumbnails of binary images that keep every component and hole.
//!
//! Ordinary resizing erases thin lines, fills holes and fuses neighbours. [`shrink`] keeps them wherever it finds a
//! way, and a verifier checks every result.
//!
//! ```
//! use topothumb::{Mask, Method, Options};
//!
//! // A square ring, one pixel thick.
//! let ring = Mask::from_fn(120, 120, |x, y| x.min(y).min(119 - x.max(y)) == 10)?;
//!
//! let ours = topothumb::shrink(&ring, &Options::new().factor(8.0))?;
//! assert_eq!((ours.mask().width(), ours.verdict().preserved), (15, true));
//!
//! let plain = topothumb::shrink(&ring, &Options::new().factor(8.0).method(Method::Area))?;
//! assert!(!plain.verdict().preserved);
//! # Ok::<(), topothumb::Error>(())
//! ```
//!
//! | You have | Call | You get |
//! |---|---|---|
//! | Pixels in memory, as a [`Mask`] | [`shrink`] with [`Options`] | A [`Thumbnail`], with its [`Verdict`] and [`Report`] |
//! | Two masks | [`verify`] or [`compare`] | A [`Verdict`] or a [`Comparison`] |
//! | A segmentation with many classes, as a [`LabelMap`] | [`shrink_classes`] or [`compare_classes`] | A [`ClassThumbnail`] or a [`ClassComparison`] |
//! | A mask or a label map, to be traced | [`trace`] or [`trace_classes`] | An [`Output`], which holds GeoJSON |
//! | The bytes of a file | [`thumbnail`] | An [`Output`], which holds a file again |
//! | Files, for any [`Operation`] of the service | [`Request`] | An [`Output`] |
//!
//! With `default-features = false` the crate builds without the command, the service, and PDF, SVG, HEIC and AVIF as input.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod budget;
mod classes;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod config;
mod cores;
mod foreground;
mod formats;
mod gray;
mod library;
mod measure;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod meter;
mod methods;
mod outline;
mod pipeline;
mod raster;
mod render;
mod samples;
#[cfg(feature = "cli")]
mod sandbox;
#[cfg(feature = "server")]
mod server;
mod topology;

pub use budget::Budget;
pub use classes::Class;
/// The entry point of the `topothumb` binary. Not part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as cli_main;
pub use library::{
    ClassComparison, ClassImage, ClassThumbnail, Comparison, Label, LabelMap, Mask, Thumbnail, compare,
    compare_classes, resize, resize_classes, shrink, shrink_classes, trace, trace_classes, verify,
};
pub use pipeline::{
    Advice, Change, ClassCounts, ClassFindings, ClassReport, ClassSimilarity, ClassSummary, Contact, ContactChange,
    Error, ErrorCode, Fit, Format, Gravity, Limits, Mapping, Method, Objective, OnLoss, Operation, Options, Output,
    RegionKind, Render, Report, Request, Similarity, Topology, Verdict,
};
pub use topology::{ChangeKind, Connectivity};

/// Shrinks the bytes of an image file, with the default [`Limits`]. Parameters have the names and values of the HTTP
/// interface. With only a size, the answer suits the image, which may be a mask, a label map or a picture.
///
/// ```no_run
/// let output = topothumb::thumbnail(&std::fs::read("mask.tif")?, [("width", "64"), ("format", "webp")])?;
/// std::fs::write("thumbnail.webp", output.body())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Any [`ErrorCode`]. With the default method, lost topology is no error: see [`Output::topology_preserved`].
pub fn thumbnail<'a>(image: &[u8], parameters: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Output, Error> {
    let request = Request::new(Operation::Thumbnail, parameters)?;
    request.run(&[image], &Limits::default(), &Budget::within(request.time_limit()))
}

#[cfg(feature = "bench")]
#[doc(hidden)]
pub use formats::bench as codec_bench;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub use methods::auto::bench as engine_bench;

/// Compiles and runs the examples of the manual's page on the library.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
