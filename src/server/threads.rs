//! The threads that compute. Whoever calls [`Threads::run`] limits how many run at once.
//!
//! tokio's blocking pool would do, but it wakes a thread while holding the lock that the thread needs next, and it
//! takes its threads in turn. Here the thread that finished last goes first, since its memory is still in the cache.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use tokio::sync::oneshot;

/// Work, which gives what to do once its thread is idle again.
type Job = Box<dyn FnOnce() -> Box<dyn FnOnce()> + Send>;
type IdleThreads = Mutex<Vec<Sender<Assignment>>>;

/// A job, with the sender by which its thread lists itself as idle afterwards. The thread keeps no sender while it
/// waits, so it ends when the list is dropped.
struct Assignment(Job, Sender<Assignment>);

#[derive(Default)]
pub(super) struct Threads {
    idle: Arc<IdleThreads>,
}

impl Threads {
    /// Runs `work` on an idle thread, or on a new one. `permit` is dropped when the thread can take other work.
    /// Gives nothing if the work panics, or if no thread can be started.
    pub(super) async fn run<T: Send + 'static>(
        &self,
        permit: impl Send + 'static,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        let (answer, answered) = oneshot::channel();
        let job: Job = Box::new(move || {
            let outcome = catch_unwind(AssertUnwindSafe(work)).ok();
            Box::new(move || {
                drop(permit);
                // Nobody listens if the request was dropped.
                let _ = answer.send(outcome);
            })
        });
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let thread = idle.or_else(|| start_thread(Arc::downgrade(&self.idle)))?;
        thread.send(Assignment(job, thread.clone())).ok()?;
        drop(thread);
        answered.await.ok()?
    }
}

fn start_thread(idle: Weak<IdleThreads>) -> Option<Sender<Assignment>> {
    let (sender, assignments) = channel();
    let serve = move || {
        for Assignment(job, sender) in assignments {
            let finish = job();
            if let Some(idle) = idle.upgrade() {
                idle.lock().unwrap_or_else(PoisonError::into_inner).push(sender);
            }
            finish();
        }
    };
    let started = std::thread::Builder::new().name("worker".into()).spawn(serve);
    started.inspect_err(|error| tracing::error!(%error, "cannot start a worker")).ok().map(|_| sender)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn one_thread_serves_requests_in_turn_and_outlives_a_panic() {
        let threads = Threads::default();
        let id = || std::thread::current().id();
        let first = threads.run((), id).await.unwrap();
        assert_eq!(threads.run((), || -> u8 { panic!("on purpose") }).await, None);
        assert_eq!(threads.run((), id).await, Some(first));
        assert_ne!(first, id());
    }
}
