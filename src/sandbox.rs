//! Drawing a PDF or an SVG in a child process, which can be bounded and killed as a thread cannot.
//!
//! The child is this same program. It gets its order as an argument and the file on standard input, and answers with a
//! sheet on standard output. It inherits no setting, and on Unix it can open no file and no socket.

use std::io::{self, Read, Write};
use std::process::{Child, Command, ExitCode, ExitStatus, Stdio};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::budget::Budget;
use crate::formats::document::{self, Order};
use crate::meter;
use crate::pipeline::{Error, ErrorCode};

/// The first argument of the child.
pub(crate) const ARGUMENT: &str = "--draw-document";

/// How often the budget is looked at while the child works.
const POLL: Duration = Duration::from_millis(10);
/// The sheet may take one part in so many of the memory, and the child has the rest.
const SHEET_PARTS: u64 = 3;
/// The exit code of a child that needs more memory than it may have.
const OUT_OF_MEMORY: u8 = 3;

#[derive(Serialize, Deserialize)]
struct Brief {
    order: Order,
    memory: u64,
    /// Ends a child whose parent has died.
    cpu_seconds: Option<u64>,
}

/// Why there is no sheet.
pub(crate) enum Failure {
    OutOfMemory,
    /// A signal from outside ended the child, and then a second one.
    Stopped,
    /// No child could be started, which is not the file's fault.
    System(io::Error),
    Other(Error),
}

/// The error for [`Failure::OutOfMemory`]. `limit` names the setting, whose value is given.
pub(crate) fn out_of_memory(memory: u64, limit: &'static str, value: u64) -> Error {
    Error::too_large(format_args!("drawing the document takes more than {memory} bytes of memory"), limit, value)
}

/// The sheet of a document. The child and the sheet together take no more than `memory`.
pub(crate) fn draw(file: &[u8], order: &Order, memory: u64, budget: &Budget) -> Result<Vec<u8>, Failure> {
    match draw_once(file, order, memory, budget) {
        // systemd stops a service by signalling all its processes, and the service then finishes its requests.
        Err(Failure::Stopped) => draw_once(file, order, memory, budget),
        outcome => outcome,
    }
}

fn draw_once(file: &[u8], order: &Order, memory: u64, budget: &Budget) -> Result<Vec<u8>, Failure> {
    let (longest, cpu_seconds) = (memory / SHEET_PARTS, budget.remaining().map(|left| left.as_secs() + 2));
    let mut child = spawn(&Brief { order: *order, memory: memory - longest, cpu_seconds }).map_err(Failure::System)?;
    let pipes = child.stdin.take().zip(child.stdout.take());
    let ((mut input, mut output), (finished, is_finished)) = (pipes.expect("both are piped"), channel::<()>());
    let (mut sheet, mut length) = (Vec::new(), [0; 8]);
    let is_whole = std::thread::scope(|scope| {
        let child = &mut child;
        scope.spawn(move || {
            while is_finished.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                if budget.check().is_err() {
                    let _ = child.kill();
                }
            }
        });
        // The child reads all before it writes. If it ends early, its exit status says why.
        let _ = input.write_all(file);
        drop(input);
        let length = output.read_exact(&mut length).ok().map(|()| u64::from_le_bytes(length));
        let is_whole = length.filter(|&length| length <= longest).is_some_and(|length| {
            sheet.reserve_exact(length as usize);
            (&mut output).take(length).read_to_end(&mut sheet).is_ok_and(|read| read as u64 == length)
        });
        drop(finished);
        is_whole
    });
    if is_whole || u64::from_le_bytes(length) > longest {
        let _ = child.kill();
        let _ = child.wait();
        return if is_whole { Ok(sheet) } else { Err(Failure::OutOfMemory) };
    }
    let status = child.wait().map_err(Failure::System)?;
    budget.check().map_err(|interrupted| Failure::Other(interrupted.into()))?;
    Err(match status.code().map(u8::try_from) {
        Some(Ok(OUT_OF_MEMORY)) => Failure::OutOfMemory,
        _ if was_stopped(status) => Failure::Stopped,
        _ => {
            let detail = "the document cannot be drawn: it nests too deeply, or the renderer crashed on it";
            Failure::Other(Error::new(ErrorCode::BadImage, detail))
        }
    })
}

/// Whether a signal ended the child that its own work cannot have raised.
#[cfg(unix)]
fn was_stopped(status: ExitStatus) -> bool {
    use std::os::unix::process::ExitStatusExt;

    use rustix::process::Signal;
    let crashes = [Signal::ABORT, Signal::BUS, Signal::FPE, Signal::ILL, Signal::SEGV, Signal::TRAP];
    status.signal().is_some_and(|signal| !crashes.map(Signal::as_raw).contains(&signal))
}

#[cfg(not(unix))]
fn was_stopped(_: ExitStatus) -> bool {
    false
}

fn spawn(brief: &Brief) -> io::Result<Child> {
    // On Linux this name still leads to the running program after its file was replaced.
    let program = if cfg!(target_os = "linux") { "/proc/self/exe".into() } else { std::env::current_exe()? };
    Command::new(program)
        .args([ARGUMENT, &serde_json::to_string(brief)?])
        .env_clear()
        .envs(std::env::var_os("LD_LIBRARY_PATH").map(|path| ("LD_LIBRARY_PATH", path)))
        // Otherwise the allocator would reserve a gigabyte before the limit is set, and then hand it out.
        .env("MIMALLOC_ARENA_RESERVE", "0")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
}

/// The whole life of the child. `brief` is its second argument.
pub(crate) fn run_child(brief: &str) -> ExitCode {
    meter::exit_on_failure(OUT_OF_MEMORY);
    let work = || -> io::Result<()> {
        let (brief, mut file) = (serde_json::from_str::<Brief>(brief)?, Vec::new());
        io::stdin().read_to_end(&mut file)?;
        #[cfg(unix)]
        confine(&brief)?;
        let ([head, pixels], mut output) = (document::draw(&file, &brief.order), io::stdout().lock());
        let length = (head.len() + pixels.len()) as u64;
        [&length.to_le_bytes()[..], &head, &pixels].into_iter().try_for_each(|bytes| output.write_all(bytes))?;
        output.flush()
    };
    work().map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

#[cfg(unix)]
fn confine(brief: &Brief) -> io::Result<()> {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let limits = [
        (Resource::Data, Some(brief.memory)),
        (Resource::Cpu, brief.cpu_seconds),
        (Resource::Core, Some(0)),
        (Resource::Nofile, Some(0)),
    ];
    for (resource, wanted) in limits {
        // A limit can be lowered, but not raised.
        let limit = wanted.into_iter().chain(getrlimit(resource).current).min();
        setrlimit(resource, Rlimit { current: limit, maximum: limit })?;
    }
    Ok(())
}
