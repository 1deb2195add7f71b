//! Doing a task on a file in a child process, which can be bounded and killed as a thread cannot.
//!
//! The child is this same program. It gets its task as an argument and the file on standard input. On standard output
//! it answers with each raw image after its length, and then with a length of zero. It inherits no setting, and on Unix
//! it can open no file and no socket.

use std::io::{self, Read, Write};
use std::process::{Child, Command, ExitCode, ExitStatus, Stdio};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::budget::Budget;
use crate::formats::{ChildTask, RawImageSink};
use crate::meter;
use crate::pipeline::Error;
use crate::samples::ImageError;

/// The first argument of the child.
pub(crate) const ARGUMENT: &str = "--read-file";

/// How often the budget is checked while the child works.
const POLL_INTERVAL: Duration = Duration::from_millis(10);
/// The child's limit on memory, as a multiple of the longest raw image that the parent accepts from it.
const CHILD_MEMORY_PER_OUTPUT_BYTE: u64 = 2;
/// How many children are started for a task, if signals from outside stop them.
const MAX_STARTS: usize = 2;
/// The child's limit on CPU time exceeds the time left in the budget by this much.
const SPARE_CPU_SECONDS: u64 = 2;
/// The exit code of a child that needs more memory than it may have.
const OUT_OF_MEMORY: u8 = 3;

/// What a child is told, as JSON in its second argument.
#[derive(Serialize, Deserialize)]
struct ChildSettings {
    task: ChildTask,
    /// The bytes that it may take.
    memory: u64,
    /// A limit on CPU time, which ends a child whose parent has died.
    cpu_seconds: Option<u64>,
}

/// The ways in which a child can end that are not errors in themselves.
#[derive(PartialEq)]
enum ChildExit {
    Done,
    OutOfMemory,
    /// A signal from outside ended it.
    Stopped,
}

/// The error for a file whose [`raw_image`] would take more than `memory`. `limit` and `value` are the name and the
/// value of the setting that bounds it.
pub(crate) fn out_of_memory(memory: u64, limit: &'static str, value: u64) -> Error {
    Error::too_large(format_args!("reading the file takes more than {memory} bytes of memory"), limit, value)
}

/// Runs a task that gives one raw image. `None` if the child and that image together would take more than `memory`.
pub(crate) fn raw_image(
    task: &ChildTask,
    file: &[u8],
    memory: u64,
    budget: &Budget,
) -> Result<Option<Vec<u8>>, ImageError> {
    let mut only = Vec::new();
    let child_memory = memory / (CHILD_MEMORY_PER_OUTPUT_BYTE + 1) * CHILD_MEMORY_PER_OUTPUT_BYTE;
    let ending = run(task, file, child_memory, budget, &mut |image| {
        only = image;
        Ok(())
    })?;
    Ok((ending == ChildExit::Done).then_some(only))
}

/// The [`Runner`](crate::formats::Runner) for a task whose `memory` follows from the headers of its file.
pub(crate) fn stream(
    task: &ChildTask,
    file: &[u8],
    memory: u64,
    budget: &Budget,
    sink: &mut RawImageSink<'_>,
) -> Result<(), ImageError> {
    match run(task, file, memory, budget, sink)? {
        ChildExit::Done => Ok(()),
        _ => Err(ImageError::Bad("the file is corrupt: its picture is larger than its headers say".into())),
    }
}

/// Runs a task, and starts it again if a signal stops the child. systemd stops a service by signalling all its
/// processes, and the service then still finishes its requests. The raw images that the first child gave are not passed
/// on twice.
fn run(
    task: &ChildTask,
    file: &[u8],
    memory: u64,
    budget: &Budget,
    sink: &mut RawImageSink<'_>,
) -> Result<ChildExit, ImageError> {
    let mut passed_on = 0;
    for _ in 0..MAX_STARTS {
        let mut received = 0;
        let settings = ChildSettings {
            task: *task,
            memory,
            cpu_seconds: budget.remaining().map(|left| left.as_secs() + SPARE_CPU_SECONDS),
        };
        let ending = run_once(&settings, file, budget, &mut |image| {
            received += 1;
            if received <= passed_on { Ok(()) } else { sink(image) }
        })?;
        if ending != ChildExit::Stopped {
            return Ok(ending);
        }
        passed_on = received;
    }
    Err(ImageError::ChildLost("a signal stopped the process that reads the file".into()))
}

