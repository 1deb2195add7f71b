//! Reading and writing files and the standard streams.

use std::fmt::Display;
use std::io::{self, Read, Write};
use std::path::Path;

use super::failure::{Exit, Failure};
use crate::pipeline::Limits;

/// An image as base64 or as run-lengths is longer than the file that the limit is about, by a third and a little more.
const TEXT_ALLOWANCE: u64 = 2;

/// Whether the path stands for standard input or output.
pub(super) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A path for a message, with control characters escaped.
pub(super) fn shown(path: &Path) -> String {
    let escaped = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    path.to_string_lossy().chars().map(escaped).collect()
}

/// In lower case, and with one spelling for TIFF and one for JPEG.
pub(super) fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match extension.as_str() {
        "tiff" => "tif".into(),
        "jpeg" => "jpg".into(),
        _ => extension,
    }
}

/// Stops reading well past the limit, which leaves the refusal to the pipeline.
pub(super) fn read(path: &Path, limits: &Limits) -> Result<Vec<u8>, Failure> {
    let (mut bytes, limit) = (Vec::new(), limits.max_upload_bytes.saturating_mul(TEXT_ALLOWANCE).saturating_add(1));
    let outcome = if is_dash(path) {
        io::stdin().lock().take(limit).read_to_end(&mut bytes)
    } else {
        std::fs::File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes))
    };
    outcome.map(|_| bytes).map_err(|error| Failure::bad_input(format!("cannot read it: {error}")))
}

/// The file appears whole or not at all.
pub(super) fn write(target: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let attempt = || {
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
    };
    attempt().map_err(|error| Failure::Other(Exit::Failure, format!("cannot write {}: {error}", shown(target))))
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
