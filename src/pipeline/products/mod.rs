//! The steps from a source to an answer, for each thing that can be made of it.
//!
//! `raster` makes the thumbnail of a mask or a label map, and `natural` that of a picture in its own colours. `by_kind`
//! chooses between them by looking at the image. `transform` enlarges or turns a mask, `vector` traces outlines, and
//! `pyramid` makes a Cloud Optimized GeoTIFF.

pub(crate) mod by_kind;
pub(crate) mod natural;
pub(crate) mod pyramid;
pub(crate) mod raster;
pub(crate) mod transform;
pub(crate) mod vector;
