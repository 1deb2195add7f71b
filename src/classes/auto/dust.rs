//! Chooses which of the components that are smaller than a cell are shown. Each takes a whole cell, so showing many
//! would cover the picture with confetti.

use std::cmp::Reverse;

use super::cells::Cell;
use super::claims::Claims;
use super::shares::WHOLE;
use super::task::{Role, Task};

/// Dust may always cost this many cells of accuracy, and beyond that one in so many of all cells.
const FREE_CELLS: u64 = 12;
const CELLS_PER_FREE_CELL: u64 = 400;
/// When not all dust fits, none that covers less of a cell is shown.
const LEAST_COVERAGE: i32 = WHOLE / 4;
/// A speck of up to this many pixels is taken for noise, unless it has that coverage.
const NOISE_PIXELS: u32 = 3;
/// Solitary specks are shown if together they take no more than one in so many cells.
const CELLS_PER_SOLITARY_CELL: u64 = 16;

/// The accuracy that may be spent on dust.
fn allowance(task: &Task) -> u64 {
    FREE_CELLS.max(task.grid.size().pixels() as u64 / CELLS_PER_FREE_CELL) * WHOLE as u64
}

fn is_substantial(task: &Task, component: u32) -> bool {
    i64::from(task.area(component)) * i64::from(WHOLE) >= i64::from(LEAST_COVERAGE) * i64::from(task.cell_area)
}

/// Shows the specks that stand alone on one other class, such as a far car or the dash of a lane line, if they are most
/// of the dust and there is room for all. Those are objects, while other dust is mostly left by seams and ragged edges.
pub(super) fn show_solitary(task: &Task, roles: &mut [Role]) {
    let shares = &task.shares;
    let is_object = |id: u32| task.area(id) > NOISE_PIXELS || is_substantial(task, id);
    let mut is_solitary: Vec<bool> =
        (0..).zip(&*roles).map(|(id, &role)| role == Role::Spare && is_object(id)).collect();
    for &cell in &shares.mixed {
        let present = shares.of(cell);
        for share in present {
            if is_solitary[share.component as usize] {
                let host = present.iter().find(|other| other.class != share.class).map(|other| other.class);
                let is_quiet = |near: Cell| {
                    let leader = task.classes.get(shares.leader(near) as usize).copied();
                    let classes = shares.of(near).iter().map(|other| other.class).chain(leader);
                    classes.into_iter().all(|class| class == share.class || Some(class) == host)
                };
                is_solitary[share.component as usize] =
                    is_quiet(cell) && shares.layout.neighbours(cell).into_iter().all(is_quiet);
            }
        }
    }
    let solitary = || (0..).zip(&is_solitary).filter(|(_, is_solitary)| **is_solitary).map(|(id, _)| id);
    let cells: u64 = solitary().map(|id| u64::from(task.length_in_cells(id))).sum();
    let is_most = 2 * solitary().count() >= roles.iter().filter(|&&role| role == Role::Spare).count();
    if is_most && cells * CELLS_PER_SOLITARY_CELL <= task.grid.size().pixels() as u64 {
        solitary().for_each(|id| roles[id as usize] = Role::Solitary);
    }
}

/// Whether so little dust is left over that all of it should be shown, if there is room.
pub(super) fn is_sparse(task: &Task, roles: &[Role]) -> bool {
    // No two holes of a class share a side, so about half of the cells is the most that they can have.
    let has_room_for_holes = task.source.census().iter().zip(0..).all(|(census, class)| {
        task.source.is_ignored(class) || 2 * census.betti.holes as usize <= task.grid.size().pixels()
    });
    let dust = (0..).zip(roles).filter(|(_, role)| **role == Role::Spare);
    let excess: u64 = dust.map(|(id, _)| u64::from(task.cell_area - task.area(id))).sum();
    excess * WHOLE as u64 / u64::from(task.cell_area) <= allowance(task) && has_room_for_holes
}

/// Claims one cell for each speck that is worth showing: those that win a cell, and then the largest compact ones for as long
/// as the allowance lasts. A speck next to more of its class is left out, since the class is seen there anyway.
pub(super) fn seat_largest(task: &Task, roles: &mut [Role], claims: &mut Claims) {
    let shares = &task.shares;
    let mut seats: Vec<(Reverse<u32>, u32, i32, Cell)> = Vec::new();
    for &cell in &shares.mixed {
        for share in shares.of(cell).iter().filter(|share| roles[share.component as usize] == Role::Spare) {
            let (area, loss) = (task.area(share.component), shares.best(cell) - i32::from(share.of_class));
            let bbox = task.source.components().all()[share.component as usize].bbox;
            let is_compact = u64::from(bbox.width()) * u64::from(bbox.height()) <= 2 * u64::from(area);
            if loss == 0 || is_compact && is_substantial(task, share.component) {
                seats.push((Reverse(area), share.component, loss, cell));
            }
        }
    }
    seats.sort_unstable();
    let mut left = allowance(task);
    for speck in seats.chunk_by(|a, b| a.1 == b.1) {
        let (_, component, loss, cell) = speck[0];
        let class = task.classes[component as usize];
        let around = shares.layout.neighbours(cell).into_iter().chain([cell]).flat_map(|near| claims.on(near));
        let is_alone = around.into_iter().all(|other| task.classes[other as usize] != class);
        if is_alone && loss as u64 <= left && !claims.is_full(cell) {
            left -= loss as u64;
            roles[component as usize] = Role::Dust;
            claims.add(cell, component);
        }
    }
}
