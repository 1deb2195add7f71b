//! A verified picture, and its way into an answer: the report, the refusal or the PNG.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Serialize;

use super::context::Context;
use super::error::Facts;
use super::options::{Drawing, Format, Render};
use super::report::{self, ResultReport, Similarity, Summary};
use super::source::Source;
use super::{Error, ErrorCode, Output};
use crate::codec::{self, render};
use crate::methods::{Solver, baseline};
use crate::raster::Size;
use crate::topology::{Picture, Verdict};

/// What a method made and what the verifier said of it.
pub(super) struct Outcome {
    pub(super) method: &'static str,
    pub(super) picture: Picture,
    pub(super) verdict: Verdict,
    pub(super) similarity: Similarity,
    pub(super) solver: Option<Solver>,
    pub(super) hints: Vec<String>,
    /// Whether the clock ended a search.
    pub(super) cut_short: bool,
    /// Whether the picture shows the source's frame, as all but a turned one do.
    pub(super) same_frame: bool,
}

/// A report with its picture.
#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct PictureReport {
    #[serde(flatten)]
    summary: Summary,
    /// The PNG, in base64.
    png: String,
}

impl Outcome {
    pub(super) fn summary(&self, source: &Source, context: &Context) -> Summary {
        let size = self.picture.size();
        Summary {
            method: self.method,
            source: source.report.clone(),
            result: ResultReport {
                width: size.width(),
                height: size.height(),
                topology: self.picture.regions().betti().into(),
            },
            topology_preserved: self.verdict.preserved,
            change_count: self.verdict.changes.len(),
            changes: report::largest(&self.verdict.changes, context.limits.max_changes),
            similarity: self.similarity,
            solver: self.solver.map(Into::into),
            hints: (!self.hints.is_empty()).then(|| self.hints.clone()),
        }
    }

    /// The error for `on_loss=fail`. `lead` comes before the number of changes.
    pub(super) fn refusal(&self, lead: &str, remedies: Vec<String>, context: &Context) -> Error {
        let count = self.verdict.changes.len();
        let detail = format!(
            "{lead} {count} region{} at {}; try {}",
            if count == 1 { "" } else { "s" },
            self.picture.size(),
            remedies.join(", or ")
        );
        let changes = Some(report::largest(&self.verdict.changes, context.limits.max_changes));
        Error::new(ErrorCode::TopologyLost, detail).with(Facts {
            change_count: Some(count),
            changes,
            remedies: Some(remedies),
            ..Facts::default()
        })
    }

    pub(super) fn deliver(&self, source: &Source, drawing: Drawing, context: &Context) -> Result<Output, Error> {
        let size = drawing.canvas(source.picture.size(), self.picture.size(), context)?;
        let (png, summary) = (self.draw(source, drawing.render, size, context)?, self.summary(source, context));
        let verdict = Some((&summary).into());
        let output = match drawing.format {
            Format::Png => Output::of_png(png, &summary),
            Format::Json => Output::of_report(&PictureReport { summary, png: STANDARD.encode(png) }),
        };
        context.lap("encode");
        Ok(Output { image_size: Some(size), verdict, cut_short: self.cut_short, ..output })
    }

    fn draw(&self, source: &Source, style: Render, size: Size, context: &Context) -> Result<Vec<u8>, Error> {
        let (budget, regions) = (context.budget, source.picture.regions().all().len());
        Ok(match style {
            Render::Binary if size == self.picture.size() => {
                codec::encode_binary(self.picture.bitmap(), source.polarity, budget)?
            }
            Render::Binary => {
                codec::encode_binary(&baseline::nearest(self.picture.bitmap(), size, budget)?, source.polarity, budget)?
            }
            Render::Components => render::components(&self.picture, &self.verdict, size, budget)?,
            Render::Labels if regions > usize::from(render::UNMATCHED) => {
                let detail = format!(
                    "render=labels has 16 bits for a region id, and the source has {regions} regions; use min_area, or render=components"
                );
                return Err(Error::parameter("render", detail));
            }
            Render::Labels => render::labels(&self.picture, &self.verdict, size, budget)?,
            Render::Diff => {
                let before = baseline::nearest(source.picture.bitmap(), size, budget)?;
                let after = if self.same_frame {
                    baseline::nearest(self.picture.bitmap(), source.picture.size(), budget)?
                } else {
                    source.picture.bitmap().clone()
                };
                render::diff(
                    &before,
                    &baseline::nearest(&after, size, budget)?,
                    &self.verdict.changes,
                    size.width() / source.picture.size().width(),
                    budget,
                )?
            }
        })
    }
}

impl Drawing {
    /// The size of the PNG for a result of this size, if the limits allow it.
    pub(super) fn canvas(self, source: Size, result: Size, context: &Context) -> Result<Size, Error> {
        let (size, zoom) = (if self.render == Render::Diff { source } else { result }, f64::from(self.zoom));
        context.limits.output(f64::from(size.width()) * zoom, f64::from(size.height()) * zoom)
    }
}
