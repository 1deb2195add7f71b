//! The OpenAPI document. utoipa derives the schemas from the report types; the routes come from the same
//! declarations of operations and parameters that requests are checked against.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};
use utoipa::OpenApi;

use super::problem::{Code, Problem};
use super::{reply, routes};
use crate::pipeline::{
    AnalyzeReport, CompareReport, GrayReport, Kind, Operation, Parameter, PathsReport, PictureReport, Request,
};
use crate::{Budget, Limits};

#[derive(OpenApi)]
#[openapi(
    info(
        title = "topothumb",
        description = "Thumbnails of binary images that keep every component and hole. Send the image as the raw body or as the multipart field `image`. Parameters go in the query or in multipart fields."
    ),
    components(schemas(PictureReport, AnalyzeReport, CompareReport, GrayReport, PathsReport, Problem))
)]
struct Schemas;

/// A ring and a dot, from which the example reports are made.
const EXAMPLE_IMAGE: &[u8] = b"P1 8 8 00000000 01111110 01000010 01000010 01000010 01111110 00000010 10000010";

const WORK_ERRORS: [Code; 7] = [
    Code::BadParameter,
    Code::BadImage,
    Code::TooLarge,
    Code::UnsupportedFormat,
    Code::Overloaded,
    Code::Internal,
    Code::TimeLimit,
];

pub(crate) fn document() -> String {
    let mut document = json!(Schemas::openapi());
    let mut paths: Map<String, Value> = Operation::ALL
        .into_iter()
        .map(|operation| (routes::path_of(operation), json!({"post": upload(operation)})))
        .collect();
    paths.insert(
        "/v1/thumbnail/{source}/{path}".into(),
        json!({"get": fetch("fetch_thumbnail", true), "head": fetch("fetch_thumbnail_headers", false)}),
    );
    let status = json!({"type": "object", "required": ["status"], "properties": {"status": {"type": "string"}}});
    let plain = [
        ("/healthz", "health", "Whether the process is alive", "application/json", status.clone()),
        ("/readyz", "readiness", "Whether it takes new requests", "application/json", status.clone()),
        ("/metrics", "metrics", "Prometheus metrics", "application/openmetrics-text", json!({"type": "string"})),
        ("/openapi.json", "openapi", "This document", "application/json", json!({"type": "object"})),
        ("/docs", "docs", "Interactive API docs", "text/html", json!({"type": "string"})),
        ("/", "playground", "A page to try the service on", "text/html", json!({"type": "string"})),
    ];
    for (path, id, summary, kind, schema) in plain {
        let responses = json!({"200": {"description": summary, "content": {kind: {"schema": schema}}}});
        paths.insert(
            path.into(),
            json!({"get": {"operationId": id, "summary": summary, "tags": ["service"], "responses": responses}}),
        );
    }
    paths["/readyz"]["get"]["responses"]["503"] =
        json!({"description": "It is shutting down", "content": {"application/json": {"schema": status}}});
    document["paths"] = paths.into();
    document["tags"] = json!([{"name": "images", "description": "Work on an image"}, {"name": "service", "description": "Health, metrics and pages"}]);
    document["components"]["securitySchemes"] = json!({
        "bearer": {"type": "http", "scheme": "bearer", "description": "Needed only when the service has API keys."},
        "api_key": {"type": "apiKey", "in": "header", "name": "X-API-Key", "description": "The same key, in another header."},
    });
    format!("{document:#}\n")
}

fn upload(operation: Operation) -> Value {
    let file =
        json!({"type": "string", "format": "binary", "description": "A PNG, JPEG, GIF, WebP, BMP, PNM or TIFF file."});
    let fields: Vec<&str> = ["image"].into_iter().chain(operation.second_image()).collect();
    let required = if operation == Operation::Compare { &fields[..] } else { &fields[..1] };
    let properties: Map<String, Value> = fields.iter().map(|field| (field.to_string(), file.clone())).collect();
    let mut content =
        json!({"multipart/form-data": {"schema": {"type": "object", "required": required, "properties": properties}}});
    if operation != Operation::Compare {
        content["application/octet-stream"] = json!({"schema": file});
    }
    let own_errors: &[Code] = match operation {
        Operation::Thumbnail | Operation::Paths => &[Code::Infeasible, Code::TopologyLost],
        Operation::Magnify | Operation::Rotate => &[Code::TopologyLost],
        Operation::Gray => &[Code::NotFound],
        _ => &[],
    };
    json!({
        "operationId": operation.name(),
        "summary": operation.summary(),
        "tags": ["images"],
        "security": [{}, {"bearer": []}, {"api_key": []}],
        "parameters": parameters(operation),
        "requestBody": {"required": true, "content": content},
        "responses": responses(operation, &[own_errors, &[Code::Unauthorized, Code::UploadTimeout]].concat()),
    })
}

