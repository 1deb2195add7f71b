//! The stages of the default method in their order.

use super::board::Board;
use super::claims::Claims;
use super::extremities::Extremities;
use super::moves::Stakes;
use super::negotiation::{self, Ending};
use super::search::MoveSearch;
use super::shares::Shares;
use super::task::{Aim, ClassTask, Role};
use super::{dust, holes, lone_class, polish, presence, regrowth, separation, thinning};
use crate::budget::{Budget, Interrupted};
use crate::classes::map::LabelMap;
use crate::classes::picture::ClassPicture;
use crate::classes::plausibility;
use crate::measure::worth;
use crate::raster::Grid;

/// The share of the method's time for finding room. The rest is for forcing what is left, and for polishing.
const NEGOTIATION_SHARE: f64 = 0.6;

/// A smaller label map.
pub(crate) struct ReducedMap {
    pub(crate) picture: ClassPicture,
    /// Whether the clock had a say in it.
    pub(crate) cut_short: bool,
}

/// Shrinks a map so that each class keeps its topology, as far as there is room. If `method_budget` runs out, the
/// result is a poorer one, at worst mode pooling with a cell for each class. Only the end of `budget` is an error.
pub(crate) fn reduce(
    source: &ClassPicture,
    grid: &Grid,
    aim: Aim,
    method_budget: &Budget,
    budget: &Budget,
) -> Result<ReducedMap, Interrupted> {
    if grid.size() == source.size() {
        return Ok(ReducedMap { picture: source.sibling(source.map().clone(), budget)?, cut_short: false });
    }
    let is_late = match lone_class::reduce(source, grid, aim, &method_budget.portion(NEGOTIATION_SHARE)) {
        Ok(Some(map)) => return Ok(ReducedMap { picture: source.sibling(map, budget)?, cut_short: false }),
        Ok(None) => false,
        Err(Interrupted::Deadline) => true,
        Err(other) => return Err(other),
    };
    let blends = if aim == Aim::Faithful { plausibility::blends(source) } else { None };
    let sharp = blends.map(|is_blend| source.without(|part| is_blend[part.class as usize], budget)).transpose()?;
    let reduction = by_claims(sharp.as_ref().unwrap_or(source), grid, aim, method_budget, budget)?;
    Ok(ReducedMap { cut_short: reduction.cut_short || is_late, ..reduction })
}

fn by_claims(
    source: &ClassPicture,
    grid: &Grid,
    aim: Aim,
    method_budget: &Budget,
    budget: &Budget,
) -> Result<ReducedMap, Interrupted> {
    let map = source.map();
    let components = source.components();
    let cell_area = worth::cell_area(map.size(), grid.size());
    let classes: Vec<u32> = components.all().iter().map(|component| component.class).collect();
    let (mut roles, stand_ins) = cast(source, cell_area);
    let of_run: Vec<u32> = components.of_run.iter().map(|&id| stand_ins[id as usize]).collect();
    let shares = Shares::tally(map, &of_run, &classes, |id| roles[id as usize] != Role::Spare, grid, budget)?;
    drop(of_run);
    let is_scattered: Vec<bool> = source.census().iter().map(|class| class.betti.components > 1).collect();
    let task = ClassTask {
        source,
        grid,
        extremities: Extremities::find(source, grid, &shares, &stand_ins, &is_scattered),
        shares,
        classes: &classes,
        cell_area,
        is_scattered,
        spans: components.spans(map),
        outlines: classes.iter().map(|_| Default::default()).collect(),
    };
    dust::show_objects(&task, &mut roles, aim);
    match negotiate(&task, &roles, aim, method_budget) {
        Ok((board, cut_short)) => Ok(ReducedMap { picture: finish(board, budget)?, cut_short }),
        Err(Interrupted::Deadline) => {
            let mut board = pooled(&task, &roles);
            restore_classes(&mut board, budget)?;
            Ok(ReducedMap { picture: source.sibling(owners(&board, budget)?, budget)?, cut_short: true })
        }
        Err(other) => Err(other),
    }
}

