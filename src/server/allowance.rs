//! The memory of a running job, held against what it really allocates.
//!
//! A job starts with an estimate from the headers of its images, which cannot tell how much detail they have. So each
//! time the job polls its budget, the meter is read. If the job has outgrown what is reserved for it, it reserves
//! more. If that is not free it stops, and its request waits in the queue until it is.

use std::sync::atomic::{AtomicI64, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::memory::MemoryCeiling;
use super::workers::{Worker, Workers};
use crate::budget::Interrupted;
use crate::meter;

/// A job that outgrows its memory asks for this share more than it holds, which covers it until its next poll.
const HEADROOM: f64 = 0.25;

/// Why a job was stopped, to be run again.
#[derive(Clone, Copy)]
pub(super) enum Setback {
    /// It needs at least so many bytes.
    Memory(u64),
    /// It was taken for small, and keeps other small jobs waiting.
    Slow,
}

pub(super) struct Allowance {
    workers: Arc<Workers>,
    worker: Worker,
    ceiling: MemoryCeiling,
    /// What was reserved before the job began.
    granted: u64,
    reserved: AtomicU64,
    /// The most that any estimate has asked for.
    estimate: AtomicU64,
    held: AtomicI64,
    peak: AtomicI64,
    setback: Mutex<Option<Setback>>,
}

impl Allowance {
    /// Starts to meter the calling thread, which is that of `worker`.
    pub(super) fn begin(workers: Arc<Workers>, worker: Worker, granted: u64, ceiling: MemoryCeiling) -> Self {
        meter::take();
        Self {
            workers,
            worker,
            ceiling,
            granted,
            reserved: granted.into(),
            estimate: granted.into(),
            held: 0.into(),
            peak: 0.into(),
            setback: Mutex::default(),
        }
    }

    /// Any thread of the job calls this whenever it polls the budget.
    pub(super) fn must_stop(&self) -> bool {
        let peak = self.read_meter();
        if peak > self.reserved.load(Ordering::Relaxed) {
            // Lists that grow leave their smaller blocks behind, which no budget counts.
            meter::trim();
            return !self.reserve(peak, (peak as f64 * (1.0 + HEADROOM)) as u64);
        }
        let is_in_the_way = self.workers.must_make_way(self.worker);
        if is_in_the_way {
            self.setback().get_or_insert(Setback::Slow);
        }
        is_in_the_way
    }

    /// Reserves so many bytes beyond what the job holds, for a step whose needs have become known.
    pub(super) fn make_room_for(&self, bytes: u64) -> Result<(), Interrupted> {
        self.read_meter();
        let needed = self.held.load(Ordering::Relaxed).max(0) as u64 + bytes;
        self.estimate.fetch_max(needed, Ordering::Relaxed);
        if self.reserve(needed, needed) { Ok(()) } else { Err(Interrupted::Cancelled) }
    }

    /// Gives back what the job reserved while it ran. If there was a setback, the job's result is worthless.
    pub(super) fn end(&self) -> Option<Setback> {
        let peak = self.read_meter();
        let estimate = self.estimate.load(Ordering::Relaxed);
        let reserved = self.reserved.load(Ordering::Relaxed);
        tracing::debug!(estimate, reserved, peak, "memory");
        if peak > estimate {
            meter::trim();
        }
        self.workers.give_back(reserved - self.granted);
        *self.setback()
    }

    /// Adds what the calling thread has allocated, and gives the most that the job has held.
    fn read_meter(&self) -> u64 {
        let reading = meter::take();
        if reading.net != 0 || reading.peak != 0 {
            let before = self.held.fetch_add(reading.net, Ordering::Relaxed);
            self.peak.fetch_max(before + reading.peak, Ordering::Relaxed);
        }
        self.peak.load(Ordering::Relaxed) as u64
    }

    /// Makes the job's memory `wanted` bytes in all, or else `needed`. If neither is free, that is a setback.
    fn reserve(&self, needed: u64, wanted: u64) -> bool {
        let mut setback = self.setback();
        let reserved = self.reserved.load(Ordering::Relaxed);
        if needed <= reserved {
            return true;
        }
        let is_granted = |&total: &u64| total <= self.ceiling.bytes() && self.workers.lend(total - reserved);
        match [wanted, needed].into_iter().find(is_granted) {
            Some(total) => self.reserved.store(total, Ordering::Relaxed),
            None => *setback = Some(Setback::Memory(needed)),
        }
        setback.is_none()
    }

    fn setback(&self) -> MutexGuard<'_, Option<Setback>> {
        self.setback.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
