//! Threads that stay asleep between uses: a new thread takes longer to reach an idle core than the work lasts.

use std::sync::{Arc, Mutex, PoisonError};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use super::Claim;

static FREE: Mutex<Vec<Arc<Helper>>> = Mutex::new(Vec::new());

/// One thread that can borrow from its caller.
pub(super) struct Helper {
    thread: ThreadPool,
    #[cfg(target_os = "linux")]
    id: rustix::thread::Pid,
}

impl Helper {
    /// A free helper, or a new one if the system has a thread to give.
    pub(super) fn hire() -> Option<Arc<Self>> {
        let free = FREE.lock().unwrap_or_else(PoisonError::into_inner).pop();
        free.or_else(|| {
            let thread = ThreadPoolBuilder::new().num_threads(1).build().ok()?;
            Some(Arc::new(Self {
                #[cfg(target_os = "linux")]
                id: thread.install(rustix::thread::gettid),
                thread,
            }))
        })
    }

    /// Runs `a` here and `b` on the helper, which is free again, with its core, as soon as `b` is done.
    pub(super) fn join<A, B: Send>(
        self: Arc<Self>,
        a: impl FnOnce() -> A,
        b: impl FnOnce() -> B + Send,
        claim: Claim,
    ) -> (A, B) {
        #[cfg(target_os = "linux")]
        self.keep_off_this_core();
        let mut second = None;
        let first = self.thread.in_place_scope(|scope| {
            scope.spawn(|_| {
                second = Some(b());
                FREE.lock().unwrap_or_else(PoisonError::into_inner).push(self.clone());
                drop(claim);
            });
            a()
        });
        (first, second.expect("the scope waits for its task"))
    }

    /// Linux often wakes a thread on the core of its waker, where it then waits for the very work that it should run
    /// beside. Where affinity is refused, only speed is lost.
    #[cfg(target_os = "linux")]
    fn keep_off_this_core(&self) {
        use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
        let here = sched_getcpu();
        if let (Ok(mut cores), true) = (sched_getaffinity(None), here < CpuSet::MAX_CPU) {
            cores.unset(here);
            sched_setaffinity(Some(self.id), &cores).ok();
        }
    }
}
