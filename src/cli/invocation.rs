//! What the arguments of an operation ask for, checked before any file is read.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::ArgMatches;

use super::arguments::ON_CHANGE;
use super::failure::Failure;
use super::files::{extension, is_dash, shown};
use super::inputs::is_image_name;
use crate::config::Config;
use crate::pipeline::options::Accepted;
use crate::pipeline::{Error, Operation, Request, request_with_preset};

/// The extensions of the files that can be written, and the `format` that each stands for.
const FORMATS: [(&str, &str); 7] = [
    ("png", "png"),
    ("jpg", "jpeg"),
    ("webp", "webp"),
    ("tif", "tiff"),
    ("json", "json"),
    ("svg", "svg"),
    ("geojson", "geojson"),
];

/// Where the answers go.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Destination<'a> {
    /// Standard output takes the one answer.
    Stream,
    /// No answer is kept. The lines of JSON or the summary are what is wanted.
    Nowhere,
    File(&'a Path),
    Folder(&'a Path),
}

impl<'a> Destination<'a> {
    /// Chooses the destination from `-o`, from whether there could be several inputs, and from `--json`.
    fn new(output: Option<&'a Path>, is_batch: bool, json: bool) -> Result<Self, Failure> {
        match output.filter(|output| !is_dash(output)) {
            Some(output) if is_batch && output.exists() && !output.is_dir() => {
                Err(Failure::usage(format!("{} is a file; several inputs need a folder", shown(output))))
            }
            Some(output) if is_batch && !names_a_folder(output) && names_a_format(output) => {
                let output = shown(output);
                Err(Failure::usage(format!(
                    "{output} is the name of one file, and several inputs need a folder; choose their format with \
                    --format, or write {output}/ for a folder of that name"
                )))
            }
            Some(output) if is_batch || names_a_folder(output) => Ok(Self::Folder(output)),
            Some(output) => Ok(Self::File(output)),
            None if is_batch || json => Ok(Self::Nowhere),
            None => Ok(Self::Stream),
        }
    }
}

/// One run of an operation's subcommand.
pub(super) struct Invocation<'a> {
    pub(super) request: Request,
    pub(super) inputs: Vec<&'a Path>,
    /// The other image of `compare`, the base of `thumbnail` or the marker of `gray`, or a folder of such images.
    pub(super) second: Option<&'a Path>,
    /// The file that the settings were read from.
    pub(super) config: Option<&'a Path>,
    pub(super) destination: Destination<'a>,
    /// Whether there could be more than one input.
    pub(super) is_batch: bool,
    /// Whether this is an audit, in which each input is compared with its namesake in a second folder.
    pub(super) is_audit: bool,
    /// Whether a comparison that finds a change makes the command fail.
    pub(super) fails_on_change: bool,
    /// Whether the inputs are label maps, whose answers come as TIFF when PNG cannot hold their values.
    pub(super) reads_classes: bool,
    /// Whether standard output takes a line of JSON for each input.
    pub(super) json_lines: bool,
    pub(super) skip_existing: bool,
    pub(super) threads: usize,
}

