//! From a verified result to the pixels of an answer: in two colours or anti-aliased, with a colour or an id for each
//! region or class, or as the changes over the source.

mod artwork;
mod blend;
mod classes;
mod diff;
mod mount;
mod regions;

pub(crate) use artwork::{Artwork, pixel_values};
pub(crate) use blend::blend;
pub(crate) use classes::{distinct_colours, painted};
pub(crate) use diff::{diff_of_maps, diff_of_masks};
pub(crate) use mount::Mount;
pub(crate) use regions::{UNMATCHED, components, labels};
