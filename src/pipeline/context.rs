//! What every stage of a request is handed: its limits, its budget and its stopwatch.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use super::limits::Limits;
use crate::budget::Budget;
use crate::cores;

pub(crate) struct Context<'a> {
    pub(crate) limits: &'a Limits,
    pub(crate) budget: &'a Budget,
    /// False when only the picture and its verdict will be read, so that what only the report needs can be skipped.
    pub(crate) wants_report: bool,
    last_lap: Cell<Instant>,
    laps: RefCell<Vec<(&'static str, Duration)>>,
}

impl Context<'_> {
    /// Does `work` on a core that counts as busy, under a budget that lets nothing be labelled beyond the limits.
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

    /// Adds the time since the last lap to a stage, and gives that time.
    pub(crate) fn lap(&self, stage: &'static str) -> Duration {
        let now = Instant::now();
        let elapsed = now - self.last_lap.replace(now);
        let mut laps = self.laps.borrow_mut();
        match laps.iter_mut().find(|lap| lap.0 == stage) {
            Some(lap) => lap.1 += elapsed,
            None => laps.push((stage, elapsed)),
        }
        elapsed
    }

    pub(crate) fn take_timings(&self) -> Vec<(&'static str, Duration)> {
        self.laps.take()
    }
}
