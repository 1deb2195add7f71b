//! Lending an idle core to a large image. What is computed never depends on whether there is one.

mod helper;
mod vigil;

use std::ops::Range;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use helper::Helper;

static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
/// Threads of this process that are working on a request.
static BUSY: AtomicUsize = AtomicUsize::new(0);

fn busy_cores() -> usize {
    BUSY.load(Ordering::Relaxed)
}

/// Counts a core as busy until it is dropped.
pub(crate) struct Claim(usize);

impl Claim {
    pub(crate) fn new() -> Self {
        Self(BUSY.fetch_add(1, Ordering::Relaxed))
    }

    fn was_idle(&self) -> bool {
        self.0 < *CORES
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        BUSY.fetch_sub(1, Ordering::Relaxed);
    }
}

/// Starts to wake an idle core for a [`join`] that is about to come, since that can take a millisecond.
pub(crate) fn prepare() {
    if let Some(helper) = (busy_cores() < *CORES).then(Helper::hire).flatten() {
        helper.stand_by();
    }
}

/// Runs both, side by side if the work is large enough to be `worth_a_thread` and a core is idle.
pub(crate) fn join<A, B: Send>(worth_a_thread: bool, a: impl FnOnce() -> A, b: impl FnOnce() -> B + Send) -> (A, B) {
    let claim = worth_a_thread.then(Claim::new).filter(Claim::was_idle);
    let Some((claim, helper)) = claim.and_then(|claim| Some((claim, Helper::hire()?))) else { return (a(), b()) };
    helper.join(a, b, claim)
}

/// Runs `work` on `0..rows`: whole, or if that is `worth_a_thread` in two halves, of which `append` makes one.
pub(crate) fn in_halves<T: Send, E: Send>(
    worth_a_thread: bool,
    rows: u32,
    work: impl Fn(Range<u32>) -> Result<T, E> + Sync,
    append: impl FnOnce(&mut T, T),
) -> Result<T, E> {
    if !worth_a_thread {
        return work(0..rows);
    }
    let (upper, lower) = join(true, || work(0..rows / 2), || work(rows / 2..rows));
    let mut whole = upper?;
    append(&mut whole, lower?);
    Ok(whole)
}
