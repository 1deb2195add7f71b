//! Measuring one picture against another, of the same size or not.

mod framing;
mod label_map;
mod mask;
mod other_mask;
mod run;

pub(crate) use label_map::ClassCompareReport;
pub(crate) use mask::CompareReport;
pub(crate) use run::{Comparable, compare, run};
