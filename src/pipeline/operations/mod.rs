//! The requests that do more than make a picture of another size.

pub(crate) mod analyze;
pub(crate) mod compare;
pub(crate) mod gray;
pub(crate) mod info;
pub(crate) mod paths;

pub(crate) use compare::{ClassCompareReport, CompareReport};
#[cfg(feature = "server")]
pub(crate) use {
    analyze::{AnalyzeReport, ClassAnalyzeReport},
    gray::GrayReport,
    info::InfoReport,
    paths::PathsReport,
};
