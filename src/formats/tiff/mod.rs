//! TIFF and BigTIFF, in strips or tiles, with the sample types and compressions that scanners and laboratories use.
//!
//! The `tiff` crate cannot serve here: it refuses palettes, Group 3 faxes, samples of 12 bits, masks and sparse tiles.
//! Decompression is still left to crates, all but fax and PackBits.

mod chunk;
mod colour;
mod compression;
mod fax;
mod fax_codes;
mod geo;
mod grid;
mod open;
mod pages;
mod photometric;
mod samples;

pub(super) use open::open;
