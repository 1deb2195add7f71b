//! What every long computation is handed and polls: a deadline, a cancellation flag, and bounds on memory and threads.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A tight loop reads the clock once in this many steps. A higher value costs less, and stops the work later.
const STEPS_PER_CHECK: usize = 1024;

/// Why a computation stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Interrupted {
    /// The time limit passed.
    #[error("the time limit passed")]
    Deadline,
    /// The caller no longer wants the answer.
    #[error("the work was cancelled")]
    Cancelled,
    /// Labelling a picture would take more memory than the limits allow.
    #[error("the picture has {runs} horizontal runs of foreground")]
    TooManyRuns { runs: u64, limit: u64 },
    /// One picture is much wider than the other, and the other much higher.
    #[error("holding one picture against the other takes {width}x{height} pixels, which is more than can be held")]
    NoCommonSize { width: u32, height: u32 },
}

/// How long work may go on, and whether it may use a second thread. Clones share one cancellation flag.
///
/// ```
/// use std::time::Duration;
///
/// let budget = topothumb::Budget::within(Duration::from_secs(2)).single_threaded();
/// // Another thread can stop the work through a clone.
/// let handle = budget.clone();
/// handle.cancel();
/// ```
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    cancelled: Arc<AtomicBool>,
    single_threaded: bool,
    max_runs: Option<u64>,
    stop_condition: Option<StopCondition>,
    /// This function is told of each step of a long job.
    pub(crate) listener: Option<fn(&str)>,
}

/// The function that [`Budget::cancelled_when`] was given.
#[derive(Clone)]
struct StopCondition(Arc<dyn Fn() -> bool + Send + Sync + RefUnwindSafe>);

impl fmt::Debug for StopCondition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("StopCondition")
    }
}

impl Budget {
    /// A budget that only [`Budget::cancel`] ends.
    pub fn unlimited() -> Self {
        Self::default()
    }

    /// A budget that ends `limit` from now.
    pub fn within(limit: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(limit), ..Self::default() }
    }

    /// Keeps all work on the calling thread. Otherwise an image above a megapixel may use one more thread while a
    /// core is idle. The result is the same either way.
    #[must_use]
    pub fn single_threaded(self) -> Self {
        Self { single_threaded: true, ..self }
    }

    pub(crate) fn allows_threads(&self) -> bool {
        !self.single_threaded
    }

    /// This budget, under which no picture with more horizontal runs of foreground is labelled.
    pub(crate) fn with_max_runs(&self, limit: u64) -> Self {
        Self { max_runs: Some(limit), ..self.clone() }
    }

    /// Fails if a picture with this many runs may not be labelled.
    pub(crate) fn check_runs(&self, runs: u64) -> Result<(), Interrupted> {
        match self.max_runs {
            Some(limit) if runs > limit => Err(Interrupted::TooManyRuns { runs, limit }),
            _ => Ok(()),
        }
    }

    /// A budget with the same deadline, which is cancelled apart from this one.
    #[cfg(feature = "server")]
    pub(crate) fn detached(&self) -> Self {
        Self { cancelled: Arc::default(), ..self.clone() }
    }

    /// This budget, ending no later than `limit` from now.
    pub(crate) fn at_most(&self, limit: Duration) -> Self {
        let deadline = self.deadline.into_iter().chain(Instant::now().checked_add(limit)).min();
        Self { deadline, ..self.clone() }
    }

    /// Stops the work that holds this budget or a clone of it.
    ///
    /// ```
    /// use topothumb::{Budget, ErrorCode, Mask, Options};
    ///
    /// let budget = Budget::unlimited();
    /// let options = Options::new().budget(budget.clone());
    /// budget.cancel();
    /// let error = topothumb::shrink(&Mask::from_fn(64, 64, |x, y| x < y)?, &options).unwrap_err();
    /// assert_eq!(error.code(), ErrorCode::TimeLimit);
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Cancels the work once `should_stop` returns true. This serves a caller that has no second thread from which to
    /// call [`Budget::cancel`]. The function is called very often, on every thread that works, so it must be quick.
    ///
    /// ```
    /// use topothumb::{Budget, ErrorCode, Mask, Options};
    ///
    /// let options = Options::new().budget(Budget::unlimited().cancelled_when(|| true));
    /// let error = topothumb::shrink(&Mask::from_fn(64, 64, |x, y| x < y)?, &options).unwrap_err();
    /// assert_eq!(error.code(), ErrorCode::TimeLimit);
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    #[must_use]
    pub fn cancelled_when(self, should_stop: impl Fn() -> bool + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self { stop_condition: Some(StopCondition(Arc::new(should_stop))), ..self }
    }

    /// Fails once the work should stop. It reads the clock, so call it once a row or once in many steps.
    pub(crate) fn check(&self) -> Result<(), Interrupted> {
        if self.stop_condition.as_ref().is_some_and(|should_stop| should_stop.0()) {
            self.cancel();
        }
        if self.cancelled.load(Ordering::Relaxed) {
            Err(Interrupted::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Interrupted::Deadline)
        } else {
            Ok(())
        }
    }

    /// [`Budget::check`] for tight loops: it reads the clock only once in [`STEPS_PER_CHECK`] steps.
    #[inline]
    pub(crate) fn check_at(&self, step: usize) -> Result<(), Interrupted> {
        self.check_every(STEPS_PER_CHECK, step)
    }

    /// [`Budget::check`] on every `period`th `step`, for loops whose steps are whole rows or small searches.
    #[inline]
    pub(crate) fn check_every(&self, period: usize, step: usize) -> Result<(), Interrupted> {
        if step.is_multiple_of(period) { self.check() } else { Ok(()) }
    }

    /// The time left, if there is a deadline.
    pub(crate) fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// A budget for one stage, ending after `share` of the time left, so that later stages can still finish.
    pub(crate) fn portion(&self, share: f64) -> Self {
        Self { deadline: self.remaining().map(|left| Instant::now() + left.mul_f64(share)), ..self.clone() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spent_budget_names_the_deadline() {
        assert_eq!(Budget::within(Duration::ZERO).check(), Err(Interrupted::Deadline));
        assert_eq!(Budget::unlimited().check(), Ok(()));
    }

    #[test]
    fn cancelling_reaches_portions() {
        let budget = Budget::within(Duration::from_secs(3600));
        let stage = budget.portion(0.5);
        budget.cancel();
        assert_eq!(stage.check(), Err(Interrupted::Cancelled));
    }
}
