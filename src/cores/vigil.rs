//! Waiting awake. The steps of one image follow each other closely, and waking a core for each would add about a tenth
//! to the time of a page.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

const LONGEST: Duration = Duration::from_millis(2);
/// A waiting thread that goes this long without running shares its core with another process or virtual machine, from
/// which it would only take time. Then the cores count as contended for a while.
const STALL: Duration = Duration::from_millis(1);
const PAUSE: Duration = Duration::from_millis(100);

static LAST_STALL: Mutex<Option<Instant>> = Mutex::new(None);

/// Whether other processes lately kept a core from us. Then nobody waits awake, and the system places the threads.
pub(super) fn is_contended() -> bool {
    LAST_STALL.lock().unwrap_or_else(PoisonError::into_inner).is_some_and(|at| at.elapsed() < PAUSE)
}

pub(super) struct Vigil {
    end: Instant,
    last_turn: Instant,
}

impl Vigil {
    pub(super) fn begin() -> Self {
        let now = Instant::now();
        Self { end: if is_contended() { now } else { now + LONGEST }, last_turn: now }
    }

    /// Whether to stay awake for another turn.
    pub(super) fn goes_on(&mut self) -> bool {
        let now = Instant::now();
        if now > std::mem::replace(&mut self.last_turn, now) + STALL {
            *LAST_STALL.lock().unwrap_or_else(PoisonError::into_inner) = Some(now);
            return false;
        }
        now < self.end
    }
}
