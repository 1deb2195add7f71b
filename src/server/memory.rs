//! The memory budget that uploads, work and unsent answers draw on.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::problem::{Code, Problem};
use crate::pipeline::Error;

#[derive(Clone)]
pub(super) struct Memory {
    used: Arc<AtomicU64>,
    limit: u64,
}

/// One request's share, given back when it is dropped.
pub(super) struct Lease {
    memory: Memory,
    bytes: u64,
}

impl Memory {
    pub(super) fn new(limit: u64) -> Self {
        Self { used: Arc::default(), limit }
    }

    pub(super) fn limit(&self) -> u64 {
        self.limit
    }

    pub(super) fn used(&self) -> u64 {
        self.used.load(Ordering::Relaxed)
    }

    pub(super) fn lease(&self) -> Lease {
        Lease { memory: self.clone(), bytes: 0 }
    }

    /// A lease for bytes that exist already, so that refusing them would save nothing. It may overdraw the budget.
    pub(super) fn lease_of_existing(&self, bytes: u64) -> Lease {
        self.used.fetch_add(bytes, Ordering::Relaxed);
        Lease { memory: self.clone(), bytes }
    }
}

/// The most memory that a request's work could ever have: the whole budget, less what its files hold.
#[derive(Clone, Copy)]
pub(super) struct MemoryCeiling {
    held: u64,
    limit: u64,
}

impl MemoryCeiling {
    pub(super) fn bytes(self) -> u64 {
        self.limit.saturating_sub(self.held)
    }

    /// Fails as `too_large` if so many bytes do not fit.
    pub(super) fn check(self, bytes: u64) -> Result<(), Problem> {
        if bytes <= self.bytes() {
            return Ok(());
        }
        let what = format_args!("the request would take {} bytes of memory or more", self.held.saturating_add(bytes));
        Err(Error::too_large(what, "server.memory_bytes", self.limit).into())
    }
}

impl Lease {
    /// Takes over what another lease holds.
    pub(super) fn absorb(&mut self, mut other: Self) {
        self.bytes += std::mem::take(&mut other.bytes);
    }

    pub(super) fn ceiling(&self) -> MemoryCeiling {
        MemoryCeiling { held: self.bytes, limit: self.memory.limit }
    }

    /// Fails as `too_large` if the request could never have so many bytes more, and as `overloaded` if it cannot now.
    pub(super) fn grow(&mut self, bytes: u64) -> Result<(), Problem> {
        self.ceiling().check(bytes)?;
        let taken = self.memory.used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |used| {
            Some(used + bytes).filter(|&used| used <= self.memory.limit)
        });
        taken.map_err(|_| {
            Problem::new(Code::Overloaded, "other requests are using the memory budget; try again shortly")
        })?;
        self.bytes += bytes;
        Ok(())
    }

    pub(super) fn resize(&mut self, bytes: u64) -> Result<(), Problem> {
        if bytes > self.bytes {
            return self.grow(bytes - self.bytes);
        }
        self.memory.used.fetch_sub(self.bytes - bytes, Ordering::Relaxed);
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.memory.used.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use axum::response::IntoResponse;

    use super::*;

    #[test]
    fn a_lease_is_refused_until_another_ends() {
        let memory = Memory::new(100);
        let status = |bytes| {
            memory.lease().grow(bytes).map_or_else(|problem| problem.into_response().status().as_u16(), |()| 200)
        };
        let mut first = memory.lease();
        first.grow(60).unwrap();
        assert_eq!([status(40), status(41), status(101)], [200, 429, 413]);
        drop(first);
        assert_eq!((status(100), memory.used()), (200, 0));
    }
}
