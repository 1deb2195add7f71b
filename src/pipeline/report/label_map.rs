//! The report on a label map.

use serde::Serialize;

use super::common::{FileFacts, Reportable, ResultReport, json};
use super::findings::ClassFindings;
use crate::classes::{Class, ClassPicture};
use crate::pipeline::options::Format;
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::{Classes, PictureKind, RemovedSpecks, Source};
use crate::pipeline::{Advice, Context, Error, Mapping, Topology};

/// How a label map was read. The size is that of the whole image, whatever was cropped.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct ClassSourceReport {
    width: u32,
    height: u32,
    /// The sums over all classes that are not ignored, after cropping and `min_area`.
    topology: Topology,
    /// What `min_area` took away.
    #[serde(skip_serializing_if = "Option::is_none")]
    removed: Option<RemovedSpecks>,
    /// The value that the file marks as no data, which is ignored.
    #[serde(skip_serializing_if = "Option::is_none")]
    no_data: Option<Class>,
    /// The file format.
    format: &'static str,
    /// Pages or frames in the file.
    pages: u32,
    /// The physical width of a pixel over its height, when that is not 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pixel_aspect: Option<f64>,
    /// The resolution at which a PDF or an SVG was drawn. A scan that was read as it is stored has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    dpi: Option<f64>,
}

impl ClassSourceReport {
    pub(crate) fn new(source: &Source<Classes>) -> Self {
        let storage = &source.meaning.storage;
        let FileFacts { format, pages, pixel_aspect, dpi } = FileFacts::of(source);
        Self {
            width: source.frame.original.width(),
            height: source.frame.original.height(),
            topology: Classes::topology(&source.picture),
            removed: source.removed.clone(),
            no_data: storage.no_data().map(|value| storage.kind().meaning(value)),
            format,
            pages,
            pixel_aspect,
            dpi,
        }
    }
}

/// All that is known about a thumbnail of a label map. It serialises to the service's report, without the picture.
///
/// ```
/// use topothumb::{LabelMap, Options};
///
/// let map = LabelMap::from_fn(64, 64, |x, y| (x / 32 + 2 * (y / 32)) as u8)?;
/// let thumbnail = topothumb::shrink_classes(&map, &Options::new().factor(8.0))?;
/// let report = thumbnail.report();
/// assert_eq!((report.method, report.findings.class_count), ("auto", 4));
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(
    feature = "server",
    derive(utoipa::ToSchema),
    schema(description = "What became of a label map, as the verifier found it.")
)]
#[non_exhaustive]
pub struct ClassReport {
    /// What the image was taken for: `mask`, `classes` or `picture`.
    kind: &'static str,
    /// The method that made the picture.
    pub method: &'static str,
    source: ClassSourceReport,
    result: ResultReport,
    /// Where the source lies in the result.
    pub mapping: Mapping,
    /// What became of each class.
    #[serde(flatten)]
    pub findings: ClassFindings,
    /// Doubts about whether the image was read as its owner meant.
    pub warnings: Vec<Advice>,
    /// Advice in words.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<String>>))]
    pub hints: Vec<String>,
    /// The hints that a change of parameters would act on, for a program to read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<Advice>>))]
    pub suggestions: Vec<Advice>,
}

impl ClassReport {
    /// The report as the service gives it for `format=json`, without the picture.
    pub fn to_json(&self) -> String {
        json(self)
    }
}

/// A report on a label map with its picture, which is in `png`, or in `tiff` if PNG cannot hold its values.
#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct ClassPictureReport {
    #[serde(flatten)]
    summary: ClassReport,
    /// The PNG, in base64.
    #[serde(skip_serializing_if = "Option::is_none")]
    png: Option<String>,
    /// The TIFF, in base64.
    #[serde(skip_serializing_if = "Option::is_none")]
    tiff: Option<String>,
}

impl Reportable for Classes {
    type Report = ClassReport;

    fn report(source: &Source<Self>, outcome: &Outcome<Self>, context: &Context) -> Result<ClassReport, Error> {
        let (hints, suggestions) = Advice::split(outcome.hints.clone());
        Ok(ClassReport {
            kind: outcome.kind.name(),
            method: outcome.method,
            source: ClassSourceReport::new(source),
            result: ResultReport::new(outcome),
            mapping: outcome.placement.mapping(&source.frame),
            findings: ClassFindings::new(source, &outcome.picture, &outcome.verdict, context)?,
            warnings: outcome.warnings.clone(),
            hints,
            suggestions,
        })
    }

    fn report_holding(summary: ClassReport, file: String, format: Format) -> String {
        let (png, tiff) = if format == Format::Png { (Some(file), None) } else { (None, Some(file)) };
        json(&ClassPictureReport { summary, png, tiff })
    }

    fn lost_classes(source: &Source<Self>, result: &ClassPicture) -> Option<Vec<Class>> {
        Some(source.lost_classes(result))
    }
}

#[cfg(feature = "server")]
impl utoipa::PartialSchema for Class {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        use utoipa::openapi::schema::{ObjectBuilder, OneOfBuilder, Type};
        let of_type = |kind: Type| ObjectBuilder::new().schema_type(kind);
        OneOfBuilder::new()
            .item(of_type(Type::Number))
            .item(of_type(Type::String))
            .description(Some("A class of a label map: its number, `nan`, or its colour as `#rrggbb` or `#rrggbbaa`."))
            .into()
    }
}

#[cfg(feature = "server")]
impl utoipa::ToSchema for Class {}
