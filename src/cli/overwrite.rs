//! Which files a run may replace. It never replaces one that it was given or that lies among its inputs.
//!
//! An output folder may lie within an input folder. Nothing in a file there tells an earlier answer from an original,
//! so the folder gets a record of the answers that were written to it, and only those may be replaced.

use std::collections::HashSet;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::failure::{Exit, Failure};
use super::files::{resolved, shown};

/// The name of the record. Each of its lines is the checksum and the length of one answer.
const RECORD: &str = ".topothumb-answers";

/// What stays the same under every name of a file: its device and its inode.
#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = PathBuf;

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    // Writing to a terminal or a pipe replaces nothing.
    let metadata = resolved(path).metadata().ok().filter(fs::Metadata::is_file)?;
    Some((metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    resolved(path).canonicalize().ok()
}

/// The files that a run must not overwrite.
pub(super) struct ProtectedFiles {
    /// The files that the run reads.
    read: HashSet<Identity>,
    /// The other files that the run found in its input folders.
    skipped: HashSet<Identity>,
    /// The input folders and their subfolders, with all links followed.
    folders: HashSet<PathBuf>,
    /// Where the record is, if the answers go to a folder.
    record: Option<PathBuf>,
    /// The lines that the record had when the run began.
    earlier_answers: HashSet<String>,
}

impl ProtectedFiles {
    pub(super) fn new<'a>(
        read: impl Iterator<Item = &'a Path>,
        skipped: impl Iterator<Item = &'a Path>,
        folders: HashSet<PathBuf>,
        output_folder: Option<&Path>,
    ) -> Self {
        let record = output_folder.map(|folder| resolved(&folder.join(RECORD)));
        // Without a record that can be read, no file counts as an earlier answer.
        let lines = record.as_ref().and_then(|record| fs::read_to_string(record).ok()).unwrap_or_default();
        Self {
            read: read.filter_map(identity).collect(),
            skipped: skipped.filter_map(identity).collect(),
            folders,
            record,
            earlier_answers: lines.lines().map(str::to_owned).collect(),
        }
    }

    /// Fails if the target is a file that the run reads.
    pub(super) fn check_is_no_input(&self, target: &Path) -> Result<(), Failure> {
        if identity(target).is_some_and(|file| self.read.contains(&file)) {
            return Err(refusal(target, "is an input"));
        }
        Ok(())
    }

    /// Fails unless this answer may be written to the target. If that lies among the inputs, the answer is recorded.
    pub(super) fn claim(&self, target: &Path, answer: &[u8]) -> Result<(), Failure> {
        self.check_is_no_input(target)?;
        if !self.lies_among_inputs(target) {
            return Ok(());
        }
        let place = resolved(target);
        let is_replaceable = |present: Vec<u8>| present == answer || self.earlier_answers.contains(&line(&present));
        if place.is_file() && !fs::read(&place).is_ok_and(is_replaceable) {
            return Err(refusal(target, "lies among the inputs and is not on record as an earlier answer"));
        }
        self.add_to_record(&line(answer))
    }

    fn lies_among_inputs(&self, target: &Path) -> bool {
        let is_in_input_folder = |path: &Path| resolved(path).ancestors().any(|folder| self.folders.contains(folder));
        // The target may be a link that leads out of its folder.
        self.is_skipped(target) || is_in_input_folder(target) || target.parent().is_some_and(is_in_input_folder)
    }

    fn is_skipped(&self, path: &Path) -> bool {
        identity(path).is_some_and(|file| self.skipped.contains(&file))
    }

    fn add_to_record(&self, line: &str) -> Result<(), Failure> {
        let Some(record) = self.record.as_ref().filter(|_| !self.earlier_answers.contains(line)) else { return Ok(()) };
        // The record may be a link to another file.
        self.check_is_no_input(record)?;
        if self.is_skipped(record) {
            return Err(refusal(record, "lies among the inputs"));
        }
        append(record, line)
            .map_err(|error| Failure::Other(Exit::Failure, format!("cannot write {}: {error}", shown(record))))
    }
}

/// The line that stands for an answer in the record.
fn line(answer: &[u8]) -> String {
    format!("{:08x} {}", crc32fast::hash(answer), answer.len())
}

/// Adds a line to the record. One write adds the whole line, so the lines of several threads do not mix.
fn append(record: &Path, line: &str) -> io::Result<()> {
    fs::create_dir_all(record.parent().unwrap_or(record))?;
    OpenOptions::new().create(true).append(true).open(record)?.write_all(format!("{line}\n").as_bytes())
}

fn refusal(target: &Path, why: &str) -> Failure {
    Failure::usage(format!("{} {why}, so it will not be overwritten; choose another output", shown(target)))
}
