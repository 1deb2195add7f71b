//! What every stage of a request is handed: its limits, its budget and its stopwatch.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use super::error::Error;
use super::limits::Limits;
use crate::budget::Budget;
use crate::codec::{CodecError, DecodeOptions};
use crate::cores;

/// Verifying and encoding take up to this many times as long as labelling the source did.
const FINISHING_PER_LABELLING: f64 = 4.0;
/// The least and the most of the time left that a search may take.
const SEARCH_SHARES: (f64, f64) = (0.1, 0.8);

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
    pub(super) fn enter<T>(
        limits: &Limits,
        budget: &Budget,
        wants_report: bool,
        work: impl FnOnce(&Context) -> T,
    ) -> T {
        let (budget, _core) = (&budget.with_max_runs(limits.max_runs), cores::Claim::new());
        work(&Context { limits, budget, wants_report, last_lap: Cell::new(Instant::now()), laps: RefCell::default() })
    }

    /// Adds the time since the last lap to a stage.
    pub(super) fn lap(&self, stage: &'static str) {
        let now = Instant::now();
        let (elapsed, mut laps) = (now - self.last_lap.replace(now), self.laps.borrow_mut());
        match laps.iter_mut().find(|lap| lap.0 == stage) {
            Some(lap) => lap.1 += elapsed,
            None => laps.push((stage, elapsed)),
        }
    }

    pub(super) fn take_timings(&self) -> Vec<(&'static str, Duration)> {
        self.laps.take()
    }

    /// The part of a budget that a search may take, so that its result can still be verified and encoded.
    pub(super) fn search_budget(&self, budget: &Budget) -> Budget {
        let labelling = self.laps.borrow().iter().find(|lap| lap.0 == "label").map_or(Duration::ZERO, |lap| lap.1);
        let left = budget.remaining().unwrap_or(Duration::MAX).max(Duration::from_nanos(1));
        let share = 1.0 - FINISHING_PER_LABELLING * labelling.div_duration_f64(left);
        budget.portion(share.clamp(SEARCH_SHARES.0, SEARCH_SHARES.1))
    }

    /// Runs a function of the codec on one page, within the limits.
    pub(super) fn decode<T>(
        &self,
        bytes: &[u8],
        page: u32,
        read: impl FnOnce(&DecodeOptions) -> Result<T, CodecError>,
    ) -> Result<T, Error> {
        self.limits.decode(bytes, page, read)
    }
}
