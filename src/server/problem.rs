//! Errors as `application/problem+json` (RFC 9457): the one place where they meet HTTP.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use super::outcome::{Detail, RequestOutcome};
use crate::pipeline::{Error, ErrorCode, Facts};

/// The stable name of an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Code {
    BadParameter,
    BadImage,
    Unauthorized,
    BadSignature,
    NotFound,
    MethodNotAllowed,
    UploadTimeout,
    TooLarge,
    UnsupportedFormat,
    BadRange,
    Infeasible,
    TopologyLost,
    Overloaded,
    Internal,
    SourceFailed,
    TimeLimit,
    Interrupted,
}

impl Code {
    /// The name as it is serialised.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::BadParameter => "bad_parameter",
            Self::BadImage => "bad_image",
            Self::Unauthorized => "unauthorized",
            Self::BadSignature => "bad_signature",
            Self::NotFound => "not_found",
            Self::MethodNotAllowed => "method_not_allowed",
            Self::UploadTimeout => "upload_timeout",
            Self::TooLarge => "too_large",
            Self::UnsupportedFormat => "unsupported_format",
            Self::BadRange => "bad_range",
            Self::Infeasible => "infeasible",
            Self::TopologyLost => "topology_lost",
            Self::Overloaded => "overloaded",
            Self::Internal => "internal",
            Self::SourceFailed => "source_failed",
            Self::TimeLimit => "time_limit",
            Self::Interrupted => "interrupted",
        }
    }

    pub(super) fn status(self) -> StatusCode {
        let (status, _) = self.status_and_meaning();
        status
    }

    /// What the code means, in a sentence for the OpenAPI document.
    pub(super) fn meaning(self) -> &'static str {
        let (_, meaning) = self.status_and_meaning();
        meaning
    }

    fn status_and_meaning(self) -> (StatusCode, &'static str) {
        match self {
            Self::BadParameter => {
                (StatusCode::BAD_REQUEST, "A parameter is unknown, has a bad value, or does not suit the method")
            }
            Self::BadImage => (StatusCode::BAD_REQUEST, "The image is missing, truncated or corrupt"),
            Self::Unauthorized => (StatusCode::UNAUTHORIZED, "The API key is missing or wrong"),
            Self::BadSignature => (StatusCode::FORBIDDEN, "The signature is missing, wrong or expired"),
            Self::NotFound => (StatusCode::NOT_FOUND, "There is no such route, source or image"),
            Self::MethodNotAllowed => (StatusCode::METHOD_NOT_ALLOWED, "The route does not take this HTTP method"),
            Self::UploadTimeout => (StatusCode::REQUEST_TIMEOUT, "The body arrived too slowly"),
            Self::TooLarge => (StatusCode::PAYLOAD_TOO_LARGE, "The request is beyond a limit"),
            Self::UnsupportedFormat => {
                (StatusCode::UNSUPPORTED_MEDIA_TYPE, "The body is not in a supported image format")
            }
            Self::BadRange => (StatusCode::RANGE_NOT_SATISFIABLE, "The range of bytes lies beyond the answer"),
            Self::Infeasible => (
                StatusCode::UNPROCESSABLE_ENTITY,
                "It is proved that no picture of this size and reach keeps the topology",
            ),
            Self::TopologyLost => (StatusCode::UNPROCESSABLE_ENTITY, "No picture that keeps the topology was found"),
            Self::Overloaded => (StatusCode::TOO_MANY_REQUESTS, "The service cannot take more work now"),
            Self::Internal => (StatusCode::INTERNAL_SERVER_ERROR, "The service failed on this request"),
            Self::SourceFailed => (StatusCode::BAD_GATEWAY, "The source did not deliver the image"),
            Self::TimeLimit => (StatusCode::SERVICE_UNAVAILABLE, "Time ran out with nothing to return"),
            Self::Interrupted => (
                StatusCode::SERVICE_UNAVAILABLE,
                "A process that reads the file was stopped or could not start; send the request again",
            ),
        }
    }
}

/// An error.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(super) struct Problem {
    /// Always `about:blank`; `code` tells errors apart.
    r#type: &'static str,
    title: &'static str,
    status: u16,
    code: Code,
    /// What went wrong and what to change.
    detail: String,
    #[serde(flatten)]
    facts: Box<Facts>,
    #[serde(skip)]
    client_left: bool,
}

impl Problem {
    pub(super) fn new(code: Code, detail: impl Into<String>) -> Self {
        let status = code.status();
        let title = status.canonical_reason().unwrap_or_default();
        Self {
            r#type: "about:blank",
            title,
            status: status.as_u16(),
            code,
            detail: detail.into(),
            facts: Box::default(),
            client_left: false,
        }
    }

    /// Marks an error that came from the client closing its connection, so that it is not counted as a bad request.
    pub(super) fn for_client_that_left(self) -> Self {
        Self { client_left: true, ..self }
    }

    /// The problem that a client gets after a panic. Only the log describes the cause.
    pub(super) fn internal() -> Self {
        Self::new(Code::Internal, "the service failed on this request; its log has the cause")
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let code = match error.code() {
            _ if error.is_child_lost => Code::Interrupted,
            ErrorCode::BadParameter => Code::BadParameter,
            ErrorCode::BadImage => Code::BadImage,
            ErrorCode::TooLarge => Code::TooLarge,
            ErrorCode::UnsupportedFormat => Code::UnsupportedFormat,
            ErrorCode::Infeasible => Code::Infeasible,
            ErrorCode::TopologyLost => Code::TopologyLost,
            ErrorCode::TimeLimit => Code::TimeLimit,
        };
        let (detail, facts) = error.into_parts();
        Self { facts, ..Self::new(code, detail) }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let headers = [(header::CONTENT_TYPE, "application/problem+json"), (header::CACHE_CONTROL, "no-store")];
        let mut response = (self.code.status(), headers, serde_json::to_vec(&self).unwrap_or_default()).into_response();
        let advice = match self.code {
            Code::Overloaded | Code::Interrupted => Some((header::RETRY_AFTER, HeaderValue::from_static("1"))),
            Code::Unauthorized => Some((header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"))),
            _ => None,
        };
        response.headers_mut().extend(advice);
        let outcome = RequestOutcome { status: self.status, name: self.code.name() };
        response.extensions_mut().insert(if self.client_left { RequestOutcome::CLIENT_LEFT } else { outcome });
        response.extensions_mut().insert(Detail(self.detail));
        response
    }
}
