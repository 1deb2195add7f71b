//! Running a request's CPU work on the workers, within its time limit and only as long as somebody waits for it.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use tokio::sync::oneshot;
use tokio::time::{Duration, timeout};

use super::memory::Memory;
use super::problem::Problem;
use super::queue::{Needs, SHORTEST_WATCH, Ticket};
use super::workers::{Job, Workers, queue_is_full};
use crate::budget::{Budget, Interrupted};
use crate::pipeline::{Cost, Error};

/// How long past its deadline work may take to wind up before the request is answered without it.
const GRACE: Duration = Duration::from_millis(150);

pub(super) struct Pool(Arc<Workers>);

/// A job that was handed in. Dropping this ends the job, whether it waits or runs.
struct Submitted<'a> {
    workers: &'a Workers,
    ticket: Ticket,
    budget: Budget,
}

impl Drop for Submitted<'_> {
    fn drop(&mut self) {
        self.workers.withdraw(self.ticket);
        self.budget.cancel();
    }
}

impl Pool {
    pub(super) fn start(workers: usize, queue_length: Option<usize>, memory: &Memory) -> io::Result<Self> {
        Workers::start(workers, queue_length, memory.lease()).map(Self)
    }

    pub(super) fn workers(&self) -> &Workers {
        &self.0
    }

    /// Waits for a worker and for the memory, and runs `work`, all within the budget, and in the span of the calling
    /// request.
    pub(super) async fn run<T: Send + 'static>(
        &self,
        Cost { memory, is_small }: Cost,
        budget: Budget,
        work: impl FnOnce(&Budget) -> T + Send + 'static,
    ) -> Result<T, Problem> {
        let ((answer, mut answered), span, its_budget) = (oneshot::channel(), tracing::Span::current(), budget.clone());
        let job: Job = Box::new(move || {
            let outcome = span.in_scope(|| catch_unwind(AssertUnwindSafe(|| work(&its_budget)))).ok();
            // Nobody listens if the request was dropped.
            Box::new(move || drop(answer.send(outcome)))
        });
        let remaining = |budget: &Budget| budget.remaining().unwrap_or(Duration::MAX);
        // The other half of the time is for the work, and for an error in the expected wait.
        let ticket = self.0.submit(job, Needs { memory, is_small, patience: remaining(&budget) / 2 })?;
        let submitted = Submitted { workers: &self.0, ticket, budget };

        let outcome = loop {
            match timeout(remaining(&submitted.budget).min(SHORTEST_WATCH), &mut answered).await {
                Err(_) if !remaining(&submitted.budget).is_zero() => self.0.review(),
                Err(_) if !self.0.withdraw(ticket) => break timeout(GRACE, answered).await,
                outcome => break outcome,
            }
        };
        let outcome = outcome.map_err(|_| Error::from(Interrupted::Deadline))?;
        // A job that a review has dropped never answers.
        outcome.map_err(|_| queue_is_full())?.ok_or_else(Problem::internal)
    }
}

/// Runs work that is short but would block the runtime, outside the pool and in the span of the calling request.
pub(super) async fn run_blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Problem> {
    let span = tracing::Span::current();
    tokio::task::spawn_blocking(move || span.in_scope(work)).await.map_err(|_| Problem::internal())
}

#[cfg(test)]
mod tests {
    use axum::response::IntoResponse;
    use futures_util::FutureExt;

    use super::*;

    const LARGE: Cost = Cost { memory: 10, is_small: false };
    const SMALL: Cost = Cost { memory: 1, is_small: true };

    fn pool(workers: usize, queue_length: Option<usize>) -> Pool {
        Pool::start(workers, queue_length, &Memory::new(100)).unwrap()
    }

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
        let pool = pool(1, Some(0));
        assert_eq!(status(pool.run(LARGE, Budget::unlimited(), |_| panic!("on purpose")).await), 500);
        assert_eq!(status(pool.run(LARGE, Budget::unlimited(), |_| ()).await), 200);
    }

    #[tokio::test]
    async fn large_requests_fill_only_their_own_queue_and_stop_when_dropped() {
        let pool = pool(1, Some(1));
        let mut held = [(); 2].map(|()| Box::pin(pool.run(LARGE, Budget::unlimited(), until_cancelled)));
        assert!(held.iter_mut().all(|request| request.now_or_never().is_none()));
        assert_eq!((pool.workers().running(), pool.workers().waiting()), (1, 1));
        assert_eq!(status(pool.run(LARGE, Budget::unlimited(), |_| ()).await), 429);
        assert_eq!(status(pool.run(SMALL, Budget::unlimited(), |_| ()).await), 200);
        drop(held);
        assert_eq!(status(pool.run(LARGE, Budget::unlimited(), |_| ()).await), 200);
    }

    #[tokio::test]
    async fn a_common_worker_takes_small_and_large_requests_in_their_order_of_arrival() {
        let (pool, (note, order)) = (pool(1, Some(2)), std::sync::mpsc::channel());
        let [mut express, mut common] =
            [SMALL, LARGE].map(|cost| Box::pin(pool.run(cost, Budget::unlimited(), until_cancelled)));
        assert!((&mut express).now_or_never().is_none() && (&mut common).now_or_never().is_none());
        let mut waiting = [(1, LARGE), (2, SMALL), (3, SMALL), (4, LARGE)].map(|(number, cost)| {
            let note = note.clone();
            Box::pin(pool.run(cost, Budget::unlimited(), move |_| note.send(number).unwrap()))
        });
        assert!(waiting.iter_mut().all(|request| request.now_or_never().is_none()));
        drop(common);
        assert_eq!(order.iter().take(4).collect::<Vec<_>>(), [1, 2, 3, 4]);
    }

    #[tokio::test]
    async fn waiting_counts_against_the_time_limit() {
        let pool = pool(1, Some(1));
        let mut held = Box::pin(pool.run(LARGE, Budget::unlimited(), until_cancelled));
        assert!((&mut held).now_or_never().is_none());
        assert_eq!(status(pool.run(LARGE, Budget::within(Duration::from_millis(5)), |_| ()).await), 503);
        assert_eq!(pool.workers().waiting(), 0);
    }

    #[tokio::test]
    async fn a_job_waits_for_memory_which_uploads_cannot_take_from_it() {
        let memory = Memory::new(100);
        let pool = Pool::start(2, None, &memory).unwrap();
        let taking = |memory| Cost { memory, is_small: false };
        let mut running = Box::pin(pool.run(taking(60), Budget::unlimited(), until_cancelled));
        let mut waiting = Box::pin(pool.run(taking(70), Budget::unlimited(), |_| ()));
        assert!((&mut running).now_or_never().is_none() && (&mut waiting).now_or_never().is_none());
        assert_eq!((pool.workers().running(), pool.workers().waiting(), memory.used()), (1, 1, 70));

        let mut upload = memory.lease();
        assert_eq!([status(upload.grow(31)), status(upload.grow(29))], [429, 200]);
        assert_eq!(status(pool.run(SMALL, Budget::unlimited(), |_| ()).await), 200);
        assert_eq!(status(pool.run(taking(72), Budget::unlimited(), |_| ()).await), 429);
        drop(running);
        assert_eq!((status(waiting.await), memory.used()), (200, 29));
    }
}
