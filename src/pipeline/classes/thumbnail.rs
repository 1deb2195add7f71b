//! Shrinking a label map: run the method, verify its result, and say what could be done better.

use super::findings::{self, ClassFindings};
use super::report::ClassReport;
use super::source::SourceMap;
use crate::budget::Budget;
use crate::classes::verify::{self, ClassChange};
use crate::classes::{ClassPicture, LabelMap, auto};
use crate::methods::MethodError;
use crate::pipeline::advice::Advice;
use crate::pipeline::choices::{Method, OnLoss, Render};
use crate::pipeline::context::Context;
use crate::pipeline::error::Error;
use crate::pipeline::frame::Placement;
use crate::pipeline::on_loss::{self, Attempt, Reducer, Settled, Workload};
use crate::pipeline::output::Output;
use crate::pipeline::parameters::METHOD;
use crate::pipeline::plan::{Plan, Shrinking};
use crate::pipeline::report::{ResultReport, Verdict};
use crate::pipeline::sizing;
use crate::raster::Size;

/// A verified thumbnail of a label map.
pub(crate) struct ClassOutcome {
    pub(super) picture: ClassPicture,
    pub(super) placement: Placement,
    preserved: bool,
    pub(crate) cut_short: bool,
    /// All changes, if the report or the drawing needs them.
    pub(super) changes: Vec<ClassChange>,
    /// Unless the request does without.
    pub(crate) report: Option<ClassReport>,
}

pub(crate) fn shrink(source: &SourceMap, plan: &Plan, context: &Context) -> Result<ClassOutcome, Error> {
    let job = Job { source, options: plan.shrinking, context };
    let Settled { outcome: Verified { picture, changes }, cut_short, hints } =
        on_loss::settle(&job, &source.frame, plan, context)?;
    let placement = plan.shrinking.sizing.layout(picture.size(), context.limits)?;
    let preserved = changes.as_ref().is_some_and(Vec::is_empty);
    let changes = match changes {
        None if context.wants_report || plan.drawing.render == Render::Diff => {
            verify::changes(&source.picture, &picture, context.budget)?
        }
        known => known.unwrap_or_default(),
    };
    let mut outcome = ClassOutcome { picture, placement, preserved, cut_short, changes, report: None };
    if context.wants_report {
        outcome.report = Some(job.report(&outcome, hints)?);
    }
    context.lap("verify");
    Ok(outcome)
}

impl ClassOutcome {
    /// The result with the padding of `fit=contain`.
    pub(crate) fn padded(&self, source: &SourceMap, budget: &Budget) -> Result<LabelMap, Error> {
        let (map, Placement { canvas, placed }) = (self.picture.map(), self.placement);
        Ok(if self.placement.is_padded() { map.padded(canvas, placed, source.padding(), budget)? } else { map.clone() })
    }

    /// An answer with what goes into its headers.
    pub(super) fn mark(&self, output: Output, source: &SourceMap) -> Output {
        output
            .with_verdict(self.preserved, source.report.topology, self.picture.betti().into())
            .with_warnings(source.warnings())
            .cut_short(self.cut_short)
    }
}

impl ClassReport {
    pub(crate) fn verdict(&self) -> Verdict {
        self.findings.verdict(self.source.topology, self.result.topology)
    }
}

struct Job<'a> {
    source: &'a SourceMap,
    options: Shrinking,
    context: &'a Context<'a>,
}

struct Verified {
    picture: ClassPicture,
    /// `None` when the counts of components and holes have shown that there are some, and they were not listed.
    changes: Option<Vec<ClassChange>>,
}

impl Reducer for Job<'_> {
    type Outcome = Verified;

    fn attempt(&self, size: Size, budget: &Budget) -> Result<Attempt<Verified>, MethodError> {
        let source = &self.source.picture;
        let grid = sizing::grid(source.size(), size);
        let (cells, cut_short) = match self.options.method {
            Method::Area => (source.sibling(auto::pool(source.map(), &grid, budget)?, budget)?, false),
            Method::Nearest => (source.sibling(source.map().resized(grid.size(), budget)?, budget)?, false),
            _ => {
                let reduction = auto::reduce(source, &grid, &self.context.search_budget(budget), budget)?;
                (reduction.picture, reduction.cut_short)
            }
        };
        let picture =
            if size == grid.size() { cells } else { source.sibling(cells.map().resized(size, budget)?, budget)? };
        self.context.lap("method");
        let changes = verify::has_equal_counts(source, &picture)
            .then(|| verify::changes(source, &picture, budget))
            .transpose()?;
        self.context.lap("verify");
        let preserved = changes.as_ref().is_some_and(Vec::is_empty);
        Ok(Attempt { outcome: Verified { picture, changes }, preserved, cut_short })
    }

    fn workload(&self) -> Workload {
        let picture = &self.source.picture;
        Workload { regions: picture.betti().components.into(), runs: picture.map().run_count() as u64 }
    }

    fn refusal(&self, Verified { picture, changes }: &Verified, lead: &str) -> Error {
        let listed =
            changes.clone().map_or_else(|| verify::changes(&self.source.picture, picture, self.context.budget), Ok);
        listed.map_or_else(Error::from, |changes| {
            let largest = findings::largest(&changes, self.source, self.context);
            Error::topology_lost(lead, picture.size(), changes.len(), largest, self.remedies(picture.size()))
        })
    }
}

impl Job<'_> {
    fn report(&self, outcome: &ClassOutcome, mut hints: Vec<Advice>) -> Result<ClassReport, Error> {
        let (source, ClassOutcome { picture, placement, .. }) = (self.source, outcome);
        if let Some((min_area, count)) = self.specks(picture.size()).filter(|_| !outcome.preserved) {
            let remedy = format!("min_area={min_area}");
            let detail = format!(
                "{count} of the source's regions cover less than a cell each; {remedy} would remove them first"
            );
            hints.push(Advice::new("specks", detail, vec![remedy]));
        }
        if let Some(class) = placement.is_padded().then(|| source.padding()) {
            let detail =
                format!("the margins have class {}, and the report leaves them out", source.names[class as usize]);
            hints.push(Advice::new("padded", detail, Vec::new()));
        }
        let (hints, suggestions) = Advice::split(hints);
        let canvas = placement.canvas;
        Ok(ClassReport {
            method: METHOD.name_of(self.options.method),
            source: source.report.clone(),
            result: ResultReport { width: canvas.width(), height: canvas.height(), topology: picture.betti().into() },
            mapping: placement.mapping(&source.frame),
            findings: ClassFindings::new(source, picture, &outcome.changes, self.context)?,
            warnings: source.warnings(),
            hints,
            suggestions,
        })
    }

    /// The `min_area` of one cell, and how many components it would remove, if any.
    fn specks(&self, size: Size) -> Option<(u32, usize)> {
        let source = &self.source.picture;
        let min_area = source.size().pixels().div_ceil(size.pixels()) as u32;
        let count = source.components().all().iter().filter(|component| component.area < min_area).count();
        (count > 0).then_some((min_area, count))
    }

    fn remedies(&self, size: Size) -> Vec<String> {
        let remedies = [
            (self.options.method != Method::Auto).then(|| "method=auto".to_owned()),
            (self.options.on_loss != OnLoss::Grow).then(|| "on_loss=grow".to_owned()),
            self.specks(size).map(|(min_area, _)| format!("min_area={min_area}")),
            Some("on_loss=allow".to_owned()),
        ];
        remedies.into_iter().flatten().collect()
    }
}
