//! The pixels of an answer, before they are encoded: a result in two colours or anti-aliased, a colour or an id for
//! each region, and the changes over the source.

mod artwork;
mod blend;
mod diff;
mod mount;
mod regions;

pub(crate) use artwork::{Artwork, pixel_values};
pub(crate) use blend::blend;
pub(crate) use diff::diff;
pub(crate) use mount::Mount;
pub(crate) use regions::{UNMATCHED, components, labels};
