//! Tracing a mask or a label map.

use super::label_map::{Label, LabelMap};
use super::mask::Mask;
use super::steps;
use crate::pipeline::{Error, Options, Output};

/// The outlines of a mask as GeoJSON, with a polygon for each component. They keep every component and hole at any
/// size, which is verified. Coordinates are source pixels, unless the options give another size.
///
/// ```
/// use topothumb::{Mask, Options};
///
/// let ring = Mask::from_fn(40, 40, |x, y| x.min(y).min(39 - x.max(y)) / 5 == 1)?;
/// let traced = topothumb::trace(&ring, &Options::new().tolerance(1.0))?;
/// let geojson: serde_json::Value = serde_json::from_slice(traced.body())?;
/// assert_eq!(geojson["features"][0]["geometry"]["coordinates"].as_array().map(Vec::len), Some(2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Options that are about shrinking or drawing, a picture beyond the limits, or the end of the time.
pub fn trace(mask: &Mask, options: &Options) -> Result<Output, Error> {
    steps::trace(&mask.image, options)
}

/// Like [`trace`], for the classes that are not ignored. Neighbours share each border exactly.
///
/// # Errors
///
/// As for [`trace`].
pub fn trace_classes<T: Label>(map: &LabelMap<T>, options: &Options) -> Result<Output, Error> {
    steps::trace(&map.image, options)
}
