//! The bounded pool that all CPU work runs on.
//!
//! Small requests have a queue and one worker of their own, besides the common workers, so large ones cannot starve
//! them. Work is cancelled as soon as nobody waits for it.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Duration, timeout};

use super::problem::{Code, Problem};
use super::threads::Threads;
use crate::budget::{Budget, Interrupted};
use crate::pipeline::Error;

/// How long past its deadline work may take to wind up before the request is answered without it.
const GRACE: Duration = Duration::from_millis(150);

pub(super) struct Pool {
    workers: usize,
    queue: usize,
    common: Arc<Semaphore>,
    /// The one worker that only small requests may take.
    express: Arc<Semaphore>,
    /// Places for waiting requests: large, then small.
    places: [Semaphore; 2],
    threads: Threads,
}

struct CancelOnDrop(Budget);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// Runs work that is short but would block the runtime, outside the pool and in the span of the calling request.
pub(super) async fn run_blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Problem> {
    let span = tracing::Span::current();
    tokio::task::spawn_blocking(move || span.in_scope(work)).await.map_err(|_| Problem::internal())
}

impl Pool {
    pub(super) fn new(workers: usize, queue: usize) -> Self {
        let places = [Semaphore::new(queue), Semaphore::new(queue)];
        Self {
            workers,
            queue,
            common: Arc::new(Semaphore::new(workers)),
            express: Arc::new(Semaphore::new(1)),
            places,
            threads: Threads::default(),
        }
    }

    pub(super) fn workers(&self) -> usize {
        self.workers
    }

    pub(super) fn running(&self) -> usize {
        self.workers + 1 - self.common.available_permits() - self.express.available_permits()
    }

    pub(super) fn waiting(&self) -> usize {
        self.places.iter().map(|places| self.queue - places.available_permits()).sum()
    }

    /// Waits for a worker and runs `work` on it, all within the budget, and in the span of the calling request.
    pub(super) async fn run<T: Send + 'static>(
        &self,
        is_small: bool,
        budget: Budget,
        work: impl FnOnce(&Budget) -> T + Send + 'static,
    ) -> Result<T, Problem> {
        let (guard, span) = (CancelOnDrop(budget.clone()), tracing::Span::current());
        let left = || guard.0.remaining().unwrap_or(Duration::MAX);
        let late = |_| Problem::from(Error::from(Interrupted::Deadline));
        let worker = timeout(left(), self.worker(is_small)).await.map_err(late)??;
        let task = self.threads.run(worker, move || span.in_scope(|| work(&budget)));
        timeout(left().saturating_add(GRACE), task).await.map_err(late)?.ok_or_else(Problem::internal)
    }

    async fn worker(&self, is_small: bool) -> Result<OwnedSemaphorePermit, Problem> {
        let (common, express) = (Arc::clone(&self.common), Arc::clone(&self.express));
        let free = is_small.then(|| Arc::clone(&express).try_acquire_owned().ok()).flatten();
        if let Some(worker) = free.or_else(|| Arc::clone(&common).try_acquire_owned().ok()) {
            return Ok(worker);
        }
        let _place = self.places[usize::from(is_small)]
            .try_acquire()
            .map_err(|_| Problem::new(Code::Overloaded, "the queue is full; try again shortly"))?;
        let worker = tokio::select! {
            worker = common.acquire_owned() => worker,
            worker = express.acquire_owned(), if is_small => worker,
        };
        worker.map_err(|_| Problem::internal())
    }
}

#[cfg(test)]
mod tests {
    use axum::response::IntoResponse;
    use futures_util::FutureExt;

    use super::*;

    fn status<T>(outcome: Result<T, Problem>) -> u16 {
        outcome.map_or_else(|problem| problem.into_response().status().as_u16(), |_| 200)
    }

    fn until_cancelled(budget: &Budget) {
        while budget.check().is_ok() {
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    #[tokio::test]
    async fn a_panic_costs_one_request() {
        let pool = Pool::new(1, 0);
        assert_eq!(status(pool.run(false, Budget::unlimited(), |_| panic!("on purpose")).await), 500);
        assert_eq!(status(pool.run(false, Budget::unlimited(), |_| ()).await), 200);
    }

    #[tokio::test]
    async fn large_requests_fill_only_their_own_queue_and_stop_when_dropped() {
        let pool = Pool::new(1, 1);
        let mut held = [(); 2].map(|()| Box::pin(pool.run(false, Budget::unlimited(), until_cancelled)));
        assert!(held.iter_mut().all(|request| request.now_or_never().is_none()));
        assert_eq!((pool.running(), pool.waiting()), (1, 1));
        assert_eq!(status(pool.run(false, Budget::unlimited(), |_| ()).await), 429);
        assert_eq!(status(pool.run(true, Budget::unlimited(), |_| ()).await), 200);
        drop(held);
        assert_eq!(status(pool.run(false, Budget::unlimited(), |_| ()).await), 200);
    }

    #[tokio::test]
    async fn waiting_counts_against_the_time_limit() {
        let pool = Pool::new(1, 1);
        let mut held = Box::pin(pool.run(false, Budget::unlimited(), until_cancelled));
        assert!((&mut held).now_or_never().is_none());
        assert_eq!(status(pool.run(false, Budget::within(Duration::from_millis(5)), |_| ()).await), 503);
    }
}
