//! A limit on how fast the service says "overloaded".
//!
//! A refusal is cheap, but a client that retries at once sends its next request as soon as it has the answer. A few
//! hundred such clients keep every core busy with refusals, however cheap they are made. So beyond a fixed rate a
//! refusal waits before it is sent, which takes no CPU time and holds its client back.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Refusals a second, for each core. At this rate they take a few percent of the core.
const RATE_PER_CORE: u32 = 1000;
/// Receiving and hashing this many bytes costs more than the rest of a refusal, so it counts as another.
const BYTES_PER_REFUSAL: u64 = 100_000;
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

    /// Returns when the refusal of a request with so long a body may be sent.
    pub(super) async fn take_turn(&self, body_length: u64) {
        let wait = self.wait_at(Instant::now(), body_length);
        if !wait.is_zero() {
            tokio::time::sleep(wait).await;
        }
    }

    fn wait_at(&self, now: Instant, body_length: u64) -> Duration {
        let cost = self.interval.saturating_mul(u32::try_from(1 + body_length / BYTES_PER_REFUSAL).unwrap_or(u32::MAX));
        let mut caught_up = self.caught_up.lock().unwrap_or_else(PoisonError::into_inner);
        let backlog = (caught_up.saturating_duration_since(now) + cost).min(BURST + LONGEST_WAIT);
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
        let waits: Vec<_> = (0..5000).map(|_| refusals.wait_at(now, 2000).as_millis()).collect();
        assert_eq!([waits[0], waits[249], waits[250], waits[749], waits[4999]], [0, 0, 1, 500, 1000]);
        assert_eq!(refusals.wait_at(now + Duration::from_secs(2), 2000), Duration::ZERO);
        assert_eq!(refusals.wait_at(now + Duration::from_secs(4), 30_000_000).as_millis(), 51);
    }
}
