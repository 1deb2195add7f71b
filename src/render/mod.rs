//! From a verified result to the pixels of an answer: in two colours, anti-aliased or in the source's own colours, with
//! a colour or an id for each region or class, as borders, or as the changes over the source.

mod artwork;
mod blend;
mod borders;
mod classes;
mod cut;
mod diff;
mod mount;
pub(crate) mod natural;
mod regions;

pub(crate) use artwork::{Artwork, HoldsNumbers, RGBA, pixel_values};
pub(crate) use blend::{BLACK, WHITE, blend, over};
pub(crate) use borders::{borders_of_classes, borders_of_mask};
pub(crate) use classes::{distinct_colours, painted, softened};
pub(crate) use cut::Cut;
pub(crate) use diff::{diff_of_maps, diff_of_masks};
pub(crate) use mount::Mount;
pub(crate) use regions::{UNMATCHED, components, labels};
