//! Chooses which specks of a label map are shown. Each takes a whole cell, so showing many would cover the picture with
//! confetti. [`SpeckWorth`] says how much of that each kind of speck is worth.

use std::cmp::Reverse;

use super::claims::Claims;
use super::layout::CellIndex;
use super::shares::WHOLE;
use super::task::{Aim, ClassTask, Role};
use crate::measure::worth::{SpeckAreas, SpeckWorth};

/// A speck is substantial if it has at least this coverage of a cell.
const LEAST_COVERAGE: i32 = WHOLE / 4;
/// A speck of up to this many pixels is taken for noise, unless it is substantial, or its class has only specks, as key
/// points have.
const NOISE_PIXELS: u32 = 3;
/// Where specks are too many to be worth showing, a sample with one for so many cells shows their spread.
const CELLS_PER_SAMPLE: usize = 32;

/// A cell that could show a speck. Sorting puts the largest speck first, and its cheapest cell first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct DotPlace {
    area: Reverse<u32>,
    component: u32,
    /// The coverage that the cell would lose.
    loss: i32,
    cell: CellIndex,
}

/// The most cells that showing these specks may get wrong.
fn worth_in_cells(task: &ClassTask, kind: SpeckWorth, specks: &[u32]) -> f64 {
    kind.in_cells(SpeckAreas { own: area_in_cells(task, specks), picture: task.grid.size().pixels() as f64 })
}

fn area_in_cells(task: &ClassTask, specks: &[u32]) -> f64 {
    specks.iter().map(|&id| f64::from(task.area(id))).sum::<f64>() / f64::from(task.cell_area)
}

/// Whether these specks are worth a dot each. A dot gets wrong what its speck does not cover of the cell.
fn are_worth_dots(task: &ClassTask, kind: SpeckWorth, specks: &[u32]) -> bool {
    specks.len() as f64 - area_in_cells(task, specks) <= worth_in_cells(task, kind, specks)
}

fn is_substantial(task: &ClassTask, component: u32) -> bool {
    i64::from(task.area(component)) * i64::from(WHOLE) >= i64::from(LEAST_COVERAGE) * i64::from(task.cell_area)
}

/// Gives a role to the specks that are objects in their own right: those that stand alone, and those that are the
/// largest of their class. All are shown if they are worth it, and otherwise a sample.
pub(super) fn show_objects(task: &ClassTask, roles: &mut [Role], aim: Aim) {
    let solitary = solitary(task, roles);
    let surplus = if aim == Aim::Clean { surplus_classes(task, roles) } else { Vec::new() };
    let cells: u64 = solitary.iter().map(|&id| u64::from(task.length_in_cells(id))).sum();
    if surplus.is_empty() && cells as f64 <= worth_in_cells(task, SpeckWorth::OBJECTS, &solitary) {
        solitary.into_iter().for_each(|id| roles[id as usize] = Role::Object);
    } else {
        show_sample(task, roles, [solitary, surplus].concat());
    }
}

/// Shows the largest of these specks that lie apart as dots, and hides the others.
fn show_sample(task: &ClassTask, roles: &mut [Role], mut objects: Vec<u32>) {
    objects.iter().for_each(|&id| roles[id as usize] = Role::Hidden);
    // Ids follow the rows, so specks of one size are shuffled. Otherwise the sample would be those at the top.
    objects.sort_by_key(|&id| (Reverse(task.area(id)), id.reverse_bits()));
    let mut is_taken = vec![false; task.shares.layout.count()];
    let stands_apart = |&id: &u32| {
        let cell = task.middle_cell(id);
        // Where specks fill a cell between them, one of them is shown there later.
        let is_on_host = roles[task.shares.leader(cell) as usize] != Role::Hidden;
        let is_free = !is_taken[cell] && is_on_host && task.shares.own(cell, id) > 0;
        task.shares.layout.with_neighbours(cell).for_each(|near| is_taken[near] |= is_free);
        is_free
    };
    let sample = objects.into_iter().filter(stands_apart).take(task.grid.size().pixels().div_ceil(CELLS_PER_SAMPLE));
    for id in sample.collect::<Vec<_>>() {
        roles[id as usize] = Role::Dot;
    }
}

