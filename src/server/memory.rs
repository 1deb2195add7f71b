//! The memory budget that uploads and decoded pixels draw on.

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
}

impl Lease {
    /// Takes over what another lease holds.
    pub(super) fn absorb(&mut self, mut other: Self) {
        self.bytes += std::mem::take(&mut other.bytes);
    }

    /// Fails as `too_large` if the request could never have so many bytes more.
    pub(super) fn check(&self, bytes: u64) -> Result<(), Problem> {
        let (limit, total) = (self.memory.limit, self.bytes.saturating_add(bytes));
        if total > limit {
            return Err(Error::too_large(
                format_args!("the request would take about {total} bytes of memory"),
                "server.memory_bytes",
                limit,
            )
            .into());
        }
        Ok(())
    }

    /// Also fails as `overloaded` if the bytes do not fit now.
    pub(super) fn grow(&mut self, bytes: u64) -> Result<(), Problem> {
        self.check(bytes)?;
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
        let spare = self.bytes.saturating_sub(bytes);
        self.memory.used.fetch_sub(spare, Ordering::Relaxed);
        self.bytes -= spare;
        self.grow(bytes - self.bytes)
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
