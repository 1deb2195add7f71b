//! From a file, or from pixels in memory, to the picture that engines work on: read, framed, labelled and cleaned.

mod image;
mod label_map;
mod mask;
mod prefilter;

pub(crate) use image::{Image, ImageKind, PictureKind, Source};
pub(crate) use label_map::{ClassTable, Classes, RemovedSpecks};
pub(crate) use mask::{Binary, ForegroundChoice, Removed};
pub(crate) use prefilter::apply_filter;