/// Runs one child, while a second thread kills it if the budget ends.
fn run_once(
    settings: &ChildSettings,
    file: &[u8],
    budget: &Budget,
    sink: &mut RawImageSink<'_>,
) -> Result<ChildExit, ImageError> {
    let lost = |error| ImageError::ChildLost(format!("the process that reads the file cannot run: {error}"));
    let mut child = spawn(settings).map_err(lost)?;
    let (mut input, mut output) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
    let received = std::thread::scope(|scope| {
        let (finished, is_finished) = channel::<()>();
        let child = &mut child;
        scope.spawn(move || {
            while is_finished.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if budget.check().is_err() {
                    let _ = child.kill();
                }
            }
        });
        // The child reads all before it writes. If it ends early, its exit status says why.
        let _ = input.write_all(file);
        drop(input);
        let received = receive(&mut output, settings.memory / CHILD_MEMORY_PER_OUTPUT_BYTE, sink);
        drop(finished);
        received
    });
    if let Some(outcome) = received {
        let _ = child.kill();
        let _ = child.wait();
        return outcome;
    }
    let status = child.wait().map_err(lost)?;
    budget.check()?;
    match status.code().map(u8::try_from) {
        Some(Ok(OUT_OF_MEMORY)) => Ok(ChildExit::OutOfMemory),
        _ if was_stopped(status) => Ok(ChildExit::Stopped),
        _ => Err(ImageError::Bad("the file is corrupt or nests too deeply: its reader crashed on it".into())),
    }
}

/// Passes on the raw images of a child, each of which may have up to `longest` bytes. `None` if its output ends too
/// soon.
fn receive(output: &mut impl Read, longest: u64, sink: &mut RawImageSink<'_>) -> Option<Result<ChildExit, ImageError>> {
    loop {
        let mut length = [0; 8];
        output.read_exact(&mut length).ok()?;
        let mut image = match u64::from_le_bytes(length) {
            0 => return Some(Ok(ChildExit::Done)),
            length if length > longest => return Some(Ok(ChildExit::OutOfMemory)),
            length => vec![0; length as usize],
        };
        output.read_exact(&mut image).ok()?;
        if let Err(error) = sink(image) {
            return Some(Err(error));
        }
    }
}

/// Whether the child was ended by a signal that a crash does not raise.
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

fn spawn(settings: &ChildSettings) -> io::Result<Child> {
    // On Linux this name still leads to the running program after its file was replaced.
    let program = if cfg!(target_os = "linux") { "/proc/self/exe".into() } else { std::env::current_exe()? };
    Command::new(program)
        .args([ARGUMENT, &serde_json::to_string(settings)?])
        .env_clear()
        .envs(std::env::var_os("LD_LIBRARY_PATH").map(|path| ("LD_LIBRARY_PATH", path)))
        // Otherwise the allocator would reserve a gigabyte before the limit is set, and then hand it out.
        .env("MIMALLOC_ARENA_RESERVE", "0")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
}

/// The main function of the child. `settings` is its second argument.
pub(crate) fn run_child(settings: &str) -> ExitCode {
    meter::exit_on_failure(OUT_OF_MEMORY);
    let work = || -> io::Result<()> {
        let settings = serde_json::from_str::<ChildSettings>(settings)?;
        let mut file = Vec::new();
        io::stdin().read_to_end(&mut file)?;
        #[cfg(unix)]
        confine(&settings)?;
        let mut output = io::stdout().lock();
        let mut write = |[head, pixels]: [&[u8]; 2]| {
            let length = (head.len() + pixels.len()) as u64;
            [&length.to_le_bytes(), head, pixels].into_iter().try_for_each(|bytes| output.write_all(bytes))
        };
        let unheard = |error: io::Error| ImageError::ChildLost(error.to_string());
        settings.task.run(&file, |image| write(image).map_err(unheard)).map_err(io::Error::other)?;
        write([&[], &[]])?;
        output.flush()
    };
    work().map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

/// Limits the child's memory and CPU time, and denies it core dumps and new file descriptors.
#[cfg(unix)]
fn confine(settings: &ChildSettings) -> io::Result<()> {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let limits = [
        (Resource::Data, Some(settings.memory)),
        (Resource::Cpu, settings.cpu_seconds),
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
