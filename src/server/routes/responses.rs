//! The groups of errors that the routes declare. No two groups share a status.

use std::collections::BTreeMap;

use utoipa::IntoResponses;
use utoipa::openapi::example::ExampleBuilder;
use utoipa::openapi::{ContentBuilder, Ref, RefOr, Response, ResponseBuilder};

use crate::server::problem::{Code, Problem};

macro_rules! error_groups {
    ($($(#[$doc:meta])* $group:ident: $($code:ident),+;)+) => {$(
        $(#[$doc])*
        pub(super) struct $group;

        impl IntoResponses for $group {
            fn responses() -> BTreeMap<String, RefOr<Response>> {
                by_status(&[$(Code::$code),+])
            }
        }
    )+};
}

error_groups! {
    /// The errors of any work on an image.
    WorkErrors: BadParameter, BadImage, TooLarge, UnsupportedFormat, Overloaded, Internal, TimeLimit, Interrupted;
    /// The errors of a POST.
    UploadErrors: Unauthorized, UploadTimeout;
    /// The errors of a GET from a source.
    SourceErrors: BadSignature, NotFound, BadRange, SourceFailed;
    /// The errors of an operation that shrinks.
    ShrinkErrors: Infeasible, TopologyLost;
    /// The errors of an operation that enlarges or turns.
    TransformErrors: TopologyLost;
    /// The errors of a route with a parameter in its path.
    PathErrors: NotFound;
}

fn by_status(codes: &[Code]) -> BTreeMap<String, RefOr<Response>> {
    let mut groups: BTreeMap<String, Vec<Code>> = BTreeMap::new();
    for &code in codes {
        groups.entry(code.status().as_str().to_owned()).or_default().push(code);
    }
    groups.into_iter().map(|(status, codes)| (status, response(&codes).into())).collect()
}

fn response(codes: &[Code]) -> Response {
    let lines: Vec<_> = codes.iter().map(|code| format!("`{}`: {}.", code.name(), code.meaning())).collect();
    let examples = codes.iter().map(|&code| {
        (code.name(), ExampleBuilder::new().value(serde_json::to_value(Problem::new(code, code.meaning())).ok()))
    });
    let content = ContentBuilder::new().schema(Some(Ref::from_schema_name("Problem"))).examples_from_iter(examples);
    ResponseBuilder::new().description(lines.join(" ")).content("application/problem+json", content.build()).build()
}