/// A board on which each cell has one owner, and whether the clock ended a search. If there is little dust, the first
/// attempt is to keep everything. If that fails the result cannot be exact anyway, so the second leaves most dust out.
fn negotiate<'a>(
    task: &'a ClassTask,
    roles: &[Role],
    aim: Aim,
    budget: &Budget,
) -> Result<(Board<'a>, bool), Interrupted> {
    let search_budget = budget.portion(NEGOTIATION_SHARE);
    let mut cut_short = false;
    if dust::is_worth_keeping_all(task, roles, aim) {
        let all: Vec<_> = roles.iter().map(|&role| if role == Role::Spare { Role::Dust } else { role }).collect();
        let mut board = Board::new(task, footprints(task, &all), all);
        if holes::correct(&mut board, Stakes::All, budget)? {
            match settle(&mut board, Stakes::All, &search_budget, budget)? {
                Ending::Failed => cut_short = search_budget.check().is_err(),
                ending => return Ok((board, ending == Ending::CutShort)),
            }
        }
    }
    if aim == Aim::Exact {
        return Ok((pooled(task, roles), cut_short));
    }
    let mut board = Board::new(task, footprints(task, roles), roles.to_vec());
    holes::correct(&mut board, Stakes::Most, budget)?;
    dust::seat_largest(task, &mut board.roles, &mut board.claims);
    cut_short |= settle(&mut board, Stakes::Most, &search_budget, budget)? == Ending::CutShort;
    Ok((board, cut_short))
}

fn pooled<'a>(task: &'a ClassTask, roles: &[Role]) -> Board<'a> {
    Board::new(task, Claims::new(task.shares.layout, |cell| Some(task.shares.leader(cell))), roles.to_vec())
}

fn settle(board: &mut Board, stakes: Stakes, search_budget: &Budget, budget: &Budget) -> Result<Ending, Interrupted> {
    thinning::thin(board, budget)?;
    let mut search = MoveSearch::new(board, stakes);
    let ending = negotiation::settle(board, &mut search, search_budget, budget)?;
    if ending != Ending::Failed {
        search.stakes = Stakes::Shapes;
        polish::polish(board, budget)?;
        regrowth::regrow(board, &mut search, budget)?;
    }
    Ok(ending)
}

/// The role of each component, and the component that stands in for it: itself, or the largest of an ignored class.
fn cast(source: &ClassPicture, cell_area: u32) -> (Vec<Role>, Vec<u32>) {
    let all = source.components().all();
    let mut largest: Vec<Option<u32>> = vec![None; source.map().values().len()];
    for (id, component) in (0..).zip(all) {
        let best = &mut largest[component.class as usize];
        *best = best.filter(|&best| all[best as usize].area >= component.area).or(Some(id));
    }
    let cast = (0..).zip(all).map(|(id, component)| {
        let largest = largest[component.class as usize].unwrap_or(id);
        if source.is_ignored(component.class) {
            (Role::Ignored, largest)
        } else {
            (if component.area >= cell_area || id == largest { Role::Required } else { Role::Spare }, id)
        }
    });
    cast.unzip()
}

/// Each component that is to be shown claims every cell that it touches. An ignored class claims those it wins.
fn footprints(task: &ClassTask, roles: &[Role]) -> Claims {
    let shares = &task.shares;
    let mut claims = Claims::new(shares.layout, |cell| shares.pure(cell));
    for &cell in &shares.mixed {
        for (rank, share) in shares.of(cell).iter().enumerate() {
            let role = roles[share.component as usize];
            if role.is_shown() || role == Role::Ignored && rank == 0 {
                claims.add(cell, share.component);
            }
        }
    }
    // The background keeps the passages along the frame, even if it is ignored.
    for &(cell, component) in &task.extremities.contacts {
        if roles[component as usize] == Role::Ignored && !claims.has(cell, component) && !claims.is_full(cell) {
            claims.add(cell, component);
        }
    }
    claims
}

fn finish(mut board: Board, budget: &Budget) -> Result<ClassPicture, Interrupted> {
    let source = board.task.source;

    let picture = source.sibling(owners(&board, budget)?, budget)?;
    // Most pictures have neither fault, and their labelling shows that much faster than a look at every cell.
    let census = picture.census();
    let lacks_class = source.components().all().iter().any(|component| census[component.class as usize].pixels == 0);
    if !lacks_class && picture.contacts().missing_from(source.contacts()).next().is_none() {
        return Ok(picture);
    }
    separation::separate(&mut board, budget)?;
    if lacks_class {
        restore_classes(&mut board, budget)?;
    }
    source.sibling(owners(&board, budget)?, budget)
}

fn restore_classes(board: &mut Board, budget: &Budget) -> Result<(), Interrupted> {
    let cell_counts = owners(board, budget)?.areas();
    presence::restore(board, cell_counts, budget)
}

/// The class of the one claim on each cell.
fn owners(board: &Board, budget: &Budget) -> Result<LabelMap, Interrupted> {
    board.task.source.map().derive(board.layout.size, budget, |y, runs| {
        let row = board.layout.row(y);
        let mut cell = row.start;
        while cell < row.end {
            let owner = board.claims.first(cell).expect("every cell has an owner");
            cell = board.claims.next_change(cell, row.end);
            runs.extend_to((cell - row.start) as u32, board.class(owner));
        }
    })
}
