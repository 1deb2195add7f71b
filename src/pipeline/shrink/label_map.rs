//! The engine of label maps: which method runs, and what could be done better.

use super::engine::{Engine, search_budget};
use super::outcome::Outcome;
use crate::budget::{Budget, Interrupted};
use crate::classes::{ClassPicture, auto, verify};
use crate::methods::{MethodError, Tuning};
use crate::pipeline::options::{self, Method, Named};
use crate::pipeline::source::{Classes, Source};
use crate::pipeline::{Advice, Context, Result};
use crate::raster::Size;
use crate::topology::Verdict;

impl Engine for Classes {
    fn reduce(
        source: &Source<Self>,
        method: Method,
        size: Size,
        budget: &Budget,
        context: &Context,
    ) -> Result<Outcome<Self>, MethodError> {
        let (labelling, source) = (source.labelling, &source.picture);
        // The verifier will need this size, so without one no work is begun.
        source.size().common(size)?;
        let grid = options::grid(source.size(), size);
        let (cells, cut_short) = match method {
            Method::Area => (source.sibling(auto::pool(source.map(), &grid, budget)?, budget)?, false),
            Method::Nearest => (source.sibling(source.map().resized(grid.size(), budget)?, budget)?, false),
            _ => {
                let reduction = auto::reduce(source, &grid, &search_budget(budget, labelling), budget)?;
                (reduction.picture, reduction.cut_short)
            }
        };
        let picture =
            if size == grid.size() { cells } else { source.sibling(cells.map().resized(size, budget)?, budget)? };
        context.lap("method");
        Ok(Outcome { cut_short, ..Outcome::new(method.name(), size, picture) })
    }

    fn has_equal_counts(source: &ClassPicture, result: &ClassPicture) -> bool {
        verify::has_equal_counts(source, result)
    }

    fn verify(
        source: &ClassPicture,
        result: &ClassPicture,
        _: Option<Tuning>,
        budget: &Budget,
    ) -> Result<Verdict, Interrupted> {
        let changes = verify::changes(source, result, budget)?;
        Ok(Verdict { preserved: changes.is_empty(), changes, counterpart: Vec::new() })
    }

    fn workload(source: &ClassPicture) -> (u64, u64) {
        (source.betti().components.into(), source.map().run_count() as u64)
    }

    /// Components of less than a cell.
    fn specks(source: &ClassPicture, size: Size) -> Option<(u32, usize)> {
        let min_area = source.size().pixels().div_ceil(size.pixels()) as u32;
        let count = source.components().all().iter().filter(|component| component.area < min_area).count();
        (count > 0).then_some((min_area, count))
    }

    fn advise(source: &Source<Self>, outcome: &mut Outcome<Self>, context: &Context) -> Result<()> {
        if !context.wants_report {
            return Ok(());
        }
        if let Some((min_area, count)) =
            Self::specks(&source.picture, outcome.size).filter(|_| !outcome.verdict.preserved)
        {
            let remedy = format!("min_area={min_area}");
            let detail = format!(
                "{count} of the source's regions cover less than a cell each; {remedy} would remove them first"
            );
            outcome.hints.push(Advice::new("specks", detail, vec![remedy]));
        }
        if let Some(class) = outcome.placement.is_padded().then(|| source.padding()) {
            let detail = format!(
                "the margins have class {}, and the report leaves them out",
                source.meaning.names[class as usize]
            );
            outcome.hints.push(Advice::new("padded", detail, Vec::new()));
        }
        Ok(())
    }
}
