//! The POST routes: each runs its operation on uploaded images.
//!
//! A handler's name is its operation id, which generated clients use. `openapi::operations` adds the parameters, the
//! bodies and the picture formats from the pipeline's table.

use std::sync::Arc;

use axum::Extension;
use axum::extract::{Request, State};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use percent_encoding::percent_decode_str;

use super::responses::{PathErrors, ShrinkErrors, TransformErrors, UploadErrors, WorkErrors};
use crate::pipeline::{AnalyzeReport, CompareReport, GrayReport, InfoReport, Operation, PathsReport, PictureReport};
use crate::server::outcome::BodyRead;
use crate::server::parameters::{self, Channel};
use crate::server::problem::Problem;
use crate::server::upload::Upload;
use crate::server::work::Work;
use crate::server::{App, auth, reply};

#[utoipa::path(
    post, path = "/v1/thumbnail", tag = "images", summary = Operation::Thumbnail.summary(),
    responses(
        (status = OK, description = "The picture or its report", body = PictureReport),
        WorkErrors, UploadErrors, ShrinkErrors,
    ),
)]
pub(super) async fn thumbnail(State(app): State<Arc<App>>, request: Request) -> Result<Response, Problem> {
    answer(&app, Operation::Thumbnail, request).await
}

#[utoipa::path(
    post, path = "/v1/analyze", tag = "images", summary = Operation::Analyze.summary(),
    responses(
        (status = OK, description = "The report", body = AnalyzeReport),
        WorkErrors, UploadErrors, ShrinkErrors,
    ),
)]
pub(super) async fn analyze(State(app): State<Arc<App>>, request: Request) -> Result<Response, Problem> {
    answer(&app, Operation::Analyze, request).await
}

#[utoipa::path(
    post, path = "/v1/compare", tag = "images", summary = Operation::Compare.summary(),
    responses(
        (status = OK, description = "The report", body = CompareReport),
        WorkErrors, UploadErrors,
    ),
)]
pub(super) async fn compare(State(app): State<Arc<App>>, request: Request) -> Result<Response, Problem> {
    answer(&app, Operation::Compare, request).await
}

#[utoipa::path(
    post, path = "/v1/magnify", tag = "images", summary = Operation::Magnify.summary(),
    responses(
        (status = OK, description = "The picture or its report", body = PictureReport),
        WorkErrors, UploadErrors, TransformErrors,
    ),
)]
pub(super) async fn magnify(State(app): State<Arc<App>>, request: Request) -> Result<Response, Problem> {
    answer(&app, Operation::Magnify, request).await
}

#[utoipa::path(
    post, path = "/v1/rotate", tag = "images", summary = Operation::Rotate.summary(),
    responses(
        (status = OK, description = "The picture or its report", body = PictureReport),
        WorkErrors, UploadErrors, TransformErrors,
    ),
)]
pub(super) async fn rotate(State(app): State<Arc<App>>, request: Request) -> Result<Response, Problem> {
    answer(&app, Operation::Rotate, request).await
}

#[utoipa::path(
    post, path = "/v1/gray/{operator}", tag = "images", summary = Operation::Gray.summary(),
    responses(
        (status = OK, description = "The picture or its report", body = GrayReport),
        WorkErrors, UploadErrors, PathErrors,
    ),
)]
pub(super) async fn gray(State(app): State<Arc<App>>, request: Request) -> Result<Response, Problem> {
    answer(&app, Operation::Gray, request).await
}

#[utoipa::path(
    post, path = "/v1/paths", tag = "images", summary = Operation::Paths.summary(),
    responses(
        (status = OK, description = "The report", body = PathsReport),
        WorkErrors, UploadErrors, ShrinkErrors,
    ),
)]
pub(super) async fn paths(State(app): State<Arc<App>>, request: Request) -> Result<Response, Problem> {
    answer(&app, Operation::Paths, request).await
}

#[utoipa::path(
    post, path = "/v1/info", tag = "images", summary = Operation::Info.summary(),
    responses(
        (status = OK, description = "The report", body = InfoReport),
        WorkErrors, UploadErrors,
    ),
)]
pub(super) async fn info(State(app): State<Arc<App>>, request: Request) -> Result<Response, Problem> {
    answer(&app, Operation::Info, request).await
}

async fn answer(app: &Arc<App>, operation: Operation, request: Request) -> Result<Response, Problem> {
    let (head, body) = request.into_parts();
    auth::check_api_key(&app.config.auth.api_keys, &head.headers)?;
    let upload = Upload::receive(app, operation, &head.headers, body).await?;
    Ok((Extension(BodyRead), process(app, operation, &head, upload).await).into_response())
}

async fn process(app: &Arc<App>, operation: Operation, head: &Parts, upload: Upload) -> Result<Response, Problem> {
    let mut pairs = parameters::query_parameters(head.uri.query());
    if operation == Operation::Gray {
        let operator = percent_decode_str(head.uri.path().rsplit('/').next().unwrap_or_default()).decode_utf8_lossy();
        pairs.push(("operator".into(), operator.into()));
    }
    let arrival = upload.split(app, &mut pairs).await?;
    parameters::log_preset(&app.config, &pairs);
    if operation == Operation::Thumbnail {
        parameters::check_presets_only(&app.config, operation, &pairs, Channel::Upload)?;
    }
    let (request, vary) = parameters::request(&app.config, operation, pairs, arrival.image_count(), &head.headers)?;
    let method = request.method_name();
    let outcome = async { Work::new(app, request, arrival, false).await?.run(app).await };
    Ok(reply::respond(method, vary, outcome.await))
}