impl<'a> Invocation<'a> {
    pub(super) fn new(operation: Operation, matches: &'a ArgMatches, config: &Config) -> Result<Self, Failure> {
        let path = |name: &str| matches.get_one::<PathBuf>(name).map(PathBuf::as_path);
        let inputs: Vec<&Path> =
            matches.get_many::<PathBuf>("input").into_iter().flatten().map(AsRef::as_ref).collect();
        let second = operation.second_image().and_then(path);
        let output = path("output");
        let json = matches.get_flag("json");
        if inputs.iter().chain(&second).filter(|input| is_dash(input)).count() > 1 {
            return Err(Failure::usage("standard input can be read only once"));
        }
        let is_batch = inputs.len() > 1 || inputs.iter().any(|input| input.is_dir());
        let is_audit = operation == Operation::Compare && second.is_some_and(Path::is_dir);
        let destination = Destination::new(output, is_batch, json)?;

        let names = operation.parameters().into_iter().map(|parameter| parameter.name).chain(["preset"]);
        let given = names.filter_map(|name| Some((name.to_owned(), matches.get_one::<String>(name)?.clone())));
        let mut given: Vec<_> = given.collect();
        let preset = config.presets.take(&mut given)?;
        let images = 1 + usize::from(second.is_some());
        let make_request = |given: &[_]| request_with_preset(operation, preset, given, images, Accepted::default());
        let request = match destination {
            Destination::File(file) => {
                let may_choose_format = operation.draws() && !matches.contains_id("format");
                request_for_file(file, &given, may_choose_format, make_request)?
            }
            _ => make_request(&given)?,
        };

        let would_lose_pictures = match destination {
            _ if request.answers_json() => false,
            Destination::Nowhere => !json || output.is_some(),
            Destination::Stream => output.is_none() && !is_text(request.extension()) && io::stdout().is_terminal(),
            Destination::File(_) | Destination::Folder(_) => false,
        };
        // In `analyze a.png report.json`, the last argument was meant as the output.
        let ends_in_new_report = matches!(inputs[..], [_, last] if !last.exists() && extension(last) == "json");
        if would_lose_pictures || (output.is_none() && ends_in_new_report) {
            return Err(missing_output(&inputs, is_batch));
        }

        // On a terminal, an audit's messages and summary say all that a person wants, and reports would bury them.
        let json_lines = json || (destination == Destination::Nowhere && !(is_audit && io::stdout().is_terminal()));
        let mode = given.iter().chain(preset).find(|(name, _)| name == "mode");
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let request = match (json_lines, is_batch) {
            (true, _) => request,
            (false, true) => request.without_report(),
            // A single file has a report for the sake of its hints, of which a picture has none.
            (false, false) => request.without_report_on_pictures(),
        };
        Ok(Self {
            request,
            inputs,
            second,
            config: path("config"),
            destination,
            is_batch,
            is_audit,
            fails_on_change: matches!(matches.try_get_one::<String>(ON_CHANGE), Ok(Some(word)) if word == "fail"),
            reads_classes: mode.is_some_and(|(_, mode)| mode.trim().eq_ignore_ascii_case("classes")),
            json_lines,
            skip_existing: matches.get_flag("skip-existing"),
            threads: matches.get_one::<u16>("jobs").map_or(cores, |&jobs| jobs.into()),
        })
    }
}

/// Makes the request whose answer goes to one named file. With `may_choose_format`, the file's extension sets `format`.
fn request_for_file(
    file: &Path,
    given: &[(String, String)],
    may_choose_format: bool,
    make_request: impl Fn(&[(String, String)]) -> Result<Request, Error>,
) -> Result<Request, Failure> {
    // A request that is refused without a format may be right with the file's, as one with a quality is.
    let as_given = make_request(given);
    let current = as_given.as_ref().ok().filter(|request| !request.is_format_auto()).map_or("", Request::extension);
    let of_file = FORMATS.iter().find(|(ending, _)| *ending == extension(file) && *ending != current);
    let request = match of_file.filter(|_| may_choose_format) {
        Some(&(_, format)) => make_request(&[given, &[("format".into(), format.into())]].concat())?,
        None => as_given?,
    };
    if !request.is_format_auto() {
        check_extension(file, request.extension())?;
    }
    Ok(request)
}

/// Whether files with this extension can be shown on a terminal.
pub(super) fn is_text(extension: &str) -> bool {
    ["json", "geojson", "svg"].contains(&extension)
}

fn names_a_folder(path: &Path) -> bool {
    path.is_dir() || path.as_os_str().to_string_lossy().ends_with(std::path::is_separator)
}

fn names_a_format(path: &Path) -> bool {
    is_image_name(path) || FORMATS.iter().any(|(known, _)| *known == extension(path))
}

/// Refuses a name that would pass the answer off as another format.
pub(super) fn check_extension(file: &Path, ending: &str) -> Result<(), Failure> {
    if extension(file) == ending || !names_a_format(file) || (ending, &*extension(file)) == ("geojson", "json") {
        return Ok(());
    }
    let format = FORMATS.iter().find(|(known, _)| *known == ending).map_or(ending, |(_, format)| format).to_uppercase();
    Err(Failure::usage(format!("the answer is {format}, so {} should end in .{ending}", shown(file))))
}

/// The failure for a run that names no output. Other tools take the output as their last argument, so the message
/// points out that likely mistake.
fn missing_output(inputs: &[&Path], is_batch: bool) -> Failure {
    let plain = format!("say where to write with -o {}", if is_batch { "FOLDER" } else { "FILE" });
    Failure::usage(match inputs {
        [_, .., last] if !last.exists() && !is_dash(last) => {
            format!("{0} does not exist; to write there, use -o {0}", shown(last))
        }
        [_, last] => format!("{plain}; if {0} is meant as the output, use -o {0}", shown(last)),
        _ => plain,
    })
}
