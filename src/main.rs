//! The `topothumb` command.

// Requests allocate and free buffers of megabytes. The system allocator hands each back to the kernel, and the
// page faults of getting it again are a large part of a request.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    topothumb::cli_main()
}
