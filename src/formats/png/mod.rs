//! PNG and APNG. The `png` crate checks the headers and decodes interlaced images and the frames of animations.
//! Ordinary images stream through `filter`, which spends next to nothing on the flat parts of a mask.

mod chunks;
mod colour;
mod filter;
mod frames;
mod header;
mod open;

pub(super) use open::open;
