//! What is said about one file: in words on standard error, and as a line of JSON on standard output.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Value, json};

use super::failure::Failure;
use super::files::{self, shown};
use super::invocation::{Destination, Invocation};
use super::spelling::with_flags;
use crate::pipeline::Output;

/// How a job ended, when it did not fail.
pub(super) enum Done {
    Answered(Box<FileAnswer>),
    /// This output was already there.
    Skipped(PathBuf),
}

/// The answer for one input, with the files that belong to it.
pub(super) struct FileAnswer {
    pub(super) output: Output,
    pub(super) excerpt: ReportExcerpt,
    counterpart: Option<PathBuf>,
    target: Option<PathBuf>,
}

/// The fields of a report that the command puts in words.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct ReportExcerpt {
    hints: Vec<String>,
    pub(super) change_count: usize,
    pub(super) similarity: SimilarityExcerpt,
}

#[derive(Default, Deserialize)]
pub(super) struct SimilarityExcerpt {
    #[serde(alias = "mean_iou")]
    pub(super) iou: Option<f64>,
}

impl Done {
    pub(super) fn answered(
        output: Output,
        counterpart: Option<PathBuf>,
        target: Option<PathBuf>,
        invocation: &Invocation,
    ) -> Self {
        // Only an audit and a single file put anything of the report in words. Most other batches have no report at
        // all.
        let report = (invocation.is_audit || !invocation.is_batch).then(|| output.report());
        let excerpt = report.and_then(|report| serde_json::from_str(report).ok()).unwrap_or_default();
        Self::Answered(Box::new(FileAnswer { output, excerpt, counterpart, target }))
    }
}

/// A number and its noun, as in "1 file" and "2 files".
pub(super) fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Says how a job ended: in words on standard error, and as a line of JSON if those were asked for.
pub(super) fn tell(invocation: &Invocation, input: &Path, result: &Result<Done, Failure>) -> Result<(), Failure> {
    let words = match result {
        Ok(Done::Answered(answer)) => words(invocation, answer),
        Ok(Done::Skipped(target)) => vec![format!("skipped, since {} exists", shown(target))],
        Err(failure) => vec![failure.to_string()],
    };
    words.iter().for_each(|line| files::tell(format_args!("{}: {line}", shown(input))));
    if invocation.json_lines { files::print((json_line(input, result) + "\n").as_bytes()) } else { Ok(()) }
}

/// The warnings on an answer, whether its topology changed, and its hints. What a printed report says is mostly left
/// out.
fn words(invocation: &Invocation, FileAnswer { output, excerpt, .. }: &FileAnswer) -> Vec<String> {
    let warnings = output.warnings().iter();
    let mut lines: Vec<_> =
        warnings.map(|warning| format!("warning: {} [{}]", with_flags(&warning.detail), warning.code)).collect();
    let prints_report =
        invocation.json_lines || (invocation.destination == Destination::Stream && invocation.request.answers_json());
    if output.has_changed_topology() {
        if invocation.is_audit || invocation.fails_on_change {
            lines.push(format!("the topology changed in {}", counted(excerpt.change_count, "place")));
        } else if !prints_report {
            lines.push("the topology changed; --json lists where".into());
        }
    }
    if !prints_report {
        lines.extend(excerpt.hints.iter().map(|hint| format!("hint: {}", with_flags(hint))));
    }
    lines
}

/// The line of JSON for one input. Reports and errors keep the spelling of the service, so that one program can read
/// both.
fn json_line(input: &Path, result: &Result<Done, Failure>) -> String {
    let name = |path: &Path| Value::from(path.to_string_lossy());
    match result {
        Ok(Done::Answered(answer)) => {
            let target = answer.target.as_deref().map_or(Value::Null, name);
            let counterpart = answer.counterpart.as_deref().map(|path| format!("\"other_input\":{},", name(path)));
            let fields = answer.output.report().trim_start_matches('{');
            format!("{{\"input\":{},{}\"output\":{target},{fields}", name(input), counterpart.unwrap_or_default())
        }
        Ok(Done::Skipped(target)) => json!({"input": name(input), "output": name(target), "skipped": true}).to_string(),
        Err(Failure::Pipeline(error)) => json!({"input": name(input), "error": error}).to_string(),
        Err(Failure::Other(_, detail)) => {
            json!({"input": name(input), "error": {"code": "file_error", "detail": detail}}).to_string()
        }
    }
}
