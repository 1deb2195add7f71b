//! Measuring one picture against another, of the same size or not.

mod label_map;
mod mask;
mod run;

pub(crate) use label_map::ClassCompareReport;
pub(crate) use mask::CompareReport;
pub(crate) use run::{Compared, compare, run};
