//! Label maps: pictures in which each pixel belongs to one of many classes.

mod builder;
mod map;
mod value;

pub(crate) use builder::{BuildError, LabelMapBuilder, MAX_CLASSES};
pub(crate) use map::{ClassRun, LabelMap};
pub(crate) use value::ValueKind;
