//! Taking in a body, raw or multipart, within the limits on size, time and memory.

use std::fmt::Display;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, header};
use futures_util::{Stream, StreamExt};

use super::App;
use super::memory::Lease;
use super::problem::{Code, Problem};
use crate::pipeline::{Error, Operation, quoted};

/// Room for the boundaries and text fields of a multipart body.
const FORM_OVERHEAD: u64 = 1 << 20;
const MAX_FIELDS: usize = 100;

/// Collects chunks, taking their bytes from the memory budget as they arrive.
pub(super) async fn gather<E, F: From<Problem>>(
    app: &App,
    chunks: impl Stream<Item = Result<Bytes, E>>,
    announced: Option<u64>,
    allowance: u64,
    failed: impl Fn(E) -> F,
) -> Result<(Bytes, Lease), F> {
    let check = |bytes: u64| {
        if bytes > app.config.limits.max_upload_bytes.saturating_add(allowance) {
            app.config.limits.check_upload(bytes).map_err(Problem::from)
        } else {
            Ok(())
        }
    };
    check(announced.unwrap_or(0))?;
    let (mut chunks, mut bytes, mut lease) =
        (std::pin::pin!(chunks), Vec::with_capacity(announced.unwrap_or(0).min(1 << 20) as usize), app.memory.lease());
    while let Some(chunk) = chunks.next().await {
        let chunk = chunk.map_err(&failed)?;
        check((bytes.len() + chunk.len()) as u64)?;
        lease.grow(chunk.len() as u64)?;
        bytes.extend_from_slice(&chunk);
    }
    Ok((bytes.into(), lease))
}

/// The images of a request. The text fields of a form are added to `parameters`.
pub(super) async fn receive(
    app: &App,
    operation: Operation,
    headers: &HeaderMap,
    body: Body,
    parameters: &mut Vec<(String, String)>,
) -> Result<(Vec<Bytes>, Lease), Problem> {
    let text = |name| headers.get(name).and_then(|value| value.to_str().ok());
    let boundary = text(header::CONTENT_TYPE).and_then(|kind| multer::parse_boundary(kind).ok());
    let second_image = operation.second_image().map_or(0, |_| app.config.limits.max_upload_bytes);
    let allowance = if boundary.is_some() { second_image.saturating_add(FORM_OVERHEAD) } else { 0 };
    let announced = text(header::CONTENT_LENGTH).and_then(|length| length.parse().ok());
    let broken = |error| Problem::new(Code::BadImage, format!("the body did not arrive whole: {error}"));
    let patience = app.config.server.upload_timeout_ms;
    let arrival = tokio::time::timeout(
        Duration::from_millis(patience.into()),
        gather(app, body.into_data_stream(), announced, allowance, broken),
    );
    let slow = |_| {
        Problem::new(
            Code::UploadTimeout,
            format!("the body did not arrive within {patience} ms (server.upload_timeout_ms)"),
        )
    };
    let (bytes, lease) = arrival.await.map_err(slow)??;
    // A raw image counts whatever its type says, so a form must also begin like one.
    let begins_form = |boundary: &String| {
        bytes[..bytes.len().min(1024)]
            .windows(boundary.len() + 2)
            .any(|window| window.strip_prefix(b"--") == Some(boundary.as_bytes()))
    };
    let images = match boundary.filter(begins_form) {
        Some(boundary) => split_form(bytes, boundary, operation, parameters).await?,
        None => vec![bytes],
    };
    Ok((images, lease))
}

async fn split_form(
    bytes: Bytes,
    boundary: String,
    operation: Operation,
    parameters: &mut Vec<(String, String)>,
) -> Result<Vec<Bytes>, Problem> {
    fn malformed(error: impl Display) -> Problem {
        Problem::new(Code::BadImage, format!("the multipart body is malformed: {error}"))
    }
    let names: Vec<&str> = ["image"].into_iter().chain(operation.second_image()).collect();
    let mut images = vec![None; names.len()];
    let mut form =
        multer::Multipart::new(futures_util::stream::iter([Ok::<_, std::convert::Infallible>(bytes)]), boundary);
    while let Some(field) = form.next_field().await.map_err(malformed)? {
        if field.index() >= MAX_FIELDS {
            return Err(malformed(format_args!("it has more than {MAX_FIELDS} fields")));
        }
        let (name, is_file) = (field.name().unwrap_or_default().to_owned(), field.file_name().is_some());
        let content = field.bytes().await.map_err(malformed)?;
        if let Some(index) = names.iter().position(|known| known.eq_ignore_ascii_case(name.trim())) {
            if images[index].replace(content).is_some() {
                return Err(Error::parameter(
                    &name,
                    format!("the field `{}` is given twice; send one image in it", names[index]),
                )
                .into());
            }
            continue;
        }
        let is_parameter = !is_file || operation.parameters().iter().any(|parameter| parameter.name == name);
        match str::from_utf8(&content) {
            Ok(value) if is_parameter && content.len() as u64 <= FORM_OVERHEAD => {
                parameters.push((name, value.to_owned()))
            }
            _ => {
                return Err(Error::parameter(
                    &name,
                    format!("the field {} holds a file; send images as `{}`", quoted(&name), names.join("` and `")),
                )
                .into());
            }
        }
    }
    if images[0].is_none() {
        return Err(Problem::new(
            Code::BadImage,
            "the form has no field `image`; send the file in it, or as the whole body",
        ));
    }
    Ok(images.into_iter().flatten().collect())
}
