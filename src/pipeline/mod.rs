//! A request from start to finish. `steps.rs` shows the way that each kind of request takes through these folders:
//!
//! | Folder | Step |
//! |---|---|
//! | `options` | Parameters are checked, and resolved into what is to be made |
//! | `predecode` | A PDF or an SVG is rasterised, and a HEIC or an AVIF is described |
//! | `source` | An image is read, framed and labelled. The result serves any number of sizes |
//! | `shrink` | An engine makes a smaller picture, and the verifier judges it |
//! | `draw` | The picture is drawn, and judged again if the drawing could differ from it |
//! | `attempt` | `shrink` and `draw` are run in order, at one size or at several |
//! | `report` | What happened is put in numbers and words |
//! | `output` | The drawing is encoded |
//! | `products` | All steps after the source, for a raster, a natural picture, a vector and a pyramid, and the choice by kind |
//! | `operations` | All steps after the source, for the reports and for the gray operators |
//! | `cost` | The service estimates a request's memory and time before it runs |
//!
//! What differs between masks and label maps is in each folder's `mask` and `label_map`. [`Request`] wraps it all for
//! parameters as text and images as files.

mod advice;
mod attempt;
mod context;
#[cfg(feature = "server")]
mod cost;
pub(crate) mod draw;
mod error;
mod geometry;

mod limits;
pub(crate) mod operations;
pub(crate) mod options;
pub(crate) mod output;
mod predecode;
#[cfg(feature = "cli")]
mod presets;
pub(crate) mod products;
pub(crate) mod report;
mod request;
#[cfg(feature = "server")]
mod revision;
pub(crate) mod shrink;
pub(crate) mod source;
mod steps;
mod verdict;

pub use advice::Advice;
pub(crate) use context::Context;
pub use error::{Error, ErrorCode};
pub(crate) use error::{Facts, Result, quoted, suggestion};
pub use geometry::Mapping;
pub(crate) use geometry::{Frame, Placement};
pub use limits::Limits;
pub use options::{Fit, Format, Gravity, Method, Objective, OnLoss, Operation, Options, Render};
#[cfg(feature = "cli")]
pub(crate) use options::{Group, Parameter, ValueType};
pub use output::Output;
pub use report::{
    ClassCounts, ClassFindings, ClassReport, ClassSimilarity, ClassSummary, Contact, ContactChange, Report,
};
pub use request::Request;
pub use shrink::Similarity;
pub(crate) use source::ImageKind;
pub use verdict::{Change, RegionKind, Topology, Verdict};
#[cfg(feature = "server")]
pub(crate) use {
    cost::Cost,
    operations::{
        AnalyzeReport, ClassAnalyzeReport, ClassCompareReport, CompareReport, GrayReport, InfoReport, PathsReport,
    },
    report::{ClassPictureReport, PictureReport},
    revision::ENGINE_REVISION,
};
#[cfg(feature = "cli")]
pub(crate) use {predecode::predecode, presets::request_with_preset};
