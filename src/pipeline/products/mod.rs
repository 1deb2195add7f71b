//! The steps from a source to an answer, for each thing that can be made of it.

pub(crate) mod by_kind;
pub(crate) mod natural;
pub(crate) mod pyramid;
pub(crate) mod raster;
pub(crate) mod transform;
pub(crate) mod vector;
