//! Stopping on Ctrl-C while the GIL is released.
//!
//! Python only notes a signal, and runs its handler when the main thread next asks. So the work itself asks, at the
//! points where it looks at its budget. That needs no second thread, and a call that ends soon never takes the GIL.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// Short enough to feel immediate, and long beside the 5 ms that it can take to get the GIL from a busy thread.
const INTERVAL: Duration = Duration::from_millis(50);

/// Runs Python's signal handlers now and then, and keeps the exception that one of them raises.
pub(crate) struct SignalWatch {
    main_thread: ThreadId,
    state: Mutex<State>,
}

struct State {
    next_look: Instant,
    raised: Option<PyErr>,
}

impl SignalWatch {
    /// The calling thread must be Python's main thread.
    pub(crate) fn new() -> Self {
        let state = State { next_look: Instant::now() + INTERVAL, raised: None };
        Self { main_thread: thread::current().id(), state: Mutex::new(state) }
    }

    /// Whether a handler has raised an exception just now. On any other thread this does nothing.
    pub(crate) fn poll(&self) -> bool {
        if thread::current().id() != self.main_thread || Instant::now() < self.state().next_look {
            return false;
        }
        let raised = Python::try_attach(|py| py.check_signals().err()).flatten();
        let should_stop = raised.is_some();
        let mut state = self.state();
        *state = State { next_look: Instant::now() + INTERVAL, raised: state.raised.take().or(raised) };
        should_stop
    }

    pub(crate) fn take_exception(&self) -> Option<PyErr> {
        self.state().raised.take()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
