//! What the reports on masks and on label maps share.

use serde::Serialize;

use crate::classes::Class;
use crate::pipeline::options::Format;
use crate::pipeline::shrink::{Engine, Outcome};
use crate::pipeline::source::{PictureKind, Source};
use crate::pipeline::{Context, Result, Topology};

/// A kind of picture whose thumbnails have a report.
pub(crate) trait Reportable: Engine {
    type Report: Serialize + Clone;

    /// Writes the report on an outcome. The outcome must have been made under a context that wants a report, since some
    /// of its measures are skipped otherwise.
    fn report(source: &Source<Self>, outcome: &Outcome<Self>, context: &Context) -> Result<Self::Report>;

    /// Gives the JSON of a report with its picture inside. `file` is the picture in base64, and `format` is that file's
    /// format.
    fn report_holding(report: Self::Report, file: String, format: Format) -> String;

    /// The classes that only the source has. A mask has no classes, and gives `None`.
    fn lost_classes(_source: &Source<Self>, _result: &Self::Picture) -> Option<Vec<Class>> {
        None
    }
}

pub(crate) fn json(report: &impl Serialize) -> String {
    serde_json::to_string(report).expect("reports hold only strings, numbers and lists")
}

/// The picture that was made, with the padding of `fit=contain` and before `zoom`.
#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct ResultReport {
    width: u32,
    height: u32,
    topology: Topology,
}

impl ResultReport {
    pub(super) fn new<K: PictureKind>(outcome: &Outcome<K>) -> Self {
        let size = outcome.placement.canvas;
        Self { width: size.width(), height: size.height(), topology: outcome.topology }
    }
}

/// The report on the first level of a pyramid, whose `topology_preserved` is true only if it is for all levels.
#[derive(Serialize)]
pub(crate) struct PyramidReport<R> {
    #[serde(flatten)]
    pub(crate) first: R,
    /// All levels, with the largest first.
    pub(crate) levels: Vec<PyramidLevel>,
}

/// One level of a pyramid, as the verifier found it beside the source.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct PyramidLevel {
    #[serde(flatten)]
    result: ResultReport,
    pub(crate) topology_preserved: bool,
    /// For a label map, the classes that only the source has, unless they are ignored.
    #[serde(skip_serializing_if = "Option::is_none")]
    lost_classes: Option<Vec<Class>>,
}

impl PyramidLevel {
    pub(crate) fn new<K: Reportable>(source: &Source<K>, outcome: &Outcome<K>) -> Self {
        Self {
            result: ResultReport::new(outcome),
            topology_preserved: outcome.verdict.preserved,
            lost_classes: K::lost_classes(source, &outcome.picture),
        }
    }
}

/// What a report says of the file that a source was read from.
pub(super) struct FileFacts {
    pub(super) format: &'static str,
    pub(super) pages: u32,
    /// The width of a pixel over its height, unless pixels are square.
    pub(super) pixel_aspect: Option<f64>,
    /// The resolution at which a PDF or an SVG was drawn.
    pub(super) dpi: Option<f64>,
}

impl FileFacts {
    pub(super) fn of<K: PictureKind>(source: &Source<K>) -> Self {
        match &source.file {
            Some(file) => Self {
                format: file.format,
                pages: file.pages,
                pixel_aspect: (file.pixel_aspect != 1.0).then_some(file.pixel_aspect),
                dpi: file.drawn.map(|drawn| drawn.dpi),
            },
            None => Self { format: "memory", pages: 1, pixel_aspect: None, dpi: None },
        }
    }
}
