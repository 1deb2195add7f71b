//! Turning the library's errors into the package's exceptions.

use pyo3::prelude::*;
use serde_json::{Value, json};

/// The exception for an error of the library, with its message and its facts.
pub(crate) fn exception(py: Python<'_>, error: &topothumb::Error) -> PyErr {
    of_problem(py, &json!(error))
}

/// The exception for an argument that the library never sees.
pub(crate) fn bad_parameter(py: Python<'_>, name: &str, detail: &str) -> PyErr {
    of_problem(py, &json!({ "code": topothumb::ErrorCode::BadParameter, "detail": detail, "parameter": name }))
}

/// The classes are written in Python, where they can have several bases and be pickled.
fn of_problem(py: Python<'_>, problem: &Value) -> PyErr {
    py.import("topothumb._errors")
        .and_then(|errors| errors.call_method1("from_json", (problem.to_string(),)))
        .map_or_else(|failure| failure, PyErr::from_value)
}
