//! Waiting for a body, and telling which kind it is.

use std::error::Error;
use std::io::{self, ErrorKind};
use std::num::NonZeroU64;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, header};
use tokio::time::timeout;

use super::fields::Fields;
use super::{json, multipart};
use crate::budget::Budget;
use crate::formats::Form;
use crate::pipeline::Operation;
use crate::pipeline::options::DEFAULT_TIME_LIMIT;
use crate::server::App;
use crate::server::intake::Contents;
use crate::server::memory::Lease;
use crate::server::problem::{Code, Problem};
use crate::server::work::Arrival;

/// A body that has arrived whole.
pub(in crate::server) struct Upload {
    operation: Operation,
    bytes: Bytes,
    lease: Lease,
    /// The boundary, if the `Content-Type` announces a form.
    boundary: Option<String>,
}

impl Upload {
    pub(in crate::server) async fn receive(
        app: &App,
        operation: Operation,
        headers: &HeaderMap,
        body: Body,
    ) -> Result<Self, Problem> {
        let text = |name| headers.get(name).and_then(|value| value.to_str().ok());
        let boundary = text(header::CONTENT_TYPE).and_then(multipart::boundary);
        let images = 1 + u64::from(operation.second_image().is_some());
        let contents = if boundary.is_some() { Contents::Form { images } } else { Contents::FileOrText { images } };
        let announced = text(header::CONTENT_LENGTH).and_then(|length| length.parse().ok());

        let patience = app.config.server.upload_timeout_ms;
        let too_slow = |_| {
            let detail = format!("the body did not arrive within {patience} ms (server.upload_timeout_ms)");
            Problem::new(Code::UploadTimeout, detail)
        };
        let arrival = app.intake.gather(body.into_data_stream(), contents, announced, broken);
        let (bytes, lease) = timeout(Duration::from_millis(patience.into()), arrival).await.map_err(too_slow)??;
        Ok(Self { operation, bytes, lease, boundary })
    }

    /// The images. The other fields of a form or of a JSON object are added to `parameters`.
    pub(in crate::server) async fn split(
        self,
        app: &App,
        parameters: &mut Vec<(String, String)>,
    ) -> Result<Arrival, Problem> {
        let Self { operation, bytes, lease, boundary } = self;
        // A raw image counts whatever its type says, so a form must also begin like one.
        if let Some(boundary) = boundary.filter(|boundary| multipart::begins_form(&bytes, boundary)) {
            // The body is copied while it is split.
            let _copy = app.intake.memory().lease_of_existing(bytes.len() as u64);
            let mut fields = Fields::new(operation, parameters);
            multipart::split(bytes, boundary, &mut fields).await?;
            return Ok(Arrival::new(fields.into_images()?, lease));
        }
        let is_object = Form::begins(&bytes);
        let mut arrival = Arrival::new(vec![bytes], lease);
        if is_object {
            // A time limit in the object itself is not known before that is read.
            let limit = parameters.iter().find(|(name, _)| name == "time_limit_ms").and_then(|(_, ms)| ms.parse().ok());
            let budget =
                arrival.budget(limit.map_or(DEFAULT_TIME_LIMIT, |ms: NonZeroU64| Duration::from_millis(ms.get())), app);
            let split = move |bodies: &[Bytes], budget: &Budget| json::split(&bodies[0], operation, budget);
            parameters.extend(arrival.unpack(app, &budget, split).await?);
        }
        Ok(arrival)
    }
}

fn broken(error: axum::Error) -> Problem {
    let problem = Problem::new(Code::BadImage, format!("the body did not arrive whole: {error}"));
    let mut causes = std::iter::successors(error.source(), |&cause| cause.source());
    match causes.find_map(|cause| cause.downcast_ref::<io::Error>()).map(io::Error::kind) {
        Some(ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset | ErrorKind::ConnectionAborted) => {
            problem.for_client_that_left()
        }
        _ => problem,
    }
}
