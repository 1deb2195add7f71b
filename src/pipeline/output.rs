//! The answer to a request.

use std::time::Duration;

use serde::Serialize;

use super::report::{Summary, Topology};
use crate::raster::Size;

/// A PNG or a JSON report, with what the verifier found.
#[derive(Clone, Debug)]
pub struct Output {
    pub(crate) body: Vec<u8>,
    pub(crate) is_json: bool,
    /// The report of a PNG answer, without the picture.
    pub(super) report: Option<String>,
    pub(crate) image_size: Option<Size>,
    pub(crate) verdict: Option<Finding>,
    pub(super) cut_short: bool,
    #[cfg_attr(not(feature = "server"), allow(dead_code, reason = "only the service reports them"))]
    pub(crate) timings: Vec<(&'static str, Duration)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Finding {
    pub(crate) preserved: bool,
    pub(crate) source: Topology,
    pub(crate) result: Topology,
}

impl From<&Summary> for Finding {
    fn from(summary: &Summary) -> Self {
        Self { preserved: summary.topology_preserved, source: summary.source.topology, result: summary.result.topology }
    }
}

fn json(report: &impl Serialize) -> String {
    serde_json::to_string(report).expect("reports hold only strings, numbers and lists")
}

impl Output {
    pub(super) fn of_report(report: &impl Serialize) -> Self {
        Self {
            body: json(report).into_bytes(),
            is_json: true,
            report: None,
            image_size: None,
            verdict: None,
            cut_short: false,
            timings: Vec::new(),
        }
    }

    pub(super) fn of_png(png: Vec<u8>, report: &impl Serialize) -> Self {
        Self { body: png, is_json: false, report: Some(json(report)), ..Self::of_report(&()) }
    }

    /// Bytes held.
    #[cfg(feature = "server")]
    pub(crate) fn memory(&self) -> usize {
        self.body.capacity() + self.report.as_ref().map_or(0, String::capacity)
    }

    /// The bytes that the service would send: a PNG, or a report if `format=json` or the operation draws nothing.
    pub fn body(&self) -> &[u8] {
        &self.body
    }

    /// `image/png` or `application/json`.
    pub fn content_type(&self) -> &'static str {
        if self.is_json { "application/json" } else { "image/png" }
    }

    /// The JSON report. Where the body is a PNG, the report does not repeat it.
    pub fn report(&self) -> &str {
        self.report.as_deref().unwrap_or_else(|| str::from_utf8(&self.body).unwrap_or_default())
    }

    /// The width and height of the PNG, if there is one.
    pub fn image_size(&self) -> Option<(u32, u32)> {
        self.image_size.map(|size| (size.width(), size.height()))
    }

    /// The verifier's verdict. `None` for operations that do not relate two binary pictures.
    pub fn topology_preserved(&self) -> Option<bool> {
        self.verdict.map(|finding| finding.preserved)
    }

    /// The Betti numbers of the source and of the result, where there is a verdict.
    pub fn topologies(&self) -> Option<(Topology, Topology)> {
        self.verdict.map(|finding| (finding.source, finding.result))
    }

    /// Whether the clock ended a search. Otherwise the same request always gives the same bytes.
    pub fn was_cut_short(&self) -> bool {
        self.cut_short
    }
}
