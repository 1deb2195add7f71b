//! Writing the document in an order that suits its readers.

use serde::{Serialize, Serializer};
use serde_json::Value;
use utoipa::openapi::OpenApi;

/// These keys come before all others, which are sorted. The docs show the first path at the top, and client
/// generators choose the first type of a body.
const FIRST: [&str; 5] = [
    "/v1/thumbnail",
    "/v1/thumbnail/{source}/{path}",
    "application/octet-stream",
    "multipart/form-data",
    "application/json",
];

pub(super) fn to_json(document: &OpenApi) -> String {
    let text = serde_json::to_value(document).and_then(|value| serde_json::to_string_pretty(&Ordered(&value)));
    text.expect("the document has only string keys") + "\n"
}

struct Ordered<'a>(&'a Value);

impl Serialize for Ordered<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Value::Object(object) = self.0 else { return self.0.serialize(serializer) };
        let mut members: Vec<_> = object.iter().map(|(key, value)| (key, Ordered(value))).collect();
        members.sort_by_key(|&(key, _)| (FIRST.iter().position(|first| first == key).unwrap_or(FIRST.len()), key));
        serializer.collect_map(members)
    }
}
