//! The errors for a thumbnail that cannot be delivered, with the parameters that might help.

use super::job::Job;
use crate::methods::MethodError;
use crate::pipeline::options::{MAX_REACH, Method, Named, OnLoss, Shrinking};
use crate::pipeline::shrink::{Engine, Outcome, Specks, reduce};
use crate::pipeline::source::Source;
use crate::pipeline::{Error, ErrorCode, Facts, Limits};
use crate::raster::Size;

/// The error for an outcome whose changes are listed. `lead` comes before their number.
pub(crate) fn topology_lost<K: Engine>(
    source: &Source<K>,
    outcome: &Outcome<K>,
    lead: &str,
    remedies: Vec<String>,
    limits: &Limits,
) -> Error {
    let verdict = outcome.public_verdict(source, limits);
    let count = verdict.change_count;
    let plural = if count == 1 { "" } else { "s" };
    let detail = format!("{lead} {count} region{plural} at {}; try {}", outcome.size, remedies.join(", or "));
    let facts = Facts {
        change_count: Some(count),
        changes: Some(verdict.changes),
        remedies: Some(remedies),
        ..Facts::default()
    };
    Error::new(ErrorCode::TopologyLost, detail).with(facts)
}

impl<K: Engine> Job<'_, K> {
    /// The error for an outcome that changes the topology. `lead` comes before the number of changes.
    pub(super) fn refusal(&self, outcome: Outcome<K>, lead: &str) -> Error {
        // Only an outcome that was exact before it was placed has margins.
        let without_margins = outcome.placement.is_padded().then(|| "fit=inside".to_owned());
        let remedies = without_margins.into_iter().chain(self.remedies(outcome.size)).collect();
        match outcome.listed(self.source, self.context) {
            Ok(outcome) => topology_lost(self.source, &outcome, lead, remedies, self.context.limits),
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
                let bbox @ [x, y, width, height] = self.source.frame.to_original(place).xywh();
                let remedies = self.remedies(size);
                let detail = format!(
                    "no {size} picture keeps the topology at this reach: the regions in the {width}x{height} source pixels at x={x}, y={y} do not fit; try {}",
                    remedies.join(", or ")
                );
                let facts = Facts { bbox: Some(bbox), remedies: Some(remedies), ..Facts::default() };
                Error::new(ErrorCode::Infeasible, detail).with(facts)
            }
            // With no picture of its own to fault, the changes of a plain resize show where the trouble lies.
            MethodError::NotFound => match self.pooled(size) {
                Ok(pooled) => {
                    let name = self.shrinking.method.name();
                    let lead =
                        format!("method={name} found no picture that keeps the topology, and area pooling changes");
                    self.refusal(pooled, &lead)
                }
                Err(MethodError::Interrupted(interrupted)) => interrupted.into(),
                Err(error) => Error::new(ErrorCode::TopologyLost, error.to_string()),
            },
        }
    }

    fn pooled(&self, size: Size) -> Result<Outcome<K>, MethodError> {
        let by_area = Shrinking { method: Method::Area, ..self.shrinking };
        reduce(self.source, by_area, size, self.context.budget, self.context)
    }

    fn remedies(&self, size: Size) -> Vec<String> {
        let Shrinking { method, tuning, on_loss, may_grow, .. } = self.shrinking;
        let cell = self.source.frame.size().width().div_ceil(size.width());
        let reach = cell.min(MAX_REACH);
        let remedies = [
            (method != Method::Auto).then(|| "method=auto".to_owned()),
            self.drawing.encoding.lossy().is_some().then(|| "format=png".to_owned()),
            (on_loss != OnLoss::Grow && may_grow).then(|| "on_loss=grow".to_owned()),
            (method == Method::Ip && tuning.reach.unwrap_or(cell / 4) < reach).then(|| format!("reach={reach}")),
            Specks::find(self.source, size).map(|specks| specks.remedy()),
            Some("on_loss=allow".to_owned()),
        ];
        remedies.into_iter().flatten().collect()
    }
}
