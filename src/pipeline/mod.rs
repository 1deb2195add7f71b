//! A request from start to finish.
//!
//! The core works on pixels in memory: [`Options`] are checked into a `Plan`, `source` frames and labels a bitmap,
//! `thumbnail` shrinks and verifies it, and `draw` paints the result. [`Request`] wraps that core with parameters as
//! text and with images as files, for the service and the command.

mod advice;
mod analyze;
mod choices;
pub(crate) mod classes;
mod color;
pub(crate) mod compare;
mod context;
#[cfg(feature = "server")]
mod cost;
pub(crate) mod deliver;
pub(crate) mod draw;
mod error;
mod frame;
mod framing;
mod gray;
mod grow;
mod limits;
mod on_loss;
mod operation;
mod options;
mod outcome;
mod output;
mod parameter;
mod parameters;
mod paths;
mod plan;
#[cfg(feature = "cli")]
mod presets;
mod query;
mod read;
mod reading;
mod reducer;
mod report;
mod request;
#[cfg(feature = "server")]
mod revision;
mod sizing;
pub(crate) mod source;
mod task;
pub(crate) mod thumbnail;
mod transform;
mod values;

pub use advice::Advice;
pub(crate) use choices::Mode;
pub use choices::{Fit, Format, Method, Objective, OnLoss, Render};
pub(crate) use color::palette;
pub use error::{Error, ErrorCode};
pub use frame::Mapping;
pub use limits::Limits;
pub use operation::Operation;
pub use options::Options;
pub use output::Output;
pub(crate) use report::json;
pub use report::{Change, ChangeKind, RegionKind, Report, Similarity, Topology, Verdict};
pub use request::Request;
#[cfg(feature = "server")]
pub(crate) use {
    analyze::AnalyzeReport, compare::CompareReport, cost::Cost, deliver::PictureReport, error::Facts, gray::GrayReport,
    paths::PathsReport, revision::ENGINE_REVISION,
};
#[cfg(feature = "cli")]
pub(crate) use {
    error::{quoted, suggestion},
    parameter::{Group, Kind, Parameter},
};
