//! The operations other than resizing and turning: the reports, and the gray operators.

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
