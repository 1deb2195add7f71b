//! A source that is a folder.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use axum::body::Bytes;
use reqwest::Url;

use super::error::FetchError;
use crate::server::intake::Intake;
use crate::server::memory::Lease;
use crate::server::pool::run_blocking;

pub(super) struct Folder(PathBuf);

impl Folder {
    pub(super) fn new(url: &Url) -> Result<Self, String> {
        let root = url.to_file_path().map_err(|()| "a folder is given as file:// and an absolute path")?;
        // Looking up "." takes the same permission as looking up an image.
        match root.join(".").metadata() {
            Ok(metadata) if metadata.is_dir() => Ok(Self(root)),
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                Err(format!("the service's user (65532 in the container) may not enter {}", root.display()))
            }
            _ => Err(format!("{} is not a folder", root.display())),
        }
    }

    pub(super) async fn fetch(&self, intake: &Intake, segments: &[String]) -> Result<(Bytes, Lease), FetchError> {
        let root = self.0.clone();
        let relative = PathBuf::from_iter(segments);
        let intake = intake.clone();
        run_blocking(move || {
            let file = open(&root, &relative).map_err(failure)?;
            let length = file.metadata().map_err(failure)?.len();
            intake.read(file, Some(length), failure)
        })
        .await?
    }
}

/// Opens a file, unless a link leads out of the folder.
fn open(root: &Path, relative: &Path) -> io::Result<File> {
    // The root is resolved each time, since deployments swap it by changing a link.
    let root = root.canonicalize()?;
    match root.join(relative).canonicalize() {
        Ok(path) if path.starts_with(&root) && path.is_file() => File::open(path),
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Err(error),
        _ => Err(ErrorKind::NotFound.into()),
    }
}

fn failure(error: io::Error) -> FetchError {
    match error.kind() {
        ErrorKind::NotFound => FetchError::Absent,
        ErrorKind::PermissionDenied => {
            FetchError::Failed("does not let the service's user read this image", error.to_string())
        }
        _ => FetchError::Failed("could not be read", error.to_string()),
    }
}
