//! From an outcome to an answer: drawn as `render`, the colours, the padding and `zoom` say, and then encoded.
//!
//! Most pictures show the verified result exactly. A `natural` picture and a JPEG need not, so `read_back` takes their
//! verdict from their pixels, and `settle` first moves the few pixels that would change it.

mod answer;
mod delivery;
mod label_map;
mod mask;
mod natural;
mod palette;
mod read_back;
mod settle;

pub use answer::Output;
pub(crate) use delivery::{Drawn, deliver, draw, encode, file, thumbnail};
pub(crate) use palette::palette;
#[cfg(feature = "server")]
pub(crate) use {label_map::ClassPictureReport, mask::PictureReport};
