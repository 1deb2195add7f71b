//! Running one request over files, in parallel, so that one bad file does not stop the rest.

use std::io::{self, IsTerminal, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use clap::ArgMatches;
use indicatif::ProgressBar;
use serde_json::{Value, json};

use super::plan::{self, Job, is_dash, shown};
use super::{Exit, Failure, print};
use crate::budget::Budget;
use crate::pipeline::{Limits, Operation, Output, Request};

/// What is the same for every file.
struct Batch<'a> {
    request: Request,
    limits: &'a Limits,
    second: Option<Vec<u8>>,
    /// Print a line of JSON for each file, rather than the answer itself or a message.
    json_lines: bool,
    progress: ProgressBar,
}

#[derive(Default)]
struct Tally {
    done: usize,
    changed: usize,
    failed: usize,
    exit: Option<Exit>,
}

pub(super) fn run(operation: Operation, matches: &ArgMatches, limits: &Limits) -> Result<Option<Exit>, Failure> {
    let given = operation
        .parameters()
        .into_iter()
        .filter_map(|parameter| Some((parameter.name, matches.get_one::<String>(parameter.name)?)));
    let request = Request::new(operation, given)?;
    let path = |name: &str| matches.get_one::<PathBuf>(name).map(PathBuf::as_path);
    let inputs: Vec<&Path> = matches.get_many::<PathBuf>("input").into_iter().flatten().map(PathBuf::as_path).collect();
    let (second, output, json) = (operation.second_image().and_then(path), path("output"), matches.get_flag("json"));
    let file_output = output.filter(|output| !is_dash(output));
    let plan = plan::plan(&inputs, second, file_output, if request.answers_json() { "json" } else { "png" })?;

    let png_to_stdout = file_output.is_none() && !request.answers_json() && (!json || output.is_some());
    if png_to_stdout && (plan.is_batch || json || (output.is_none() && io::stdout().is_terminal())) {
        return Err(Failure::usage(format!(
            "say where to write with -o {}",
            if plan.is_batch { "FOLDER" } else { "FILE" }
        )));
    }
    let second = second
        .map(|path| {
            read(path, limits).map_err(|failure| Failure::Other(failure.exit(), format!("{}: {failure}", shown(path))))
        })
        .transpose()?;
    let count = plan.jobs.len();
    let progress = if plan.is_batch { ProgressBar::new(count as u64) } else { ProgressBar::hidden() };
    let batch =
        Batch { request, limits, second, json_lines: json || (plan.is_batch && file_output.is_none()), progress };

    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = matches.get_one::<u16>("jobs").map_or(cores, |&jobs| jobs.into()).min(count);
    let (jobs, tally) = (Mutex::new(plan.jobs.into_iter()), Mutex::new(Tally::default()));
    let next = || jobs.lock().ok()?.next();
    std::thread::scope(|scope| {
        for _ in 0..threads {
            scope.spawn(|| std::iter::from_fn(next).for_each(|job| batch.finish(job, &tally)));
        }
    });
    batch.progress.finish_and_clear();
    let tally = tally.into_inner().unwrap_or_default();
    if plan.is_batch {
        let skipped =
            if plan.skipped > 0 { format!(", {} skipped as not images", plan.skipped) } else { String::new() };
        eprintln!("{} done ({} with changed topology), {} failed{skipped}", tally.done, tally.changed, tally.failed);
    }
    Ok(tally.exit)
}

impl Batch<'_> {
    /// Does a job, says how it went, and counts it.
    fn finish(&self, Job { input, output }: Job, tally: &Mutex<Tally>) {
        let attempt = |target: Option<PathBuf>| {
            let outcome = catch_unwind(AssertUnwindSafe(|| self.answer(&input, target.as_deref())));
            Ok((outcome.unwrap_or_else(|_| Err(Failure::Other(Exit::Failure, "internal error".into())))?, target))
        };
        let outcome = output.and_then(attempt);
        let printed = self.progress.suspend(|| self.tell(&input, &outcome));
        self.progress.inc(1);
        let Ok(mut tally) = tally.lock() else { return };
        match printed.and(outcome) {
            Ok((output, _)) => {
                tally.done += 1;
                tally.changed += usize::from(output.topology_preserved() == Some(false));
            }
            Err(failure) => {
                tally.failed += 1;
                tally.exit = tally.exit.into_iter().chain([failure.exit()]).min();
            }
        }
    }

    fn answer(&self, input: &Path, target: Option<&Path>) -> Result<Output, Failure> {
        let bytes = read(input, self.limits)?;
        let images: Vec<&[u8]> = [&bytes].into_iter().chain(&self.second).map(Vec::as_slice).collect();
        let output = self.request.run(&images, self.limits, &Budget::within(self.request.time_limit()))?;
        match target {
            Some(target) => write(target, output.body())
                .map_err(|error| Failure::Other(Exit::Failure, format!("cannot write {}: {error}", shown(target))))?,
            None if self.json_lines => {}
            None if self.request.answers_json() && io::stdout().is_terminal() => {
                print(&[output.body(), b"\n"].concat())?
            }
            None => print(output.body())?,
        }
        Ok(output)
    }

    fn tell(&self, input: &Path, outcome: &Result<(Output, Option<PathBuf>), Failure>) -> Result<(), Failure> {
        let name = |path: &Path| Value::from(path.to_string_lossy());
        let line = match outcome {
            Ok((output, target)) if self.json_lines => {
                let target = target.as_deref().map_or(Value::Null, name);
                format!("{{\"input\":{},\"output\":{target},{}", name(input), &output.report()[1..])
            }
            Ok((output, target)) => {
                if output.topology_preserved() == Some(false) && (target.is_some() || !self.request.answers_json()) {
                    eprintln!("{}: the topology changed; --json lists where", shown(input));
                }
                return Ok(());
            }
            Err(failure) => {
                eprintln!("{}: {failure}", shown(input));
                let error = match failure {
                    Failure::Pipeline(error) => json!(error),
                    Failure::Other(_, detail) => json!({"code": "file_error", "detail": detail}),
                };
                json!({"input": name(input), "error": error}).to_string()
            }
        };
        if self.json_lines { print((line + "\n").as_bytes()) } else { Ok(()) }
    }
}

/// Reads just past the limit, which leaves the refusal to the pipeline.
fn read(path: &Path, limits: &Limits) -> Result<Vec<u8>, Failure> {
    let (mut bytes, limit) = (Vec::new(), limits.max_upload_bytes.saturating_add(1));
    let outcome = if is_dash(path) {
        io::stdin().lock().take(limit).read_to_end(&mut bytes)
    } else {
        std::fs::File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes))
    };
    outcome.map(|_| bytes).map_err(|error| Failure::Other(Exit::BadInput, format!("cannot read it: {error}")))
}

/// The file appears whole or not at all.
fn write(target: &Path, bytes: &[u8]) -> io::Result<()> {
    // Renaming would replace a device or a pipe instead of writing to it.
    if target.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return std::fs::write(target, bytes);
    }
    let target = target.canonicalize().or_else(|_| std::path::absolute(target))?;
    let folder = target.parent().unwrap_or(&target);
    std::fs::create_dir_all(folder)?;
    let mut file =
        tempfile::Builder::new().prefix(".topothumb-").make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(bytes)?;
    file.persist(&target).map(drop).map_err(|error| error.error)
}
