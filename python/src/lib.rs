//! The compiled part of the Python package. It moves pixels and options into the `topothumb` crate, and results out.
//!
//! Only `package/topothumb` calls it, with arrays that are contiguous, aligned and in native byte order. Options arrive
//! as the service's text and reports leave as its JSON, so nothing here names a parameter or a field of a report.

#![forbid(unsafe_code)]

mod arrays;
mod errors;
mod job;
mod label_maps;
mod masks;
mod signals;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<job::Job>()?;
    module.add_function(wrap_pyfunction!(masks::resize_mask, module)?)?;
    module.add_function(wrap_pyfunction!(masks::thumbnail_mask, module)?)?;
    module.add_function(wrap_pyfunction!(masks::compare_masks, module)?)?;
    module.add_function(wrap_pyfunction!(masks::trace_mask, module)?)?;
    module.add_function(wrap_pyfunction!(label_maps::trace_labels, module)?)?;
    module.add_function(wrap_pyfunction!(label_maps::resize_labels, module)?)?;
    module.add_function(wrap_pyfunction!(label_maps::thumbnail_labels, module)?)?;
    module.add_function(wrap_pyfunction!(label_maps::compare_labels, module)?)
}
