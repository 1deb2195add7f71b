//! The answer to a request.

use std::time::Duration;

use serde::Serialize;

use super::advice::Advice;
use super::choices::Format;
use super::report::{Topology, json};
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
    pub(super) body: Vec<u8>,
    pub(super) format: Format,
    /// The report beside a picture, unless the request does without.
    pub(super) report: Option<String>,
    pub(super) image_size: Option<Size>,
    pub(super) finding: Option<Finding>,
    pub(super) warnings: Vec<Advice>,
    pub(super) cut_short: bool,
    #[cfg_attr(not(feature = "server"), allow(dead_code, reason = "only the service reports them"))]
    pub(crate) timings: Vec<(&'static str, Duration)>,
}

/// The part of a verdict that fits in headers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Finding {
    preserved: bool,
    source: Topology,
    result: Topology,
}

impl Output {
    fn new(body: Vec<u8>, format: Format) -> Self {
        let (warnings, timings) = (Vec::new(), Vec::new());
        Self { body, format, report: None, image_size: None, finding: None, warnings, cut_short: false, timings }
    }

    pub(super) fn of_report(report: &impl Serialize) -> Self {
        Self::new(json(report).into_bytes(), Format::Json)
    }

    pub(super) fn of_file(file: Vec<u8>, format: Format, size: Size, report: Option<&impl Serialize>) -> Self {
        Self { report: report.map(json), image_size: Some(size), ..Self::new(file, format) }
    }

    pub(super) fn with_image_size(self, size: Size) -> Self {
        Self { image_size: Some(size), ..self }
    }

    pub(super) fn with_verdict(self, preserved: bool, source: Topology, result: Topology) -> Self {
        Self { finding: Some(Finding { preserved, source, result }), ..self }
    }

    pub(super) fn with_warnings(self, warnings: Vec<Advice>) -> Self {
        Self { warnings, ..self }
    }

    pub(super) fn cut_short(self, cut_short: bool) -> Self {
        Self { cut_short, ..self }
    }

    /// Bytes held.
    #[cfg(feature = "server")]
    pub(crate) fn memory(&self) -> usize {
        let warnings: usize = self.warnings.iter().map(|warning| size_of::<Advice>() + warning.detail.len()).sum();
        self.body.capacity() + self.report.as_ref().map_or(0, String::capacity) + warnings
    }

    /// The codes of the warnings, each of them once.
    #[cfg(feature = "server")]
    pub(crate) fn warning_codes(&self) -> impl Iterator<Item = &str> {
        let codes = || self.warnings.iter().map(|warning| warning.code);
        codes()
            .enumerate()
            .filter(move |&(index, code)| !codes().take(index).any(|seen| seen == code))
            .map(|pair| pair.1)
    }

    /// How the name of the body's file ends.
    #[cfg(feature = "cli")]
    pub(crate) fn extension(&self) -> &'static str {
        self.format.extension()
    }

    /// The bytes that the service would send: a picture, or a report if `format=json` or the operation draws nothing.
    ///
    /// ```
    /// # let file = b"P1 4 4  0 0 0 0  0 1 1 0  0 1 1 0  0 0 0 0";
    /// let output = topothumb::thumbnail(file, [("factor", "2")])?;
    /// assert!(output.body().starts_with(b"\x89PNG"));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn body(&self) -> &[u8] {
        &self.body
    }

    /// The media type of the body: `image/png`, `image/webp`, `image/tiff` or `application/json`.
    ///
    /// ```
    /// # let file = b"P1 4 4  0 0 0 0  0 1 1 0  0 1 1 0  0 0 0 0";
    /// let output = topothumb::thumbnail(file, [("format", "webp")])?;
    /// assert_eq!(output.content_type(), "image/webp");
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn content_type(&self) -> &'static str {
        self.format.content_type()
    }

    /// The JSON report. Where the body is a picture, the report does not repeat it.
    ///
    /// ```
    /// # let file = b"P1 4 4  0 0 0 0  0 1 1 0  0 1 1 0  0 0 0 0";
    /// let output = topothumb::thumbnail(file, [("factor", "2")])?;
    /// assert!(output.report().contains(r#""change_count":0"#));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn report(&self) -> &str {
        match self.format {
            Format::Json => str::from_utf8(&self.body).unwrap_or_default(),
            _ => self.report.as_deref().unwrap_or_default(),
        }
    }

    /// The width and height of the picture, if there is one.
    ///
    /// ```
    /// # let file = b"P1 4 4  0 0 0 0  0 1 1 0  0 1 1 0  0 0 0 0";
    /// let output = topothumb::thumbnail(file, [("factor", "2")])?;
    /// assert_eq!(output.image_size(), Some((2, 2)));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn image_size(&self) -> Option<(u32, u32)> {
        self.image_size.map(|size| (size.width(), size.height()))
    }

    /// The verifier's verdict. `None` for operations that do not relate two pictures.
    ///
    /// ```
    /// # let file = b"P1 4 4  0 0 0 0  0 1 1 0  0 1 1 0  0 0 0 0";
    /// let output = topothumb::thumbnail(file, [("factor", "2")])?;
    /// assert_eq!(output.topology_preserved(), Some(true));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn topology_preserved(&self) -> Option<bool> {
        self.finding.map(|finding| finding.preserved)
    }

    /// The Betti numbers of the source and of the result, where there is a verdict.
    ///
    /// ```
    /// # let file = b"P1 4 4  0 0 0 0  0 1 1 0  0 1 1 0  0 0 0 0";
    /// let output = topothumb::thumbnail(file, [("factor", "2")])?;
    /// let (source, result) = output.topologies().expect("a thumbnail has a verdict");
    /// assert_eq!((source.components, result.components), (1, 1));
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn topologies(&self) -> Option<(Topology, Topology)> {
        self.finding.map(|finding| (finding.source, finding.result))
    }

    /// Doubts about whether the image was read as its owner meant.
    ///
    /// ```
    /// # let file = b"P1 4 4  0 0 0 0  0 1 1 0  0 1 1 0  0 0 0 0";
    /// let output = topothumb::thumbnail(file, [("factor", "2")])?;
    /// for warning in output.warnings() {
    ///     eprintln!("{}: {}", warning.code, warning.detail);
    /// }
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn warnings(&self) -> &[Advice] {
        &self.warnings
    }

    /// Whether the clock ended a search. Otherwise the same request always gives the same bytes.
    ///
    /// ```
    /// # let file = b"P1 4 4  0 0 0 0  0 1 1 0  0 1 1 0  0 0 0 0";
    /// let output = topothumb::thumbnail(file, [("factor", "2")])?;
    /// let may_be_cached = !output.was_cut_short();
    /// # Ok::<(), topothumb::Error>(())
    /// ```
    pub fn was_cut_short(&self) -> bool {
        self.cut_short
    }
}
