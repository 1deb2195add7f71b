//! Which files to read and where each answer goes, settled before anything is written.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::{Exit, Failure};

/// In folders, other files are passed over. A file that is named is read whatever it is called.
const IMAGE_EXTENSIONS: [&str; 15] =
    ["png", "apng", "jpg", "jpeg", "gif", "webp", "bmp", "pbm", "pgm", "ppm", "pnm", "pam", "pfm", "tif", "tiff"];

pub(super) struct Job {
    /// `-` is standard input.
    pub(super) input: PathBuf,
    /// `None` when no file is to be written.
    pub(super) output: Result<Option<PathBuf>, Failure>,
}

pub(super) struct Plan {
    pub(super) jobs: Vec<Job>,
    /// Files in the folders that are not named like images.
    pub(super) skipped: usize,
    /// Whether there could have been more than one job.
    pub(super) is_batch: bool,
}

pub(super) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A path for a message, with control characters escaped.
pub(super) fn shown(path: &Path) -> String {
    path.to_string_lossy()
        .chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// `also_read` is protected from being overwritten, as the inputs are. Answers in a folder end in `suffix`.
pub(super) fn plan(
    inputs: &[&Path],
    also_read: Option<&Path>,
    output: Option<&Path>,
    suffix: &str,
) -> Result<Plan, Failure> {
    if inputs.iter().chain(&also_read).filter(|input| is_dash(input)).count() > 1 {
        return Err(Failure::usage("standard input can be read only once"));
    }
    let is_batch = inputs.len() > 1 || inputs.iter().any(|input| input.is_dir());
    let folder = output.filter(|output| {
        is_batch || output.is_dir() || output.as_os_str().to_string_lossy().ends_with(std::path::is_separator)
    });
    match (output, folder) {
        (_, Some(folder)) if folder.exists() && !folder.is_dir() => {
            return Err(Failure::usage(format!("{} is a file; several inputs need a folder", shown(folder))));
        }
        (Some(file), None)
            if extension(file) != suffix
                && (IMAGE_EXTENSIONS.contains(&&*extension(file)) || extension(file) == "json") =>
        {
            return Err(Failure::usage(format!(
                "the answer is {}, so {} should end in .{suffix}",
                suffix.to_uppercase(),
                shown(file)
            )));
        }
        _ => {}
    }

    let (mut found, mut plan) = (Vec::new(), Plan { jobs: Vec::new(), skipped: 0, is_batch });
    for &input in inputs {
        if input.is_dir() {
            // Several folders stay apart, each under its own name.
            let name = input
                .canonicalize()
                .ok()
                .and_then(|path| path.file_name().map(PathBuf::from))
                .filter(|_| inputs.len() > 1);
            walk(input, &name.unwrap_or_default(), folder, &mut found, &mut plan);
        } else {
            let name = if is_dash(input) { "stdin".as_ref() } else { input.file_name().unwrap_or_default() };
            found.push((input.to_owned(), PathBuf::from(name)));
        }
    }

    // Some file systems ignore case, so names that differ only in that collide too.
    let key = |path: &Path| path.to_string_lossy().to_lowercase();
    let mut claims: HashMap<String, usize> = HashMap::new();
    found.iter().for_each(|(_, relative)| *claims.entry(key(&relative.with_extension(suffix))).or_default() += 1);
    let protected: HashSet<PathBuf> = found
        .iter()
        .map(|(input, _)| input.as_path())
        .chain(also_read)
        .filter_map(|input| input.canonicalize().ok())
        .collect();
    let mut taken: HashMap<String, PathBuf> = HashMap::new();
    for (input, relative) in found {
        let plain = relative.with_extension(suffix);
        let name = if claims[&key(&plain)] == 1 || extension(&relative) == suffix {
            plain
        } else {
            relative.with_added_extension(suffix)
        };
        let target = folder.map(|folder| folder.join(name)).or(output.map(Path::to_owned));
        let output = match target {
            Some(target) if target.canonicalize().is_ok_and(|target| protected.contains(&target)) => {
                Err(Failure::usage(format!(
                    "{} is an input, and will not be overwritten; choose another output",
                    shown(&target)
                )))
            }
            Some(target) if taken.contains_key(&key(&target)) => Err(Failure::usage(format!(
                "{} is already the output of {}; give their folders as inputs instead",
                shown(&target),
                shown(&taken[&key(&target)])
            ))),
            target => Ok(target.inspect(|target| drop(taken.insert(key(target), input.clone())))),
        };
        plan.jobs.push(Job { input, output });
    }
    if plan.jobs.is_empty() {
        return Err(Failure::Other(
            Exit::BadInput,
            format!("no images found; in folders, files must end in one of {}", IMAGE_EXTENSIONS.join(", ")),
        ));
    }
    Ok(plan)
}

/// Adds the images under `root`, each with its path below `prefix`. Hidden entries and the output folder stay out.
fn walk(root: &Path, prefix: &Path, output: Option<&Path>, found: &mut Vec<(PathBuf, PathBuf)>, plan: &mut Plan) {
    let output = output.and_then(|output| output.canonicalize().ok());
    let wanted = |entry: &walkdir::DirEntry| {
        let is_output = entry.file_type().is_dir() && output.is_some() && entry.path().canonicalize().ok() == output;
        entry.depth() == 0 || !(is_output || entry.file_name().as_encoded_bytes().starts_with(b"."))
    };
    for entry in WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter().filter_entry(wanted) {
        match entry {
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) if entry.file_type().is_file() && IMAGE_EXTENSIONS.contains(&&*extension(entry.path())) => {
                let relative = prefix.join(entry.path().strip_prefix(root).unwrap_or(entry.path()));
                found.push((entry.into_path(), relative));
            }
            Ok(_) => plan.skipped += 1,
            Err(error) => {
                let cause =
                    error.io_error().map_or("it links to a folder above itself".to_owned(), ToString::to_string);
                let output = Err(Failure::Other(Exit::BadInput, format!("cannot read it: {cause}")));
                plan.jobs.push(Job { input: error.path().unwrap_or(root).to_owned(), output });
            }
        }
    }
}
