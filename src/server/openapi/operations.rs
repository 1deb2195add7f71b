//! Completing the handlers' declarations with what the pipeline knows of each operation.

use std::borrow::Cow;

use serde_json::Value;
use utoipa::ToSchema;
use utoipa::openapi::path::Operation as ApiOperation;
use utoipa::openapi::schema::{AnyOfBuilder, ArrayBuilder};
use utoipa::openapi::security::SecurityRequirement;
use utoipa::openapi::{Content, Header, HeaderBuilder, OpenApi, Ref, RefOr, Response, Schema};

use super::bodies::{self, EXAMPLE_IMAGE, RUN_LENGTHS};
use super::parameters;
use crate::pipeline::options::Named;
use crate::pipeline::{ClassAnalyzeReport, ClassCompareReport, ClassPictureReport};
use crate::pipeline::{Format, Operation, Request, ValueType};
use crate::server::reply::{HEADERS, HeaderDoc};
use crate::{Budget, Limits};

const CACHE_CONTROL: HeaderDoc = HeaderDoc {
    name: "Cache-Control",
    help: "no-store when the clock cut the search short; otherwise, for GET, as configured.",
    example: "public, max-age=86400",
};
const RETRY_AFTER: HeaderDoc = HeaderDoc { name: "Retry-After", help: "Seconds to wait.", example: "1" };

pub(super) fn complete(document: &mut OpenApi) {
    document.components.get_or_insert_default().schemas.insert(RUN_LENGTHS.into(), bodies::run_lengths().into());
    for (path, mut item) in std::mem::take(&mut document.paths.paths) {
        if let Some(post) = &mut item.post {
            complete_upload(operation_of(post), post);
        }
        // Only the routes of the sources declare HEAD.
        if let (Some(get), Some(head)) = (&mut item.get, &mut item.head) {
            add_parameters_and_answers(operation_of(get), get);
            *head = without_bodies(get);
        }
        // OpenAPI has no mark for a parameter that may hold slashes.
        document.paths.paths.insert(path.replace("{*", "{"), item);
    }
}

fn operation_of(route: &ApiOperation) -> Operation {
    let name = route.operation_id.as_deref().map(|id| id.trim_start_matches("fetch_"));
    Operation::ALL
        .into_iter()
        .find(|operation| name == Some(operation.name()))
        .expect("a route is named after its operation")
}

fn complete_upload(operation: Operation, route: &mut ApiOperation) {
    add_parameters_and_answers(operation, route);
    route.request_body = Some(RefOr::T(bodies::of(operation)));
    let key = |scheme| SecurityRequirement::new(scheme, [""; 0]);
    route.security = Some(vec![SecurityRequirement::default(), key("bearer"), key("api_key")]);
}

fn without_bodies(get: &ApiOperation) -> ApiOperation {
    let mut head = get.clone();
    head.operation_id = head.operation_id.map(|id| id + "_headers");
    responses(&mut head).for_each(|(_, response)| response.content.clear());
    head
}

fn add_parameters_and_answers(operation: Operation, route: &mut ApiOperation) {
    if operation.draws() {
        route.description = Some(
            "The answer is a PNG by default. A generated client that reads every answer as JSON must give \
            `format=json`, and finds the picture in the report's `png`, in base64."
                .into(),
        );
    }
    route.parameters.get_or_insert_default().extend(parameters::of(operation).into_iter().map(RefOr::T));
    for (status, response) in responses(route) {
        match status {
            "200" => {
                response.headers.extend(HEADERS.into_iter().chain([CACHE_CONTROL]).map(header));
                add_formats(operation, response);
            }
            "429" => response.headers.extend([header(RETRY_AFTER)]),
            _ => {}
        }
    }
}

fn responses(route: &mut ApiOperation) -> impl Iterator<Item = (&str, &mut Response)> {
    route.responses.responses.iter_mut().filter_map(|(status, response)| match response {
        RefOr::T(response) => Some((status.as_str(), response)),
        RefOr::Ref(_) => None,
    })
}

fn header(doc: HeaderDoc) -> (String, RefOr<Header>) {
    let header =
        HeaderBuilder::new().description(Some(doc.help)).schema(Some(bodies::string().examples([doc.example])));
    (doc.name.to_owned(), RefOr::T(header.build()))
}

/// The handler declares the report. This adds the other answers that `format` and `mode` can choose.
fn add_formats(operation: Operation, response: &mut Response) {
    let format = operation.parameters().into_iter().find(|parameter| parameter.name == "format");
    let Some(ValueType::Choice(formats)) = format.map(|parameter| parameter.kind) else { return };
    for format in Format::VALUES.iter().filter(|format| formats.contains(&format.name())) {
        let schema = if *format == Format::Geojson { bodies::feature_collection() } else { bodies::file() };
        response.content.entry(format.content_type().into()).or_insert(RefOr::T(Content::new(Some(schema))));
    }
    let Some(RefOr::T(json)) = response.content.get_mut("application/json") else { return };
    json.example = Some(example_report(operation));
    let mut others: Vec<RefOr<Schema>> =
        class_report(operation).map(|name| Ref::from_schema_name(name).into()).into_iter().collect();
    if formats.contains(&"rle") {
        let mask = || Ref::from_schema_name(RUN_LENGTHS);
        let masks = ArrayBuilder::new().items(mask()).description(Some("One for each class, which `class` names."));
        others.push(mask().into());
        others.extend(class_report(operation).map(|_| masks.into()));
    }
    if let Some(report) = json.schema.take_if(|_| !others.is_empty()) {
        let any = others.into_iter().fold(AnyOfBuilder::new().item(report), AnyOfBuilder::item);
        json.schema = Some(Schema::from(any).into());
    }
}

/// The name of the operation's report under `mode=classes`.
fn class_report(operation: Operation) -> Option<Cow<'static, str>> {
    match operation {
        Operation::Thumbnail => Some(ClassPictureReport::name()),
        Operation::Analyze => Some(ClassAnalyzeReport::name()),
        Operation::Compare => Some(ClassCompareReport::name()),
        _ => None,
    }
}

/// The example of an operation's report. It is a real answer, so that it cannot go out of date.
fn example_report(operation: Operation) -> Value {
    let parameter = match operation {
        Operation::Thumbnail => ("factor", "2"),
        Operation::Magnify => ("scale", "2"),
        Operation::Rotate => ("degrees", "90"),
        Operation::Analyze => ("include", "persistence,thinness"),
        Operation::Compare => ("include", "persistence"),
        Operation::Gray => ("operator", "minima"),
        Operation::Info => ("include", "placeholder"),
        Operation::Paths => ("pairs", "1,1,6,6"),
    };
    let images = vec![EXAMPLE_IMAGE; if operation == Operation::Compare { 2 } else { 1 }];
    let output = Request::new(operation, [parameter, ("format", "json")])
        .and_then(|request| request.run(&images, &Limits::default(), &Budget::unlimited()));
    serde_json::from_slice(output.expect("the example request is valid").body()).expect("a report is JSON")
}
