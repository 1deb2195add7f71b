//! A request from start to finish. Each step is written once, over masks and label maps:
//!
//! | Folder | Step |
//! |---|---|
//! | `options` | Parameters are read and checked into a plan |
//! | `source` | An image is read, framed and labelled. The result serves any number of sizes |
//! | `shrink` | An engine makes a smaller picture, and the verifier judges it |
//! | `report` | What happened is put in numbers and words |
//! | `output` | The result is drawn and encoded |
//!
//! What differs between the two kinds of picture is in each folder's `mask` and `label_map`. `operations` holds the
//! requests that do more than make a picture, and [`Request`] wraps it all for parameters as text and images as files.

mod advice;
mod context;
#[cfg(feature = "server")]
mod cost;
mod documents;
mod error;
mod geometry;
mod limits;
pub(crate) mod operations;
pub(crate) mod options;
pub(crate) mod output;
#[cfg(feature = "cli")]
mod presets;
pub(crate) mod report;
mod request;
#[cfg(feature = "server")]
mod revision;
pub(crate) mod shrink;
pub(crate) mod source;
mod verdict;

pub use advice::Advice;
pub(crate) use context::Context;
pub use error::{Error, ErrorCode};
pub(crate) use error::{Facts, Result, quoted, suggestion};
pub use geometry::Mapping;
pub(crate) use geometry::{Frame, Placement, centred};
pub use limits::Limits;
pub use options::{Fit, Format, Method, Objective, OnLoss, Operation, Options, Render};
#[cfg(feature = "cli")]
pub(crate) use options::{Group, Kind, Parameter};
pub use output::Output;
pub use report::{
    ClassCounts, ClassFindings, ClassReport, ClassSimilarity, ClassSummary, Contact, ContactChange, Report,
};
pub use request::Request;
pub use shrink::Similarity;
pub use verdict::{Change, RegionKind, Topology, Verdict};
#[cfg(feature = "server")]
pub(crate) use {
    cost::Cost,
    operations::{AnalyzeReport, ClassAnalyzeReport, ClassCompareReport, CompareReport, GrayReport, PathsReport},
    output::{ClassPictureReport, PictureReport},
    revision::ENGINE_REVISION,
};
