//! Drawing an outcome, and judging the drawing.
//!
//! Each way to draw is a `medium`: the styles of a `mask` and of a `label_map`, and an exact `natural` picture. Most
//! drawings show the verified result exactly. A natural picture and a `lossy` file need not, so their verdict is taken from their
//! pixels, and `settle` first moves the few pixels that would change it. `base` lays a drawing on a second image.
//!
//! A `picture` is drawn from the page itself, with no outcome, and is judged only on request.

mod base;
mod label_map;
mod lossy;
mod mask;
mod medium;
mod natural;
mod palette;
mod picture;
mod settle;
mod visible;

pub(crate) use base::Base;
pub(crate) use lossy::decoded;
pub(crate) use medium::{Drawn, Medium, Setting, Undrawn};
pub(crate) use natural::ExactColours;
pub(crate) use palette::palette;
pub(crate) use picture::NaturalPicture;
