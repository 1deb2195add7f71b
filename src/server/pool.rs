//! Running a request's CPU work on the workers, within its time limit and only as long as somebody waits for it.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use tokio::sync::oneshot;
use tokio::time::{Duration, timeout};

use super::problem::{Code, Problem};
use super::workers::{Job, QueueFull, Ticket, Workers};
use crate::budget::{Budget, Interrupted};
use crate::pipeline::Error;

/// How long past its deadline work may take to wind up before the request is answered without it.
const GRACE: Duration = Duration::from_millis(150);

pub(super) struct Pool(Workers);

/// A job that was handed in. Dropping this ends the job, whether it waits or runs.
struct Submitted<'a> {
    workers: &'a Workers,
    ticket: Option<Ticket>,
    budget: Budget,
}

impl Submitted<'_> {
    /// Takes the job out of its queue, and says whether it was still there.
    fn withdraw(&mut self) -> bool {
        self.ticket.take().and_then(|ticket| self.workers.withdraw(ticket)).is_some()
    }
}

impl Drop for Submitted<'_> {
    fn drop(&mut self) {
        self.withdraw();
        self.budget.cancel();
    }
}

impl Pool {
    pub(super) fn start(workers: usize, queue: usize) -> io::Result<Self> {
        Workers::start(workers, queue).map(Self)
    }

    pub(super) fn workers(&self) -> &Workers {
        &self.0
    }

    /// Waits for a worker and runs `work` on it, all within the budget, and in the span of the calling request.
    pub(super) async fn run<T: Send + 'static>(
        &self,
        is_small: bool,
        budget: Budget,
        work: impl FnOnce(&Budget) -> T + Send + 'static,
    ) -> Result<T, Problem> {
        let ((answer, mut answered), span, its_budget) = (oneshot::channel(), tracing::Span::current(), budget.clone());
        let job: Job = Box::new(move || {
            let outcome = span.in_scope(|| catch_unwind(AssertUnwindSafe(|| work(&its_budget)))).ok();
            // Nobody listens if the request was dropped.
            Box::new(move || drop(answer.send(outcome)))
        });
        let full = |QueueFull| Problem::new(Code::Overloaded, "the queue is full; try again shortly");
        let mut submitted = Submitted { workers: &self.0, ticket: self.0.submit(job, is_small).map_err(full)?, budget };

        let outcome = match timeout(submitted.budget.remaining().unwrap_or(Duration::MAX), &mut answered).await {
            Err(_) if !submitted.withdraw() => timeout(GRACE, answered).await,
            outcome => outcome,
        };
        outcome.map_err(|_| Error::from(Interrupted::Deadline))?.ok().flatten().ok_or_else(Problem::internal)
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
        let pool = Pool::start(1, 0).unwrap();
        assert_eq!(status(pool.run(false, Budget::unlimited(), |_| panic!("on purpose")).await), 500);
        assert_eq!(status(pool.run(false, Budget::unlimited(), |_| ()).await), 200);
    }

    #[tokio::test]
    async fn large_requests_fill_only_their_own_queue_and_stop_when_dropped() {
        let pool = Pool::start(1, 1).unwrap();
        let mut held = [(); 2].map(|()| Box::pin(pool.run(false, Budget::unlimited(), until_cancelled)));
        assert!(held.iter_mut().all(|request| request.now_or_never().is_none()));
        assert_eq!((pool.workers().running(), pool.workers().waiting()), (1, 1));
        assert_eq!(status(pool.run(false, Budget::unlimited(), |_| ()).await), 429);
        assert_eq!(status(pool.run(true, Budget::unlimited(), |_| ()).await), 200);
        drop(held);
        assert_eq!(status(pool.run(false, Budget::unlimited(), |_| ()).await), 200);
    }

    #[tokio::test]
    async fn a_common_worker_takes_small_and_large_requests_in_their_order_of_arrival() {
        let (pool, (note, order)) = (Pool::start(1, 2).unwrap(), std::sync::mpsc::channel());
        let [mut express, mut common] =
            [true, false].map(|is_small| Box::pin(pool.run(is_small, Budget::unlimited(), until_cancelled)));
        assert!((&mut express).now_or_never().is_none() && (&mut common).now_or_never().is_none());
        let mut waiting = [(1, false), (2, true), (3, true), (4, false)].map(|(number, is_small)| {
            let note = note.clone();
            Box::pin(pool.run(is_small, Budget::unlimited(), move |_| note.send(number).unwrap()))
        });
        assert!(waiting.iter_mut().all(|request| request.now_or_never().is_none()));
        drop(common);
        assert_eq!(order.iter().take(4).collect::<Vec<_>>(), [1, 2, 3, 4]);
    }

    #[tokio::test]
    async fn waiting_counts_against_the_time_limit() {
        let pool = Pool::start(1, 1).unwrap();
        let mut held = Box::pin(pool.run(false, Budget::unlimited(), until_cancelled));
        assert!((&mut held).now_or_never().is_none());
        assert_eq!(status(pool.run(false, Budget::within(Duration::from_millis(5)), |_| ()).await), 503);
        assert_eq!(pool.workers().waiting(), 0);
    }
}
