//! A finished answer, which counts against the memory budget for as long as any client has yet to receive it.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::memory::{Lease, Memory};
use crate::pipeline::Output;

/// An answer as the cache holds it.
pub(super) struct Kept {
    pub(super) output: Output,
    memory: Memory,
    /// The one lease that all responses with this answer share.
    lease: Mutex<Weak<Lease>>,
}

/// An answer on its way to a client.
#[derive(Clone)]
pub(super) struct Answer {
    pub(super) kept: Arc<Kept>,
    _lease: Arc<Lease>,
}

impl Answer {
    pub(super) fn new(output: Output, memory: &Memory) -> Self {
        Self::of_kept(Arc::new(Kept { output, memory: memory.clone(), lease: Mutex::default() }))
    }

    pub(super) fn of_kept(kept: Arc<Kept>) -> Self {
        let mut shared = kept.lease.lock().unwrap_or_else(PoisonError::into_inner);
        let lease =
            shared.upgrade().unwrap_or_else(|| Arc::new(kept.memory.lease_of_existing(kept.output.memory() as u64)));
        *shared = Arc::downgrade(&lease);
        drop(shared);
        Self { kept, _lease: lease }
    }

    pub(super) fn output(&self) -> &Output {
        &self.kept.output
    }
}

/// Lets a response borrow the body.
impl AsRef<[u8]> for Answer {
    fn as_ref(&self) -> &[u8] {
        self.output().body()
    }
}
