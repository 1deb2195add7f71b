//! Threads that are kept between uses: a new thread takes longer to reach an idle core than the work lasts.

use std::hint::spin_loop;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rayon_core::{ThreadPool, ThreadPoolBuilder, Yield};

use super::vigil::{Vigil, is_contended};
use super::{CORES, Claim, busy_cores};

static FREE: Mutex<Vec<Arc<Helper>>> = Mutex::new(Vec::new());

/// One thread that can borrow from its caller.
pub(super) struct Helper {
    thread: ThreadPool,
    is_awake: AtomicBool,
    #[cfg(target_os = "linux")]
    id: rustix::thread::Pid,
}

impl Helper {
    /// A free helper, or a new one if the system has a thread to give.
    pub(super) fn hire() -> Option<Arc<Self>> {
        let free = FREE.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let helper = free.or_else(|| {
            let thread = ThreadPoolBuilder::new().num_threads(1).build().ok()?;
            Some(Arc::new(Self {
                #[cfg(target_os = "linux")]
                id: thread.install(rustix::thread::gettid),
                thread,
                is_awake: AtomicBool::new(false),
            }))
        })?;
        #[cfg(target_os = "linux")]
        helper.keep_off_this_core();
        Some(helper)
    }

    /// Runs `a` here and `b` on the helper, which is free again, with its core, as soon as `b` is done.
    pub(super) fn join<A, B: Send>(
        self: Arc<Self>,
        a: impl FnOnce() -> A,
        b: impl FnOnce() -> B + Send,
        claim: Claim,
    ) -> (A, B) {
        let (mut second, done, mut call) = (None, AtomicBool::new(false), Vigil::begin());
        let first = self.thread.in_place_scope(|scope| {
            scope.spawn(|_| {
                call.goes_on(); // A late start is a stall too.
                second = Some(b());
                self.stand_by();
                drop(claim);
                done.store(true, Ordering::Relaxed);
            });
            let (first, mut vigil) = (a(), Vigil::begin());
            while !done.load(Ordering::Relaxed) && busy_cores() <= *CORES && vigil.goes_on() {
                spin_loop();
            }
            first
        });
        (first, second.expect("the scope waits for its task"))
    }

    /// Sets the helper free, and has it stay awake for work that may follow.
    pub(super) fn stand_by(self: &Arc<Self>) {
        let helper = self.clone();
        self.thread.spawn(move || helper.stay_awake());
        FREE.lock().unwrap_or_else(PoisonError::into_inner).push(self.clone());
    }

    /// Runs on the helper, and takes any work that arrives meanwhile.
    fn stay_awake(&self) {
        if self.is_awake.swap(true, Ordering::Relaxed) {
            return;
        }
        let mut vigil = Vigil::begin();
        while busy_cores() < *CORES && vigil.goes_on() {
            if rayon_core::yield_now() == Some(Yield::Executed) {
                vigil = Vigil::begin();
            }
            spin_loop();
        }
        self.is_awake.store(false, Ordering::Relaxed);
    }

    /// Linux often wakes a thread on the core of its waker, where it then waits for the very work that it should run
    /// beside. Where affinity is refused, only speed is lost.
    #[cfg(target_os = "linux")]
    fn keep_off_this_core(&self) {
        use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
        let here = sched_getcpu();
        if let (Ok(mut cores), true) = (sched_getaffinity(None), here < CpuSet::MAX_CPU) {
            if !is_contended() {
                cores.unset(here);
            }
            sched_setaffinity(Some(self.id), &cores).ok();
        }
    }
}
