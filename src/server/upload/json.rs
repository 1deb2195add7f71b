//! A JSON object that is used as a form: `{"image": "…", "other": "…", "width": 64}`.
//!
//! Beside COCO masks, a member may be a parameter or a second image, and all others belong to the annotation.

use serde_json::Value;
use serde_json::value::RawValue;

use super::fields::{MAX_FIELDS, is_parameter, no_image};
use crate::budget::Budget;
use crate::formats::{Form, Input};
use crate::pipeline::{Error, Operation, quoted};
use crate::server::intake::FORM_OVERHEAD;
use crate::server::problem::{Code, Problem};

type Parameters = Vec<(String, String)>;

/// The images and the parameters in an object.
pub(super) fn split(
    body: &[u8],
    operation: Operation,
    budget: &Budget,
) -> Result<(Vec<Input<'static>>, Parameters), Problem> {
    // An annotation may have any number of members. Each list keeps one more than a form may have, and drops the rest.
    let mut known = Vec::new();
    let mut others = Vec::new();
    let mut note = |name: String, value| {
        let members = if is_parameter(operation, &name) { &mut known } else { &mut others };
        if members.len() <= MAX_FIELDS {
            members.push((name, value));
        }
    };
    let form = Form::read(body, operation.second_image(), &mut note, budget).map_err(Error::from)?;
    let mut members: Vec<(String, &RawValue)> = if form.is_masks { known } else { [known, others].concat() };
    if members.len() > MAX_FIELDS {
        return Err(Problem::new(Code::BadImage, format!("the JSON body has more than {MAX_FIELDS} parameters")));
    }
    members.retain(|(name, value)| match name.as_str() {
        // An annotation's label names what it shows. A mask has no values to choose from.
        "label" if form.is_masks => false,
        "width" | "height" if form.is_sized_by_sides => false,
        // Generated clients send null for what they were not given.
        _ => value.get() != "null",
    });
    let parameters = members.into_iter().map(|(name, value)| query_text(&name, value).map(|text| (name, text)));
    let parameters = parameters.collect::<Result<_, _>>()?;

    let image = form.image.ok_or_else(no_image)?.map_err(Error::from)?;
    let in_second = |error| Error::from(error).in_field(operation.second_image().unwrap_or_default());
    let second = form.second.transpose().map_err(in_second)?;
    Ok(([image].into_iter().chain(second).collect(), parameters))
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
