//! JPEG, for files of their own and for the strips of a TIFF.

mod decode;
mod open;
mod stream;

pub(super) use decode::{Colours, decode};
pub(super) use open::open;
#[cfg(feature = "documents")]
pub(super) use stream::has_end;
pub(super) use stream::{FrameHeader, until_end};
