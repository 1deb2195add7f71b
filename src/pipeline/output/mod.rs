//! From an outcome to an answer: drawn as `render`, the colours, the padding and `zoom` say, and then encoded.

mod answer;
mod delivery;
mod label_map;
mod mask;
mod palette;

pub use answer::Output;
pub(crate) use delivery::{Drawn, deliver, draw, encode, file};
pub(crate) use palette::palette;
#[cfg(feature = "server")]
pub(crate) use {label_map::ClassPictureReport, mask::PictureReport};
