//! Multipart forms. multer splits the parts, but the parameters of their headers are read here, since it refuses or
//! misreads some that common clients send.

use std::convert::Infallible;
use std::fmt::Display;

use axum::body::Bytes;
use axum::http::header;

use super::fields::{Fields, MAX_FIELDS};
use crate::server::problem::{Code, Problem};

/// How far into the body its first boundary may lie.
const MAX_PREAMBLE: usize = 1024;

/// The boundary of a `Content-Type` that announces a form.
pub(super) fn boundary(content_type: &str) -> Option<String> {
    let is_form = content_type.split(';').next()?.trim().eq_ignore_ascii_case("multipart/form-data");
    is_form.then(|| header_parameter(content_type, "boundary"))?.filter(|boundary| !boundary.is_empty())
}

pub(super) fn begins_form(body: &[u8], boundary: &str) -> bool {
    let mut windows = body[..body.len().min(MAX_PREAMBLE)].windows(boundary.len() + 2);
    windows.any(|window| window.strip_prefix(b"--") == Some(boundary.as_bytes()))
}

pub(super) async fn split(body: Bytes, boundary: String, fields: &mut Fields<'_>) -> Result<(), Problem> {
    let mut form = multer::Multipart::new(futures_util::stream::iter([Ok::<_, Infallible>(body)]), boundary);
    while let Some(part) = form.next_field().await.map_err(malformed)? {
        if part.index() >= MAX_FIELDS {
            return Err(malformed(format_args!("it has more than {MAX_FIELDS} fields")));
        }
        let disposition = part.headers().get(header::CONTENT_DISPOSITION).map(|value| value.as_bytes());
        let disposition = String::from_utf8_lossy(disposition.unwrap_or_default()).into_owned();
        let name = header_parameter(&disposition, "name").unwrap_or_default();
        let content = part.bytes().await.map_err(malformed)?;
        match fields.image_index(&name) {
            Some(index) => fields.add_image(index, &name, content)?,
            None => fields.add_parameter(&name, &content, header_parameter(&disposition, "filename").is_some())?,
        }
    }
    Ok(())
}

fn malformed(error: impl Display) -> Problem {
    Problem::new(Code::BadImage, format!("the multipart body is malformed: {error}"))
}

/// One parameter of a header such as `form-data; filename="a; b.png"; name=image`. Names may come in any order and
/// case, and a value without quotes runs to the next semicolon, whatever it holds.
fn header_parameter(header: &str, wanted: &str) -> Option<String> {
    let mut rest = header.split_once(';')?.1;
    loop {
        let (name, after) = rest.split_once('=')?;
        let (value, after) = match after.trim_start().strip_prefix('"') {
            Some(quoted) => quoted.split_at(closing_quote(quoted)),
            None => after.split_at(after.find(';').unwrap_or(after.len())),
        };
        if name.rsplit(';').next()?.trim().eq_ignore_ascii_case(wanted) {
            return Some(value.trim().replace("\\\"", "\""));
        }
        rest = after.split_once(';')?.1;
    }
}

/// Where the first quote that is not escaped stands, or else the end.
fn closing_quote(text: &str) -> usize {
    let mut is_escaped = false;
    let is_closing = |byte| {
        let was_escaped = is_escaped;
        is_escaped = byte == b'\\' && !was_escaped;
        byte == b'"' && !was_escaped
    };
    text.bytes().position(is_closing).unwrap_or(text.len())
}

/// When an upgrade makes these tests fail, multer has caught up, and `header_parameter` can go.
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn multer_refuses_the_boundary_that_java_clients_send() {
        let content_type = "multipart/form-data; boundary=----=_Part_1==";
        assert_eq!(boundary(content_type).as_deref(), Some("----=_Part_1=="));
        assert!(multer::parse_boundary(content_type).is_err());
    }

    #[tokio::test]
    async fn multer_loses_the_name_of_a_field_after_a_file_name_with_that_word() {
        let disposition = r#"form-data; filename="my name.png"; name="image""#;
        assert_eq!(header_parameter(disposition, "name").as_deref(), Some("image"));
        let body = format!("--b\r\nContent-Disposition: {disposition}\r\n\r\n\r\n--b--\r\n");
        let mut form = multer::Multipart::new(futures_util::stream::iter([Ok::<_, Infallible>(body)]), "b");
        assert_ne!(form.next_field().await.unwrap().unwrap().name(), Some("image"));
    }
}
