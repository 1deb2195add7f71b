//! What a result is reported as, in Rust and in JSON. Doc comments here become descriptions in the OpenAPI document.

mod common;
mod findings;
mod label_map;
mod mask;
mod sizes;

pub(crate) use common::{PyramidLevel, PyramidReport, Reportable, json};
pub use findings::{ClassCounts, ClassFindings, ClassSimilarity, ClassSummary, Contact, ContactChange};
pub use label_map::ClassReport;
pub(crate) use label_map::ClassSourceReport;
pub use mask::Report;
pub(crate) use mask::SourceReport;
pub(crate) use sizes::RegionsBySize;
#[cfg(feature = "server")]
pub(crate) use {label_map::ClassPictureReport, mask::PictureReport};
