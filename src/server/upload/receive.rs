//! Waiting for a body, and telling which kind it is.

use std::error::Error;
use std::io::{self, ErrorKind};
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, header};
use tokio::time::timeout;

use super::fields::Fields;
use super::{json, multipart};
use crate::pipeline::Operation;
use crate::server::App;
use crate::server::intake::Contents;
use crate::server::memory::Lease;
use crate::server::problem::{Code, Problem};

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
        parameters: &mut Vec<(String, String)>,
    ) -> Result<(Vec<Bytes>, Lease), Problem> {
        let Self { operation, bytes, mut lease, boundary } = self;
        let mut fields = Fields::new(operation, parameters);
        // A raw image counts whatever its type says, so a form must also begin like one.
        if let Some(boundary) = boundary.filter(|boundary| multipart::begins_form(&bytes, boundary)) {
            multipart::split(bytes, boundary, &mut fields).await?;
        } else if let Some(form) = json::Form::of(&bytes, &fields) {
            // The images are copied out of the object.
            lease.grow(bytes.len() as u64)?;
            form.split(&bytes, &mut fields)?;
        } else {
            return Ok((vec![bytes], lease));
        }
        Ok((fields.into_images()?, lease))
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
