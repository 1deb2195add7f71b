//! The deadline and cancellation flag that every long computation polls.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Why a computation stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Interrupted {
    /// The time limit passed.
    #[error("the time limit passed")]
    Deadline,
    /// The caller no longer wants the answer.
    #[error("the work was cancelled")]
    Cancelled,
}

/// How long work may go on. Clones share one cancellation flag.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    cancelled: Arc<AtomicBool>,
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

    /// Stops the work that holds this budget or a clone of it.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Fails once the work should stop. Reads the clock, so call it per row or per few thousand steps.
    pub(crate) fn check(&self) -> Result<(), Interrupted> {
        if self.cancelled.load(Ordering::Relaxed) {
            Err(Interrupted::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Interrupted::Deadline)
        } else {
            Ok(())
        }
    }

    /// [`Budget::check`] for tight loops: reads the clock on every 1024th `step` only.
    #[inline]
    pub(crate) fn check_at(&self, step: usize) -> Result<(), Interrupted> {
        if step.is_multiple_of(1024) { self.check() } else { Ok(()) }
    }

    /// The time left, if there is a deadline.
    pub(crate) fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// A budget for one stage, ending after `share` of the time left, so that later stages can still finish.
    pub(crate) fn portion(&self, share: f64) -> Self {
        Self {
            deadline: self.remaining().map(|left| Instant::now() + left.mul_f64(share)),
            cancelled: Arc::clone(&self.cancelled),
        }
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
