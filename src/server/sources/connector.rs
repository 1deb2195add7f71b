//! The HTTP clients that object_store uses, for a bucket and for its credentials.
//!
//! Its own clients follow redirects, and it refuses replies whose headers it cannot turn into metadata. The service
//! wants only the bytes of an object.

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use object_store::client::{
    HttpClient, HttpConnector, HttpError, HttpErrorKind, HttpRequest, HttpResponse, HttpService,
};
use object_store::{ClientConfigKey as Key, ClientOptions};
use reqwest::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_RANGE, ETAG, HeaderMap, HeaderValue};
use reqwest::{Certificate, Client, NoProxy, Proxy, StatusCode};

use super::client;

/// What a client is told of a bucket in another region. It follows the words "the source".
pub(super) const WRONG_REGION: &str = "names the wrong region for its bucket";

#[derive(Debug)]
pub(super) struct Connector;

impl HttpConnector for Connector {
    fn connect(&self, options: &ClientOptions) -> object_store::Result<HttpClient> {
        let client = client_for(options);
        let client = client.map_err(|problem| object_store::Error::Generic { store: "S3", source: problem.into() })?;
        Ok(HttpClient::new(TolerantClient(client)))
    }
}

/// The options come from `AWS_` variables, and from object_store itself, which demands HTTPS of a token service and
/// gives up on instance metadata after a second. Those for HTTP/2 do not apply, since the client speaks HTTP/1.1.
fn client_for(options: &ClientOptions) -> Result<Client, String> {
    let text = |key: Key| options.get_config_value(&key);
    let bad = |key: Key| format!("AWS_{} has a bad value", key.as_ref().to_uppercase());
    let is_on = |key| text(key).is_some_and(|word| ["1", "true", "on", "yes", "y"].contains(&&*word.to_lowercase()));
    let duration = |key| text(key).map(|time| humantime::parse_duration(&time).map_err(|_| bad(key))).transpose();

    let total = duration(Key::Timeout)?;
    let connect = duration(Key::ConnectTimeout)?;
    let read = duration(Key::ReadTimeout)?;
    let idle = duration(Key::PoolIdleTimeout)?;
    let max_idle = text(Key::PoolMaxIdlePerHost).map(|count| count.parse().map_err(|_| bad(Key::PoolMaxIdlePerHost)));
    let max_idle = max_idle.transpose()?.unwrap_or(usize::MAX);
    let proxy = text(Key::ProxyUrl).map(Proxy::all).transpose().map_err(|_| bad(Key::ProxyUrl))?;
    let proxy = proxy.map(|proxy| proxy.no_proxy(text(Key::ProxyExcludes).as_deref().and_then(NoProxy::from_string)));
    let authority = text(Key::ProxyCaCertificate).map(|pem| Certificate::from_pem(pem.as_bytes()));
    let authority = authority.transpose().map_err(|_| bad(Key::ProxyCaCertificate))?;

    client::build(!is_on(Key::AllowHttp), |builder| {
        let builder = builder
            .https_only(!is_on(Key::AllowHttp))
            .tls_danger_accept_invalid_certs(is_on(Key::AllowInvalidCertificates))
            .pool_max_idle_per_host(max_idle);
        let builder = if is_on(Key::NoSystemCertificates) {
            builder.tls_certs_only(authority.clone())
        } else {
            builder.tls_certs_merge(authority.clone())
        };
        let builder = total.into_iter().fold(builder, |builder, time| builder.timeout(time));
        let builder = connect.into_iter().fold(builder, |builder, time| builder.connect_timeout(time));
        let builder = read.into_iter().fold(builder, |builder, time| builder.read_timeout(time));
        let builder = idle.into_iter().fold(builder, |builder, time| builder.pool_idle_timeout(time));
        let builder = text(Key::UserAgent).into_iter().fold(builder, |builder, agent| builder.user_agent(agent));
        proxy.clone().into_iter().fold(builder, |builder, proxy| builder.proxy(proxy))
    })
}

/// A client whose replies have only the headers that are needed to read the body.
#[derive(Debug)]
struct TolerantClient(Client);

impl HttpService for TolerantClient {
    // This is the signature that `#[async_trait]` makes of the trait's `async fn call`.
    fn call<'this: 'future, 'future>(
        &'this self,
        request: HttpRequest,
    ) -> BoxFuture<'future, Result<HttpResponse, HttpError>> {
        async {
            let mut response = HttpService::call(&self.0, request).await?;
            check_region(&response)?;
            if response.status().is_success() {
                *response.headers_mut() = essential_headers(response.headers());
            }
            Ok(response)
        }
        .boxed()
    }
}

/// S3 redirects a request that went to the wrong region. object_store keeps neither the headers nor the body of a
/// redirect, so it becomes an error here.
fn check_region(response: &HttpResponse) -> Result<(), HttpError> {
    let status = response.status();
    let region = response.headers().get("x-amz-bucket-region");
    let words = match region.filter(|_| status.is_redirection()) {
        Some(region) => format!("the source {WRONG_REGION}, which is in {region:?}"),
        None if status == StatusCode::MOVED_PERMANENTLY => format!("the source {WRONG_REGION}, or the wrong endpoint"),
        None => return Ok(()),
    };
    Err(HttpError::new(HttpErrorKind::Unknown, std::io::Error::other(words)))
}

fn essential_headers(headers: &HeaderMap) -> HeaderMap {
    let ascii = |name| headers.get(&name).filter(|value| value.to_str().is_ok()).map(|value| (name, value.clone()));
    let mut kept: HeaderMap =
        [CONTENT_LENGTH, CONTENT_ENCODING, CONTENT_RANGE, ETAG].into_iter().filter_map(ascii).collect();
    // A chunked reply has no length. object_store demands one, but reads to the end whatever it says. With a tag it
    // would use that length to resume a broken download, so the tag goes.
    if !kept.contains_key(CONTENT_LENGTH) {
        kept.insert(CONTENT_LENGTH, HeaderValue::from_static("0"));
        kept.remove(ETAG);
    }
    kept
}
