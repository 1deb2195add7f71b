//! The options of one call, and running it without the GIL.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use topothumb::{Budget, Error, Limits, Options};

use crate::arrays::Owned;
use crate::errors::{bad_parameter, exception};
use crate::signals::SignalWatch;

/// The checked options and limits of one call.
#[pyclass(frozen, module = "topothumb._core")]
pub(crate) struct Job {
    options: Options,
    limits: Limits,
    on_main_thread: bool,
}

#[pymethods]
impl Job {
    #[new]
    #[pyo3(signature = (parameters, limits, *, compares, on_main_thread))]
    fn new(
        py: Python<'_>,
        parameters: Vec<(String, String)>,
        limits: Option<&str>,
        compares: bool,
        on_main_thread: bool,
    ) -> PyResult<Self> {
        let options =
            if compares { Options::from_compare_parameters(parameters) } else { Options::from_parameters(parameters) };
        let options = options.map_err(|error| exception(py, &error))?;
        // By way of a value, since an error about text would name a line and a column that the caller never saw.
        let limits: Limits = limits
            .map_or_else(|| Ok(Limits::default()), |json| serde_json::from_str(json).and_then(serde_json::from_value))
            .map_err(|error| bad_parameter(py, "limits", &format!("in limits: {error}")))?;
        Ok(Self { options: options.limits(limits.clone()), limits, on_main_thread })
    }

    /// Refuses an array that has too many pixels, before they are copied.
    fn check_size(&self, py: Python<'_>, height: u64, width: u64) -> PyResult<()> {
        self.limits.check_size(width, height).map_err(|error| exception(py, &error))
    }
}

impl Job {
    /// Does `work` while other Python threads run. It stops early if a signal handler raises an exception.
    pub(crate) fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Options) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let watch = self.on_main_thread.then(|| Arc::new(SignalWatch::new()));
        let budget = match watch.clone() {
            Some(watch) => Budget::unlimited().cancelled_when(move || watch.poll()),
            None => Budget::unlimited(),
        };
        let options = self.options.clone().budget(budget);
        let outcome = py.detach(|| panic::catch_unwind(AssertUnwindSafe(|| work(&options))));
        if let Some(raised) = watch.and_then(|watch| watch.take_exception()) {
            return Err(raised);
        }
        match outcome {
            Ok(result) => result.map_err(|error| exception(py, &error)),
            // PyO3's own exception for a panic is no `Exception`, so it would end a worker and leave its pool waiting.
            Err(_) => Err(PyRuntimeError::new_err("a bug in topothumb ended this call; the details are on stderr")),
        }
    }
}

/// What `resize` makes with these options and, given a `tile`, with each half of that size until one fits the tile.
pub(crate) fn levels<T>(
    options: &Options,
    tile: Option<u32>,
    resize: impl Fn(&Options) -> Result<Owned<T>, Error>,
) -> Result<Vec<Owned<T>>, Error> {
    let mut levels = vec![resize(options)?];
    while let [.., Owned { width, height, .. }] = levels[..]
        && tile.is_some_and(|tile| width.max(height) > tile.max(1))
    {
        levels.push(resize(&options.clone().width(width.div_ceil(2)).height(height.div_ceil(2)))?);
    }
    Ok(levels)
}
