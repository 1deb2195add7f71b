//! A thumbnail in the source's own colours.
//!
//! `resize` decodes a page. As its rows arrive, `lanczos` gathers an ordinary resize, and `extremes` the lowest
//! and the highest value in each cell. From those, `strokes` gives thin lines back some of the contrast that they lost.
//! None of this needs a foreground.
//!
//! Only a caller who demands the source's topology has it forced on the picture, by `original` and `correction`.

mod backgrounds;
mod clearance;
mod correction;
mod extremes;
mod lanczos;
mod original;
mod plane;
mod pooling;
mod resize;
mod strokes;

pub(crate) use backgrounds::{backdrop, border_colour};
pub(crate) use correction::Correction;
pub(crate) use original::Original;
#[cfg(feature = "server")]
pub(crate) use resize::memory;
pub(crate) use resize::{Resized, Resizer, View};
