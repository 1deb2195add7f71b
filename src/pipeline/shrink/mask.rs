//! The engine of masks: which method runs, and what could be done better.

use super::engine::{Engine, Specks, Workload, search_budget};
use super::outcome::{Geometry, Outcome, Similarity};
use super::transform::similarity_of_enlarged;
use crate::budget::{Budget, Interrupted};
use crate::measure::ink::Ink;
use crate::measure::retreat::max_retreat;
use crate::measure::similarity::Overlap;
use crate::methods::{
    self, MethodError, Objective, Solution, Solver, Status, Tuning, acn, auto, baseline, dilation, enlarge, ip, mask,
};
use crate::pipeline::options::{self, Method, Named, OnLoss, Shrinking, Sizing};
use crate::pipeline::source::{Binary, Source};
use crate::pipeline::{Advice, Context, Placement, Result};
use crate::raster::{Bitmap, Size};
use crate::render::Mount;
use crate::topology::{FrameContacts, Nearness, Picture, Verdict, verify};

/// Below this share of the best possible IoU, keeping every speck has a visible price.
const COSTLY_IOU_SHARE: f64 = 0.9;
/// A source pixel farther than this many cells from its colour belongs to a part that a viewer misses.
const VISIBLE_RETREAT: u32 = 2;

/// The cells that a method made, with what a method that searches can say of them.
struct MadeCells {
    cells: Bitmap,
    solver: Option<Solver>,
    /// The overlap with the source, if the search measured it.
    overlap: Option<Overlap>,
    /// The hint that an exact picture was passed over, because its specks would cover it.
    confetti: Option<Advice>,
}

impl MadeCells {
    fn plain(cells: Bitmap) -> Self {
        Self { cells, solver: None, overlap: None, confetti: None }
    }

    fn searched(Solution { bitmap, solver, overlap }: Solution) -> Self {
        Self { cells: bitmap, solver: Some(solver), overlap, confetti: None }
    }
}

impl Engine for Binary {
    fn reduce(
        source: &Source<Self>,
        shrinking: Shrinking,
        size: Size,
        budget: &Budget,
        context: &Context,
    ) -> Result<Outcome<Self>, MethodError> {
        let Shrinking { method, tuning, .. } = shrinking;
        let labelling = source.labelling;
        let source = &source.picture;
        let grid = options::grid(source.size(), size);
        let ink = Ink::of_picture(source, &grid, budget)?;
        let search = search_budget(budget, labelling);
        let MadeCells { cells, solver, overlap, confetti } = match method {
            Method::Auto => reduce_by_auto(source, &ink, shrinking, &search)?,
            Method::Ip => MadeCells::searched(ip::reduce(source, &ink, tuning, &search)?),
            Method::Acn => MadeCells::plain(acn::reduce(source.bitmap(), &grid, budget)?),
            Method::Mask => {
                MadeCells::plain(mask::reduce(source.bitmap(), grid.size(), source.connectivity(), budget)?)
            }
            Method::Dilation => MadeCells::plain(dilation::reduce(source, &grid, budget)?),
            Method::Area => MadeCells::plain(baseline::area(&ink)),
            Method::Nearest => MadeCells::plain(baseline::nearest(source.bitmap(), grid.size(), budget)?),
        };
        context.lap("method");
        let similarity = context.wants_report.then(|| {
            let overlap = overlap.unwrap_or_else(|| ink.overlap(&cells));
            Similarity::new(overlap, Some(ink.ceiling()), Some(max_retreat(&ink, &cells)))
        });
        let bitmap = if size == grid.size() { cells } else { baseline::nearest(&cells, size, budget)? };
        let outcome = Outcome::new(method.name(), size, Picture::new(bitmap, source.connectivity(), budget)?);
        let cut_short = solver.is_some_and(|solver| solver.status == Status::TimeLimit);
        let gave_up_exactness = confetti.is_some();
        let hints = Vec::from_iter(confetti);
        Ok(Outcome { tuning: Some(tuning), similarity, solver, gave_up_exactness, hints, cut_short, ..outcome })
    }

    fn straighten(picture: &Picture, size: Size, budget: &Budget) -> Result<Picture, Interrupted> {
        Picture::new(enlarge::straighten(picture, size, budget)?, picture.connectivity(), budget)
    }

    /// Straightens the staircases of a small source that `contain`, `cover` or a base enlarges.
    fn enlarge(
        source: &Source<Self>,
        shrinking: Shrinking,
        size: Size,
        budget: &Budget,
        context: &Context,
    ) -> Result<Option<Outcome<Self>>, Interrupted> {
        let source = &source.picture;
        let keeps_proportions = matches!(shrinking.sizing, Sizing::Contain(..) | Sizing::Cover(..) | Sizing::Placed(_));
        if !(shrinking.is_on_base || keeps_proportions && !enlarge::is_meant_to_be_square(source, budget)?) {
            return Ok(None);
        }
        let picture = Self::straighten(source, size, budget)?;
        context.lap("method");
        let verdict = Self::verify(source, &picture, None, budget)?;
        let similarity = similarity_of_enlarged(source, &picture, context)?;
        context.lap("verify");
        let outcome = Outcome::new(shrinking.method.name(), size, picture);
        let outcome =
            Outcome { geometry: Geometry::Straightened, tuning: Some(shrinking.tuning), similarity, ..outcome };
        Ok(verdict.preserved.then(|| outcome.with_verdict(verdict)))
    }

    fn has_equal_counts(source: &Picture, result: &Picture) -> bool {
        source.regions().betti() == result.regions().betti()
    }

