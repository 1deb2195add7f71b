//! The sources by name.

use std::collections::BTreeMap;
use std::time::Duration;

use axum::body::Bytes;
use reqwest::Url;

use super::bucket::Bucket;
use super::error::FetchError;
use super::folder::Folder;
use super::path::segments;
use super::web::Web;
use crate::config::SourceSettings;
use crate::pipeline::quoted;
use crate::server::intake::Intake;
use crate::server::memory::Lease;
use crate::server::problem::{Code, Problem};

enum Store {
    Folder(Folder),
    Web(Web),
    Bucket(Bucket),
}

/// Each store, with the time that a fetch from it may take.
pub(in crate::server) struct Sources(BTreeMap<String, (Store, Duration)>);

impl Sources {
    pub(in crate::server) fn new(settings: &BTreeMap<String, SourceSettings>) -> Result<Self, String> {
        let open = |(name, source): (&String, &SourceSettings)| {
            let store = Self::open(name, source)
                .map_err(|(key, problem)| format!("bad setting sources.{name}{key}: {problem}"))?;
            Ok((name.clone(), (store, Duration::from_millis(source.timeout_ms.into()))))
        };
        settings.iter().map(open).collect::<Result<_, _>>().map(Self)
    }

    fn open(name: &str, source: &SourceSettings) -> Result<Store, (&'static str, String)> {
        if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte)) {
            return Err(("", "a name takes letters, digits, - and _".into()));
        }
        if source.timeout_ms == 0 {
            return Err((".timeout_ms", "it must be above 0".into()));
        }
        let schemes = || "it must begin with file:///, http://, https:// or s3://".to_owned();
        let url = Url::parse(&source.url).map_err(|_| (".url", schemes()))?;
        if url.scheme() != "s3"
            && *source
                != (SourceSettings {
                    url: source.url.clone(),
                    timeout_ms: source.timeout_ms,
                    ..SourceSettings::default()
                })
        {
            return Err(("", "only s3:// sources take settings besides url and timeout_ms".into()));
        }
        match url.scheme() {
            "file" => Folder::new(&url).map(Store::Folder).map_err(|problem| (".url", problem)),
            "http" | "https" => Web::new(url).map(Store::Web).map_err(|problem| (".url", problem)),
            "s3" => Bucket::new(&url, source).map(Store::Bucket).map_err(|problem| ("", problem)),
            _ => Err((".url", schemes())),
        }
    }

    /// Fetches an image. `path` is still percent-encoded, as it stands in the URL.
    pub(in crate::server) async fn fetch(
        &self,
        intake: &Intake,
        name: &str,
        path: &str,
    ) -> Result<(Bytes, Lease), Problem> {
        let (store, patience) = self
            .0
            .get(name)
            .ok_or_else(|| Problem::new(Code::NotFound, format!("there is no source {}", quoted(name))))?;
        let absent = || Problem::new(Code::NotFound, format!("the source {name} has no image {}", quoted(path)));
        let segments = segments(path).ok_or_else(absent)?;
        let fetch = async {
            match store {
                Store::Folder(folder) => folder.fetch(intake, &segments).await,
                Store::Web(web) => web.fetch(intake, &segments).await,
                Store::Bucket(bucket) => bucket.fetch(intake, &segments).await,
            }
        };
        let outcome = tokio::time::timeout(*patience, fetch)
            .await
            .unwrap_or_else(|late| Err(FetchError::Failed("did not answer in time", late.to_string())));
        outcome.map_err(|error| match error {
            FetchError::Absent => absent(),
            FetchError::Refused(problem) => problem,
            FetchError::Failed(summary, cause) => {
                tracing::warn!(source = name, path, cause, "the source failed");
                Problem::new(Code::SourceFailed, format!("the source {name} {summary}"))
            }
        })
    }
}
