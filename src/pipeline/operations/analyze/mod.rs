//! Describing one picture. Given a size, it describes the thumbnail in source pixels, which is how Chen & Peng speed up
//! persistence.

mod label_map;
mod mask;
mod run;

pub(crate) use run::{Analyzable, run};
#[cfg(feature = "server")]
pub(crate) use {label_map::ClassAnalyzeReport, mask::AnalyzeReport};
