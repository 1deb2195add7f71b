//! From an outcome to an answer: drawn as `render`, the colours, the padding and `zoom` say, and then encoded.
//!
//! Most pictures show the verified result exactly. A `natural` picture and a JPEG need not, so `read_back` takes their
//! verdict from their pixels, and `settle` first moves the few pixels that would change it. `base` lays a picture
//! on a second image, and `vector` answers with the source's outlines in place of a picture.

mod answer;
mod base;
mod delivery;
mod label_map;
mod mask;
mod natural;
mod palette;
mod pyramid;
mod read_back;
mod settle;
mod vector;

pub use answer::Output;
pub(crate) use base::Base;
pub(crate) use delivery::{Drawn, deliver, draw, encode, file, thumbnail};
pub(crate) use palette::palette;
pub(crate) use pyramid::pyramid;
pub(crate) use vector::{Traced, trace};
#[cfg(feature = "server")]
pub(crate) use {label_map::ClassPictureReport, mask::PictureReport};
