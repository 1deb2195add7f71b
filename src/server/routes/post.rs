//! The POST routes: each runs its operation on uploaded images.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::response::Response;
use percent_encoding::percent_decode_str;

use crate::pipeline::Operation;
use crate::server::problem::Problem;
use crate::server::work::Work;
use crate::server::{App, auth, reply, upload};

pub(super) async fn answer(
    operation: Operation,
    State(app): State<Arc<App>>,
    request: Request,
) -> Result<Response, Problem> {
    let (head, body) = request.into_parts();
    auth::check_api_key(&app.config.auth.api_keys, &head.headers)?;
    let mut parameters = reply::query_parameters(head.uri.query());
    if operation == Operation::Gray {
        let operator = percent_decode_str(head.uri.path().rsplit('/').next().unwrap_or_default()).decode_utf8_lossy();
        parameters.push(("operator".into(), operator.into()));
    }
    let (images, lease) = upload::receive(&app, operation, &head.headers, body, &mut parameters).await?;
    let request = reply::request(operation, parameters, &head.headers)?;
    let method = request.method_name();
    let outcome = async { Work::new(&app, request, images, lease, false).await?.run(&app).await };
    Ok(reply::respond(method, outcome.await))
}
