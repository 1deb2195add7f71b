//! The HTTP client of the sources. It follows no redirect, and obeys `HTTP_PROXY`, `HTTPS_PROXY`, `ALL_PROXY` and
//! `NO_PROXY`.

use reqwest::{Client, ClientBuilder};

use super::error::causes;

/// A client with these further settings. Unless it `needs_tls`, it is also built on a machine that has no certificates.
pub(super) fn build(needs_tls: bool, configure: impl Fn(ClientBuilder) -> ClientBuilder) -> Result<Client, String> {
    // This fails only when the provider is installed already.
    #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds in a fraction of aws-lc's time")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let builder = || {
        let agent = concat!("topothumb/", env!("CARGO_PKG_VERSION"));
        configure(Client::builder().user_agent(agent)).redirect(reqwest::redirect::Policy::none())
    };
    match builder().build() {
        Err(_) if !needs_tls => builder().tls_certs_only([]).build(),
        outcome => outcome,
    }
    .map_err(|error| causes(&error))
}
