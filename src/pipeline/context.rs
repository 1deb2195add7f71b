//! What every stage of a request is handed: its limits, its budget and its stopwatch.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use super::limits::Limits;
use crate::budget::Budget;
use crate::cores;

/// What every stage of one request shares.
pub(crate) struct Context<'a> {
    pub(crate) limits: &'a Limits,
    pub(crate) budget: &'a Budget,
    /// False when only the picture and its verdict will be read, so that what only the report needs can be skipped.
    pub(crate) wants_report: bool,
    last_lap: Cell<Instant>,
    laps: RefCell<Vec<(&'static str, Duration)>>,
}

impl Context<'_> {
    /// Runs `work` in a new context. Meanwhile this thread's core counts as busy, and the budget carries the limit on
    /// runs, so that nothing is labelled beyond it.
    pub(crate) fn enter<T>(
        limits: &Limits,
        budget: &Budget,
        wants_report: bool,
        work: impl FnOnce(&Context) -> T,
    ) -> T {
        let budget = &budget.with_max_runs(limits.max_runs);
        let _core = cores::Claim::new();
        work(&Context { limits, budget, wants_report, last_lap: Cell::new(Instant::now()), laps: RefCell::default() })
    }

    /// Adds the time since the last call to the named stage, and gives that time.
    pub(crate) fn lap(&self, stage: &'static str) -> Duration {
        let now = Instant::now();
        let elapsed = now - self.last_lap.replace(now);
        let mut laps = self.laps.borrow_mut();
        match laps.iter_mut().find(|(name, _)| *name == stage) {
            Some((_, total)) => *total += elapsed,
            None => laps.push((stage, elapsed)),
        }
        elapsed
    }

    /// Gives the time that each stage has taken, in the order in which the stages first ended.
    pub(crate) fn take_timings(&self) -> Vec<(&'static str, Duration)> {
        self.laps.take()
    }
}
