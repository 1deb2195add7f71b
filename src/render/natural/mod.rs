//! A thumbnail in the source's own colours: an ordinary resize, plus what that resize would lose.
//!
//! ```text
//! picture = plain + room × (wanted − coverage) × (ink − paper)
//! ```
//!
//! `plain` is a Lanczos resize of the colours, and `coverage` is the same resize of the mask. `wanted` is the shade that
//! `render=smooth` gives. `ink` and `paper` are the colours of the foreground and the background nearby. `room` falls
//! from 1 to 0 where outlines crowd. Where nothing is at risk, `wanted` equals `coverage`, so a wrong choice of
//! foreground costs almost nothing.

mod correction;
mod original;
mod resize;
mod room;

pub(crate) use correction::Correction;
pub(crate) use original::{Original, resize_photograph};
