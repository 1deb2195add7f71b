//! The configured places that images are fetched from. A client names a source and a path, never a host.

mod folder;
mod remote;

use std::collections::BTreeMap;
use std::time::Duration;

use axum::body::Bytes;
use percent_encoding::percent_decode_str;
use reqwest::Url;

use super::App;
use super::memory::Lease;
use super::problem::{Code, Problem};
use crate::config::Source;
use crate::pipeline::quoted;

enum Store {
    Folder(folder::Folder),
    Web(remote::Web),
    Bucket(remote::Bucket),
}

/// Why a store has no image to give.
enum Miss {
    Absent,
    /// For the client, and then for the log.
    Failed(&'static str, String),
    Refused(Problem),
}

impl From<Problem> for Miss {
    fn from(problem: Problem) -> Self {
        Self::Refused(problem)
    }
}

pub(super) struct Sources(BTreeMap<String, (Store, Duration)>);

impl Sources {
    pub(super) fn new(settings: &BTreeMap<String, Source>) -> Result<Self, String> {
        let open = |(name, source): (&String, &Source)| {
            let store = Self::open(name, source)
                .map_err(|(key, problem)| format!("bad setting sources.{name}{key}: {problem}"))?;
            Ok((name.clone(), (store, Duration::from_millis(source.timeout_ms.into()))))
        };
        settings.iter().map(open).collect::<Result<_, _>>().map(Self)
    }

    fn open(name: &str, source: &Source) -> Result<Store, (&'static str, String)> {
        if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte)) {
            return Err(("", "a name takes letters, digits, - and _".into()));
        }
        if source.timeout_ms == 0 {
            return Err((".timeout_ms", "it must be above 0".into()));
        }
        let schemes = || "it must begin with file:///, http://, https:// or s3://".to_owned();
        let url = Url::parse(&source.url).map_err(|_| (".url", schemes()))?;
        if url.scheme() != "s3"
            && *source != (Source { url: source.url.clone(), timeout_ms: source.timeout_ms, ..Source::default() })
        {
            return Err(("", "only s3:// sources take settings besides url and timeout_ms".into()));
        }
        match url.scheme() {
            "file" => folder::Folder::new(&url).map(Store::Folder).map_err(|problem| (".url", problem)),
            "http" | "https" => remote::Web::new(url).map(Store::Web).map_err(|problem| (".url", problem)),
            "s3" => remote::Bucket::new(&url, source).map(Store::Bucket).map_err(|problem| ("", problem)),
            _ => Err((".url", schemes())),
        }
    }

    /// `path` is as it stands in the URL.
    pub(super) async fn fetch(&self, app: &App, name: &str, path: &str) -> Result<(Bytes, Lease), Problem> {
        let (store, patience) = self
            .0
            .get(name)
            .ok_or_else(|| Problem::new(Code::NotFound, format!("there is no source {}", quoted(name))))?;
        let absent = || Problem::new(Code::NotFound, format!("the source {name} has no image {}", quoted(path)));
        let segments = segments(path).ok_or_else(absent)?;
        let fetch = async {
            match store {
                Store::Folder(folder) => folder.fetch(app, &segments).await,
                Store::Web(web) => web.fetch(app, &segments).await,
                Store::Bucket(bucket) => bucket.fetch(app, &segments).await,
            }
        };
        let outcome = tokio::time::timeout(*patience, fetch)
            .await
            .unwrap_or_else(|late| Err(Miss::Failed("did not answer in time", late.to_string())));
        outcome.map_err(|miss| match miss {
            Miss::Absent => absent(),
            Miss::Refused(problem) => problem,
            Miss::Failed(summary, cause) => {
                tracing::warn!(source = name, path, cause, "the source failed");
                Problem::new(Code::SourceFailed, format!("the source {name} {summary}"))
            }
        })
    }
}

/// The decoded parts of a path, unless one of them could lead out of the source, here or on an origin that decodes
/// again or drops what follows a semicolon.
fn segments(path: &str) -> Option<Vec<String>> {
    let is_plain = |segment: &str| {
        let mut text = segment.to_owned();
        for _ in 0..4 {
            let stem = text.split(';').next().unwrap_or_default();
            if stem.chars().all(|c| c == '.' || c == ' ')
                || text.contains(['/', '\\'])
                || text.contains(char::is_control)
            {
                return false;
            }
            let decoded = percent_decode_str(&text).decode_utf8_lossy().into_owned();
            if decoded == text {
                return true;
            }
            text = decoded;
        }
        false
    };
    percent_decode_str(path)
        .decode_utf8()
        .ok()?
        .split('/')
        .map(|segment| is_plain(segment).then(|| segment.to_owned()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::segments;

    #[test]
    fn ordinary_names_pass() {
        assert_eq!(segments("scans%2F2024/a%20b..c%3F%23100%25.png").unwrap(), ["scans", "2024", "a b..c?#100%.png"]);
    }

    #[test]
    fn no_spelling_of_a_way_out_passes() {
        for path in [
            "../a",
            "a/%2e%2e/b",
            "..%2fa",
            "%252e%252e/a",
            "a%252fb",
            "..;/a",
            "..%5ca",
            "/etc/a",
            "a//b",
            "a/./b",
            "a%00",
            "a%ff",
            "",
        ] {
            assert_eq!(segments(path), None, "{path}");
        }
    }
}
