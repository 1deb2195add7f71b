//! Running one request over files, in parallel, so that one bad file does not stop the rest.

use std::io::{self, IsTerminal};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use indicatif::ProgressBar;

use super::failure::{Exit, Failure};
use super::files::{self, shown};
use super::invocation::{Destination, Invocation, check_extension, is_text};
use super::messages::{self, Done};
use super::overwrite::ProtectedFiles;
use super::plan::{self, FileJob, JobFiles};
use super::tally::Tally;
use crate::budget::Budget;
use crate::pipeline::{Limits, Output, predecode};
use crate::sandbox;

/// The settings and the counts that the jobs of one run share.
struct Batch<'a> {
    invocation: &'a Invocation<'a>,
    limits: &'a Limits,
    protected: ProtectedFiles,
    /// The second image, where all inputs share one.
    second: Option<Vec<u8>>,
    progress: ProgressBar,
    tally: Mutex<Tally>,
}

/// Does all jobs of an invocation. Gives the exit code if any of them failed.
pub(super) fn run(invocation: &Invocation, limits: &Limits) -> Result<Option<Exit>, Failure> {
    let plan = plan::plan(invocation)?;
    let second = invocation.second.filter(|path| !path.is_dir()).map(|path| read_second(path, limits)).transpose()?;
    let count = plan.jobs.len();
    let progress = if invocation.is_batch { ProgressBar::new(count as u64) } else { ProgressBar::hidden() };
    let batch = Batch { invocation, limits, protected: plan.protected, second, progress, tally: Mutex::default() };

    let jobs = Mutex::new(plan.jobs.into_iter());
    let next = || jobs.lock().ok()?.next();
    std::thread::scope(|scope| {
        for _ in 0..invocation.threads.min(count) {
            scope.spawn(|| std::iter::from_fn(next).for_each(|job| batch.finish(job)));
        }
    });
    batch.progress.finish_and_clear();
    let tally = batch.tally.into_inner().unwrap_or_default();
    if invocation.is_batch {
        let name_each = |paths: &[PathBuf], why| {
            paths.iter().for_each(|path| files::tell(format_args!("{}: {why}", shown(path))));
        };
        name_each(&plan.not_images, "skipped, since its name is not that of an image");
        name_each(&plan.without_original, "it has no original");
        tally
            .summary(invocation.is_audit, plan.not_images.len(), plan.without_original.len())
            .into_iter()
            .for_each(files::tell);
    }
    Ok(tally.exit(invocation.fails_on_change))
}

/// Reads a second image. A failure names this file, since the message will begin with the name of the input.
fn read_second(path: &Path, limits: &Limits) -> Result<Vec<u8>, Failure> {
    files::read(path, limits).map_err(|failure| Failure::Other(failure.exit(), format!("{}: {failure}", shown(path))))
}

impl Batch<'_> {
    /// Does a job, says how it went, and counts it.
    fn finish(&self, FileJob { input, files }: FileJob) {
        let result = files.and_then(|files| {
            catch_unwind(AssertUnwindSafe(|| self.answer(&input, files)))
                .unwrap_or_else(|_| Err(Failure::Other(Exit::Failure, "internal error".into())))
        });
        let told = self.progress.suspend(|| messages::tell(self.invocation, &input, &result));
        self.progress.inc(1);
        if let Ok(mut tally) = self.tally.lock() {
            tally.add(&input, &told.and(result));
        }
    }

    /// Reads one input, runs the request on it, and writes the answer.
    fn answer(&self, input: &Path, JobFiles { counterpart, target }: JobFiles) -> Result<Done, Failure> {
        if let Some(existing) = target.as_deref().and_then(|target| self.existing(target)) {
            return Ok(Done::Skipped(existing));
        }
        let request = &self.invocation.request;
        let bytes = files::read(input, self.limits)?;
        let other = counterpart.as_deref().map(|path| read_second(path, self.limits)).transpose()?;
        let mut budget = Budget::within(request.time_limit());
        let memory = self.limits.max_drawing_bytes;
        // A batch shows its progress by files, so only a single file reports the steps of its work.
        budget.listener = (!self.invocation.is_batch).then_some(|step| files::tell(format_args!("{step}")));
        let bodies = [&bytes].into_iter().chain(&other).chain(&self.second);
        let images = request.unpack(bodies, self.limits, &budget)?;
        let images = predecode(request, &images, self.limits, sandbox::stream, |task, file| {
            let raw_image = sandbox::raw_image(task, file, memory, &budget)?;
            raw_image.ok_or_else(|| sandbox::out_of_memory(memory, "limits.max_drawing_bytes", memory))
        })?;
        let output = request.run_on_pixels(&images, self.limits, &budget)?;
        let target = target.map(|target| self.write(target, &output)).transpose()?;
        if self.invocation.destination == Destination::Stream {
            let ends_line = is_text(output.extension()) && io::stdout().is_terminal();
            files::print(&[output.body(), if ends_line { b"\n" } else { b"" }].concat())?;
        }
        Ok(Done::answered(output, counterpart, target, self.invocation))
    }

    /// Finds the answer of an earlier run, if `--skip-existing` is to keep it.
    fn existing(&self, target: &Path) -> Option<PathBuf> {
        let Invocation { skip_existing, reads_classes, destination, ref request, .. } = *self.invocation;
        if !skip_existing {
            return None;
        }
        // In a folder, the image may have decided on another format than the planned one.
        let is_in_folder = matches!(destination, Destination::Folder(_));
        let as_tiff = is_in_folder && reads_classes && request.extension() == "png";
        let as_jpeg = is_in_folder && request.is_format_auto();
        [target.to_owned()]
            .into_iter()
            .chain(as_tiff.then(|| target.with_extension("tif")))
            .chain(as_jpeg.then(|| target.with_extension("jpg")))
            .find(|name| files::resolved(name).is_file() && self.protected.check_is_no_input(name).is_ok())
    }

    /// Writes an answer, and gives the name that it got. That differs from the planned one where the image has decided
    /// the format.
    fn write(&self, mut target: PathBuf, output: &Output) -> Result<PathBuf, Failure> {
        if matches!(self.invocation.destination, Destination::Folder(_))
            && files::extension(&target) != output.extension()
        {
            target.set_extension(output.extension());
        }
        check_extension(&target, output.extension())?;
        self.protected.claim(&target, output.body())?;
        files::write(&target, output.body()).map(|()| target)
    }
}
