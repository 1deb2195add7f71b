//! What the command's allocator reports: the bytes that each thread takes and frees, and that memory has run out.
//!
//! A program with another allocator reports nothing, so there every reading is zero.

use std::cell::Cell;
use std::sync::OnceLock;

/// What a thread has allocated since it last took a reading.
#[derive(Clone, Copy)]
pub(crate) struct Allocated {
    /// The bytes that it took, less those that it freed.
    pub(crate) net: i64,
    /// The highest that `net` has been.
    pub(crate) peak: i64,
}

const ZERO: Allocated = Allocated { net: 0, peak: 0 };

thread_local! {
    static READING: Cell<Allocated> = const { Cell::new(ZERO) };
}

static EXIT_CODE_ON_FAILURE: OnceLock<u8> = OnceLock::new();
static TRIM: OnceLock<fn()> = OnceLock::new();

/// Notes that this thread has taken so many bytes, or freed them if the number is negative.
#[inline]
pub fn count(bytes: i64) {
    let Allocated { net, peak } = READING.get();
    READING.set(Allocated { net: net + bytes, peak: peak.max(net + bytes) });
}

/// Notes that an allocation has failed.
#[cold]
pub fn failed() {
    if let Some(&code) = EXIT_CODE_ON_FAILURE.get() {
        std::process::exit(code.into());
    }
}

/// Names the function that makes the allocator hand its free memory back to the system.
pub fn trim_with(trim: fn()) {
    let _ = TRIM.set(trim);
}

/// Hands free memory back to the system now. The allocator would keep it for a second, in case it is needed again.
#[cfg(feature = "server")]
pub(crate) fn trim() {
    if let Some(trim) = TRIM.get() {
        trim();
    }
}

/// From now on a failed allocation ends the process with this code. Otherwise it would abort as a crash does.
pub(crate) fn exit_on_failure(code: u8) {
    let _ = EXIT_CODE_ON_FAILURE.set(code);
}

/// Gives this thread's reading, and starts a new one.
#[cfg(feature = "server")]
pub(crate) fn take() -> Allocated {
    READING.replace(ZERO)
}