    fn verify(
        source: &Picture,
        result: &Picture,
        tuning: Option<Tuning>,
        budget: &Budget,
    ) -> Result<Verdict, Interrupted> {
        let nearness = match tuning {
            Some(tuning) => methods::nearness(tuning.reach, &options::grid(source.size(), result.size())),
            None => Nearness::between(source.size(), result.size()),
        };
        verify(source, result, nearness, budget)
    }

    fn keeps_contacts_with_frame(source: &Picture, result: &Picture) -> bool {
        FrameContacts::of_mask(source).correspond_to(&FrameContacts::of_mask(result))
    }

    fn workload(source: &Picture) -> Workload {
        Workload { regions: source.regions().all().len() as u64 - 1, runs: source.bitmap().run_count() }
    }

    fn padded(outcome: &Outcome<Self>, budget: &Budget) -> Result<Bitmap> {
        let bitmap = outcome.picture.bitmap();
        let Placement { canvas, placed } = outcome.placement;
        // A picture that was read from its drawing may have its margins already.
        if bitmap.size() == canvas {
            return Ok(bitmap.clone());
        }
        Ok(Mount { canvas, placed, zoom: 1 }.bitmap(bitmap, budget)?)
    }

    fn result_warnings(source: &Source<Self>, outcome: &Outcome<Self>, budget: &Budget) -> Result<Vec<Advice>> {
        Ok(source.doubt_about(&outcome.picture, budget)?.iter().map(Advice::from).collect())
    }

    fn hints(source: &Source<Self>, outcome: &Outcome<Self>, shrinking: Shrinking) -> Vec<Advice> {
        let hints = [hint_on_specks(source, outcome, shrinking), hint_on_retreat(outcome, shrinking)];
        hints.into_iter().flatten().collect()
    }
}

/// Runs `auto`, and takes a clean picture in place of one that is confetti.
fn reduce_by_auto(
    source: &Picture,
    ink: &Ink,
    shrinking: Shrinking,
    budget: &Budget,
) -> Result<MadeCells, MethodError> {
    let found = match auto::reduce(source, ink, shrinking.tuning, budget) {
        // If even weighing the cells took too long, the plainest options still give a picture at once.
        Err(MethodError::Interrupted(Interrupted::Deadline)) => {
            auto::reduce(source, ink, Tuning { objective: Objective::Iou, reach: None }, budget)
        }
        outcome => outcome,
    }?;
    Ok(match instead_of_confetti(source, ink, &found, shrinking, budget)? {
        Some((clean, hint)) => MadeCells { confetti: Some(hint), ..MadeCells::searched(clean) },
        None => MadeCells::searched(found),
    })
}

/// A clean picture and a hint, if a loss is allowed and the picture that was found is exact but spoilt by its dust.
fn instead_of_confetti(
    source: &Picture,
    ink: &Ink,
    found: &Solution,
    shrinking: Shrinking,
    budget: &Budget,
) -> Result<Option<(Solution, Advice)>, MethodError> {
    if shrinking.on_loss != OnLoss::Allow {
        return Ok(None);
    }
    let replace = || {
        let Some(clean) = auto::without_confetti(source, ink, found, shrinking.tuning, budget)? else {
            return Ok(None);
        };
        let exact = Picture::new(found.bitmap.clone(), source.connectivity(), budget)?;
        let detail = format!(
            "an exact picture of this size exists, but its specks would cover it: its IoU is {:.2}, against {:.2} without them; on_loss=fail gives it",
            found.solver.objective, clean.solver.objective
        );
        let hint = Advice::new("confetti", detail, vec!["on_loss=fail".into()]);
        Ok(Binary::verify(source, &exact, Some(shrinking.tuning), budget)?.preserved.then_some((clean, hint)))
    };
    match replace() {
        Err(MethodError::Interrupted(Interrupted::Deadline)) => Ok(None),
        outcome => outcome,
    }
}

/// The hint on specks, if the topology was lost or keeping them cost much IoU. Only a report has it, since it rests on
/// the similarity.
fn hint_on_specks(source: &Source<Binary>, outcome: &Outcome<Binary>, shrinking: Shrinking) -> Option<Advice> {
    let Similarity { iou, iou_ceiling, .. } = outcome.similarity?;
    if outcome.verdict.preserved && iou >= COSTLY_IOU_SHARE * iou_ceiling? {
        return None;
    }
    let mut hint = Specks::find(source, outcome.size)?.hint();
    if !outcome.verdict.preserved && shrinking.is_balanced() && !outcome.gave_up_exactness {
        hint.detail += ". Since not all fit, specks were given up to keep the picture clean: objective=iou keeps as many as fit, as dots, and on_loss=grow keeps them all in a larger picture";
        hint.remedies.extend(["objective=iou".into(), "on_loss=grow".into()]);
    }
    Some(hint)
}

/// The hint on a thin part or small region that the picture does not show.
fn hint_on_retreat(outcome: &Outcome<Binary>, shrinking: Shrinking) -> Option<Advice> {
    let cells = outcome.similarity?.max_retreat.filter(|&cells| cells > VISIBLE_RETREAT)?;
    let remedy = if shrinking.method != Method::Auto {
        Some("method=auto")
    } else if !outcome.verdict.preserved {
        Some("on_loss=grow")
    } else {
        (!shrinking.is_balanced()).then_some("objective=balanced")
    };
    let detail = format!(
        "a thin part or small region is missing: some source pixels lie {cells} cells from any cell of their colour; try {}",
        remedy.unwrap_or("a larger size")
    );
    Some(Advice::new("retreat", detail, remedy.into_iter().map(Into::into).collect()))
}
