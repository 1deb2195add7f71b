//! The counts behind the summary of a batch.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::failure::{Exit, Failure};
use super::files::shown;
use super::messages::{Done, counted};

#[derive(Default)]
pub(super) struct Tally {
    done: usize,
    /// How many of the files that are done had their topology changed.
    changed: usize,
    /// How many files were skipped because their output was already there.
    existing: usize,
    failures: Vec<Exit>,
    /// For each code of warning, the number of files that had it.
    warnings: BTreeMap<&'static str, usize>,
    /// The number of changed regions in all files, for the summary of an audit.
    changes: usize,
    /// The IoU of each file, for the summary of an audit.
    overlaps: Vec<(f64, PathBuf)>,
}

impl Tally {
    pub(super) fn add(&mut self, input: &Path, result: &Result<Done, Failure>) {
        match result {
            Ok(Done::Answered(answer)) => {
                self.done += 1;
                self.changed += usize::from(answer.output.has_changed_topology());
                self.changes += answer.excerpt.change_count;
                self.overlaps.extend(answer.excerpt.similarity.iou.map(|iou| (iou, input.to_owned())));
                let codes: BTreeSet<_> = answer.output.warnings().iter().map(|warning| warning.code).collect();
                codes.into_iter().for_each(|code| *self.warnings.entry(code).or_default() += 1);
            }
            Ok(Done::Skipped(_)) => self.existing += 1,
            Err(failure) => self.failures.push(failure.exit()),
        }
    }

    /// The exit code of the batch, unless it succeeded.
    pub(super) fn exit(&self, fails_on_change: bool) -> Option<Exit> {
        let change = (fails_on_change && self.changed > 0).then_some(Exit::TopologyLost);
        self.failures.iter().copied().chain(change).min()
    }

    /// The lines of the summary. `without_original` counts the images of an audit that belong to no input.
    pub(super) fn summary(&self, is_audit: bool, not_images: usize, without_original: usize) -> Vec<String> {
        let Self { done, changed, .. } = *self;
        let mut first = if is_audit {
            format!("{done} compared ({} with the same topology, {changed} with changed topology)", done - changed)
        } else {
            format!("{done} done ({changed} with changed topology)")
        };
        first += &format!(", {} failed", self.failures.len());
        let others = [
            (not_images, "skipped as not images"),
            (self.existing, "skipped as already there"),
            (without_original, "with no original"),
        ];
        first.extend(others.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!(", {count} {what}")));

        let mut lines = vec![first];
        let worst = self.overlaps.iter().min_by(|(a, a_file), (b, b_file)| a.total_cmp(b).then(a_file.cmp(b_file)));
        if let Some((lowest, file)) = worst {
            let mean = self.overlaps.iter().map(|(iou, _)| iou).sum::<f64>() / self.overlaps.len() as f64;
            let changes = counted(self.changes, "change");
            lines.push(format!("{changes} in all; mean IoU {mean:.3}, lowest {lowest:.3} for {}", shown(file)));
        }
        if !self.warnings.is_empty() {
            let sums = self.warnings.iter().map(|(code, &count)| format!("{code} in {}", counted(count, "file")));
            lines.push(format!("warnings: {}", sums.collect::<Vec<_>>().join(", ")));
        }
        lines
    }
}
