//! Starting the service.

use std::sync::Arc;

use super::{App, listener, logging, middleware, openapi, routes};
use crate::config::Config;

/// Why the service did not start.
pub(crate) enum StartError {
    Setting(String),
    System(String),
}

/// Serves until SIGTERM, SIGHUP or Ctrl-C, and then until the accepted requests are answered.
pub(crate) fn serve(config: Config) -> Result<(), StartError> {
    logging::start(&config.log);
    let app = Arc::new(App::new(config, openapi::document).map_err(StartError::Setting)?);
    let Config { auth, sources, .. } = &app.config;
    if !auth.api_keys.is_empty() && auth.signing_keys.is_empty() && !sources.is_empty() {
        tracing::warn!("API keys guard only the POST routes; set auth.signing_keys to guard the sources");
    }
    if auth.api_keys.is_empty() && !auth.signing_keys.is_empty() {
        tracing::warn!("URLs are signed, but anyone may upload; set auth.api_keys to guard the POST routes");
    }
    let router = middleware::wrap(routes::router(), &app).map_err(StartError::Setting)?;
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .build()
        .map_err(|error| StartError::System(error.to_string()))?;
    let outcome = runtime.block_on(listener::run(router, &app));
    runtime.shutdown_background();
    outcome.map_err(|error| StartError::System(format!("cannot listen on {}: {error}", app.config.server.listen)))
}
