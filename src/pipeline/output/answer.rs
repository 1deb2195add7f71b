//! The answer to a request.

use std::time::Duration;

use serde::Serialize;

use crate::pipeline::options::Format;
use crate::pipeline::report::json;
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::{PictureKind, Source};
use crate::pipeline::{Advice, ImageKind, Topology};
use crate::raster::Size;

/// An image file or a JSON report, with what the verifier found.
///
/// ```no_run
/// let output = topothumb::thumbnail(&std::fs::read("mask.png")?, [("width", "64")])?;
/// std::fs::write("thumbnail.png", output.body())?;
/// println!("{}", output.report());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Output {
    body: Vec<u8>,
    pub(crate) format: Format,
    /// The report that goes beside a picture, unless the request wants none.
    report: Option<String>,
    image_size: Option<Size>,
    /// The number of pages in the file that was read.
    #[cfg_attr(not(feature = "server"), allow(dead_code, reason = "only the service reports them"))]
    pub(crate) pages: Option<u32>,
    /// What the image was taken for, if the operation decides that.
    pub(crate) kind: Option<ImageKind>,
    verdict: Option<VerdictSummary>,
    /// The verdict on each level of a pyramid.
    #[cfg_attr(not(feature = "server"), allow(dead_code, reason = "only the service reports them"))]
    pub(crate) levels: Vec<bool>,
    warnings: Vec<Advice>,
    pub(crate) cut_short: bool,
    /// The time that each stage took.
    #[cfg_attr(not(feature = "server"), allow(dead_code, reason = "only the service reports them"))]
    pub(crate) timings: Vec<(&'static str, Duration)>,
}

/// The part of a verdict that fits in headers.
#[derive(Clone, Copy, Debug)]
struct VerdictSummary {
    preserved: bool,
    /// The Betti numbers of the source and of the result. A picture that was not verified has none.
    topologies: Option<(Topology, Topology)>,
}

impl Output {
    fn new(mut body: Vec<u8>, format: Format) -> Self {
        // An answer may be held for long, by a cache or for a slow client.
        body.shrink_to_fit();
        Self {
            body,
            format,
            report: None,
            image_size: None,
            pages: None,
            kind: None,
            verdict: None,
            levels: Vec::new(),
            warnings: Vec::new(),
            cut_short: false,
            timings: Vec::new(),
        }
    }

    /// An answer whose body is a JSON report.
    pub(crate) fn of_report(report: &impl Serialize) -> Self {
        Self::new(json(report).into_bytes(), Format::Json)
    }

    /// An answer whose body holds a picture of this size. The report is kept beside the body, unless the body is itself
    /// the report.
    pub(crate) fn of_picture(body: Vec<u8>, format: Format, size: Size, report: Option<&impl Serialize>) -> Self {
        let report = report.filter(|_| format != Format::Json).map(json);
        Self { report, image_size: Some(size), ..Self::new(body, format) }
    }

    /// An answer with a natural picture that was not verified. Its verdict is false, which promises nothing.
    pub(crate) fn of_unchecked_picture(body: Vec<u8>, format: Format, size: Size) -> Self {
        let verdict = Some(VerdictSummary { preserved: false, topologies: None });
        Self { verdict, kind: Some(ImageKind::Picture), image_size: Some(size), ..Self::new(body, format) }
    }

    pub(crate) fn with_verdict(self, preserved: bool, source: Topology, result: Topology) -> Self {
        Self { verdict: Some(VerdictSummary { preserved, topologies: Some((source, result)) }), ..self }
    }

    pub(crate) fn with_warnings(self, warnings: Vec<Advice>) -> Self {
        Self { warnings, ..self }
    }

    pub(crate) fn with_pages(self, pages: u32) -> Self {
        Self { pages: Some(pages), ..self }
    }

    /// Adds the kind, the verdict and the warnings of an outcome, and the number of pages in its source's file.
    pub(crate) fn with_outcome<K: PictureKind>(self, source: &Source<K>, outcome: Outcome<K>) -> Self {
        Self { kind: Some(outcome.kind), cut_short: outcome.cut_short, warnings: outcome.warnings, ..self }
            .with_pages(source.file.as_ref().map_or(1, |file| file.pages))
            .with_verdict(outcome.verdict.preserved, K::topology(&source.picture), outcome.topology)
    }

    /// The bytes of memory that the answer holds.
    #[cfg(feature = "server")]
    pub(crate) fn memory(&self) -> usize {
        let warnings: usize = self.warnings.iter().map(|warning| size_of::<Advice>() + warning.detail.len()).sum();
        self.body.capacity() + self.report.as_ref().map_or(0, String::capacity) + warnings
    }

    /// The codes of the warnings, each of them once.
    #[cfg(feature = "server")]
    pub(crate) fn warning_codes(&self) -> impl Iterator<Item = &str> {
        let codes = || self.warnings.iter().map(|warning| warning.code);
        let is_new = move |index, code| !codes().take(index).any(|seen| seen == code);
        codes().enumerate().filter_map(move |(index, code)| is_new(index, code).then_some(code))
    }

    /// Whether the verifier ran, and found a change.
    #[cfg(feature = "cli")]
    pub(crate) fn has_changed_topology(&self) -> bool {
        self.verdict.is_some_and(|verdict| !verdict.preserved && verdict.topologies.is_some())
    }

    /// The file extension that suits the body.
    #[cfg(feature = "cli")]
    pub(crate) fn extension(&self) -> &'static str {
        self.format.extension()
    }

    /// The bytes that the service would send: a picture, or a report if `format=json` or the operation draws nothing.
    pub fn body(&self) -> &[u8] {
        &self.body
    }

    /// The media type of the body, such as `image/png` or `application/json`.
    pub fn content_type(&self) -> &'static str {
        self.format.content_type()
    }

    /// The JSON report. Where the body is a picture, the report does not repeat it. A natural picture that was only
    /// resized, and not verified, has an empty string for its report.
    pub fn report(&self) -> &str {
        match self.format {
            Format::Json => str::from_utf8(&self.body).unwrap_or_default(),
            _ => self.report.as_deref().unwrap_or_default(),
        }
    }

    /// The width and height of the picture, if there is one.
    pub fn image_size(&self) -> Option<(u32, u32)> {
        self.image_size.map(|size| (size.width(), size.height()))
    }

    /// The verifier's verdict. `None` for operations that do not relate two pictures.
    ///
    /// A natural picture that was not verified gives `Some(false)`, which then only means that nothing is promised.
    /// [`Output::topologies`] is `None` for such a picture.
    pub fn topology_preserved(&self) -> Option<bool> {
        self.verdict.map(|verdict| verdict.preserved)
    }

    /// The Betti numbers of the source and of the result, where the verifier ran.
    pub fn topologies(&self) -> Option<(Topology, Topology)> {
        self.verdict?.topologies
    }

    /// Doubts about whether the image was read as its owner meant.
    pub fn warnings(&self) -> &[Advice] {
        &self.warnings
    }

    /// Whether the clock ended a search. Otherwise the same request always gives the same bytes.
    pub fn was_cut_short(&self) -> bool {
        self.cut_short
    }
}
