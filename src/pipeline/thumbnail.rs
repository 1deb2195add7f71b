//! Shrinking: run the method, verify the result, and act on a loss as `on_loss` says.

use super::context::Context;
use super::error::Facts;
use super::options::{Method, OnLoss, Shrinking};
use super::outcome::Outcome;
use super::parameters::METHOD;
use super::report::Similarity;
use super::sizing::whole;
use super::source::Source;
use super::{Error, ErrorCode};
use crate::budget::{Budget, Interrupted};
use crate::cores;
use crate::measure::similarity::Ink;
use crate::methods::{
    self, MethodError, Objective, Solution, Solver, Status, Tuning, acn, auto, baseline, dilation, ip, mask,
};
use crate::raster::{Bitmap, Grid, Size};
use crate::topology::{Picture, footprints, verify_prepared};

/// The share of the time left that a search may take. Verifying and encoding need the rest.
const SEARCH_SHARE: f64 = 0.8;
/// After bisecting, `grow` also tries this many sizes below its find, since a smaller size can work where a larger
/// one fails. Large sources skip this.
const GROW_PROBES: u32 = 12;

struct Job<'a> {
    source: &'a Picture,
    options: Shrinking,
    context: &'a Context<'a>,
}

/// The size asked for, if the limits allow it.
pub(super) fn target(source: &Source, options: Shrinking, context: &Context) -> Result<Size, Error> {
    let (width, height) = options.sizing.apply(source.picture.size(), source.pixel_aspect);
    context.limits.output(whole(width), whole(height))
}

/// The cells that a method decides. A side that is asked to be longer than the source's is stretched afterwards.
pub(super) fn grid(source: Size, result: Size) -> Grid {
    Grid::new(source, result.clamped(source)).expect("no side is longer than the source's")
}

pub(super) fn shrink(source: &Source, options: Shrinking, context: &Context) -> Result<Outcome, Error> {
    let (job, size) = (Job { source: &source.picture, options, context }, target(source, options, context)?);
    let name = METHOD.name_of(options.method);
    let first_budget =
        if options.on_loss == OnLoss::Grow { context.budget.portion(0.5) } else { context.budget.clone() };
    let first = job.attempt(options.method, size, &first_budget);
    let mut outcome = match (first, options.on_loss) {
        (Ok(outcome), on_loss) if outcome.verdict.preserved || on_loss == OnLoss::Allow => outcome,
        (Err(error @ (MethodError::TooLarge | MethodError::Interrupted(Interrupted::Cancelled))), _) => {
            return Err(job.explain(error, size));
        }
        (first, OnLoss::Grow) => {
            job.grow(options.sizing.apply(source.picture.size(), source.pixel_aspect), was_cut_short(&first))?
        }
        (Ok(outcome), _) if outcome.cut_short => return Err(Interrupted::Deadline.into()),
        (Ok(outcome), _) => {
            return Err(outcome.refusal(&format!("method={name} changes"), job.remedies(size), context));
        }
        (Err(error @ (MethodError::Infeasible { .. } | MethodError::NotFound)), OnLoss::Allow) => {
            let mut outcome =
                job.attempt(Method::Auto, size, context.budget).map_err(|error| job.explain(error, size))?;
            outcome.hints.push(format!("method={name} gave no picture ({error}), so method=auto made this one"));
            outcome
        }
        (Err(error), _) => return Err(job.explain(error, size)),
    };
    let costly = outcome.similarity.iou_ceiling.is_some_and(|ceiling| outcome.similarity.iou < 0.9 * ceiling);
    if (costly || !outcome.verdict.preserved)
        && let Some((min_area, count)) = job.specks(outcome.picture.size())
    {
        outcome.hints.push(format!("{count} of the source's regions cover less than half a cell each; min_area={min_area} would remove them first"));
    }
    Ok(outcome)
}

fn was_cut_short(attempt: &Result<Outcome, MethodError>) -> bool {
    attempt.as_ref().map_or_else(|error| matches!(error, MethodError::Interrupted(_)), |outcome| outcome.cut_short)
}

