//! The calls for boolean arrays.
//!
//! They arrive as bytes. NumPy lets any byte but 0 mean true, and Pillow uses 255, which a Rust `bool` must not hold.

use numpy::PyReadonlyArrayDyn;
use pyo3::prelude::*;
use serde_json::json;
use topothumb::{Error, Mask};

use crate::arrays::{Borrowed, ComparisonParts, Owned, ThumbnailParts, borrow};
use crate::job::{Job, levels};

#[pyfunction]
pub(crate) fn resize_mask<'py>(
    mask: PyReadonlyArrayDyn<'py, u8>,
    job: &Job,
    tile: Option<u32>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let py = mask.py();
    let source = borrow(&mask)?;
    let made = job.run(py, |options| {
        let mask = read(source)?;
        levels(options, tile, |options| Ok(pixels_of(&topothumb::resize(&mask, options)?)))
    })?;
    made.into_iter().map(|level| level.into_array(py)).collect()
}

#[pyfunction]
pub(crate) fn thumbnail_mask<'py>(mask: PyReadonlyArrayDyn<'py, u8>, job: &Job) -> PyResult<ThumbnailParts<'py>> {
    let py = mask.py();
    let source = borrow(&mask)?;
    let (result, image, verdict, report, cut_short) = job.run(py, |options| {
        let made = topothumb::shrink(&read(source)?, options)?;
        let verdict = json!(made.verdict()).to_string();
        let report = made.report().to_json();
        Ok((pixels_of(made.mask()), made.to_image(), verdict, report, made.was_cut_short()))
    })?;
    let width = image.width();
    let height = image.height();
    let picture = if image.as_luma16().is_some() {
        Owned { width, height, samples: image.into_luma16().into_raw() }.into_array(py)?
    } else {
        Owned { width, height, samples: image.into_bytes() }.into_array(py)?
    };
    Ok((result.into_array(py)?, picture, verdict, report, cut_short))
}

#[pyfunction]
pub(crate) fn compare_masks<'py>(
    first: PyReadonlyArrayDyn<'py, u8>,
    second: PyReadonlyArrayDyn<'py, u8>,
    job: &Job,
) -> PyResult<ComparisonParts> {
    let source = borrow(&first)?;
    let other = borrow(&second)?;
    job.run(first.py(), |options| {
        let comparison = topothumb::compare(&read(source)?, &read(other)?, options)?;
        Ok((json!(comparison.verdict).to_string(), comparison.to_json()))
    })
}

/// Gives GeoJSON.
#[pyfunction]
pub(crate) fn trace_mask(mask: PyReadonlyArrayDyn<'_, u8>, job: &Job) -> PyResult<Vec<u8>> {
    let source = borrow(&mask)?;
    job.run(mask.py(), |options| Ok(topothumb::trace(&read(source)?, options)?.body().to_vec()))
}

fn read(array: Borrowed<'_, u8>) -> Result<Mask, Error> {
    Mask::from_slice(array.width, array.height, array.samples)
}

fn pixels_of(mask: &Mask) -> Owned<bool> {
    Owned { width: mask.width(), height: mask.height(), samples: mask.to_vec() }
}
