//! The response that carries an answer.

use std::fmt::Write;

use axum::Extension;
use axum::body::Bytes;
use axum::http::{HeaderMap, HeaderName, HeaderValue};
use axum::response::{IntoResponse, Response};

use super::answer::Answer;
use super::cache::Origin;
use super::outcome::{Sent, Served};
use super::parameters::Vary;
use super::problem::Problem;
use crate::pipeline::options::Named;
use crate::pipeline::{Output, Topology};

/// A response header, as the OpenAPI document describes it.
#[derive(Clone, Copy)]
pub(super) struct HeaderDoc {
    pub(super) name: &'static str,
    pub(super) help: &'static str,
    pub(super) example: &'static str,
}

/// The service's own headers. CORS exposes each of them.
pub(super) const HEADERS: [HeaderDoc; 10] = [
    HeaderDoc {
        name: "Topology-Preserved",
        help: "The verifier's verdict, where two pictures are related. A natural picture that was not checked has false, and neither of the next two headers.",
        example: "true",
    },
    HeaderDoc { name: "Topology-Source", help: "The Betti numbers of the source.", example: "components=3, holes=1" },
    HeaderDoc { name: "Topology-Result", help: "The Betti numbers of the result.", example: "components=3, holes=1" },
    HeaderDoc {
        name: "Topology-Levels",
        help: "With format=cog: the verdict on each level, largest first.",
        example: "true, true, false",
    },
    HeaderDoc { name: "Image-Kind", help: "What the image was taken for: mask, classes or picture.", example: "mask" },
    HeaderDoc { name: "Image-Size", help: "The size of the picture, zoom included.", example: "128x128" },
    HeaderDoc { name: "Image-Pages", help: "The pages, frames or masks in the file that was read.", example: "1" },
    HeaderDoc {
        name: "Image-Warnings",
        help: "The codes of the report's warnings, which say that the image may have been misread. Absent if none.",
        example: "ambiguous_foreground, classes_fused",
    },
    HeaderDoc {
        name: "Server-Timing",
        help: "Milliseconds in each stage, and whether the result cache had the answer.",
        example: "decode;dur=0.180, method;dur=0.105, cache;desc=miss",
    },
    HeaderDoc {
        name: "X-Request-Id",
        help: "The id in the service's log: the client's own, or a new one.",
        example: "5f1c9a0e7b3d2c41",
    },
];

pub(super) fn respond(method: &'static str, vary: Vary, outcome: Result<(Answer, Origin), Problem>) -> Response {
    let output = outcome.as_ref().ok().map(|(answer, _)| answer.output());
    let preserved = output.and_then(Output::topology_preserved);
    let is_checked = output.and_then(Output::topologies).is_some();
    let mut response = outcome
        .map(|(answer, origin)| {
            (
                headers(answer.output(), origin),
                vary,
                Extension(sent(answer.output(), origin)),
                Bytes::from_owner(answer),
            )
        })
        .into_response();
    response.extensions_mut().insert(Served { method, preserved, is_checked });
    response
}

fn sent(output: &Output, origin: Origin) -> Sent {
    let kind = output.kind.map(|kind| kind.name());
    Sent { kind, format: output.format.name(), bytes: output.body().len(), cache: origin.name() }
}

fn headers(output: &Output, origin: Origin) -> HeaderMap {
    let mut timing = String::new();
    for (stage, time) in output.timings.iter().filter(|_| origin != Origin::Stored) {
        // Whole numbers are formatted several times faster than fractions.
        let _ = write!(timing, "{stage};dur={}.{:03}, ", time.as_millis(), time.as_micros() % 1000);
    }
    let betti = |topology: Topology| format!("components={}, holes={}", topology.components, topology.holes);
    let warnings = output.warning_codes().collect::<Vec<_>>().join(", ");
    let levels = output.levels.iter().map(bool::to_string).collect::<Vec<_>>().join(", ");
    let values = [
        ("content-type", Some(output.content_type().to_owned())),
        ("cache-control", output.was_cut_short().then(|| "no-store".to_owned())),
        ("topology-preserved", output.topology_preserved().map(|preserved| preserved.to_string())),
        ("topology-source", output.topologies().map(|(source, _)| betti(source))),
        ("topology-result", output.topologies().map(|(_, result)| betti(result))),
        ("topology-levels", Some(levels).filter(|levels| !levels.is_empty())),
        ("image-kind", output.kind.map(|kind| kind.name().to_owned())),
        ("image-size", output.image_size().map(|(width, height)| format!("{width}x{height}"))),
        ("image-pages", output.pages.map(|pages| pages.to_string())),
        ("image-warnings", Some(warnings).filter(|codes| !codes.is_empty())),
        ("server-timing", Some(format!("{timing}cache;desc={}", origin.name()))),
    ];
    values
        .into_iter()
        .filter_map(|(name, value)| Some((HeaderName::from_static(name), HeaderValue::try_from(value?).ok()?)))
        .collect()
}
