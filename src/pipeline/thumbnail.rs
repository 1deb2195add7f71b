//! Shrinking a binary picture: run the method, verify its result, and say what could be done better.

use super::advice::Advice;
use super::choices::{Method, OnLoss, Render};
use super::context::Context;
use super::error::{Error, ErrorCode, Facts};
use super::on_loss::{self, Attempt, Reducer, Settled, Workload};
use super::outcome::{Geometry, Outcome};
use super::parameters::{MAX_REACH, METHOD};
use super::plan::{Plan, Shrinking};
use super::reducer::is_final;
use super::report::Similarity;
use super::sizing::{self, Sizing};
use super::source::SourcePicture;
use super::transform::similarity_of_enlarged;
use crate::budget::{Budget, Interrupted};
use crate::codec;
use crate::measure::retreat::max_retreat;
use crate::measure::similarity::Ink;
use crate::methods::{
    self, MethodError, Objective, Solution, Solver, Status, Tuning, acn, auto, baseline, dilation, enlarge, ip, mask,
};
use crate::raster::{Bitmap, Size};
use crate::topology::{Nearness, Picture, Verdict, verify};

/// The share of the time for a method that may end with no picture, when `auto` has to make one after it.
const SHARE_BEFORE_FALLBACK: f64 = 0.7;
/// Below this share of the best possible IoU, keeping every speck has a visible price.
const COSTLY_IOU_SHARE: f64 = 0.9;
/// A source pixel farther than this many cells from its colour belongs to a part that a viewer misses.
const VISIBLE_RETREAT: u32 = 2;

pub(crate) fn shrink(source: &SourcePicture, plan: &Plan, context: &Context) -> Result<Outcome, Error> {
    let reads_changes = context.wants_report
        || plan.shrinking.on_loss != OnLoss::Allow
        || !matches!(plan.drawing.render, Render::Binary | Render::Smooth);
    let job = Job { source, options: plan.shrinking, reads_changes, context };
    let Settled { mut outcome, cut_short, hints } = on_loss::settle(&job, &source.frame, plan, context)?;
    outcome.placement = plan.shrinking.sizing.layout(outcome.picture.size(), context.limits)?;
    outcome.cut_short = cut_short;
    outcome.warnings = source.advice();
    if source.is_guessed {
        let warning = codec::thumbnail_warning(&source.picture, &outcome.picture, source.polarity, context.budget)?;
        outcome.warnings.extend(warning.as_ref().map(Advice::from));
    }
    if context.wants_report {
        let own = [job.hint_on_specks(&outcome), job.hint_on_retreat(&outcome)];
        outcome.hints.extend(hints.into_iter().chain(own.into_iter().flatten()));
    }
    Ok(outcome)
}

struct Job<'a> {
    source: &'a SourcePicture,
    options: Shrinking,
    /// Whether anything will look at the changes or at the pairs of regions, and not only at the verdict.
    reads_changes: bool,
    context: &'a Context<'a>,
}

impl Reducer for Job<'_> {
    type Outcome = Outcome;

    fn attempt(&self, size: Size, budget: &Budget) -> Result<Attempt<Outcome>, MethodError> {
        let Shrinking { method, on_loss, .. } = self.options;
        let outcome = if let Some(outcome) = self.straightened(size, budget)? {
            outcome
        } else if matches!(method, Method::Ip | Method::Dilation) && on_loss == OnLoss::Allow {
            self.make_or_fall_back(method, size, budget)?
        } else {
            self.make(method, size, budget)?
        };
        Ok(Attempt { preserved: outcome.verdict.preserved, cut_short: outcome.cut_short, outcome })
    }

    fn workload(&self) -> Workload {
        let picture = &self.source.picture;
        Workload { regions: picture.regions().all().len() as u64 - 1, runs: picture.bitmap().run_count() }
    }

    fn refusal(&self, outcome: &Outcome, lead: &str) -> Error {
        outcome.refusal(lead, self.remedies(outcome.picture.size()), self.source, self.context)
    }

    fn explain(&self, error: MethodError, size: Size) -> Error {
        match error {
            MethodError::Interrupted(interrupted) => interrupted.into(),
            MethodError::TooLarge => Error::new(
                ErrorCode::TooLarge,
                format!(
                    "{error} for the limit on window scores; lower reach, ask for a smaller size, or use method=auto with objective=iou"
                ),
            ),
            MethodError::Infeasible { place } => {
                let (bbox @ [x, y, width, height], remedies) =
                    (self.source.frame.to_original(place).xywh(), self.remedies(size));
                let detail = format!(
                    "no {size} picture keeps the topology at this reach: the regions in the {width}x{height} source pixels at x={x}, y={y} do not fit; try {}",
                    remedies.join(", or ")
                );
                let facts = Facts { bbox: Some(bbox), remedies: Some(remedies), ..Facts::default() };
                Error::new(ErrorCode::Infeasible, detail).with(facts)
            }
            // With no picture of its own to fault, the changes of a plain resize show where the trouble lies.
            MethodError::NotFound => match self.make(Method::Area, size, self.context.budget) {
                Ok(pooled) => {
                    let name = METHOD.name_of(self.options.method);
                    let lead =
                        format!("method={name} found no picture that keeps the topology, and area pooling changes");
                    self.refusal(&pooled, &lead)
                }
                Err(MethodError::Interrupted(interrupted)) => interrupted.into(),
                Err(error) => Error::new(ErrorCode::TopologyLost, error.to_string()),
            },
        }
    }
}

