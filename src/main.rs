//! The `topothumb` command, and its allocator.

use std::alloc::{GlobalAlloc, Layout};

use mimalloc::MiMalloc;
use topothumb::meter;

/// mimalloc, with each allocation reported to the meter. Requests allocate and free buffers of megabytes. The system
/// allocator hands each back to the kernel, and the page faults of getting it again are a large part of a request.
struct Metered;

#[global_allocator]
static ALLOCATOR: Metered = Metered;

/// Reports the outcome of asking for so many bytes.
#[inline]
fn reported(block: *mut u8, bytes: usize) -> *mut u8 {
    if block.is_null() {
        meter::failed()
    } else {
        meter::count(bytes as i64)
    }
    block
}

// SAFETY: every call goes to mimalloc with its arguments unchanged, and the meter neither allocates nor unwinds.
unsafe impl GlobalAlloc for Metered {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        reported(unsafe { MiMalloc.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        reported(unsafe { MiMalloc.alloc_zeroed(layout) }, layout.size())
    }

    /// The new block is counted before the old one is freed, since both exist while the bytes are copied.
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        let moved = reported(unsafe { MiMalloc.realloc(block, layout, bytes) }, bytes);
        if !moved.is_null() {
            meter::count(-(layout.size() as i64));
        }
        moved
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        meter::count(-(layout.size() as i64));
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}

fn main() -> std::process::ExitCode {
    // SAFETY: mimalloc allows this call on any thread at any time, and it touches only blocks that are free.
    meter::trim_with(|| unsafe { libmimalloc_sys::mi_collect(true) });
    topothumb::cli_main()
}