/// The specks that are the largest of their class, if they are not worth a dot each. Otherwise the list is empty.
fn surplus_classes(task: &ClassTask, roles: &[Role]) -> Vec<u32> {
    let is_tiny = |&id: &u32| roles[id as usize] == Role::Required && task.area(id) < task.cell_area;
    let tiny: Vec<u32> = (0..roles.len() as u32).filter(is_tiny).collect();
    if are_worth_dots(task, SpeckWorth::CLASSES, &tiny) { Vec::new() } else { tiny }
}

/// The specks that stand alone on one other class, such as a far car or the dash of a lane line, if they are most of
/// all specks. Otherwise the map is ragged, and those that happen to stand alone are no objects either.
fn solitary(task: &ClassTask, roles: &[Role]) -> Vec<u32> {
    let shares = &task.shares;
    let mut has_only_specks = vec![true; task.is_scattered.len()];
    (0..).zip(task.classes).for_each(|(id, &class)| has_only_specks[class as usize] &= task.area(id) < task.cell_area);
    let is_object = |id: u32| {
        task.area(id) > NOISE_PIXELS || is_substantial(task, id) || has_only_specks[task.classes[id as usize] as usize]
    };
    let mut is_solitary: Vec<bool> =
        (0..).zip(roles).map(|(id, &role)| role == Role::Hidden && is_object(id)).collect();
    for &cell in &shares.mixed {
        let present = shares.of(cell);
        for share in present {
            if is_solitary[share.component as usize] {
                let host = present.iter().find(|other| other.class != share.class).map(|other| other.class);
                let has_only_both = |near: CellIndex| {
                    let leader = task.classes.get(shares.leader(near) as usize).copied();
                    let classes = shares.of(near).iter().map(|other| other.class).chain(leader);
                    classes.into_iter().all(|class| class == share.class || Some(class) == host)
                };
                is_solitary[share.component as usize] =
                    has_only_both(cell) && shares.layout.neighbours(cell).into_iter().all(has_only_both);
            }
        }
    }
    let found: Vec<u32> = (0..roles.len() as u32).filter(|&id| is_solitary[id as usize]).collect();
    if 2 * found.len() >= roles.iter().filter(|&&role| role == Role::Hidden).count() { found } else { Vec::new() }
}

/// Whether to try to show all the specks that are still hidden, which would make the map exact.
pub(super) fn is_worth_keeping_all(task: &ClassTask, roles: &[Role], aim: Aim) -> bool {
    // No two holes of a class share a side, so about half of the cells is the most that they can have.
    let has_room_for_holes = task.source.census().iter().zip(0..).all(|(census, class)| {
        task.source.is_ignored(class) || 2 * census.betti.holes as usize <= task.grid.size().pixels()
    });
    let hidden: Vec<u32> = (0..roles.len() as u32).filter(|&id| roles[id as usize] == Role::Hidden).collect();
    has_room_for_holes && (aim != Aim::Clean || are_worth_dots(task, SpeckWorth::FRAGMENTS, &hidden))
}

/// Claims one cell for each speck that is worth showing: those that win a cell, and then the largest compact ones for
/// as long as they are worth it. A speck next to more of its class is left out, since the class is seen there anyway.
pub(super) fn show_largest(task: &ClassTask, roles: &mut [Role], claims: &mut Claims) {
    let shares = &task.shares;
    let mut places = Vec::new();
    for &cell in &shares.mixed {
        for share in shares.of(cell).iter().filter(|share| roles[share.component as usize] == Role::Hidden) {
            let area = task.area(share.component);
            let loss = shares.best(cell) - i32::from(share.of_class);
            let bbox = task.source.components().all()[share.component as usize].bbox;
            let is_compact = u64::from(bbox.width()) * u64::from(bbox.height()) <= 2 * u64::from(area);
            if loss == 0 || is_compact && is_substantial(task, share.component) {
                places.push(DotPlace { area: Reverse(area), component: share.component, loss, cell });
            }
        }
    }
    places.sort_unstable();
    let mut left = (worth_in_cells(task, SpeckWorth::FRAGMENTS, &[]) * f64::from(WHOLE)) as u64;
    for speck in places.chunk_by(|a, b| a.component == b.component) {
        let DotPlace { component, loss, cell, .. } = speck[0];
        let class = task.classes[component as usize];
        let around = shares.layout.with_neighbours(cell).flat_map(|near| claims.on(near));
        let is_alone = around.into_iter().all(|other| task.classes[other as usize] != class);
        if is_alone && loss as u64 <= left && !claims.is_full(cell) {
            left -= loss as u64;
            roles[component as usize] = Role::Dot;
            claims.add(cell, component);
        }
    }
}
