//! `mode=classes`: the operations on label maps.
//!
//! As for binary pictures, the core works on pixels in memory: `source` frames and labels a map, `thumbnail` shrinks
//! and verifies it, and `deliver` paints and encodes the result. `files` wraps that core for the service.

mod analyze;
pub(crate) mod compare;
pub(crate) mod deliver;
mod files;
mod findings;
mod report;
pub(crate) mod source;
pub(crate) mod thumbnail;

pub(super) use files::run;
pub use findings::{ClassCounts, ClassFindings, ClassSimilarity, ClassSummary, Contact, ContactChange};
pub use report::ClassReport;
#[cfg(feature = "server")]
pub(crate) use {analyze::ClassAnalyzeReport, compare::ClassCompareReport, deliver::ClassPictureReport};
