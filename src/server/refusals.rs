//! A limit on how fast the service says "overloaded".
//!
//! A refusal is cheap, but a client that retries at once sends its next request as soon as it has the answer. A few
//! hundred such clients keep every core busy with refusals, however cheap they are made. So beyond a fixed rate a
//! refusal waits before it is sent, which takes no CPU time and holds its client back.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Refusals a second, for each core. At this rate they take a few percent of the core.
const RATE_PER_CORE: u32 = 1000;
/// A burst of up to this much time's worth of refusals is answered at once.
const BURST: Duration = Duration::from_millis(250);
/// No refusal waits longer than `Retry-After` asks its client to.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

pub(super) struct Refusals {
    interval: Duration,
    /// When the refusals so far would all have been sent at the steady rate.
    caught_up: Mutex<Instant>,
}

impl Refusals {
    pub(super) fn new(cores: usize) -> Self {
        Self { interval: Duration::from_secs(1) / RATE_PER_CORE / cores as u32, caught_up: Mutex::new(Instant::now()) }
    }

    /// Returns when one more refusal may be sent.
    pub(super) async fn take_turn(&self) {
        let wait = self.wait_at(Instant::now());
        if !wait.is_zero() {
            tokio::time::sleep(wait).await;
        }
    }

    fn wait_at(&self, now: Instant) -> Duration {
        let mut caught_up = self.caught_up.lock().unwrap_or_else(PoisonError::into_inner);
        let backlog = (caught_up.saturating_duration_since(now) + self.interval).min(BURST + LONGEST_WAIT);
        *caught_up = now + backlog;
        backlog.saturating_sub(BURST)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_passes_at_once_and_a_flood_is_spread_out_until_it_ends() {
        let refusals = Refusals::new(1);
        let now = Instant::now();
        let waits: Vec<_> = (0..5000).map(|_| refusals.wait_at(now).as_millis()).collect();
        assert_eq!([waits[0], waits[249], waits[250], waits[749], waits[4999]], [0, 0, 1, 500, 1000]);
        assert_eq!(refusals.wait_at(now + Duration::from_secs(2)), Duration::ZERO);
    }
}