impl Job<'_> {
    fn attempt(&self, method: Method, size: Size, budget: &Budget) -> Result<Outcome, MethodError> {
        let (source, tuning) = (self.source, self.options.tuning);
        let grid = grid(source.size(), size);
        let ink = Ink::count(source.bitmap(), &grid, budget)?;
        let make = || {
            let (bitmap, solver) = self.reduce(method, &ink, budget)?;
            self.context.lap("method");
            let similarity = Similarity::new(ink.overlap(&bitmap), Some(ink.ceiling()));
            let bitmap = if size == grid.size() { bitmap } else { baseline::nearest(&bitmap, size, budget)? };
            Ok::<_, MethodError>((Picture::new(bitmap, source.connectivity(), budget)?, similarity, solver))
        };
        let (made, footprints) =
            cores::join(budget, source.size().is_large(), make, || footprints(source, size, budget));
        let (picture, similarity, mut solver) = made?;
        let verdict = verify_prepared(source, &picture, footprints?, methods::nearness(tuning.reach, &grid), budget)?;
        self.context.lap("verify");
        if let Some(solver) = solver.as_mut().filter(|solver| solver.status == Status::Optimal && !verdict.preserved) {
            solver.status = Status::Feasible;
        }
        let cut_short = solver.is_some_and(|solver| solver.status == Status::TimeLimit);
        Ok(Outcome {
            method: METHOD.name_of(method),
            picture,
            verdict,
            similarity,
            solver,
            hints: Vec::new(),
            cut_short,
            same_frame: true,
        })
    }

    fn reduce(&self, method: Method, ink: &Ink, budget: &Budget) -> Result<(Bitmap, Option<Solver>), MethodError> {
        let (source, grid, tuning) = (self.source, ink.grid(), self.options.tuning);
        // Verifying takes a few times as long as labelling the source did.
        let left = budget.remaining().map_or(f64::INFINITY, |left| left.as_secs_f64() + 1e-9);
        let needed = 4.0 * self.context.time_in("label").as_secs_f64() / left;
        let search_budget = budget.portion(1.0 - needed.clamp(1.0 - SEARCH_SHARE, 0.9));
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

    /// The smallest size found above `(width, height)`, in the same proportions, at which the method loses nothing.
    fn grow(&self, (width, height): (f64, f64), mut cut_short: bool) -> Result<Outcome, Error> {
        let (source, longer) = (self.source.size(), width.max(height));
        let (width, height) = (width.max(longer / 4096.0), height.max(longer / 4096.0));
        // Sizes go by their longer side. No side outgrows the source's unless the other still has to catch up.
        let size_at = |side: u32| {
            let scaled =
                |asked: f64, full: u32| whole(asked * f64::from(side) / longer).min(f64::from(full).max(whole(asked)));
            self.context.limits.output(scaled(width, source.width()), scaled(height, source.height()))
        };
        let first = whole(longer) as u32;
        let last = ((f64::from(source.width()) / width).max(f64::from(source.height()) / height) * longer)
            .ceil()
            .max(first.into()) as u32;
        let budget = self.context.budget.portion(SEARCH_SHARE);
        let mut keeps = |side: u32| -> Result<Option<Outcome>, Error> {
            let attempt = self.attempt(self.options.method, size_at(side)?, &budget);
            cut_short |= was_cut_short(&attempt);
            Ok(attempt.ok().filter(|outcome| outcome.verdict.preserved))
        };

        let (mut failed, mut kept, mut best) = (first, last, None);
        while kept - failed > 1 && budget.check().is_ok() {
            let side =
                failed.midpoint(kept).min(if best.is_none() { failed.saturating_add(failed / 2 + 1) } else { kept });
            match keeps(side)? {
                Some(outcome) => (kept, best) = (side, Some(outcome)),
                None => failed = side,
            }
        }
        let probes = if source.is_large() { 0 } else { GROW_PROBES };
        for side in (first + 1).max(failed.saturating_sub(probes))..failed {
            if let Some(outcome) = keeps(side)? {
                best = Some(outcome);
                break;
            }
        }
        let mut outcome = match best {
            Some(outcome) => outcome,
            None => self
                .attempt(self.options.method, size_at(last)?, self.context.budget)
                .map_err(|error| self.explain(error, source))?,
        };
        if !outcome.verdict.preserved {
            return Err(outcome.refusal(
                "even at full size the method changes",
                vec!["method=auto".into()],
                self.context,
            ));
        }
        outcome.cut_short |= cut_short || budget.check().is_err();
        outcome.hints.push(format!("grown from {} to keep the topology", size_at(first)?));
        Ok(outcome)
    }

    /// The `min_area` of half a cell, and how many regions it would remove, if any.
    fn specks(&self, size: Size) -> Option<(u32, usize)> {
        let min_area = self.source.size().pixels().div_ceil(2 * size.pixels()) as u32;
        let count = self.source.regions().all()[1..].iter().filter(|region| region.area < min_area).count();
        (count > 0).then_some((min_area, count))
    }

    fn remedies(&self, size: Size) -> Vec<String> {
        let cell = self.source.size().width().div_ceil(size.width());
        let remedies = [
            (self.options.method != Method::Auto).then(|| "method=auto".to_owned()),
            Some("on_loss=grow".to_owned()),
            (self.options.method == Method::Ip && self.options.tuning.reach.unwrap_or(cell / 4) < cell.min(1024))
                .then(|| format!("reach={}", cell.min(1024))),
            self.specks(size).map(|(min_area, _)| format!("min_area={min_area}")),
            Some("on_loss=allow".to_owned()),
        ];
        remedies.into_iter().flatten().collect()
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
                let (bbox @ [x, y, width, height], remedies) = (place.xywh(), self.remedies(size));
                let detail = format!(
                    "no {size} picture keeps the topology at this reach: the regions in the {width}x{height} source pixels at x={x}, y={y} do not fit; try {}",
                    remedies.join(", or ")
                );
                Error::new(ErrorCode::Infeasible, detail).with(Facts {
                    bbox: Some(bbox),
                    remedies: Some(remedies),
                    ..Facts::default()
                })
            }
            // With no picture of its own to fault, the changes of a plain resize show where the trouble lies.
            MethodError::NotFound => match self.attempt(Method::Area, size, self.context.budget) {
                Ok(pooled) => {
                    let lead = format!(
                        "method={} found no picture that keeps the topology, and area pooling changes",
                        METHOD.name_of(self.options.method)
                    );
                    pooled.refusal(&lead, self.remedies(size), self.context)
                }
                Err(_) => Interrupted::Deadline.into(),
            },
        }
    }
}
