//! A source that is a folder.

use std::io::{self, ErrorKind};
use std::path::PathBuf;

use axum::body::Bytes;
use reqwest::Url;
use tokio::io::AsyncReadExt;

use super::Miss;
use crate::server::App;
use crate::server::memory::Lease;
use crate::server::problem::Problem;

pub(super) struct Folder(PathBuf);

impl Folder {
    pub(super) fn new(url: &Url) -> Result<Self, String> {
        let root = url.to_file_path().map_err(|()| "a folder is given as file:// and an absolute path")?;
        if root.is_dir() { Ok(Self(root)) } else { Err(format!("{} is not a folder", root.display())) }
    }

    pub(super) async fn fetch(&self, app: &App, segments: &[String]) -> Result<(Bytes, Lease), Miss> {
        let (root, relative) = (self.0.clone(), PathBuf::from_iter(segments));
        // The root is resolved each time, since deployments swap it by changing a link.
        let open = move || {
            let root = root.canonicalize()?;
            let path = root.join(relative).canonicalize().map_err(|error| {
                if error.kind() == ErrorKind::PermissionDenied { error } else { ErrorKind::NotFound.into() }
            })?;
            if !path.starts_with(&root) || !path.is_file() {
                return Err(ErrorKind::NotFound.into());
            }
            let file = std::fs::File::open(path)?;
            Ok((file.metadata()?.len(), file))
        };
        let miss = |error: io::Error| {
            if error.kind() == ErrorKind::NotFound {
                Miss::Absent
            } else {
                Miss::Failed("could not be read", error.to_string())
            }
        };
        let (length, file) = tokio::task::spawn_blocking(open).await.map_err(|_| Problem::internal())?.map_err(miss)?;
        app.config.limits.check_upload(length).map_err(Problem::from)?;
        let mut lease = app.memory.lease();
        lease.grow(length)?;
        let mut bytes = Vec::with_capacity(length as usize);
        tokio::fs::File::from_std(file).take(length).read_to_end(&mut bytes).await.map_err(miss)?;
        Ok((bytes.into(), lease))
    }
}