impl Job<'_> {
    fn is_balanced(&self) -> bool {
        self.options.method == Method::Auto && self.options.tuning.objective == Objective::Balanced
    }

    /// A small source that `contain` or `cover` enlarges, with straight edges in place of its staircases. That costs a
    /// little overlap, so any other method or objective than the default repeats pixels.
    fn straightened(&self, size: Size, budget: &Budget) -> Result<Option<Outcome>, Interrupted> {
        let (source, Shrinking { sizing, method, .. }) = (&self.source.picture, self.options);
        if !(self.is_balanced()
            && matches!(sizing, Sizing::Contain(..) | Sizing::Cover(..))
            && enlarge::applies(source.size(), size))
        {
            return Ok(None);
        }
        let picture = Picture::new(enlarge::straighten(source, size, budget)?, source.connectivity(), budget)?;
        self.context.lap("method");
        let verdict = verify(source, &picture, Nearness::between(source.size(), size), budget)?;
        let similarity = similarity_of_enlarged(source, &picture, self.context)?;
        self.context.lap("verify");
        let outcome = Outcome::new(METHOD.name_of(method), picture, verdict, similarity);
        Ok(outcome.verdict.preserved.then_some(Outcome { geometry: Geometry::Straightened, ..outcome }))
    }

    /// Keeps the promise of `on_loss=allow` for the methods that give an exact picture or none.
    fn make_or_fall_back(&self, method: Method, size: Size, budget: &Budget) -> Result<Outcome, MethodError> {
        match self.make(method, size, &budget.portion(SHARE_BEFORE_FALLBACK)) {
            Err(error) if !is_final(error) && error != MethodError::TooLarge => {
                let mut outcome = self.make(Method::Auto, size, budget)?;
                let name = METHOD.name_of(method);
                let detail = format!("method={name} gave no picture ({error}), so method=auto made this one");
                outcome.hints.push(Advice::new("fallback", detail, Vec::new()));
                outcome.cut_short |= error == Interrupted::Deadline.into();
                Ok(outcome)
            }
            made => made,
        }
    }

    fn make(&self, method: Method, size: Size, budget: &Budget) -> Result<Outcome, MethodError> {
        let source = &self.source.picture;
        let grid = sizing::grid(source.size(), size);
        let ink = Ink::of_picture(source, &grid, budget)?;
        let (cells, mut solver) = self.reduce(method, &ink, budget)?;
        self.context.lap("method");
        let measure = || Similarity::new(ink.overlap(&cells), Some(ink.ceiling()), Some(max_retreat(&ink, &cells)));
        let similarity = self.context.wants_report.then(measure);
        let bitmap = if size == grid.size() { cells } else { baseline::nearest(&cells, size, budget)? };
        let picture = Picture::new(bitmap, source.connectivity(), budget)?;
        let verdict = match Verdict::by_counts(source, &picture).filter(|_| !self.reads_changes) {
            Some(verdict) => verdict,
            None => verify(source, &picture, methods::nearness(self.options.tuning.reach, &grid), budget)?,
        };
        self.context.lap("verify");
        if let Some(solver) = solver.as_mut().filter(|solver| solver.status == Status::Optimal && !verdict.preserved) {
            solver.status = Status::Feasible;
        }
        let cut_short = solver.is_some_and(|solver| solver.status == Status::TimeLimit);
        Ok(Outcome { solver, cut_short, ..Outcome::new(METHOD.name_of(method), picture, verdict, similarity) })
    }

    fn reduce(&self, method: Method, ink: &Ink, budget: &Budget) -> Result<(Bitmap, Option<Solver>), MethodError> {
        let (source, grid, tuning) = (&self.source.picture, ink.grid(), self.options.tuning);
        let search_budget = self.context.search_budget(budget);
        let searched = |Solution { bitmap, solver }| (bitmap, Some(solver));
        Ok(match method {
            Method::Auto => searched(match auto::reduce(source, ink, tuning, &search_budget) {
                // If even weighing the cells took too long, the plainest options still give a picture at once.
                Err(MethodError::Interrupted(Interrupted::Deadline)) => {
                    auto::reduce(source, ink, Tuning { objective: Objective::Iou, reach: None }, &search_budget)
                }
                outcome => outcome,
            }?),
            Method::Ip => searched(ip::reduce(source, ink, tuning, &search_budget)?),
            Method::Acn => (acn::reduce(source.bitmap(), grid, budget)?, None),
            Method::Mask => (mask::reduce(source.bitmap(), grid.size(), source.connectivity(), budget)?, None),
            Method::Dilation => (dilation::reduce(source, grid, budget)?, None),
            Method::Area => (baseline::area(ink), None),
            Method::Nearest => (baseline::nearest(source.bitmap(), grid.size(), budget)?, None),
        })
    }

    /// The `min_area` of half a cell, and how many regions it would remove, if any.
    fn specks(&self, size: Size) -> Option<(u32, usize)> {
        let source = &self.source.picture;
        let min_area = source.size().pixels().div_ceil(2 * size.pixels()) as u32;
        let count = source.regions().all()[1..].iter().filter(|region| region.area < min_area).count();
        (count > 0).then_some((min_area, count))
    }

    fn hint_on_specks(&self, outcome: &Outcome) -> Option<Advice> {
        let Similarity { iou, iou_ceiling, .. } = outcome.similarity?;
        if outcome.verdict.preserved && iou >= COSTLY_IOU_SHARE * iou_ceiling? {
            return None;
        }
        let (min_area, count) = self.specks(outcome.picture.size())?;
        let mut remedies = vec![format!("min_area={min_area}")];
        let mut detail = format!(
            "{count} of the source's regions cover less than half a cell each; {} would remove them first",
            remedies[0]
        );
        if !outcome.verdict.preserved && self.is_balanced() {
            detail += ". Since not all fit, specks were given up to keep the picture clean: objective=iou keeps as many as fit, as dots, and on_loss=grow keeps them all in a larger picture";
            remedies.extend(["objective=iou".into(), "on_loss=grow".into()]);
        }
        Some(Advice::new("specks", detail, remedies))
    }

    fn hint_on_retreat(&self, outcome: &Outcome) -> Option<Advice> {
        let cells = outcome.similarity?.max_retreat.filter(|&cells| cells > VISIBLE_RETREAT)?;
        let remedy = if self.options.method != Method::Auto {
            Some("method=auto")
        } else if !outcome.verdict.preserved {
            Some("on_loss=grow")
        } else {
            (!self.is_balanced()).then_some("objective=balanced")
        };
        let detail = format!(
            "a thin part or small region is missing: some source pixels lie {cells} cells from any cell of their colour; try {}",
            remedy.unwrap_or("a larger size")
        );
        Some(Advice::new("retreat", detail, remedy.into_iter().map(Into::into).collect()))
    }

    fn remedies(&self, size: Size) -> Vec<String> {
        let Shrinking { method, tuning, on_loss, .. } = self.options;
        let cell = self.source.picture.size().width().div_ceil(size.width());
        let reach = cell.min(MAX_REACH);
        let remedies = [
            (method != Method::Auto).then(|| "method=auto".to_owned()),
            (on_loss != OnLoss::Grow).then(|| "on_loss=grow".to_owned()),
            (method == Method::Ip && tuning.reach.unwrap_or(cell / 4) < reach).then(|| format!("reach={reach}")),
            self.specks(size).map(|(min_area, _)| format!("min_area={min_area}")),
            Some("on_loss=allow".to_owned()),
        ];
        remedies.into_iter().flatten().collect()
    }
}
