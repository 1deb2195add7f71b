//! What the reports on masks and on label maps share.

use serde::Serialize;

use crate::classes::Class;
use crate::pipeline::options::Format;
use crate::pipeline::shrink::{Engine, Outcome};
use crate::pipeline::source::{PictureKind, Source};
use crate::pipeline::{Context, Result, Topology};

pub(crate) trait Reported: Engine {
    type Report: Serialize + Clone;

    /// The outcome must have been made under a context that wants a report.
    fn report(source: &Source<Self>, outcome: &Outcome<Self>, context: &Context) -> Result<Self::Report>;

    /// The JSON of a report that holds a file of this format, which is given in base64.
    fn report_holding(report: Self::Report, file: String, format: Format) -> String;

    /// Of a label map: the classes that only the source has.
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
    /// The largest comes first.
    pub(crate) levels: Vec<Level>,
}

/// One level of a pyramid, as the verifier found it beside the source.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Level {
    #[serde(flatten)]
    result: ResultReport,
    pub(crate) topology_preserved: bool,
    /// Of a label map: the classes that only the source has, unless they are ignored.
    #[serde(skip_serializing_if = "Option::is_none")]
    lost_classes: Option<Vec<Class>>,
}

impl Level {
    pub(crate) fn new<K: Reported>(source: &Source<K>, outcome: &Outcome<K>) -> Self {
        Self {
            result: ResultReport::new(outcome),
            topology_preserved: outcome.verdict.preserved,
            lost_classes: K::lost_classes(source, &outcome.picture),
        }
    }
}

/// The `format`, `pages`, `pixel_aspect` and `dpi` that are reported of a source.
pub(super) fn file_facts<K: PictureKind>(source: &Source<K>) -> (&'static str, u32, Option<f64>, Option<f64>) {
    source.file.as_ref().map_or(("memory", 1, None, None), |file| {
        (
            file.format,
            file.pages,
            (file.pixel_aspect != 1.0).then_some(file.pixel_aspect),
            file.drawn.map(|drawn| drawn.dpi),
        )
    })
}
