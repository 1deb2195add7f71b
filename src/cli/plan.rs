//! Which files to read and where each answer goes, which is decided before anything is written.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::failure::Failure;
use super::files::{extension, is_dash, shown};
use super::inputs::{self, IMAGE_EXTENSIONS, InputFile};
use super::invocation::{Destination, Invocation};
use super::overwrite::ProtectedFiles;

/// The work on one input.
pub(super) struct FileJob {
    pub(super) input: PathBuf,
    /// The job's other files, or the failure that planning has already found for it.
    pub(super) files: Result<JobFiles, Failure>,
}

/// The files that a job needs besides its input.
pub(super) struct JobFiles {
    /// The input's namesake in the folder of second images.
    pub(super) counterpart: Option<PathBuf>,
    /// The file that the answer goes to, if it goes to one.
    pub(super) target: Option<PathBuf>,
}

/// All jobs of a run, and the files that it leaves alone.
pub(super) struct BatchPlan {
    pub(super) jobs: Vec<FileJob>,
    pub(super) protected: ProtectedFiles,
    /// Files in the folders that are not named like images.
    pub(super) not_images: Vec<PathBuf>,
    /// In an audit, the images of the second folder that belong to no original.
    pub(super) without_original: Vec<PathBuf>,
}

/// Finds the inputs, pairs each with its second image, and names its output.
pub(super) fn plan(invocation: &Invocation) -> Result<BatchPlan, Failure> {
    let Invocation { ref inputs, second, config, destination, .. } = *invocation;
    let output_folder = if let Destination::Folder(folder) = destination { Some(folder) } else { None };
    let other_folder = second.filter(|path| path.is_dir());
    let excluded: Vec<&Path> =
        inputs.iter().copied().filter(|_| invocation.is_audit).chain(output_folder).chain(other_folder).collect();
    let found = inputs::find(inputs, &excluded);
    let others = inputs::find(other_folder.as_slice(), &excluded);
    if found.images.is_empty() && found.unreadable.is_empty() {
        let endings = IMAGE_EXTENSIONS.join(", ");
        return Err(Failure::bad_input(format!("no images found; in folders, files must end in one of {endings}")));
    }
    let read = found.images.iter().chain(&others.images).map(|image| &*image.path).chain(second).chain(config);
    let read = read.map(|path| if is_dash(path) { Path::new("/dev/stdin") } else { path });
    let skipped = found.not_images.iter().chain(&others.not_images).map(PathBuf::as_path);
    let protected = ProtectedFiles::new(read, skipped, &found.folders | &others.folders, output_folder);

    let counterparts =
        other_folder.map_or(Vec::new(), |folder| inputs::counterparts(&found.images, &others.images, folder));
    let paired: HashSet<&PathBuf> = counterparts.iter().flatten().collect();
    let without_original = others
        .images
        .into_iter()
        .map(|image| image.path)
        .filter(|path| invocation.is_audit && !paired.contains(path))
        .collect();

    let targets = targets(&found.images, destination, invocation.request.extension(), &protected);
    let unreadable = found.unreadable.into_iter().chain(others.unreadable);
    let mut jobs: Vec<_> = unreadable.map(|(input, failure)| FileJob { input, files: Err(failure) }).collect();
    let mut counterparts = counterparts.into_iter();
    for (image, target) in found.images.into_iter().zip(targets) {
        let files =
            counterparts.next().transpose().and_then(|counterpart| Ok(JobFiles { counterpart, target: target? }));
        jobs.push(FileJob { input: image.path, files });
    }
    Ok(BatchPlan { jobs, protected, not_images: found.not_images, without_original })
}

/// Where each image's answer goes. In a folder, the names end in `ending`. Where that would give two answers one name,
/// as for `a.tif` and `a.jpg`, each keeps its own extension before it.
fn targets(
    images: &[InputFile],
    destination: Destination,
    ending: &str,
    protected: &ProtectedFiles,
) -> Vec<Result<Option<PathBuf>, Failure>> {
    // Some file systems ignore case, so names that differ only in that collide too.
    let key = |path: &Path| path.to_string_lossy().to_lowercase();
    let mut claims: HashMap<String, usize> = HashMap::new();
    for image in images {
        *claims.entry(key(&image.name.with_extension(ending))).or_default() += 1;
    }
    let mut taken: HashMap<String, &Path> = HashMap::new();
    let mut targets = Vec::new();
    for InputFile { path, name } in images {
        let plain = name.with_extension(ending);
        let target = match destination {
            Destination::Folder(folder) if claims[&key(&plain)] == 1 => folder.join(plain),
            Destination::Folder(folder) if extension(name) == ending => folder.join(name),
            Destination::Folder(folder) => folder.join(name.with_added_extension(ending)),
            Destination::File(file) => file.to_owned(),
            Destination::Stream | Destination::Nowhere => {
                targets.push(Ok(None));
                continue;
            }
        };
        targets.push(protected.check_is_no_input(&target).and_then(|()| match taken.get(&key(&target)) {
            Some(earlier) => Err(Failure::usage(format!(
                "{} is already the output of {}; give their folders as inputs instead",
                shown(&target),
                shown(earlier)
            ))),
            None => {
                taken.insert(key(&target), path);
                Ok(Some(target))
            }
        }));
    }
    targets
}
