//! Finding the images in folders, and pairing the images of two folders by name.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::failure::Failure;
use super::files::{extension, is_dash, resolved, shown};

/// In a folder, only files with these extensions are read. A file that is named as an argument is read whatever it is
/// called.
pub(super) const IMAGE_EXTENSIONS: [&str; 23] = [
    "png", "apng", "jpg", "jpeg", "gif", "webp", "bmp", "ico", "pbm", "pgm", "ppm", "pnm", "pam", "pfm", "tif", "tiff",
    "heic", "heif", "hif", "avif", "pdf", "svg", "svgz",
];

pub(super) fn is_image_name(path: &Path) -> bool {
    IMAGE_EXTENSIONS.contains(&&*extension(path))
}

pub(super) struct InputFile {
    /// The path to read, where `-` is standard input.
    pub(super) path: PathBuf,
    /// The file's path below the folder that was given. Its answer and its counterpart are named after this.
    pub(super) name: PathBuf,
}

/// What a search of the given files and folders has met.
#[derive(Default)]
pub(super) struct FoundFiles {
    pub(super) images: Vec<InputFile>,
    pub(super) unreadable: Vec<(PathBuf, Failure)>,
    /// Files in the folders that are not named like images.
    pub(super) not_images: Vec<PathBuf>,
    /// The folders that were met, the excluded ones too, with all links followed.
    pub(super) folders: HashSet<PathBuf>,
}

/// Collects the files that were given, and the images in the given folders. Hidden entries and the `excluded` folders
/// stay out.
pub(super) fn find(given: &[&Path], excluded: &[&Path]) -> FoundFiles {
    let excluded: Vec<_> = excluded.iter().map(|folder| resolved(folder)).collect();
    let mut found = FoundFiles::default();
    for &path in given {
        if path.is_dir() {
            // Several folders stay apart, each under its own name.
            let own_name = path.canonicalize().ok().and_then(|path| path.file_name().map(PathBuf::from));
            found.walk(path, &own_name.filter(|_| given.len() > 1).unwrap_or_default(), &excluded);
        } else {
            let name = if is_dash(path) { "stdin".as_ref() } else { path.file_name().unwrap_or_default() };
            found.images.push(InputFile { path: path.to_owned(), name: name.into() });
        }
    }
    found
}

impl FoundFiles {
    /// Adds all that lies below `root`. The name of each image begins with `prefix`.
    fn walk(&mut self, root: &Path, prefix: &Path, excluded: &[PathBuf]) {
        let is_shown = |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
        let mut entries = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_shown);
        while let Some(entry) = entries.next() {
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {
                    let folder = resolved(entry.path());
                    if entry.depth() > 0 && excluded.contains(&folder) {
                        entries.skip_current_dir();
                    }
                    self.folders.insert(folder);
                }
                Ok(entry) if entry.file_type().is_file() && is_image_name(entry.path()) => {
                    let name = prefix.join(entry.path().strip_prefix(root).unwrap_or(entry.path()));
                    self.images.push(InputFile { path: entry.into_path(), name });
                }
                Ok(entry) => self.not_images.push(entry.into_path()),
                Err(error) => {
                    let cause =
                        error.io_error().map_or("it links to a folder above itself".into(), ToString::to_string);
                    let failure = Failure::bad_input(format!("cannot read it: {cause}"));
                    self.unreadable.push((error.path().unwrap_or(root).to_owned(), failure));
                }
            }
        }
    }
}

/// The image among `others` that belongs to each original.
///
/// For `a.tif` that is `a.tif`, or else a name such as `a.tif.png`, or else one such as `a.png`. An image that has the
/// very name of one original is not offered to any other.
pub(super) fn counterparts(
    originals: &[InputFile],
    others: &[InputFile],
    folder: &Path,
) -> Vec<Result<PathBuf, Failure>> {
    let original_names: HashSet<&Path> = originals.iter().map(|original| &*original.name).collect();
    let mut by_name = HashMap::new();
    let mut by_stem = HashMap::<PathBuf, Vec<&Path>>::new();
    for other in others {
        if original_names.contains(&*other.name) {
            by_name.insert(&other.name, &other.path);
        } else {
            by_stem.entry(other.name.with_extension("")).or_default().push(&other.path);
        }
    }
    let counterpart = |InputFile { name, .. }: &InputFile| {
        if let Some(&path) = by_name.get(name) {
            return Ok(path.clone());
        }
        match by_stem.get(name).or_else(|| by_stem.get(&name.with_extension(""))).map(Vec::as_slice) {
            Some(&[only]) => Ok(only.to_owned()),
            Some(&[one, another, ..]) => {
                Err(Failure::bad_input(format!("both {} and {} have its name", shown(one), shown(another))))
            }
            _ => Err(Failure::bad_input(format!("{} holds no image of that name", shown(folder)))),
        }
    };
    originals.iter().map(counterpart).collect()
}