fn fetch(id: &str, with_body: bool) -> Value {
    let string = |name, place, help, example: &str| json!({"name": name, "in": place, "required": place == "path", "description": help, "schema": {"type": "string", "examples": [example]}});
    let mut all = vec![
        string("source", "path", "The name of a source in the configuration.", "masks"),
        string("path", "path", "The image's path in the source. It may hold slashes.", "sample.png"),
    ];
    all.extend(parameters(Operation::Thumbnail));
    all.extend([
        string("expires", "query", "The Unix time at which a signed URL stops being valid.", "4102444800"),
        string(
            "signature",
            "query",
            "HMAC-SHA256 in hex, as `topothumb sign` makes it. Needed only when the service has signing keys.",
            "9f2c…",
        ),
        string(
            "If-None-Match",
            "header",
            "The ETag of a copy that the client holds.",
            "\"0123456789abcdef0123456789abcdef\"",
        ),
    ]);
    let mut responses = responses(
        Operation::Thumbnail,
        &[Code::Infeasible, Code::TopologyLost, Code::BadSignature, Code::NotFound, Code::SourceFailed],
    );
    let tag = header(
        "Changes with the image's content, the parameters and the engine's version.",
        "\"0123456789abcdef0123456789abcdef\"",
    );
    responses["200"]["headers"]["ETag"] = tag.clone();
    responses["304"] = json!({"description": "The client's copy is current", "headers": {"ETag": tag}});
    if !with_body {
        responses
            .as_object_mut()
            .into_iter()
            .flat_map(Map::values_mut)
            .filter_map(Value::as_object_mut)
            .for_each(|response| drop(response.remove("content")));
    }
    json!({"operationId": id, "summary": "Shrink an image from a configured source", "tags": ["images"], "parameters": all, "responses": responses})
}

fn parameters(operation: Operation) -> Vec<Value> {
    let describe = |parameter: &Parameter| {
        let (schema, help) = match parameter.kind {
            Kind::Choice(names) => {
                (json!({"type": "string", "enum": names, "examples": [names[0]]}), parameter.help.to_owned())
            }
            Kind::Switch => (json!({"type": "boolean", "examples": [true]}), parameter.help.to_owned()),
            Kind::Integer { min, max } => (
                json!({"type": "integer", "format": "int64", "minimum": min, "maximum": max, "examples": [example(parameter)]}),
                parameter.help.to_owned(),
            ),
            Kind::Number { min, max } => (
                json!({"type": "number", "minimum": min, "maximum": max, "examples": [example(parameter)]}),
                parameter.help.to_owned(),
            ),
            Kind::Text { allowed, example } => {
                (json!({"type": "string", "examples": [example]}), format!("{} Takes {allowed}.", parameter.help))
            }
        };
        let required = operation.required().is_some_and(|required| required.name == parameter.name);
        let place = if required && operation == Operation::Gray { "path" } else { "query" };
        json!({"name": parameter.name, "in": place, "required": required, "description": help, "schema": schema})
    };
    operation.parameters().into_iter().map(describe).collect()
}

fn example(parameter: &Parameter) -> u32 {
    match parameter.name {
        "width" | "height" => 128,
        "degrees" | "lambda" => 30,
        "time_limit_ms" => 2000,
        _ => 1,
    }
}

fn header(help: &str, example: &str) -> Value {
    json!({"description": help, "schema": {"type": "string", "examples": [example]}})
}

fn responses(operation: Operation, own_errors: &[Code]) -> Value {
    let (schema, example): (_, &[_]) = match operation {
        Operation::Thumbnail => ("PictureReport", &[("factor", "2")]),
        Operation::Magnify => ("PictureReport", &[("scale", "2")]),
        Operation::Rotate => ("PictureReport", &[("degrees", "90")]),
        Operation::Analyze => ("AnalyzeReport", &[("include", "persistence,thinness")]),
        Operation::Compare => ("CompareReport", &[("include", "persistence")]),
        Operation::Gray => ("GrayReport", &[("operator", "minima")]),
        Operation::Paths => ("PathsReport", &[("pairs", "1,1,6,6")]),
    };
    let images = vec![EXAMPLE_IMAGE; if operation == Operation::Compare { 2 } else { 1 }];
    let output = Request::new(operation, example.iter().copied().chain([("format", "json")]))
        .and_then(|request| request.run(&images, &Limits::default(), &Budget::unlimited()));
    let example: Value =
        serde_json::from_slice(output.expect("the example request is valid").body()).expect("a report is JSON");
    let mut content =
        json!({"application/json": {"schema": {"$ref": format!("#/components/schemas/{schema}")}, "example": example}});
    if operation.draws() {
        content["image/png"] = json!({"schema": {"type": "string", "format": "binary"}});
    }
    let caching = (
        "Cache-Control",
        "no-store when the clock cut the search short; otherwise, for GET, as configured.",
        "public, max-age=86400",
    );
    let headers: Map<String, Value> = reply::HEADERS
        .into_iter()
        .chain([caching])
        .map(|(name, help, example)| (name.to_owned(), header(help, example)))
        .collect();
    let mut responses = json!({"200": {"description": "The answer", "headers": headers, "content": content}});

    let mut by_status: BTreeMap<u16, Vec<Code>> = BTreeMap::new();
    WORK_ERRORS
        .iter()
        .chain(own_errors)
        .for_each(|&code| by_status.entry(code.meaning().0.as_u16()).or_default().push(code));
    for (status, codes) in by_status {
        let lines: Vec<_> = codes.iter().map(|code| format!("`{}`: {}.", code.name(), code.meaning().1)).collect();
        let examples: Map<String, Value> =
            codes.iter().map(|&code| (code.name(), json!({"value": Problem::new(code, code.meaning().1)}))).collect();
        let content = json!({"application/problem+json": {"schema": {"$ref": "#/components/schemas/Problem"}, "examples": examples}});
        responses[status.to_string()] = json!({"description": lines.join(" "), "content": content});
    }
    responses["429"]["headers"] = json!({"Retry-After": header("Seconds to wait.", "1")});
    responses
}
