//! Byte ranges, in which GDAL and web maps read a Cloud Optimized GeoTIFF. They follow RFC 9110, section 14.

use axum::body::{Body, to_bytes};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use http_range_header::parse_range_header;

use crate::server::problem::{Code, Problem};

/// The part of a whole answer that a request asks for. It gets all if it asks for several parts, or for one of an
/// answer that has changed since.
pub(super) async fn part(request: &HeaderMap, whole: Response) -> Result<Response, Problem> {
    let (mut head, body) = whole.into_parts();
    head.headers.insert(header::ACCEPT_RANGES, HeaderValue::from_static("bytes"));
    let is_current = request.get(header::IF_RANGE).is_none_or(|tag| Some(tag) == head.headers.get(header::ETAG));
    let asked = request.get(header::RANGE).and_then(|ranges| parse_range_header(ranges.to_str().ok()?).ok());
    let Some(asked) = asked.filter(|asked| is_current && asked.len() == 1) else {
        return Ok(Response::from_parts(head, body));
    };
    let bytes = to_bytes(body, usize::MAX).await.map_err(|_| Problem::internal())?;
    let length = bytes.len();
    let Some(range) = asked.validate(length as u64).ok().and_then(|ranges| ranges.into_iter().next()) else {
        let detail = format!("the range lies beyond the answer, which has {length} bytes");
        return Ok(([(header::CONTENT_RANGE, format!("bytes */{length}"))], Problem::new(Code::BadRange, detail))
            .into_response());
    };
    let [first, last] = [*range.start(), *range.end()].map(|offset| offset as usize);
    head.status = StatusCode::PARTIAL_CONTENT;
    Ok((
        head,
        [(header::CONTENT_RANGE, format!("bytes {first}-{last}/{length}"))],
        Body::from(bytes.slice(first..=last)),
    )
        .into_response())
}
