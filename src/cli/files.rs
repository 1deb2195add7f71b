//! Reading and writing files and the standard streams.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};

use super::failure::{Exit, Failure};
use crate::formats::max_body_length;
use crate::pipeline::Limits;

/// Whether the path stands for standard input or output.
pub(super) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A path for a message, with control characters escaped.
pub(super) fn shown(path: &Path) -> String {
    let escaped = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    path.to_string_lossy().chars().map(escaped).collect()
}

/// The extension of a path in lower case, with one spelling for TIFF and one for JPEG.
pub(super) fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match extension.as_str() {
        "tiff" => "tif".into(),
        "jpeg" => "jpg".into(),
        _ => extension,
    }
}

/// Reads a file or standard input. It stops just past the limit, and leaves the refusal to the pipeline.
pub(super) fn read(path: &Path, limits: &Limits) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    let limit = max_body_length(limits.max_upload_bytes).saturating_add(1);
    let result = if is_dash(path) {
        io::stdin().lock().take(limit).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes))
    };
    result.map(|_| bytes).map_err(|error| Failure::bad_input(format!("cannot read it: {error}")))
}

/// The absolute path that a path leads to once its missing folders are made. It has no links and no `..`.
pub(super) fn resolved(path: &Path) -> PathBuf {
    if let Ok(existing) = path.canonicalize() {
        return existing;
    }
    let mut place = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        if part == Component::ParentDir {
            place.pop();
        } else {
            place.push(part);
            place = place.canonicalize().unwrap_or(place);
        }
    }
    place
}

/// Writes a file so that it appears whole or not at all. One that is replaced keeps its permissions.
pub(super) fn write(target: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let attempt = || {
        // Renaming would replace a device or a pipe instead of writing to it.
        if target.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return std::fs::write(target, bytes);
        }
        let target = resolved(target);
        let folder = target.parent().unwrap_or(&target);
        std::fs::create_dir_all(folder)?;
        let mut file = tempfile::Builder::new().prefix(".topothumb-").make_in(folder, |path| File::create_new(path))?;
        if target.exists() {
            copy_access(&target, file.as_file())?;
        }
        file.write_all(bytes)?;
        file.persist(&target).map(drop).map_err(|error| error.error)
    };
    attempt().map_err(|error| Failure::Other(Exit::Failure, format!("cannot write {}: {error}", shown(target))))
}

/// Gives a file the permissions of another, and its group and owner as far as this user may.
fn copy_access(from: &Path, to: &File) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    {
        // Without its access control list, a file's mode would give its group what the list gives to anybody.
        use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr};
        const LIST: &str = "system.posix_acl_access";
        const LONGEST_ATTRIBUTE: usize = 1 << 16;
        let mut list = vec![0; LONGEST_ATTRIBUTE];
        match getxattr(from, LIST, &mut list[..]) {
            Ok(length) => fsetxattr(to, LIST, &list[..length], XattrFlags::empty())?,
            // The new file may have inherited one from its folder.
            Err(_) => drop(fremovexattr(to, LIST)),
        }
    }
    let from = from.metadata()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(to, None, Some(from.gid()));
        let _ = fchown(to, Some(from.uid()), None);
    }
    to.set_permissions(from.permissions())
}

/// Writes to standard output. A reader that has gone away, as `head` does, is no failure.
pub(super) fn print(bytes: &[u8]) -> Result<(), Failure> {
    let mut output = io::stdout().lock();
    match output.write_all(bytes).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Other(Exit::Failure, format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic when the reader has gone away.
pub(super) fn tell(line: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{line}");
}
