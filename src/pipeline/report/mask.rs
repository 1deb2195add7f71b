//! The report on a mask.

use serde::{Serialize, Serializer};

use super::common::{FileFacts, Reportable, ResultReport, json};
use super::sizes::RegionsBySize;
use crate::foreground::Polarity;
use crate::methods::{Solver, Status};
use crate::pipeline::options::Format;
use crate::pipeline::shrink::{Engine, Geometry, Outcome, Similarity};
use crate::pipeline::source::{Binary, PictureKind, Removed, Source};
use crate::pipeline::{Advice, Change, Context, Error, Mapping, Topology};

/// A number that is written without a fraction when it has none.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct Number(f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // From this magnitude on, a float cannot hold every whole number.
        let exact_limit = 2f64.powi(f64::MANTISSA_DIGITS as i32);
        if self.0.fract() == 0.0 && self.0.abs() < exact_limit {
            serializer.serialize_i64(self.0 as i64)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}

/// How an image was read. The size is that of the whole image, whatever was cropped.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct SourceReport {
    width: u32,
    height: u32,
    /// `dark`, `light` or `alpha`.
    foreground: &'static str,
    /// Null when labels chose the foreground, or when the threshold is local. With `render=natural`, null whenever no
    /// one threshold gives the foreground.
    threshold: Option<Number>,
    /// Present when the threshold follows uneven light.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    local_threshold: bool,
    /// The labels taken as foreground, whether given or recognised.
    #[serde(skip_serializing_if = "Option::is_none")]
    labels: Option<Vec<i64>>,
    /// After cropping and `min_area`.
    topology: Topology,
    /// What `min_area` took away.
    #[serde(skip_serializing_if = "Option::is_none")]
    removed: Option<Removed>,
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

impl SourceReport {
    pub(crate) fn new(source: &Source<Binary>, context: &Context) -> Self {
        let choice = &source.meaning;
        let FileFacts { format, pages, pixel_aspect, dpi } = FileFacts::of(source);
        let labels: Vec<_> = choice.labels.iter().copied().take(context.limits.max_list_length).collect();
        Self {
            width: source.frame.original.width(),
            height: source.frame.original.height(),
            foreground: match choice.polarity {
                Polarity::Dark => "dark",
                Polarity::Light => "light",
                Polarity::Alpha { .. } => "alpha",
            },
            threshold: choice.threshold.map(Number),
            local_threshold: choice.local_threshold,
            labels: (!labels.is_empty()).then_some(labels),
            topology: Binary::topology(&source.picture),
            removed: source.removed,
            format,
            pages,
            pixel_aspect,
            dpi,
        }
    }
}

/// How the search of `auto` or `ip` ended.
#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct SolverReport {
    /// `optimal` (proved), `feasible`, or `time_limit`.
    status: &'static str,
    objective: Number,
    /// No picture that keeps the topology scores more.
    bound: Number,
}

impl From<Solver> for SolverReport {
    fn from(solver: Solver) -> Self {
        let status = match solver.status {
            Status::Optimal => "optimal",
            Status::Feasible => "feasible",
            Status::TimeLimit => "time_limit",
        };
        Self { status, objective: Number(solver.objective), bound: Number(solver.bound) }
    }
}

/// All that is known about a result. It serialises to the service's report, without the picture.
///
/// ```
/// use topothumb::{Mask, Options};
///
/// let thumbnail = topothumb::shrink(&Mask::from_fn(64, 64, |x, y| x < y)?, &Options::new().factor(4.0))?;
/// let report = thumbnail.report();
/// println!("method {} reached an IoU of {:.3}", report.method, report.similarity.iou);
/// report.warnings.iter().for_each(|warning| eprintln!("{}", warning.detail));
/// # Ok::<(), topothumb::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = Summary, description = "What became of an image, as the verifier found it."))]
#[non_exhaustive]
pub struct Report {
    /// What the image was taken for: `mask`, `classes` or `picture`.
    kind: &'static str,
    /// The method that made the picture.
    pub method: &'static str,
    source: SourceReport,
    result: ResultReport,
    /// Where the source lies in the result. A rotation has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mapping: Option<Mapping>,
    /// Whether the regions of source and result correspond one to one, each near its original, with the same nesting.
    topology_preserved: bool,
    /// Whether the background falls into the same areas inside the frame: no hole changed, and the same components
    /// meet the frame in the same places. A rotation has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frame_preserved: Option<bool>,
    /// How many regions are too few or too many.
    change_count: usize,
    /// What became of the visible regions, and of the specks.
    by_size: RegionsBySize,
    /// The largest changes, largest first, up to `limits.max_changes`.
    changes: Vec<Change>,
    /// How alike source and result are.
    pub similarity: Similarity,
    #[serde(skip_serializing_if = "Option::is_none")]
    solver: Option<SolverReport>,
    /// Doubts about whether the image was read as its owner meant.
    pub warnings: Vec<Advice>,
    /// Advice in words.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<String>>))]
    pub hints: Vec<String>,
    /// The hints that a change of parameters would act on, for a program to read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub suggestions: Vec<Advice>,
}

impl Report {
    /// The report as the service gives it for `format=json`, without the picture.
    pub fn to_json(&self) -> String {
        json(self)
    }

    /// Whether the search proved that no picture which keeps the topology scores more.
    pub fn is_optimal(&self) -> bool {
        self.solver.is_some_and(|solver| solver.status == "optimal")
    }
}

/// A report with its picture.
#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct PictureReport {
    #[serde(flatten)]
    summary: Report,
    /// The PNG, in base64.
    png: String,
}

impl Reportable for Binary {
    type Report = Report;

    fn report(source: &Source<Self>, outcome: &Outcome<Self>, context: &Context) -> Result<Report, Error> {
        let (hints, suggestions) = Advice::split(outcome.hints.clone());
        let verdict = outcome.public_verdict(source, context.limits);
        let read = SourceReport::new(source, context);
        let is_upright = !matches!(outcome.geometry, Geometry::Turned(_));
        Ok(Report {
            kind: outcome.kind.name(),
            method: outcome.method,
            source: SourceReport { threshold: read.threshold.filter(|_| outcome.keeps_threshold), ..read },
            result: ResultReport::new(outcome),
            mapping: is_upright.then(|| outcome.placement.mapping(&source.frame)),
            topology_preserved: verdict.preserved,
            frame_preserved: is_upright.then(|| Self::keeps_frame(&source.picture, &outcome.picture, &outcome.verdict)),
            change_count: verdict.change_count,
            by_size: RegionsBySize::new(source, outcome.picture.size(), &outcome.verdict),
            changes: verdict.changes,
            similarity: outcome.similarity.expect("a report is made only where one is wanted"),
            solver: outcome.solver.map(Into::into),
            warnings: outcome.warnings.clone(),
            hints,
            suggestions,
        })
    }

    fn report_holding(summary: Report, png: String, _: Format) -> String {
        json(&PictureReport { summary, png })
    }
}
