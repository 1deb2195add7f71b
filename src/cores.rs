//! Fork-join on an idle core, for large images. What is computed never depends on whether there is one.
//!
//! Each fork starts a scoped thread and ends it. There is no pool, so nothing runs between calls, and a process that
//! forks inherits nothing that could block.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::thread;

use crate::budget::Budget;

/// The number of cores that this process may use.
static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
/// The number of this process's threads that are working on a request.
static BUSY: AtomicUsize = AtomicUsize::new(0);

/// Counts a core as busy until it is dropped.
pub(crate) struct Claim {
    busy_before: usize,
}

impl Claim {
    pub(crate) fn new() -> Self {
        Self { busy_before: BUSY.fetch_add(1, Ordering::Relaxed) }
    }

    /// Claims a core for a second thread, if one is idle. The calling thread has a core whether or not it claimed it.
    fn second() -> Option<Self> {
        Some(Self::new()).filter(|claim| claim.busy_before.max(1) < *CORES)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        BUSY.fetch_sub(1, Ordering::Relaxed);
    }
}

/// Runs `a` and `b`. They run side by side if the work is `worth_a_thread`, the budget allows one, and a core is idle.
pub(crate) fn join<A, B: Send>(
    budget: &Budget,
    worth_a_thread: bool,
    a: impl FnOnce() -> A,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    let Some(_core) = (worth_a_thread && budget.allows_threads()).then(Claim::second).flatten() else {
        return (a(), b());
    };
    // What the second thread logs, a panic for example, belongs to the same request.
    #[cfg(feature = "server")]
    let b = {
        let span = tracing::Span::current();
        move || span.in_scope(b)
    };
    // Whichever thread gets there first runs `b`, so a thread that starts late or not at all costs little.
    let b = Mutex::new(Some(b));
    let run_b = || {
        let b = b.lock().unwrap_or_else(PoisonError::into_inner).take();
        b.map(|b| b())
    };
    thread::scope(|scope| {
        let run_there = || {
            let result = run_b();
            // A budget that bounds memory learns what a thread holds only when that thread polls it.
            let _ = budget.check();
            result
        };
        let other = thread::Builder::new().spawn_scoped(scope, run_there).ok();
        let a = a();
        let here = run_b();
        let there = other.and_then(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        (a, here.or(there).expect("one of the two threads ran it"))
    })
}

/// Runs `work` on the rows `0..rows`. If that is `worth_a_thread`, it runs on each half, and `append` then adds the
/// result of the lower half to that of the upper.
pub(crate) fn in_halves<T: Send, E: Send>(
    budget: &Budget,
    worth_a_thread: bool,
    rows: u32,
    work: impl Fn(Range<u32>) -> Result<T, E> + Sync,
    append: impl FnOnce(&mut T, T),
) -> Result<T, E> {
    if !worth_a_thread || !budget.allows_threads() || *CORES == 1 {
        return work(0..rows);
    }
    let (upper, lower) = join(budget, true, || work(0..rows / 2), || work(rows / 2..rows));
    let mut whole = upper?;
    append(&mut whole, lower?);
    Ok(whole)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_single_threaded_budget_keeps_both_halves_on_the_calling_thread() {
        let slow = || {
            thread::sleep(std::time::Duration::from_millis(20));
            thread::current().id()
        };
        let (a, b) = join(&Budget::unlimited().single_threaded(), true, slow, || thread::current().id());
        assert_eq!([a, b], [thread::current().id(); 2]);
    }
}
