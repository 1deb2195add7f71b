//! A JSON object that is used as a form: `{"image": "…", "other": "…", "width": 64}`.
//!
//! The codec reads `{"image": …}` and COCO masks by itself. Beside masks, a member may also be a parameter or a second
//! image, and all others belong to the annotation.

use std::fmt;

use axum::body::Bytes;
use serde::Deserializer;
use serde::de::{Error as _, MapAccess, Visitor};
use serde_json::Value;
use serde_json::value::RawValue;

use super::fields::{Fields, MAX_FIELDS};
use crate::formats;
use crate::pipeline::{Error, quoted};
use crate::server::intake::FORM_OVERHEAD;

/// Names, and values that are still JSON text. Parsing a long list of run-lengths would take many times its size.
type Members<'a> = Vec<(String, &'a RawValue)>;

/// An object with one of these is COCO masks.
const MASKS: [&str; 3] = ["counts", "segmentation", "annotations"];

pub(super) struct Form<'a> {
    members: Members<'a>,
    /// Whether the whole body is the image.
    is_masks: bool,
}

impl<'a> Form<'a> {
    /// `None` for a body that is one image and nothing more.
    pub(super) fn of(body: &'a [u8], fields: &Fields<'_>) -> Option<Self> {
        let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
        if !body.trim_ascii_start().starts_with(b"{") {
            return None;
        }
        let mut parser = serde_json::Deserializer::from_slice(body);
        let mut members = parser.deserialize_map(Object).ok().filter(|_| parser.end().is_ok())?;
        let has = |wanted: &str| members.iter().any(|(name, _)| name == wanted);
        if !MASKS.into_iter().any(has) {
            return (members.len() > 1 && has("image")).then_some(Self { members, is_masks: false });
        }
        let is_sized = has("width") && has("height") && formats::needs_width_and_height(body);
        members.retain(|(name, _)| match name.as_str() {
            // An annotation's label names what it shows. A mask has no values to choose from.
            "label" => false,
            "width" | "height" if is_sized => false,
            name => fields.image_index(name) == Some(1) || fields.is_parameter(name),
        });
        (!members.is_empty()).then_some(Self { members, is_masks: true })
    }

    pub(super) fn split(self, body: &Bytes, fields: &mut Fields<'_>) -> Result<(), Error> {
        if self.is_masks {
            fields.add_image(0, "image", body.clone())?;
        }
        // Generated clients send null for what they were not given.
        for (name, value) in self.members.iter().filter(|(_, value)| value.get() != "null") {
            match fields.image_index(name) {
                Some(index) => fields.add_image(index, name, format!(r#"{{"image":{value}}}"#).into())?,
                None => fields.add_parameter(name, query_text(name, value)?.as_bytes(), false)?,
            }
        }
        Ok(())
    }
}

/// A value as it would stand in a query. A list is joined by commas.
fn query_text(name: &str, value: &RawValue) -> Result<String, Error> {
    fn text(value: &Value) -> Option<String> {
        match value {
            Value::String(text) => Some(text.clone()),
            Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
            Value::Array(items) => Some(items.iter().map(text).collect::<Option<Vec<_>>>()?.join(",")),
            Value::Null | Value::Object(_) => None,
        }
    }
    let short = Some(value.get()).filter(|json| json.len() as u64 <= FORM_OVERHEAD);
    short.and_then(|json| text(&serde_json::from_str(json).ok()?)).ok_or_else(|| {
        Error::parameter(name, format!("the member {} is neither an image of this route nor a parameter", quoted(name)))
    })
}

struct Object;

impl<'a> Visitor<'a> for Object {
    type Value = Members<'a>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        let mut members = Vec::new();
        while let Some(member) = object.next_entry()? {
            if members.len() == MAX_FIELDS {
                return Err(A::Error::custom("too many members for a form"));
            }
            members.push(member);
        }
        Ok(members)
    }
}
