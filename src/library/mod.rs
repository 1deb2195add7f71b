//! The typed library: pixels in memory go in, and pictures, verdicts and reports come out as Rust values.

mod classes;
mod compare;
mod label_map;
mod mask;
mod steps;
mod thumbnail;
mod trace;

pub use classes::{ClassComparison, ClassImage, ClassThumbnail, compare_classes, resize_classes, shrink_classes};
pub use compare::{Comparison, compare, verify};
pub use label_map::{Label, LabelMap};
pub use mask::Mask;
pub use thumbnail::{Thumbnail, resize, shrink};
pub use trace::{trace, trace_classes};
