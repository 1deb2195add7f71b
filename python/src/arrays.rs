//! Borrowing the pixels of NumPy arrays, and handing pixels over to new ones.

use numpy::prelude::*;
use numpy::{Element, PyArray1, PyReadonlyArrayDyn};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The samples of an array, row by row. They can be read without the GIL.
#[derive(Clone, Copy)]
pub(crate) struct Borrowed<'a, T> {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) samples: &'a [T],
}

pub(crate) fn borrow<'a, T: Element>(array: &'a PyReadonlyArrayDyn<'_, T>) -> PyResult<Borrowed<'a, T>> {
    // The library refuses a side that is this long, in its own words.
    let side = |length: usize| u32::try_from(length).unwrap_or(u32::MAX);
    match *array.shape() {
        [height, width, ..] if array.is_c_contiguous() => {
            Ok(Borrowed { width: side(width), height: side(height), samples: array.as_slice()? })
        }
        _ => Err(PyValueError::new_err("the array must have rows and columns, in C order")),
    }
}

/// Samples that are about to become an array.
pub(crate) struct Owned<T> {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) samples: Vec<T>,
}

impl<T: Element> Owned<T> {
    /// The array takes the samples without copying them. It has a third axis if a pixel has several.
    pub(crate) fn into_array(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        let height = self.height as usize;
        let width = self.width as usize;
        let shape = match self.samples.len() / (height * width) {
            1 => &[height, width][..],
            channels => &[height, width, channels][..],
        };
        Ok(PyArray1::from_vec(py, self.samples).reshape(shape)?.into_any())
    }
}

/// The result, the drawn picture, the verdict and the report as JSON, and whether the clock ended a search.
pub(crate) type ThumbnailParts<'py> = (Bound<'py, PyAny>, Bound<'py, PyAny>, String, String, bool);

/// The verdict and the report as JSON.
pub(crate) type ComparisonParts = (String, String);
