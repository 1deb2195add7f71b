//! Sources over the network: an HTTP base URL and an S3 bucket. Neither follows redirects.

use axum::body::Bytes;
use object_store::aws::{AmazonS3, AmazonS3Builder};
use object_store::client::{HttpClient, HttpConnector};
use object_store::path::Path;
use object_store::{ClientOptions, ObjectStoreExt, RetryConfig};
use percent_encoding::utf8_percent_encode;
use reqwest::{Client, StatusCode, Url};

use super::Miss;
use crate::config::Source;
use crate::server::auth::ESCAPED;
use crate::server::memory::Lease;
use crate::server::{App, upload};

fn client(for_tls: bool) -> Result<Client, String> {
    // Fails only when the provider is installed already.
    #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds in a fraction of aws-lc's time")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let builder = Client::builder()
        .redirect(reqwest::redirect::Policy::none())
        .user_agent(concat!("topothumb/", env!("CARGO_PKG_VERSION")));
    // Plain HTTP must work on a machine that has no certificates.
    let builder = if for_tls { builder } else { builder.tls_certs_only([]) };
    builder.build().map_err(|error| causes(&error))
}

/// An error with those that led to it.
fn causes(error: &(dyn std::error::Error + 'static)) -> String {
    std::iter::successors(Some(error), |error| error.source()).map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

pub(super) struct Web {
    base: Url,
    client: Client,
}

impl Web {
    pub(super) fn new(base: Url) -> Result<Self, String> {
        Ok(Self { client: client(base.scheme() == "https")?, base })
    }

    pub(super) async fn fetch(&self, app: &App, segments: &[String]) -> Result<(Bytes, Lease), Miss> {
        let mut url = self.base.clone();
        let escaped: Vec<_> =
            segments.iter().map(|segment| utf8_percent_encode(segment, ESCAPED).to_string()).collect();
        url.set_path(&format!("{}/{}", self.base.path().trim_end_matches('/'), escaped.join("/")));
        // The base URL can hold a password or a token.
        let failed = |summary| move |error: reqwest::Error| Miss::Failed(summary, causes(&error.without_url()));
        let response = self.client.get(url).send().await.map_err(failed("could not be reached"))?;
        match response.status() {
            StatusCode::OK => {
                let length = response.content_length();
                upload::gather(app, response.bytes_stream(), length, 0, failed("broke off")).await
            }
            StatusCode::NOT_FOUND | StatusCode::GONE => Err(Miss::Absent),
            status if status.is_redirection() => {
                Err(Miss::Failed("answered with a redirect, which is not followed", status.to_string()))
            }
            status => Err(Miss::Failed("answered with an error", status.to_string())),
        }
    }
}

pub(super) struct Bucket {
    store: AmazonS3,
    prefix: Path,
}

#[derive(Debug)]
struct Connector(Client);

impl HttpConnector for Connector {
    fn connect(&self, _: &ClientOptions) -> object_store::Result<HttpClient> {
        Ok(HttpClient::new(self.0.clone()))
    }
}

impl Bucket {
    pub(super) fn new(url: &Url, source: &Source) -> Result<Self, String> {
        if source.access_key_id.is_empty() != source.secret_access_key.is_empty() {
            return Err("access_key_id and secret_access_key go together".into());
        }
        if !source.endpoint.is_empty()
            && !Url::parse(&source.endpoint).is_ok_and(|endpoint| matches!(endpoint.scheme(), "http" | "https"))
        {
            return Err("endpoint must begin with http:// or https://".into());
        }
        // Keys given here must not be mixed with a session token from the environment.
        let builder = if source.access_key_id.is_empty() {
            AmazonS3Builder::from_env()
        } else {
            AmazonS3Builder::new()
                .with_access_key_id(&source.access_key_id)
                .with_secret_access_key(&source.secret_access_key)
        };
        let builder = if source.endpoint.is_empty() { builder } else { builder.with_endpoint(&source.endpoint) };
        let builder = if source.region.is_empty() { builder } else { builder.with_region(&source.region) };
        let store = builder
            .with_bucket_name(url.host_str().ok_or("url must name a bucket, as in s3://bucket/prefix")?)
            .with_skip_signature(source.anonymous)
            .with_retry(RetryConfig { max_retries: 1, ..RetryConfig::default() })
            .with_http_connector(Connector(client(!source.endpoint.starts_with("http://"))?))
            .build();
        Ok(Self {
            store: store.map_err(|error| error.to_string())?,
            prefix: Path::from_url_path(url.path()).map_err(|error| error.to_string())?,
        })
    }

    pub(super) async fn fetch(&self, app: &App, segments: &[String]) -> Result<(Bytes, Lease), Miss> {
        let key = Path::parse(format!("{}/{}", self.prefix, segments.join("/"))).map_err(|_| Miss::Absent)?;
        let miss = |error| match error {
            object_store::Error::NotFound { .. } => Miss::Absent,
            // The body of such an answer repeats the request's credentials.
            object_store::Error::PermissionDenied { .. } | object_store::Error::Unauthenticated { .. } => {
                Miss::Failed("refused access", "status 401 or 403".into())
            }
            error => Miss::Failed("failed", error.to_string().split('<').next().unwrap_or_default().to_owned()),
        };
        let object = self.store.get(&key).await.map_err(miss)?;
        let length = object.meta.size;
        upload::gather(app, object.into_stream(), Some(length), 0, miss).await
    }
}
