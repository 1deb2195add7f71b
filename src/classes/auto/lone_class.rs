//! A map in which only one class counts is a mask, and the engine of masks is the better one at fitting a mask exactly.

use super::shares::pool;
use super::task::Aim;
use crate::budget::{Budget, Interrupted};
use crate::classes::map::LabelMap;
use crate::classes::picture::ClassPicture;
use crate::measure::ink::Ink;
use crate::methods::{MethodError, Objective, Status, Tuning, auto};
use crate::raster::{Bitmap, Grid};
use crate::topology::Picture;

/// The mask is reduced as it would be by default.
const TUNING: Tuning = Tuning { objective: Objective::Balanced, reach: None };

/// The smaller map, if all classes but one are ignored and that one keeps its counts of components and holes.
pub(super) fn reduce(
    source: &ClassPicture,
    grid: &Grid,
    aim: Aim,
    budget: &Budget,
) -> Result<Option<LabelMap>, Interrupted> {
    let map = source.map();
    let census = source.census();
    let present = (0..census.len() as u32).filter(|&class| census[class as usize].pixels > 0);
    let (ignored, counted): (Vec<u32>, Vec<u32>) = present.partition(|&class| source.is_ignored(class));
    let (&[class], Some(&filler)) = (&counted[..], ignored.iter().max_by_key(|&&class| census[class as usize].pixels))
    else {
        return Ok(None);
    };
    let mut bitmap = Bitmap::new(map.size());
    for y in 0..map.size().height() {
        for (span, _) in map.spans(y).filter(|&(_, other)| other == class) {
            bitmap.fill(y, span, true);
        }
    }
    let cells = match shrink(&Picture::new(bitmap, source.connectivity(), budget)?, grid, aim, budget) {
        Ok(Some(cells)) => cells,
        Err(MethodError::Interrupted(interrupted)) => return Err(interrupted),
        _ => return Ok(None),
    };
    // Where the class gives way, the cell goes to the ignored class that was last seen in its row.
    let pooled = pool(map, grid, budget)?;
    let mut row = vec![filler; cells.width() as usize];
    let result = map.derive(grid.size(), budget, |y, runs| {
        pooled.paint_row(y, &mut row, |class| class);
        let mut around = row.iter().copied().find(|&other| other != class).unwrap_or(filler);
        for (x, &commonest) in (0..).zip(&row) {
            around = if commonest == class { around } else { commonest };
            runs.extend_to(x + 1, if cells.get(x, y) { class } else { around });
        }
    });
    result.map(Some)
}

/// The smaller mask, if it keeps its counts of components and holes and suits the aim.
fn shrink(mask: &Picture, grid: &Grid, aim: Aim, budget: &Budget) -> Result<Option<Bitmap>, MethodError> {
    let ink = Ink::of_picture(mask, grid, budget)?;
    let found = auto::reduce(mask, &ink, TUNING, budget)?;
    if found.solver.status == Status::TimeLimit {
        return Err(Interrupted::Deadline.into());
    }
    let result = Picture::new(found.bitmap.clone(), mask.connectivity(), budget)?;
    let fits = result.regions().betti() == mask.regions().betti()
        && (aim != Aim::Clean || auto::without_confetti(mask, &ink, &found, TUNING, budget)?.is_none());
    Ok(fits.then_some(found.bitmap))
}
