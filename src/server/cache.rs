//! Results kept in memory, and identical requests in flight computed once.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, WeakShared};

use super::answer::{Answer, Kept};
use super::problem::Problem;

/// A hash of all that an answer depends on.
pub(super) type Key = [u8; 32];

type FlightResult = Result<Answer, Problem>;
type Flights = Arc<Mutex<HashMap<Key, WeakShared<BoxFuture<'static, FlightResult>>>>>;

/// What an entry takes besides its body and report.
const ENTRY_OVERHEAD: usize = 512;

/// Where an answer came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Computed,
    Stored,
    /// Another request in flight computed it.
    Shared,
}

impl Origin {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Computed => "miss",
            Self::Stored => "hit",
            Self::Shared => "shared",
        }
    }
}

pub(super) struct Cache {
    store: Option<moka::sync::Cache<Key, Arc<Kept>>>,
    flights: Flights,
}

/// Takes a computation off the list when it ends or is abandoned.
struct FlightGuard {
    flights: Flights,
    key: Key,
}

impl Drop for FlightGuard {
    fn drop(&mut self) {
        self.flights.lock().unwrap_or_else(PoisonError::into_inner).remove(&self.key);
    }
}

impl Cache {
    pub(super) fn new(max_bytes: u64) -> Self {
        let weight =
            |_: &Key, kept: &Arc<Kept>| u32::try_from(kept.output.memory() + ENTRY_OVERHEAD).unwrap_or(u32::MAX);
        let store =
            (max_bytes > 0).then(|| moka::sync::Cache::builder().max_capacity(max_bytes).weigher(weight).build());
        Self { store, flights: Flights::default() }
    }

    pub(super) fn is_on(&self) -> bool {
        self.store.is_some()
    }

    pub(super) fn bytes(&self) -> u64 {
        self.store.as_ref().map_or(0, |store| {
            store.run_pending_tasks();
            store.weighted_size()
        })
    }

    /// Gives the answer for a key from the cache, from a computation in flight, or else by computing it. A computation
    /// belongs to all who wait for it: it goes on while any of them does, and stops with the last.
    pub(super) async fn get_or(
        &self,
        key: Option<Key>,
        compute: impl Future<Output = FlightResult> + Send + 'static,
    ) -> (FlightResult, Origin) {
        let Some((store, key)) = self.store.as_ref().zip(key) else { return (compute.await, Origin::Computed) };
        if let Some(kept) = store.get(&key) {
            return (Ok(Answer::of_kept(kept)), Origin::Stored);
        }
        let (flight, origin) = {
            let mut flights = self.flights.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(flight) = flights.get(&key).and_then(WeakShared::upgrade) {
                (flight, Origin::Shared)
            } else {
                let store = store.clone();
                let guard = FlightGuard { flights: Arc::clone(&self.flights), key };
                let flight = async move {
                    let _guard = guard;
                    compute.await.inspect(|answer| {
                        if !answer.output().was_cut_short() {
                            store.insert(key, Arc::clone(&answer.kept));
                        }
                    })
                };
                let flight = flight.boxed().shared();
                flights.extend(flight.downgrade().map(|weak| (key, weak)));
                (flight, Origin::Computed)
            }
        };
        (flight.await, origin)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::server::memory::Memory;

    fn answer() -> Answer {
        Answer::new(crate::Output::of_report(&"a report"), &Memory::new(1 << 20))
    }

    #[tokio::test]
    async fn a_shared_computation_outlives_the_request_that_began_it() {
        let cache = Cache::new(1 << 20);
        let key = Some([1; 32]);
        let (finish, finished) = tokio::sync::oneshot::channel();
        let mut first = Box::pin(cache.get_or(key, async { Ok(finished.await.unwrap()) }));
        let mut second = Box::pin(cache.get_or(key, async { Err(Problem::internal()) }));
        assert!((&mut first).now_or_never().is_none() && (&mut second).now_or_never().is_none());
        drop(first);
        assert!(finish.send(answer()).is_ok());
        assert!(matches!(second.await, (Ok(_), Origin::Shared)));
        assert!(matches!(cache.get_or(key, async { Err(Problem::internal()) }).await, (Ok(_), Origin::Stored)));
        assert!(cache.flights.lock().unwrap().is_empty());
    }

    #[tokio::test]
    async fn the_store_stays_within_its_bytes() {
        let cache = Cache::new(10_000);
        let output = answer();
        for key in 0..200 {
            assert!(cache.get_or(Some([key; 32]), std::future::ready(Ok(output.clone()))).await.0.is_ok());
        }
        assert!((5_000..=10_000).contains(&cache.bytes()), "{}", cache.bytes());
    }
}
