//! Label maps: pictures in which each pixel belongs to one of many classes.
//!
//! Each class is a binary picture against all the rest. A map is held as runs, and every step works on those or on the
//! cells of the result, so the time depends on neither the number of pixels nor the number of classes.

mod agreement;
pub(crate) mod auto;
mod builder;
mod clean;
mod components;
mod contacts;
mod enlarge;
mod groups;
mod map;
pub(crate) mod margins;
mod picture;
pub(crate) mod plausibility;
mod retreat;
#[cfg(test)]
mod tests;
mod transpose;
mod value;
pub(crate) mod verify;

pub(crate) use agreement::Agreement;
pub(crate) use builder::{BuildError, LabelMapBuilder, MAX_CLASSES};
pub(crate) use enlarge::straighten;
pub(crate) use map::{LabelMap, overlay};
pub(crate) use picture::{Census, ClassPicture};
pub(crate) use retreat::max_retreat;
pub use value::Class;
pub(crate) use value::{Meaning, ValueKind};
