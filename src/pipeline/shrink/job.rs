//! A source and a method, which can be tried at any size.

use super::engine::Engine;
use super::outcome::{Outcome, ReadBack};
use crate::budget::{Budget, Interrupted};
use crate::methods::MethodError;
use crate::pipeline::options::{Format, MAX_REACH, Method, Named, OnLoss, Render, Shrinking};
use crate::pipeline::source::Source;
use crate::pipeline::{Advice, Context, Error, ErrorCode, Facts};
use crate::raster::Size;

/// The share of the time for a method that may end with no picture, when `auto` has to make one after it.
const SHARE_BEFORE_FALLBACK: f64 = 0.7;

pub(super) struct Job<'a, K: Engine> {
    pub(super) source: &'a Source<K>,
    pub(super) options: Shrinking,
    pub(super) read_back: ReadBack<'a, K>,
    pub(super) context: &'a Context<'a>,
}

impl<K: Engine> Job<'_, K> {
    /// Makes a picture of this size, and verifies it.
    pub(super) fn attempt(&self, size: Size, budget: &Budget) -> Result<Outcome<K>, MethodError> {
        let Shrinking { method, on_loss, .. } = self.options;
        match K::enlarge(self.source, size, budget, self.context)? {
            Some(outcome) => Ok(outcome),
            None if matches!(method, Method::Ip | Method::Dilation) && on_loss == OnLoss::Allow => {
                self.make_or_fall_back(method, size, budget)
            }
            None => self.make(method, size, budget),
        }
    }

    /// Keeps the promise of `on_loss=allow` for the methods that give an exact picture or none.
    fn make_or_fall_back(&self, method: Method, size: Size, budget: &Budget) -> Result<Outcome<K>, MethodError> {
        match self.make(method, size, &budget.portion(SHARE_BEFORE_FALLBACK)) {
            Err(error) if !is_final(error) && error != MethodError::TooLarge => {
                let mut outcome = self.make(Method::Auto, size, budget)?;
                let name = method.name();
                let detail = format!("method={name} gave no picture ({error}), so method=auto made this one");
                outcome.hints.push(Advice::new("fallback", detail, Vec::new()));
                outcome.cut_short |= error == Interrupted::Deadline.into();
                Ok(outcome)
            }
            made => made,
        }
    }

    fn make(&self, method: Method, size: Size, budget: &Budget) -> Result<Outcome<K>, MethodError> {
        let (source, mut outcome) = (&self.source.picture, K::reduce(self.source, method, size, budget, self.context)?);
        let may_be_exact = K::has_equal_counts(source, &outcome.picture);
        let verdict = may_be_exact.then(|| K::verify(source, &outcome.picture, Some(self.options.tuning), budget));
        outcome.set_verdict(verdict.transpose()?.unwrap_or_default());
        self.context.lap("verify");
        Ok(outcome)
    }

    /// Places an outcome on its canvas and, unless `on_loss` rules it out already, judges it as it will be delivered.
    pub(super) fn finish(&self, mut outcome: Outcome<K>) -> Result<Outcome<K>, Error> {
        if outcome.verdict.preserved || self.options.on_loss == OnLoss::Allow {
            outcome.placement = self.options.sizing.layout(outcome.size, self.context.limits)?;
            if matches!(self.context.plan.drawing.render, Render::Components | Render::Diff | Render::Labels) {
                self.list_changes(&mut outcome)?;
            }
            (self.read_back)(&mut outcome)?;
        }
        Ok(outcome)
    }

    /// Lists the changes of a picture that was judged by its counts alone.
    pub(super) fn list_changes(&self, outcome: &mut Outcome<K>) -> Result<(), Interrupted> {
        if !outcome.verdict.preserved && outcome.verdict.changes.is_empty() {
            outcome.verdict =
                K::verify(&self.source.picture, &outcome.picture, Some(self.options.tuning), self.context.budget)?;
            self.context.lap("verify");
        }
        Ok(())
    }

    /// The error for an outcome that changes the topology. `lead` comes before the number of changes.
    pub(super) fn refusal(&self, mut outcome: Outcome<K>, lead: &str) -> Error {
        match self.list_changes(&mut outcome) {
            Ok(()) => outcome.refusal(lead, self.remedies(outcome.size), self.source, self.context.limits),
            Err(interrupted) => interrupted.into(),
        }
    }

    /// The error for an attempt that gave no picture.
    pub(super) fn explain(&self, error: MethodError, size: Size) -> Error {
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
                    let name = self.options.method.name();
                    let lead =
                        format!("method={name} found no picture that keeps the topology, and area pooling changes");
                    self.refusal(pooled, &lead)
                }
                Err(MethodError::Interrupted(interrupted)) => interrupted.into(),
                Err(error) => Error::new(ErrorCode::TopologyLost, error.to_string()),
            },
        }
    }

    fn remedies(&self, size: Size) -> Vec<String> {
        let Shrinking { method, tuning, on_loss, .. } = self.options;
        let cell = self.source.frame.size().width().div_ceil(size.width());
        let reach = cell.min(MAX_REACH);
        let remedies = [
            (method != Method::Auto).then(|| "method=auto".to_owned()),
            (self.context.plan.drawing.format == Format::Jpeg).then(|| "format=png".to_owned()),
            (on_loss != OnLoss::Grow && self.context.plan.drawing.format != Format::Cog)
                .then(|| "on_loss=grow".to_owned()),
            (method == Method::Ip && tuning.reach.unwrap_or(cell / 4) < reach).then(|| format!("reach={reach}")),
            K::specks(&self.source.picture, size).map(|(min_area, _)| format!("min_area={min_area}")),
            Some("on_loss=allow".to_owned()),
        ];
        remedies.into_iter().flatten().collect()
    }
}

/// Whether more time might have given another result.
pub(super) fn was_cut_short<K: Engine>(attempt: &Result<Outcome<K>, MethodError>) -> bool {
    attempt.as_ref().map_or_else(|error| *error == Interrupted::Deadline.into(), |outcome| outcome.cut_short)
}

/// Whether no other size or method can help, because the caller left or a limit was met.
pub(super) fn is_final(error: MethodError) -> bool {
    matches!(error, MethodError::Interrupted(interrupted) if interrupted != Interrupted::Deadline)
}
