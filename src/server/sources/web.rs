//! A source that is a base URL on an HTTP origin.

use axum::body::Bytes;
use percent_encoding::utf8_percent_encode;
use reqwest::{Client, StatusCode, Url, header};

use super::error::{FetchError, causes};
use super::{client, compression};
use crate::server::auth::ESCAPED;
use crate::server::intake::{Contents, Intake};
use crate::server::memory::Lease;

pub(super) struct Web {
    base: Url,
    client: Client,
}

impl Web {
    pub(super) fn new(base: Url) -> Result<Self, String> {
        Ok(Self { client: client::build(base.scheme() == "https", |builder| builder)?, base })
    }

    pub(super) async fn fetch(&self, intake: &Intake, segments: &[String]) -> Result<(Bytes, Lease), FetchError> {
        let mut url = self.base.clone();
        let escaped: Vec<_> =
            segments.iter().map(|segment| utf8_percent_encode(segment, ESCAPED).to_string()).collect();
        url.set_path(&format!("{}/{}", self.base.path().trim_end_matches('/'), escaped.join("/")));
        // The URL stays out of the log, since it can hold a password or a token.
        let failed = |summary| move |error: reqwest::Error| FetchError::Failed(summary, causes(&error.without_url()));
        // Without this header, an origin may choose any encoding.
        let request = self.client.get(url).header(header::ACCEPT_ENCODING, "gzip");
        let response = request.send().await.map_err(failed("could not be reached"))?;
        match response.status() {
            StatusCode::OK => {}
            StatusCode::NOT_FOUND | StatusCode::GONE => return Err(FetchError::Absent),
            status if status.is_redirection() => {
                return Err(FetchError::Failed("answered with a redirect, which is not followed", status.to_string()));
            }
            status => return Err(FetchError::Failed("answered with an error", status.to_string())),
        }
        let encodings = response.headers().get_all(header::CONTENT_ENCODING).iter();
        let encoding = encodings.filter_map(|value| value.to_str().ok()).collect::<Vec<_>>().join(",");
        let length = response.content_length();
        let body = intake.gather(response.bytes_stream(), Contents::ONE_IMAGE, length, failed("broke off")).await?;
        compression::undo(intake, &encoding, body).await
    }
}
