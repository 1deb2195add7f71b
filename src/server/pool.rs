//! Running a request's CPU work on the workers, within its time limit and only as long as somebody waits for it.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use tokio::sync::oneshot;
use tokio::time::{Duration, timeout};

use super::allowance::{Allowance, Setback};
use super::memory::{Memory, MemoryCeiling};
use super::problem::Problem;
use super::queue::{Needs, SHORTEST_WATCH, Ticket};
use super::workers::{QueuedWork, Workers, queue_is_full};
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
    pub(super) fn start(workers: usize, max_waiting: usize, memory: &Memory) -> io::Result<Self> {
        Workers::start(workers, max_waiting, memory.lease()).map(Self)
    }

    pub(super) fn workers(&self) -> &Workers {
        &self.0
    }

    /// Waits for a worker and for the memory, and runs `work`, all within the budget, and in the span of the calling
    /// request. Work that outgrows the free memory, or is too slow for a small job, waits once more and starts again.
    pub(super) async fn run<T: Send + 'static>(
        &self,
        mut cost: Cost,
        ceiling: MemoryCeiling,
        budget: &Budget,
        work: impl Fn(&Budget, &Allowance) -> T + Send + Sync + 'static,
    ) -> Result<T, Problem> {
        let work = Arc::new(work);
        ceiling.check(cost.memory)?;
        loop {
            match self.run_once(cost, ceiling, budget.detached(), Arc::clone(&work)).await? {
                Ok(result) => return Ok(result),
                Err(Setback::Slow) => cost = Cost { is_small: false, work: cost.work.max(Cost::OPEN_ENDED), ..cost },
                Err(Setback::Memory(needed)) => {
                    ceiling.check(needed)?;
                    // It will need yet more, but to ask for all that there is would keep every other request out.
                    cost.memory = (2 * needed).min(needed.midpoint(ceiling.bytes()));
                }
            }
        }
    }

    async fn run_once<T: Send + 'static>(
        &self,
        Cost { memory, work: usual_time, is_small }: Cost,
        ceiling: MemoryCeiling,
        budget: Budget,
        work: Arc<impl Fn(&Budget, &Allowance) -> T + Send + Sync + 'static>,
    ) -> Result<Result<T, Setback>, Problem> {
        let (answer, mut answered) = oneshot::channel();
        let span = tracing::Span::current();
        let workers = Arc::clone(&self.0);
        let its_budget = budget.clone();
        let job: QueuedWork = Box::new(move |worker| {
            let _in_span = span.enter();
            let allowance = Arc::new(Allowance::begin(workers, worker, memory, ceiling));
            let polled = Arc::clone(&allowance);
            let budget = its_budget.cancelled_when(move || polled.must_stop());
            let result = catch_unwind(AssertUnwindSafe(|| work(&budget, &allowance)));
            let setback = allowance.end();
            let outcome = result.ok().map(|result| setback.map_or(Ok(result), Err));
            // Nobody listens if the request was dropped.
            Box::new(move || drop(answer.send(outcome)))
        });
        let remaining = |budget: &Budget| budget.remaining().unwrap_or(Duration::MAX);
        // The other half of the time is for the work, and for an error in the expected wait.
        let needs = Needs { memory, work: usual_time, is_small, patience: remaining(&budget) / 2 };
        let ticket = self.0.submit(job, needs)?;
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
    use std::sync::atomic::{AtomicUsize, Ordering};

    use axum::response::IntoResponse;
    use futures_util::FutureExt;

    use super::*;

    const LARGE: Cost = Cost { memory: 10, work: Duration::from_millis(1), is_small: false };
    const SMALL: Cost = Cost { memory: 1, work: Duration::from_millis(1), is_small: true };

    fn pool(workers: usize, max_waiting: usize) -> Pool {
        Pool::start(workers, max_waiting, &Memory::new(100)).unwrap()
    }

    fn ceiling() -> MemoryCeiling {
        Memory::new(100).lease().ceiling()
    }

    async fn run<T: Send + 'static>(
        pool: &Pool,
        cost: Cost,
        work: impl Fn(&Budget) -> T + Send + Sync + 'static,
    ) -> Result<T, Problem> {
        pool.run(cost, ceiling(), &Budget::unlimited(), move |budget, _| work(budget)).await
    }

    /// Work that holds so many bytes, and counts how often it began.
    fn holding(bytes: i64, starts: &Arc<AtomicUsize>) -> impl Fn(&Budget) + use<> {
        let starts = Arc::clone(starts);
        move |budget| {
            starts.fetch_add(1, Ordering::Relaxed);
            crate::meter::count(bytes);
            let _ = budget.check();
        }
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
        let pool = pool(1, 0);
        assert_eq!(status(run(&pool, LARGE, |_| panic!("on purpose")).await), 500);
        assert_eq!(status(run(&pool, LARGE, |_| ()).await), 200);
    }

    #[tokio::test]
    async fn large_requests_fill_only_their_own_queue_and_stop_when_dropped() {
        let pool = pool(1, 1);
        let mut held = [(); 2].map(|()| Box::pin(run(&pool, LARGE, until_cancelled)));
        assert!(held.iter_mut().all(|request| request.now_or_never().is_none()));
        assert_eq!((pool.workers().running(), pool.workers().waiting()), (1, 1));
        assert_eq!(status(run(&pool, LARGE, |_| ()).await), 429);
        assert_eq!(status(run(&pool, SMALL, |_| ()).await), 200);
        drop(held);
        assert_eq!(status(run(&pool, LARGE, |_| ()).await), 200);
    }

    #[tokio::test]
    async fn a_common_worker_takes_small_and_large_requests_in_their_order_of_arrival() {
        let pool = pool(1, 2);
        let (note, order) = std::sync::mpsc::channel();
        let [mut express, mut common] = [SMALL, LARGE].map(|cost| Box::pin(run(&pool, cost, until_cancelled)));
        assert!((&mut express).now_or_never().is_none() && (&mut common).now_or_never().is_none());
        let mut waiting = [(1, LARGE), (2, SMALL), (3, SMALL), (4, LARGE)].map(|(number, cost)| {
            let note = note.clone();
            Box::pin(run(&pool, cost, move |_| note.send(number).unwrap()))
        });
        assert!(waiting.iter_mut().all(|request| request.now_or_never().is_none()));
        drop(common);
        assert_eq!(order.iter().take(4).collect::<Vec<_>>(), [1, 2, 3, 4]);
    }

    #[tokio::test]
    async fn waiting_counts_against_the_time_limit() {
        let pool = pool(1, 1);
        let mut held = Box::pin(run(&pool, LARGE, until_cancelled));
        assert!((&mut held).now_or_never().is_none());
        assert_eq!(status(pool.run(LARGE, ceiling(), &Budget::within(Duration::from_millis(5)), |_, _| ()).await), 503);
        assert_eq!(pool.workers().waiting(), 0);
    }

    #[tokio::test]
    async fn a_job_waits_for_memory_which_uploads_cannot_take_from_it() {
        let memory = Memory::new(100);
        let pool = Pool::start(2, usize::MAX, &memory).unwrap();
        let taking = |memory| Cost { memory, ..LARGE };
        let mut running = Box::pin(run(&pool, taking(60), until_cancelled));
        let mut waiting = Box::pin(run(&pool, taking(70), |_| ()));
        assert!((&mut running).now_or_never().is_none() && (&mut waiting).now_or_never().is_none());
        assert_eq!((pool.workers().running(), pool.workers().waiting(), memory.used()), (1, 1, 70));

        let mut upload = memory.lease();
        assert_eq!([status(upload.grow(31)), status(upload.grow(29))], [429, 200]);
        assert_eq!(status(run(&pool, SMALL, |_| ()).await), 200);
        assert_eq!(status(run(&pool, taking(72), |_| ()).await), 429);
        drop(running);
        assert_eq!((status(waiting.await), memory.used()), (200, 29));
    }

    #[tokio::test]
    async fn a_job_that_outgrows_its_estimate_takes_more_or_waits_for_it_or_is_refused() {
        let memory = Memory::new(100);
        let pool = Pool::start(2, usize::MAX, &memory).unwrap();
        let starts = Arc::new(AtomicUsize::new(0));
        let began = || starts.swap(0, Ordering::Relaxed);
        assert_eq!((status(run(&pool, LARGE, holding(90, &starts)).await), began()), (200, 1));
        assert_eq!((status(run(&pool, LARGE, holding(101, &starts)).await), began()), (413, 1));

        let mut other = Box::pin(run(&pool, Cost { memory: 60, ..LARGE }, until_cancelled));
        assert!((&mut other).now_or_never().is_none());
        let mut growing = Box::pin(run(&pool, LARGE, holding(50, &starts)));
        while pool.workers().waiting() == 0 {
            assert!((&mut growing).now_or_never().is_none());
            tokio::task::yield_now().await;
        }
        drop(other);
        assert_eq!((status(growing.await), began(), memory.used()), (200, 2, 0));
    }

    #[tokio::test]
    async fn a_slow_job_that_looked_small_makes_way_for_those_that_are() {
        let pool = pool(1, usize::MAX);
        let mut slow = [SMALL, LARGE].map(|cost| Box::pin(run(&pool, cost, until_cancelled)));
        assert!(slow.iter_mut().all(|request| request.now_or_never().is_none()));
        assert_eq!(status(run(&pool, SMALL, |_| ()).await), 200);
        assert!((&mut slow[0]).now_or_never().is_none());
        assert_eq!((pool.workers().running(), pool.workers().waiting()), (1, 1));
    }
}
