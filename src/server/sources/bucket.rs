//! A source that is a bucket in S3 or in a store that speaks its protocol.

use axum::body::Bytes;
use object_store::aws::{AmazonS3, AmazonS3Builder, AmazonS3ConfigKey as Key};
use object_store::path::Path;
use object_store::{Attribute, ClientConfigKey, ObjectStoreExt, RetryConfig};
use reqwest::Url;

use super::compression;
use super::connector::{Connector, WRONG_REGION};
use super::error::FetchError;
use crate::config::SourceSettings;
use crate::server::intake::{Contents, Intake};
use crate::server::memory::Lease;

pub(super) struct Bucket {
    store: AmazonS3,
    prefix: Path,
}

impl Bucket {
    pub(super) fn new(url: &Url, settings: &SourceSettings) -> Result<Self, String> {
        if settings.access_key_id.is_empty() != settings.secret_access_key.is_empty() {
            return Err("access_key_id and secret_access_key go together".into());
        }
        let builder = configure(settings);
        let endpoint = builder.get_config_value(&Key::S3Endpoint).or(builder.get_config_value(&Key::Endpoint));
        let is_plain_http = match endpoint.map(|endpoint| Url::parse(&endpoint)) {
            None => false,
            Some(Ok(endpoint)) if matches!(endpoint.scheme(), "http" | "https") => endpoint.scheme() == "http",
            Some(_) => return Err("endpoint, or AWS_ENDPOINT_URL, must begin with http:// or https://".into()),
        };
        let store = builder
            .with_bucket_name(url.host_str().ok_or("url must name a bucket, as in s3://bucket/prefix")?)
            .with_config(Key::Client(ClientConfigKey::AllowHttp), is_plain_http.to_string())
            .with_skip_signature(settings.anonymous)
            .with_retry(RetryConfig { max_retries: 1, ..RetryConfig::default() })
            .with_http_connector(Connector)
            .build();
        Ok(Self {
            store: store.map_err(|error| error.to_string())?,
            prefix: Path::from_url_path(url.path()).map_err(|error| error.to_string())?,
        })
    }

    pub(super) async fn fetch(&self, intake: &Intake, segments: &[String]) -> Result<(Bytes, Lease), FetchError> {
        let key = Path::parse(format!("{}/{}", self.prefix, segments.join("/"))).map_err(|_| FetchError::Absent)?;
        let object = self.store.get(&key).await.map_err(failure)?;
        let encoding = object.attributes.get(&Attribute::ContentEncoding).map(|value| value.to_string());
        let length = object.meta.size;
        let body = intake.gather(object.into_stream(), Contents::ONE_IMAGE, Some(length), failure).await?;
        compression::undo(intake, &encoding.unwrap_or_default(), body).await
    }
}

/// The `AWS_` variables, and the source's own settings over them.
fn configure(settings: &SourceSettings) -> AmazonS3Builder {
    // The source's `timeout_ms` bounds a fetch, so object_store's own 30 seconds must not cut it shorter.
    let defaults = object_store::ClientOptions::new().with_timeout_disabled();
    // Keys in the settings must not be mixed with a session token or a role that is meant for another account.
    // object_store prefers any keys to a role, so only the token must be left out.
    let applies = |key: &Key| settings.access_key_id.is_empty() || *key != Key::Token;
    let variables = std::env::vars_os().filter_map(|(name, value)| {
        let name = name.into_string().ok().filter(|name| name.starts_with("AWS_"))?;
        Some((name.to_ascii_lowercase().parse().ok().filter(applies)?, value.into_string().ok()?))
    });
    let own = [
        // Of the two keys for an endpoint, this is the one that wins.
        (Key::S3Endpoint, &settings.endpoint),
        (Key::Region, &settings.region),
        (Key::AccessKeyId, &settings.access_key_id),
        (Key::SecretAccessKey, &settings.secret_access_key),
    ];
    variables
        .chain(own.map(|(key, value)| (key, value.clone())))
        .filter(|(_, value)| !value.is_empty())
        .fold(AmazonS3Builder::new().with_client_options(defaults), |builder, (key, value)| {
            builder.with_config(key, value)
        })
}

/// The text of an error ends with the XML that the store sent. Only its code is kept, since the rest can repeat the
/// request's credentials.
fn failure(error: object_store::Error) -> FetchError {
    use object_store::Error::{NotFound, PermissionDenied, Unauthenticated};
    let text = error.to_string();
    let code = text.rsplit_once("<Code>").and_then(|(_, rest)| rest.split_once("</Code>")).map_or("", |(code, _)| code);
    let summary = match (&error, code) {
        (_, "NoSuchBucket") => "names a bucket that does not exist",
        (_, "AuthorizationHeaderMalformed") => WRONG_REGION,
        _ if text.contains(WRONG_REGION) => WRONG_REGION,
        (NotFound { .. }, _) => return FetchError::Absent,
        (PermissionDenied { .. } | Unauthenticated { .. }, _) => {
            return FetchError::Failed("refused access", format!("status 401 or 403 {code}").trim_end().to_owned());
        }
        _ => "failed",
    };
    FetchError::Failed(summary, format!("{}{code}", text.split('<').next().unwrap_or_default()))
}
